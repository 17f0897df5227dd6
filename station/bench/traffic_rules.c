#include "station/bench/traffic_rules.h"

#define MOST_MIB 1e6

const Field TRAFFIC_FIELDS[] = {
    {"passes", FIELD_FLAG, AT(TrafficRules, of_passes)},
    {"run_limit_mib", FIELD_POSITIVE, AT(TrafficRules, run_limit_mib)},
    {"total_limit_mib", FIELD_POSITIVE, AT(TrafficRules, total_limit_mib)},
    END_FIELDS,
};

bool traffic_rules_read(const Node *map, TrafficRules *rules, GError **error)
{
    *rules = (TrafficRules){false, 32, 1024};
    if (map && !fields_read(map, TRAFFIC_FIELDS, rules, error))
        return false;
    rules->total_limit_mib = fmin(rules->total_limit_mib, MOST_MIB);
    rules->run_limit_mib = fmin(rules->run_limit_mib, rules->total_limit_mib);
    return true;
}
