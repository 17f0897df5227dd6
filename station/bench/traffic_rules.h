/* The `traffic` section of a bench file: which runs keep their recorded traffic, and how much of it. */
#pragma once

#include "common/fields.h"

typedef struct {
    bool of_passes; /* runs that pass keep theirs too */
    double run_limit_mib;
    double total_limit_mib;
} TrafficRules;

/* Reads the section. A NULL `map` gives the defaults. */
bool traffic_rules_read(const Node *map, TrafficRules *rules, GError **error);

/* The section's keys, which BENCH_FIELDS nests. */
extern const Field TRAFFIC_FIELDS[];
