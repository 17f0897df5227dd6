#include "station/metrology/transient.h"

#include <glib.h>
#include <math.h>
#include <stdbool.h>

/* Averaging brings the noise down to this share of the signal, over at most this share of the capture. */
#define NOISE_AIMED_AT 0.003
#define WIDEST_WINDOW 0.01
/* The levels before and after an edge are the means of this share of the capture, at each end. */
#define LEVEL_SHARE 0.05
#define STEADY_WITHIN 0.01
#define FEWEST_SAMPLES 100

static double mean(const float *samples, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += samples[i];
    return sum / (double)count;
}

/* Estimates the noise's standard deviation from neighbouring samples: the signal itself adds next to nothing to their
 * differences. */
static double noise_of(const Transient *transient)
{
    double sum = 0;
    for (size_t i = 1; i < transient->count; i++)
        sum += fabs((double)transient->samples[i] - transient->samples[i - 1]);
    return sum / (double)(transient->count - 1) * sqrt(G_PI) / 2;
}

/* Fills `smoothed` with a moving average that suits a signal of this size. Returns its samples, to be freed. */
static float *smooth(const Transient *raw, double size, Transient *smoothed)
{
    double wanted = pow(noise_of(raw) / (NOISE_AIMED_AT * size), 2);
    size_t window = (size_t)fmax(1, fmin(ceil(wanted), WIDEST_WINDOW * (double)raw->count));
    float *samples = g_new0(float, raw->count);
    double sum = 0;
    for (size_t i = 0; i < raw->count; i++) {
        sum += raw->samples[i] - (i >= window ? (double)raw->samples[i - window] : 0);
        if (i + 1 >= window)
            samples[i + 1 - window] = (float)(sum / (double)window);
    }
    *smoothed = (Transient){samples, raw->count + 1 - window, raw->start_s + raw->interval_s * (double)(window - 1) / 2,
                            raw->interval_s};
    return samples;
}

static double highest(const Transient *transient)
{
    double value = -INFINITY;
    for (size_t i = 0; i < transient->count; i++)
        value = fmax(value, transient->samples[i]);
    return value;
}

double transient_peak(const Transient *transient)
{
    if (transient->count < FEWEST_SAMPLES)
        return NAN;
    Transient smoothed;
    G_GNUC_UNUSED g_autofree float *samples = smooth(transient, highest(transient), &smoothed);
    return highest(&smoothed);
}

double transient_trough(const Transient *transient)
{
    if (transient->count < FEWEST_SAMPLES)
        return NAN;
    Transient smoothed;
    g_autofree float *samples = smooth(transient, highest(transient), &smoothed);
    double value = INFINITY;
    for (size_t i = 0; i < smoothed.count; i++)
        value = fmin(value, samples[i]);
    return value;
}

double transient_final(const Transient *transient)
{
    size_t part = (size_t)(LEVEL_SHARE * (double)transient->count);
    return transient->count < FEWEST_SAMPLES ? NAN : mean(transient->samples + transient->count - part, part);
}

double transient_i2t(const Transient *transient, double from_s, double for_s)
{
    /* Each sample stands for the interval around it. */
    double first = (from_s - transient->start_s) / transient->interval_s + 0.5;
    double last = first + for_s / transient->interval_s;
    if (!(first >= 0 && last <= (double)transient->count))
        return NAN;
    double sum = 0;
    for (size_t i = (size_t)first; (double)i < last; i++)
        sum += pow(transient->samples[i], 2) * (fmin((double)i + 1, last) - fmax((double)i, first));
    return sum * transient->interval_s;
}

/* Returns the first or the last time that the signal passes `level` in that direction. */
static double crossing_s(const Transient *transient, double level, bool rising, bool last)
{
    double time_s = NAN;
    for (size_t i = 1; i < transient->count && (last || isnan(time_s)); i++) {
        double before = transient->samples[i - 1];
        double after = transient->samples[i];
        if ((before < level) == rising && (after < level) != rising)
            time_s =
                transient->start_s + ((double)(i - 1) + (level - before) / (after - before)) * transient->interval_s;
    }
    return time_s;
}

/* Noise makes the first crossing early by as much as it makes the last one late. */
static double passes_s(const Transient *transient, double level)
{
    return (crossing_s(transient, level, true, false) + crossing_s(transient, level, true, true)) / 2;
}

double transient_rise_s(const Transient *transient)
{
    if (transient->count < FEWEST_SAMPLES)
        return NAN;
    size_t part = (size_t)(LEVEL_SHARE * (double)transient->count);
    const float *end = transient->samples + transient->count - part;
    double base = mean(transient->samples, part);
    double top = mean(end, part);
    double step = top - base;
    double noise = noise_of(transient);
    double slack = STEADY_WITHIN * step + 5 * noise / sqrt((double)part);
    if (step <= 10 * noise || fabs(mean(transient->samples + part, part) - base) > slack ||
        fabs(mean(end - part, part) - top) > slack)
        return NAN;
    Transient smoothed;
    G_GNUC_UNUSED g_autofree float *samples = smooth(transient, step, &smoothed);
    return passes_s(&smoothed, base + 0.9 * step) - passes_s(&smoothed, base + 0.1 * step);
}

double transient_falls_for_good_s(const Transient *transient, double level)
{
    bool ends_under = transient->count > 0 && transient->samples[transient->count - 1] < level;
    return ends_under ? crossing_s(transient, level, false, true) : NAN;
}
