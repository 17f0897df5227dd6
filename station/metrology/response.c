#include "station/metrology/response.h"

#include "station/metrology/ripple.h"

#include <math.h>

/* Where an edge is searched for and where the level has settled, in units of `hold` from the middle of the edge. */
#define EDGE_FROM (-0.25)
#define EDGE_TO 0.5
#define SETTLED_TO 0.85

#define LEAST_HOLD 16
/* A step must be this many times the noise. */
#define LEAST_STEP_TO_NOISE 10
/* Where the backlight gives less than this, a sample says too little about the liquid crystal. */
#define LEAST_GAIN 0.3
/* A parabola is fitted this far to either side of a crossing, as a share of its distance from the edge's middle.
 * Any further, and it would take in the corner where the edge starts or ends. */
#define REACH_AT_START 0.25
#define REACH_AT_END 0.4

typedef struct {
    const Alternation *wave;
    double phase;     /* of a rise */
    double *light;    /* without the ripple */
    double levels[2]; /* after a rise, and after a fall */
} Analysis;

/* Returns the sample's position in the cycle, in units of `hold` since a rise: from 0 to 2. */
static double cycle_at(const Alternation *wave, double phase, size_t sample)
{
    return fmod(((double)sample - phase) / wave->hold + 2, 2);
}

/* sums[i] is the area up to sample i, under straight lines between the samples. */
static double *integrate(const double *values, size_t count)
{
    double *sums = g_new0(double, count);
    for (size_t i = 1; i < count; i++)
        sums[i] = sums[i - 1] + (values[i - 1] + values[i]) / 2;
    return sums;
}

static double area_to(const double *values, const double *sums, size_t count, double time)
{
    double within = CLAMP(time, 0, (double)count - 1);
    size_t i = MIN((size_t)within, count - 2);
    double part = within - (double)i;
    return sums[i] + part * (values[i] + part * (values[i + 1] - values[i]) / 2);
}

/* Returns the phase at which a square wave fits best. Unlike a threshold, this works under ripple above the step. */
static double find_phase(const Alternation *wave)
{
    size_t count = wave->count;
    g_autofree double *sums = integrate(wave->samples, count);
    double end = (double)count - 1;
    double mean = sums[count - 1] / end;
    double best = 0;
    double most = -INFINITY;
    for (int phase = 0; phase < 2 * wave->hold; phase++) {
        double excess = 0;
        double bright = 0;
        for (int cycle = -1; phase + 2 * cycle * wave->hold < end; cycle++) {
            double from = CLAMP(phase + 2 * cycle * wave->hold, 0, end);
            double to = CLAMP(phase + (2 * cycle + 1) * wave->hold, 0, end);
            excess += area_to(wave->samples, sums, count, to) - area_to(wave->samples, sums, count, from) -
                      mean * (to - from);
            bright += to - from;
        }
        double fit = excess / sqrt(bright * (end - bright));
        if (fit > most) {
            most = fit;
            best = phase;
        }
    }
    return best;
}

/* Returns the direction of the edge after which this sample has settled, or -1 if it has not settled. */
static int settled_after(const Analysis *analysis, size_t sample)
{
    double cycle = cycle_at(analysis->wave, analysis->phase, sample);
    double within = fmod(cycle, 1);
    return within >= EDGE_TO && within <= SETTLED_TO ? cycle >= 1 : -1;
}

/* Sets the two settled levels, and returns the noise on them. */
static double find_levels(Analysis *analysis)
{
    double sums[2] = {0};
    double squares = 0;
    double counts[2] = {0};
    for (size_t i = 0; i < analysis->wave->count; i++) {
        int direction = settled_after(analysis, i);
        if (direction >= 0) {
            sums[direction] += analysis->light[i];
            squares += analysis->light[i] * analysis->light[i];
            counts[direction]++;
        }
    }
    for (int i = 0; i < 2; i++) {
        analysis->levels[i] = sums[i] / counts[i];
        squares -= sums[i] * analysis->levels[i];
    }
    return sqrt(fmax(squares, 0) / (counts[0] + counts[1]));
}

