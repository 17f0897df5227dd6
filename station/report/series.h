/* Readings without a limit that share the start of their name, which a report sets together. */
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

/* What tells a member from the others. */
const char *series_label(const Series *series, const Measurement *member);
#define series_level(series, i) g_array_index((series)->levels, int, i)
/* By positions in `levels`; NULL where there is none. */
const Measurement *series_cell(const Series *series, guint from, guint to);
