/* The `traffic` section of a bench file: which runs keep their recorded traffic, and how much of it. */
#pragma once

#include "common/node.h"

typedef struct {
    bool of_passes; /* runs that pass keep theirs too */
    double run_limit_mib;
    double total_limit_mib;
} TrafficRules;

/* Reads the section. A NULL `map` gives the defaults. */
bool traffic_rules_read(const Node *map, TrafficRules *rules, GError **error);