/* The light is the backlight's times the crystal's transmission, so dividing takes the ripple out and leaves the
 * edge as it is. A moving average would add its own length. The levels and the gains each sharpen the other. */
static bool remove_ripple(Analysis *analysis, GError **error)
{
    const Alternation *wave = analysis->wave;
    g_autofree double *levels = g_new(double, wave->count);
    g_autofree double *gains = g_new(double, wave->count);
    for (int pass = 0; pass < 3; pass++) {
        find_levels(analysis);
        if (!(analysis->levels[RESPONSE_RISE] > 0))
            return fail(error, ERROR_READING, "the waveform shows no light");
        for (size_t i = 0; i < wave->count; i++) {
            int direction = settled_after(analysis, i);
            levels[i] = direction < 0 ? NAN : analysis->levels[direction];
        }
        ripple_gains(wave->samples, levels, wave->count, wave->ripple, gains);
        for (size_t i = 0; i < wave->count; i++) {
            if (!(gains[i] >= LEAST_GAIN))
                return fail(error, ERROR_READING, "the backlight is chopped, and hides the edges: is its duty 100 %%?");
            analysis->light[i] = wave->samples[i] / gains[i];
        }
    }
    return true;
}

/* One edge, scaled to go from 0 to 1. */
typedef struct {
    const double *values;
    int count;
    int middle; /* the first sample past one half */
} Edge;

static int find_middle(const double *values, int count)
{
    /* The middle is found by counting samples, so that one stray sample moves it by one at most. */
    int middle = 0;
    for (int i = 0; i < count; i++)
        middle += values[i] < 0.5;
    return middle;
}

/* The crossing nearest to the middle, on a straight line between two samples; NAN if there is none. */
static double cross_roughly(const Edge *edge, double level)
{
    int i = CLAMP(edge->middle, 1, edge->count - 1);
    while (i > 1 && edge->values[i - 1] >= level)
        i--;
    while (i < edge->count - 1 && edge->values[i] < level)
        i++;
    double before = edge->values[i - 1];
    return before < level && edge->values[i] >= level ? i - 1 + (level - before) / (edge->values[i] - before) : NAN;
}

/* Where the least-squares parabola through samples `first` to `last` rises through the level, or NAN. */
static double cross_parabola(const Edge *edge, int first, int last, double level)
{
    double n = last - first + 1;
    double centre = (first + last) / 2.0;
    double spread = (n * n - 1) / 12;
    double mean = 0;
    double slope = 0;
    double bend = 0;
    for (int i = first; i <= last; i++) {
        double x = i - centre;
        mean += edge->values[i] / n;
        slope += edge->values[i] * x / (n * spread);
        bend += edge->values[i] * (x * x - spread) / (n * spread * (n * n - 4) / 15);
    }
    double rest = level - (mean - bend * spread);
    double root = slope * slope + 4 * bend * rest;
    return slope > 0 && root >= 0 ? centre + 2 * rest / (slope + sqrt(root)) : NAN;
}

/* A parabola averages the noise and follows the curve. Its samples all lie on the edge: where the reach holds too
 * few, they are taken from the side of the middle. */
static double cross(const Edge *edge, double level, double reach_share)
{
    double half = cross_roughly(edge, 0.5);
    double time = cross_roughly(edge, level);
    for (int pass = 0; pass < 3 && !isnan(time + half); pass++) {
        double reach = reach_share * fabs(time - half);
        int first = (int)ceil(time - reach);
        int last = (int)floor(time + reach);
        if (level < 0.5)
            last = MAX(last, first + 2);
        else
            first = MIN(first, last - 2);
        /* An edge of two samples or so has no curve to follow. */
        if (first < 0 || last >= edge->count || (level < 0.5 ? edge->values[last] > 0.9 : edge->values[first] < 0.1))
            break;
        double better = cross_parabola(edge, first, last, level);
        if (!(better >= first - 1 && better <= last + 1))
            break;
        time = better;
    }
    return time;
}

