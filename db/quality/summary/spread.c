#include "db/quality/summary/spread.h"

#include <math.h>

/* Welford's update. */
void spread_add(Spread *spread, double value)
{
    if (spread->n++ == 0)
        spread->origin = spread->previous = spread->min = spread->max = value;
    double shifted = value - spread->origin;
    double step = shifted - spread->offset;
    spread->offset += step / (double)spread->n;
    spread->squares += step * (shifted - spread->offset);
    spread->moving_ranges += fabs(value - spread->previous);
    spread->previous = value;
    spread->min = MIN(spread->min, value);
    spread->max = MAX(spread->max, value);
}

/* The pairwise form of the same, by Chan, Golub and LeVeque. */
void spread_join(Spread *spread, const Spread *next)
{
    if (spread->n == 0 || next->n == 0) {
        *spread = spread->n ? *spread : *next;
        return;
    }
    double step = (next->origin - spread->origin) + (next->offset - spread->offset);
    double share = (double)next->n / (double)(spread->n + next->n);
    spread->squares += next->squares + step * step * (double)spread->n * share;
    spread->offset += step * share;
    spread->n += next->n;
    spread->moving_ranges += fabs(next->origin - spread->previous) + next->moving_ranges;
    spread->previous = next->previous;
    spread->min = MIN(spread->min, next->min);
    spread->max = MAX(spread->max, next->max);
}

Spread spread_of(const double *values, size_t count)
{
    Spread spread = {0};
    for (size_t i = 0; i < count; i++)
        spread_add(&spread, values[i]);
    return spread;
}
