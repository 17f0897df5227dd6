/* Makes records from the readings that "lcmsim --history" prints, judged by the default plan of the real recipes. */
#pragma once

#include "station/recipe/catalog.h"

typedef struct SimulatedRuns SimulatedRuns;

/* The runs' times are counted back from the moment of this call. */
SimulatedRuns *simulated_runs_new(Arena *arena, Catalog *catalog);

/* The record is always marked as simulated. NULL without an error is the retest of a unit that has passed: the
 * simulator knows no limits, so it offers one wherever it might be needed. */
Record *simulated_run_judge(SimulatedRuns *runs, json_t *line, GError **error);
