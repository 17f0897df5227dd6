/* The `traffic` section of a bench file: whose traffic is kept, and how much of it. */
#pragma once

#include "common/node.h"

typedef struct {
    bool of_passes;
    double run_limit_mib;
    double total_limit_mib;
} TrafficRules;

/* `map` may be NULL. */
bool traffic_rules_read(const Node *map, TrafficRules *rules, GError **error);
