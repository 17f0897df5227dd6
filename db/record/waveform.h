/* A waveform, and the compact form in which a record keeps it: 16 bits a sample between its own lowest and highest,
 * as differences, deflated. */
#pragma once

#include "common/error.h"

#define WAVEFORM_MOST_SAMPLES 32768

typedef struct {
    const char *name; /* that of the measurement taken from it, if there is one */
    const char *unit;
    double start_s; /* of the first sample, from the trigger */
    double interval_s;
    const float *samples; /* one that is not finite is kept as missing */
    size_t count;
} Waveform;

typedef struct {
    const char *name;
    const char *unit;
    double start_s;
    double interval_s;
    int count;
    double low;
    double high;
    const char *packed; /* in base64; NULL in a record that was read back without its samples */
} PackedWaveform;

/* Returns the text that `packed` points to, for the caller to free. Of a waveform with too many samples it keeps the
 * lowest and the highest of each stretch, so that no peak is lost. */
char *waveform_pack(const Waveform *waveform, PackedWaveform *packed);
/* `count` samples, NAN where one is missing. Fails with ERROR_INPUT. */
double *waveform_unpack(const PackedWaveform *packed, GError **error);
