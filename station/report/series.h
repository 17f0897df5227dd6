/* Finds series: readings without a limit whose names have a common prefix, which a report shows as one table. */
#pragma once

#include "db/record/record.h"

typedef struct {
    char *title; /* as "gray in %" */
    size_t prefix_length;
    GPtrArray *members;
    /* Where the names end in two levels, as in "response.time.L0.L127": each level once, rising. Otherwise empty. */
    GArray *levels;
} Series;

/* Returns the Series among the measurements, and adds the others to `singles`. */
GPtrArray *series_find(const GPtrArray *measurements, GPtrArray *singles);

/* Returns the member's name without the common prefix. */
const char *series_label(const Series *series, const Measurement *member);
#define series_level(series, i) g_array_index((series)->levels, int, i)
/* Returns the reading between two levels, given as indexes into `levels`, or NULL if there is none. */
const Measurement *series_cell(const Series *series, guint from, guint to);
