/* Running sums over readings in time order, forwards or backwards, from which mean and deviations follow. */
#pragma once

#include <glib.h>

/* Start from all zeroes. */
typedef struct {
    gint64 n;
    double origin; /* the first reading: sums are taken about it, so that a large mean costs no digits */
    double offset; /* of the mean from the origin */
    double squares;
    double moving_ranges;
    double previous;
    double min;
    double max;
} Spread;

void spread_add(Spread *spread, double value);
/* Adds the sums of `next`, as if its readings had been added one by one. */
void spread_join(Spread *spread, const Spread *next);
Spread spread_of(const double *values, size_t count);
