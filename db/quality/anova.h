/* Gauge R&R by crossed analysis of variance. Pure arithmetic; a figure that the data cannot give is NAN. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* A study needs at least two of each. `values` is indexed as [part][appraiser][trial]. */
typedef struct {
    size_t parts;
    size_t appraisers;
    size_t trials;
    const double *values;
} GaugeStudy;

typedef enum { SOURCE_PART, SOURCE_APPRAISER, SOURCE_INTERACTION, SOURCE_REPEATABILITY, SOURCE_COUNT } Source;

typedef struct {
    size_t freedom; /* degrees of freedom */
    double squares;
    double mean_square;
    double f;
    double p;
} AnovaRow;

typedef struct {
    AnovaRow table[SOURCE_COUNT]; /* before any pooling */
    bool pooled;                  /* the interaction was counted as repeatability */
    /* Standard deviations: equipment, appraiser, interaction, those three together, part, total. */
    double ev;
    double av;
    double interaction;
    double grr;
    double pv;
    double tv;
    double categories; /* the number of distinct categories, a whole number */
} GaugeResult;

GaugeResult gauge_analyse(const GaugeStudy *study);

/* Returns the probability that an F-distributed variable exceeds `f`. */
double f_test_p(double f, double numerator_freedom, double denominator_freedom);
