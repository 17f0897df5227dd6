#include "instruments/sim/model/response.h"

#include <math.h>

enum { LEVELS = 9, LEVEL_STEP = 128, PAIRS = LEVELS * (LEVELS - 1), SLOWEST_FROM = 1, SLOWEST_TO = 2 };
#define SLOWEST_PER_MEAN 1.45
/* Beyond this the others would have to take no time. */
#define MOST_SLOWEST_PER_MEAN 20
/* Just short of critical, so that one formula serves with and without overshoot. */
#define MOST_DAMPING 0.9999
#define MPRT_FRAME_S (1.0 / 120)

/* Finds by bisection the x from 0 to `most` at which a rising function reaches `goal`. */
static double solve(double (*function)(const void *data, double x), const void *data, double goal, double most)
{
    double least = 0;
    for (int i = 0; i < 30; i++) {
        double middle = (least + most) / 2;
        *(function(data, middle) < goal ? &least : &most) = middle;
    }
    return (least + most) / 2;
}

double transition_progress(Transition transition, double since_s)
{
    double x = CLAMP(since_s / transition.tau_s, 0, 200);
    double damping = transition.damping;
    double swing = sqrt(1 - damping * damping);
    return 1 - exp(-damping * x) * (cos(swing * x) + damping / swing * sin(swing * x));
}

static double progress_integral_s(Transition transition, double since_s)
{
    double x = fmax(since_s / transition.tau_s, 0);
    double damping = transition.damping;
    double swing = sqrt(1 - damping * damping);
    double ringing = 2 * damping * cos(swing * x) + (2 * damping * damping - 1) / swing * sin(swing * x);
    return transition.tau_s * (x - 2 * damping + exp(-damping * x) * ringing);
}

static double plain(const void *transition, double since_s)
{
    return transition_progress(*(const Transition *)transition, since_s);
}

/* What an eye sees that follows a moving edge: the mean over the last frame. */
static double blurred(const void *data, double since_s)
{
    const Transition *transition = data;
    return (progress_integral_s(*transition, since_s) - progress_integral_s(*transition, since_s - MPRT_FRAME_S)) /
           MPRT_FRAME_S;
}

static double ten_to_ninety_s(double (*curve)(const void *transition, double since_s), Transition transition)
{
    double end_s = 10 * transition.tau_s + MPRT_FRAME_S;
    return solve(curve, &transition, 0.9, end_s) - solve(curve, &transition, 0.1, end_s);
}

static bool is_slowest(int from, int to)
{
    return from == SLOWEST_FROM && to == SLOWEST_TO;
}

/* Mid grays, small steps and falls are the slow ones. */
static double sluggishness(int from, int to)
{
    double height = (from + to) / (LEVELS - 1.0);
    return height * (2 - height) - 0.05 * ABS(from - to) + (to < from ? 0.25 : 0);
}

/* Returns how much slower than average a pair is, from -1 to 1. The average leaves out the slowest pair. */
static double deviation(int from, int to)
{
    double sum = 0;
    for (int i = 0; i < LEVELS; i++)
        for (int j = 0; j < LEVELS; j++)
            sum += i == j || is_slowest(i, j) ? 0 : sluggishness(i, j);
    return sluggishness(from, to) - sum / (PAIRS - 1);
}

static double pair_ms(const Specimen *specimen, int from, int to)
{
    double mean_ms = specimen->gray_to_gray_ms;
    if (specimen->panel->responds_black_to_white) {
        if (ABS(from - to) == LEVELS - 1)
            return mean_ms * (to > from ? 0.85 : 1.15);
        mean_ms *= 1.2;
    }
    double slowest_ms = specimen->slowest_ms > 0 ? specimen->slowest_ms : SLOWEST_PER_MEAN * mean_ms;
    slowest_ms = CLAMP(slowest_ms, mean_ms, MOST_SLOWEST_PER_MEAN * mean_ms);
    if (is_slowest(from, to))
        return slowest_ms;
    double others_ms = (PAIRS * mean_ms - slowest_ms) / (PAIRS - 1);
    return others_ms + deviation(from, to) * fmin(0.4 * others_ms, slowest_ms - others_ms);
}

static Transition pair_taking(const Specimen *specimen, int from, int to, double time_ms)
{
    Transition transition = {MOST_DAMPING, 1};
    /* Overdrive has no headroom at white. */
    if (specimen->overshoot > 0 && to > from && to < LEVELS - 1)
        transition.damping = fmin(-log(specimen->overshoot) / hypot(G_PI, log(specimen->overshoot)), MOST_DAMPING);
    transition.tau_s = time_ms / 1e3 / ten_to_ninety_s(plain, transition);
    return transition;
}

Transition response_transition(const Specimen *specimen, int from_level, int to_level)
{
    int from = (from_level + LEVEL_STEP / 2) / LEVEL_STEP;
    int to = (to_level + LEVEL_STEP / 2) / LEVEL_STEP;
    return pair_taking(specimen, from, to, pair_ms(specimen, from, to));
}

static double pair_mprt_ms(const Specimen *specimen, int from, int to, double time_ms)
{
    return 1e3 * ten_to_ninety_s(blurred, pair_taking(specimen, from, to, time_ms));
}

static double mean_mprt_ms(const void *data, double gray_to_gray_ms)
{
    Specimen specimen = *(const Specimen *)data;
    specimen.gray_to_gray_ms = gray_to_gray_ms;
    double sum_ms = 0;
    for (int from = 0; from < LEVELS; from++)
        for (int to = 0; to < LEVELS; to++)
            sum_ms += from == to ? 0 : pair_mprt_ms(&specimen, from, to, pair_ms(&specimen, from, to));
    return sum_ms / PAIRS;
}

static double slowest_mprt_ms(const void *specimen, double time_ms)
{
    return pair_mprt_ms(specimen, SLOWEST_FROM, SLOWEST_TO, time_ms);
}

void response_fit_mprt(Specimen *specimen, double mean_ms)
{
    specimen->gray_to_gray_ms = solve(mean_mprt_ms, specimen, mean_ms, mean_ms);
}

void response_fit_slowest_mprt(Specimen *specimen, double slowest_ms)
{
    specimen->slowest_ms = solve(slowest_mprt_ms, specimen, slowest_ms, slowest_ms);
}

bool response_possible(const Specimen *specimen)
{
    double ratio = specimen->slowest_ms / specimen->gray_to_gray_ms;
    return ratio == 0 || (ratio >= 1 && ratio <= MOST_SLOWEST_PER_MEAN);
}
