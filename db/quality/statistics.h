/* Process capability, histograms and the rules of an individuals control chart. Pure arithmetic; a figure that the data
 * cannot give is NAN. */
#pragma once

#include "common/quantity.h"
#include "db/quality/summary/spread.h"

typedef struct {
    double mean;
    double stdev;
    double mean_moving_range;
    double sigma_within;
    double cp;
    double cpk;
    double pp;
    double ppk;
} Capability;

Capability capability_of(const Spread *spread, Range limits);

/* A histogram's bin, which includes `from` and excludes `to`. */
typedef struct {
    double from;
    double to;
    gint64 count;
} Bin;

/* Returns Bins of one round width that cover the values. */
GArray *histogram_of(const double *values, size_t count);

#define NELSON_RULES 8
#define NELSON_BIT(rule) (1U << ((rule)-1))

/* Returns, as NELSON_BITs, the Nelson rules whose pattern ends at `index`. There are none unless `sigma` is above 0. */
unsigned nelson_rules_at(const double *values, size_t index, double center, double sigma);
