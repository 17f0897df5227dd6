/* Response times, from the luminance of a picture that alternates between two grays. Times are in samples. */
#pragma once

#include "common/error.h"

typedef struct {
    const double *samples;
    size_t count;
    double hold;   /* how long each gray is shown */
    double frame;  /* the length of one frame, which is the window for the moving-picture response time */
    double ripple; /* the backlight's ripple frequency, from ripple_find() */
} Alternation;

/* A transition from 10 to 90 % of the step between the settled levels, averaged over the waveform's complete edges. */
typedef struct {
    double time;
    double mprt;  /* the same, seen through a moving window of one frame */
    double start; /* where the first of the edges passes 10 % */
    size_t first; /* `first` and `count` select the samples around that edge */
    size_t count;
} Transition;

typedef enum { RESPONSE_RISE, RESPONSE_FALL, RESPONSE_DIRECTIONS } ResponseDirection;

/* Measures rise and fall. A waveform that is too short, noisy or chopped, or does not alternate, is ERROR_READING. */
bool response_measure(const Alternation *wave, Transition transitions[RESPONSE_DIRECTIONS], GError **error);

/* Returns (slowest - typical) / typical, where slowest is the longest of `times`. */
double response_uniformity(const double *times, size_t count, double typical);
