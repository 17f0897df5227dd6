/* Fixtures that share a meter, and with it all that carries the meter from one to the next. */
#pragma once

#include "station/bench/bench.h"

bool sharing_goes_with_meter(const char *role);

/* Holds the last fixture of the bench against those before it, and counts each one's neighbours. */
bool sharing_check(const Bench *bench, GError **error);
