/* A growing list of integers, from which quantiles are taken. Start from all zeroes, and g_free() `values`. */
#pragma once

#include <glib.h>

typedef struct {
    gint64 *values;
    size_t count;
    size_t room;
    gint64 sum;
} Sample;

void sample_reserve(Sample *sample, size_t more);

static inline void sample_add(Sample *sample, gint64 value)
{
    if (sample->count == sample->room)
        sample_reserve(sample, 1);
    sample->values[sample->count++] = value;
    sample->sum += value;
}

/* Adds all the values of `other`. */
void sample_join(Sample *sample, const Sample *other);
/* Returns the quantile for a `share` from 0 to 1, interpolated as by a spreadsheet's PERCENTILE, or NAN if it is empty.
 */
double sample_quantile(const Sample *sample, double share);
