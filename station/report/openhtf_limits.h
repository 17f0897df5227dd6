/* Parses limits from the text that OpenHTF's validators print, which is the only form in which its records have them.
 */
#pragma once

#include "common/json.h"
#include "common/quantity.h"

typedef struct {
    Range limits;
    Range non_marginal; /* a value on or beyond its ends is marginal */
} OpenhtfLimits;

/* Returns the range that all of a measurement's `validators` allow. One that states no numbers is ignored. */
OpenhtfLimits openhtf_read_limits(const json_t *validators);
