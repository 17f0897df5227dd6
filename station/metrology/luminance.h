/* Figures from sets of luminances, in any one unit. Each takes at least one value, and all above zero. */
#pragma once

#include <stddef.h>

/* Returns the highest value divided by the lowest. */
double luminance_spread(const double *values, size_t count);
/* Returns the highest of the ratios white[i] / black[i]. */
double luminance_best_contrast(const double *white, const double *black, size_t count);

/* The next two take a gray curve: the luminances of gray levels that rise from 0, which is black. */

/* Returns the least-squares slope of log(luminance - black) on log(level); NAN unless all are brighter than black. */
double luminance_gamma(const double *levels, const double *values, size_t count);
/* Counts the levels that are darker than the level below them. */
int luminance_reversals(const double *values, size_t count);
