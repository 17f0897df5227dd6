/* A waveform as an instrument recorded it. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    float *samples;
    size_t count;
    double start_s; /* the time of the first sample, relative to the trigger */
    double interval_s;
    bool is_clipped; /* it left the instrument's range */
} Capture;

static inline void capture_clear(Capture *capture)
{
    g_free(capture->samples);
    *capture = (Capture){0};
}
