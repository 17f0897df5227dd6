/* Finds waivers that match no measurement, which usually means a misspelling. They stop no run: nothing is waived. */
#pragma once

#include "station/bench/bench.h"

/* Returns a message, with file and line, for each of the fixture's waivers that matches no measurement of its
 * suffixes. It may compile plans that have not been used yet. The caller frees the array. */
GPtrArray *waivers_find_unused(const Fixture *fixture);
/* Calls `say` with those messages for every fixture, and returns whether there were any. `bench` may be NULL. */
bool waivers_report_unused(const Bench *bench, void (*say)(const char *line));
