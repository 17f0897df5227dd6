/* Waivers that waive nothing, which are mostly misspelt. They stop no run, since all is then judged. */
#pragma once

#include "station/bench/bench.h"

/* A message, with file and line, for each of the fixture's waivers that matches no measurement of its suffixes. It may
 * compile their deferred plans. The caller frees the array. */
GPtrArray *waivers_find_idle(const Fixture *fixture);
/* Gives `say` those of every fixture, and returns whether there were any. `bench` may be NULL. */
bool waivers_tell_idle(const Bench *bench, void (*say)(const char *line));
