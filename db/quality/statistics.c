#include "db/quality/statistics.h"

/* The mean range of two normal readings, in sigmas, as the handbooks round it. */
#define D2 1.128
#define LEAST_BINS 5
#define MOST_BINS 50

static double in_sigmas(double distance, double sigma)
{
    return sigma > 0 && isfinite(sigma) ? distance / sigma : NAN;
}

Capability capability_of(const Spread *spread, Range limits)
{
    double freedom = spread->n > 1 ? (double)(spread->n - 1) : NAN;
    Capability result = {
        .mean = spread->n > 0 ? spread->origin + spread->offset : NAN,
        .stdev = sqrt(spread->squares / freedom),
        .mean_moving_range = spread->moving_ranges / freedom,
    };
    result.sigma_within = result.mean_moving_range / D2;
    /* A check that must be yes, or a count that must be zero, has no tolerance to be capable of. */
    if (limits.min == limits.max || (limits.max == 0 && spread->min == 0))
        limits = RANGE_NONE;
    double tolerance = limits.max - limits.min;
    double margin = fmin(limits.max - result.mean, result.mean - limits.min); /* fmin() skips a missing limit */
    result.cp = in_sigmas(tolerance / 6, result.sigma_within);
    result.cpk = in_sigmas(margin / 3, result.sigma_within);
    result.pp = in_sigmas(tolerance / 6, result.stdev);
    result.ppk = in_sigmas(margin / 3, result.stdev);
    return result;
}

/* The least of 1, 2 or 5 times a power of ten that is not below `width`. */
static double round_width(double width)
{
    double decade = pow(10, floor(log10(width)));
    double digit = width / decade;
    return decade * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}

/* As a decimal figure would divide: 0.3 / 0.1 is 3, and not just below it. */
static double widths_in(double value, double width)
{
    double quotient = value / width;
    return fabs(quotient - round(quotient)) <= fabs(quotient) * 1e-15 ? round(quotient) : quotient;
}

static bool are_multiples(const double *values, size_t count, double step)
{
    for (size_t i = 0; i < count; i++)
        if (fmod(widths_in(values[i], step), 1) != 0)
            return false;
    return true;
}

static double bin_width(const double *values, size_t count, const Spread *spread)
{
    double size = fmax(fabs(spread->min), fabs(spread->max));
    if (spread->min == spread->max)
        return size > 1e-300 ? round_width(size / 100) : 1;
    double wanted = CLAMP(ceil(1.5 * sqrt((double)count)), LEAST_BINS, MOST_BINS);
    /* Edges must still differ when written with 15 digits. */
    double finest = fmax(size * 1e-13, 1e-300);
    double width = round_width(fmax(spread->max / wanted - spread->min / wanted, finest));
    /* Bins finer than the readings' last digit would draw a comb. */
    double decade = pow(10, ceil(log10(width)));
    return are_multiples(values, count, decade) ? decade : width;
}

/* Only a value that is near an edge needs the care of widths_in(). */
static guint bin_of(double value, double width, double first)
{
    double place = value / width - first;
    double within = place - (int)place;
    return (guint)(within > 0.02 && within < 0.98 ? place : floor(widths_in(value, width)) - first);
}

GArray *histogram_of(const double *values, size_t count)
{
    GArray *bins = g_array_new(FALSE, FALSE, sizeof(Bin));
    if (count == 0)
        return bins;
    Spread spread = {.min = values[0], .max = values[0]};
    for (size_t i = 0; i < count; i++) {
        spread.min = MIN(spread.min, values[i]);
        spread.max = MAX(spread.max, values[i]);
    }
    double width = bin_width(values, count, &spread);
    double first = floor(widths_in(spread.min, width));
    guint last = (guint)(floor(widths_in(spread.max, width)) - first);
    for (guint i = 0; i <= last; i++)
        g_array_append_vals(bins, &(Bin){(first + i) * width, (first + i + 1) * width, 0}, 1);
    for (size_t i = 0; i < count; i++)
        g_array_index(bins, Bin, bin_of(values[i], width, first)).count++;
    return bins;
}

typedef struct {
    const double *values;
    size_t last;
    double center;
    double sigma;
} Chart;

/* How many of the latest `window` points lie more than `sigmas` from the centre on one `side`, 1 or -1. */
static size_t count_beyond(const Chart *chart, size_t window, double sigmas, int side)
{
    size_t count = 0;
    for (size_t back = 0; back < window && back <= chart->last; back++)
        count += side * (chart->values[chart->last - back] - chart->center) > sigmas * chart->sigma;
    return count;
}

/* A point that is not itself beyond completes nothing. */
static bool completes_beyond(const Chart *chart, size_t least, size_t window, double sigmas)
{
    int side = chart->values[chart->last] > chart->center ? 1 : -1;
    return count_beyond(chart, 1, sigmas, side) == 1 && count_beyond(chart, window, sigmas, side) >= least;
}

static int direction_into(const Chart *chart, size_t index)
{
    return (chart->values[index] > chart->values[index - 1]) - (chart->values[index] < chart->values[index - 1]);
}

/* Whether each move among the latest `points` keeps the direction of the one before (`turn` 1) or reverses it (-1). */
static bool completes_moves(const Chart *chart, size_t points, int turn)
{
    if (chart->last + 1 < points)
        return false;
    for (size_t index = chart->last + 3 - points; index <= chart->last; index++)
        if (direction_into(chart, index) * direction_into(chart, index - 1) != turn)
            return false;
    return true;
}

unsigned nelson_rules_at(const double *values, size_t index, double center, double sigma)
{
    if (!(sigma > 0) || !isfinite(sigma))
        return 0;
    const Chart *chart = &(Chart){values, index, center, sigma};
    size_t above = count_beyond(chart, 8, 1, 1);
    size_t below = count_beyond(chart, 8, 1, -1);
    const bool completed[NELSON_RULES] = {
        completes_beyond(chart, 1, 1, 3),
        completes_beyond(chart, 9, 9, 0),
        completes_moves(chart, 6, 1),
        completes_moves(chart, 14, -1),
        completes_beyond(chart, 2, 3, 2),
        completes_beyond(chart, 4, 5, 1),
        index + 1 >= 15 && count_beyond(chart, 15, 1, 1) + count_beyond(chart, 15, 1, -1) == 0,
        above + below == 8 && above > 0 && below > 0,
    };
    unsigned rules = 0;
    for (int rule = 1; rule <= NELSON_RULES; rule++)
        rules |= completed[rule - 1] ? NELSON_BIT(rule) : 0;
    return rules;
}
