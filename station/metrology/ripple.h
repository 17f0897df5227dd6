/* The backlight's ripple in a waveform of luminance. Frequencies are in cycles a sample. */
#pragma once

#include <stddef.h>

/* Returns the frequency of the ripple on a steady picture as the samples show it, which may be an alias. Returns 0 if
 * there is too little ripple to be worth removing. */
double ripple_find(const double *samples, size_t count);

/* Fills `gains` with the backlight's output at each sample, relative to its mean. `levels` is what each sample would be
 * under a steady backlight, or NAN where that is not known; at least one must be known, and above zero. */
void ripple_gains(const double *samples, const double *levels, size_t count, double frequency, double *gains);