static double time_edge(const double *values, int count, double *start)
{
    const Edge edge = {values, count, find_middle(values, count)};
    *start = cross(&edge, 0.1, REACH_AT_START);
    return cross(&edge, 0.9, REACH_AT_END) - *start;
}

/* An eye that follows a moving edge sees each frame's light spread over that frame. */
static double time_blurred_edge(const double *values, size_t count, double frame)
{
    g_autofree double *sums = integrate(values, count);
    g_autofree double *blurred = g_new0(double, count);
    int whole = 0;
    for (; whole + frame <= (double)count - 1; whole++)
        blurred[whole] = (area_to(values, sums, count, whole + frame) - sums[whole]) / frame;
    double start = 0;
    return whole >= 2 ? time_edge(blurred, whole, &start) : NAN;
}

static bool measure_direction(const Analysis *analysis, ResponseDirection direction, Transition *transition,
                              GError **error)
{
    const Alternation *wave = analysis->wave;
    double from = analysis->levels[!direction];
    double step = analysis->levels[direction] - from;
    size_t count = (size_t)((EDGE_TO - EDGE_FROM) * wave->hold);
    g_autofree double *values = g_new0(double, count);
    int edges = 0;
    *transition = (Transition){.count = count};
    for (int holds = (int)direction - 2;; holds += 2) {
        double begins = round(analysis->phase + (holds + EDGE_FROM) * wave->hold);
        if (begins + (double)count > (double)wave->count)
            break;
        if (begins < 0)
            continue;
        size_t first = (size_t)begins;
        for (size_t i = 0; i < count; i++)
            values[i] = (analysis->light[first + i] - from) / step;
        double start = 0;
        transition->time += time_edge(values, (int)count, &start);
        transition->mprt += time_blurred_edge(values, count, wave->frame);
        if (edges++ == 0) {
            transition->first = first;
            transition->start = begins + start;
        }
    }
    transition->time /= edges;
    transition->mprt /= edges;
    return transition->time > 0 || fail(error, ERROR_READING, "the waveform holds no whole edge");
}

bool response_measure(const Alternation *wave, Transition transitions[RESPONSE_DIRECTIONS], GError **error)
{
    if (wave->hold < LEAST_HOLD || (double)wave->count < (2 + EDGE_TO - EDGE_FROM) * wave->hold + 1)
        return fail(error, ERROR_READING, "a gray is held for %.0f samples of %zu; it must be %d to %.0f", wave->hold,
                    wave->count, LEAST_HOLD, floor(((double)wave->count - 1) / (2 + EDGE_TO - EDGE_FROM)));
    g_autofree double *light = g_memdup2(wave->samples, wave->count * sizeof(double));
    Analysis analysis = {wave, find_phase(wave), light, {0}};
    if (wave->ripple > 0 && !remove_ripple(&analysis, error))
        return false;
    double noise = find_levels(&analysis);
    double step = analysis.levels[RESPONSE_RISE] - analysis.levels[RESPONSE_FALL];
    if (!(step > LEAST_STEP_TO_NOISE * noise && step > 1e-6 * analysis.levels[RESPONSE_RISE]))
        return fail(error, ERROR_READING, "the waveform shows no clear step: %.3g, in noise of %.3g", step, noise);
    return measure_direction(&analysis, RESPONSE_RISE, &transitions[RESPONSE_RISE], error) &&
           measure_direction(&analysis, RESPONSE_FALL, &transitions[RESPONSE_FALL], error);
}

double response_uniformity(const double *times, size_t count, double typical)
{
    double slowest = times[0];
    for (size_t i = 1; i < count; i++)
        slowest = fmax(slowest, times[i]);
    return (slowest - typical) / typical;
}
