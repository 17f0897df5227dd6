#include "station/metrology/ripple.h"

#include <complex.h>
#include <glib.h>
#include <math.h>

/* Anything slower is drift. */
#define LEAST_CYCLES 8
/* Removing a ripple adds noise, so it must be above this share of the noise, and this share of the light. */
#define LEAST_OF_NOISE 0.5
#define LEAST_OF_LIGHT 1e-5
#define PHASE_BINS 256
/* A gain rests on at least as much light as this many of the brightest samples hold. */
#define LEAST_SUPPORT 2.0

static double complex tone_at(const double *values, size_t count, double frequency)
{
    double step_re = cos(2 * G_PI * frequency);
    double last = 0;
    double before = 0;
    /* Goertzel's recurrence; the phase is that of the last sample. */
    for (size_t i = 0; i < count; i++) {
        double next = values[i] + 2 * step_re * last - before;
        before = last;
        last = next;
    }
    return last - before * cexp(-2 * G_PI * I * frequency);
}

static double strongest_of(const double *values, size_t count, double from, double step, size_t steps)
{
    double best = from;
    double most = 0;
    for (size_t i = 0; i <= steps; i++) {
        double frequency = from + step * (double)i;
        double strength = cabs(tone_at(values, count, frequency));
        if (strength > most) {
            most = strength;
            best = frequency;
        }
    }
    return best;
}

double ripple_find(const double *samples, size_t count)
{
    if (count / 2 <= LEAST_CYCLES)
        return 0;
    double n = (double)count;
    double mean = 0;
    double variance = 0;
    for (size_t i = 0; i < count; i++)
        mean += samples[i] / n;
    g_autofree double *windowed = g_new(double, count);
    for (size_t i = 0; i < count; i++) {
        variance += (samples[i] - mean) * (samples[i] - mean) / n;
        /* Hann's window, with a mean of 1, keeps the harmonics from pulling at the peak. */
        windowed[i] = (samples[i] - mean) * (1 - cos(2 * G_PI * ((double)i + 0.5) / n));
    }
    double frequency = strongest_of(windowed, count, LEAST_CYCLES / n, 1 / n, count / 2 - LEAST_CYCLES);
    for (int zoom = 1; zoom <= 4; zoom++) {
        double step = pow(8, -zoom) / n;
        frequency = strongest_of(windowed, count, frequency - 8 * step, step, 16);
    }
    double rms = G_SQRT2 * cabs(tone_at(windowed, count, frequency)) / n;
    double noise = sqrt(fmax(variance - rms * rms, 0));
    return rms > LEAST_OF_NOISE * noise && rms > LEAST_OF_LIGHT * mean ? frequency : 0;
}

/* The sine through the known samples, by least squares. It needs no neighbour of like phase, and adds next to no
 * noise. */
static void fit_sine(const double *samples, const double *levels, size_t count, const double complex *turns,
                     double *gains)
{
    double complex projection = 0;
    double weight = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(levels[i])) {
            projection += (samples[i] - levels[i]) * levels[i] * conj(turns[i]);
            weight += levels[i] * levels[i];
        }
    for (size_t i = 0; i < count; i++)
        gains[i] = 1 + creal(2 * projection / weight * turns[i]);
}

typedef struct {
    double excess; /* of the samples over the sine, times their levels */
    double weight; /* their levels, squared */
} Bin;

static size_t bin_of(size_t sample, double frequency)
{
    return (size_t)llround((double)sample * frequency * PHASE_BINS) % PHASE_BINS;
}

static double excess_near(const Bin *bins, size_t centre, double least_weight)
{
    Bin sum = bins[centre];
    for (size_t reach = 1; sum.weight < least_weight && reach < PHASE_BINS / 2; reach++) {
        const Bin *before = &bins[(centre + PHASE_BINS - reach) % PHASE_BINS];
        const Bin *after = &bins[(centre + reach) % PHASE_BINS];
        sum.excess += before->excess + after->excess;
        sum.weight += before->weight + after->weight;
    }
    return sum.excess / sum.weight;
}

/* Adds what the sine misses of a square or other ripple, estimated from the known samples of similar phase. */
static void add_shape(const double *samples, const double *levels, size_t count, double frequency, double *gains)
{
    Bin bins[PHASE_BINS] = {0};
    double brightest = 0;
    double total = 0;
    for (size_t i = 0; i < count; i++)
        brightest = fmax(brightest, levels[i]);
    for (size_t i = 0; i < count; i++)
        if (!isnan(levels[i])) {
            Bin *bin = &bins[bin_of(i, frequency)];
            double excess = samples[i] - levels[i] * gains[i];
            bin->excess += excess * levels[i];
            bin->weight += levels[i] * levels[i];
            total += excess * excess;
        }
    double explained = 0;
    for (size_t i = 0; i < PHASE_BINS; i++)
        explained += bins[i].weight > 0 ? bins[i].excess * bins[i].excess / bins[i].weight : 0;
    /* With more scatter within a phase than between phases, it is noise. */
    for (size_t i = 0; explained > total / 2 && i < count; i++)
        gains[i] += excess_near(bins, bin_of(i, frequency), LEAST_SUPPORT * brightest * brightest);
}

void ripple_gains(const double *samples, const double *levels, size_t count, double frequency, double *gains)
{
    g_autofree double complex *turns = g_new(double complex, count);
    for (size_t i = 0; i < count; i++)
        turns[i] = cexp(2 * G_PI * I * frequency * (double)i);
    fit_sine(samples, levels, count, turns, gains);
    add_shape(samples, levels, count, frequency, gains);
}
