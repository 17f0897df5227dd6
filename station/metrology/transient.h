/* Figures from one captured electrical event. Each is NAN where the capture does not hold it. */
#pragma once

#include <stddef.h>

typedef struct {
    const float *samples;
    size_t count;
    double start_s; /* of the first sample */
    double interval_s;
} Transient;

/* These return the highest and the lowest value, after as much averaging as the noise calls for, if any. */
double transient_peak(const Transient *transient);
double transient_trough(const Transient *transient);
/* Returns the level at which the capture ends. */
double transient_final(const Transient *transient);
/* Integrates the square of the signal for `for_s` from `from_s`. That stretch must lie within the capture. */
double transient_i2t(const Transient *transient, double from_s, double for_s);
/* Returns the 10 to 90 % rise time between the levels at which the capture begins and ends. Both must be steady. */
double transient_rise_s(const Transient *transient);
/* Returns the time at which the signal falls below `level` and stays there. */
double transient_falls_for_good_s(const Transient *transient, double level);
