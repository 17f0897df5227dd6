/* A waveform, and the compact form in which a record keeps it. Each sample becomes a 16-bit code between the
 * waveform's lowest and highest value, and the differences between the codes are compressed with zlib. */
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

/* Fills `packed`, and returns its base64 text for the caller to free. A waveform with too many samples is reduced to
 * the lowest and highest sample of each interval, so that no peak is lost. */
char *waveform_pack(const Waveform *waveform, PackedWaveform *packed);
/* Returns `count` samples, with NAN for a missing one, which the caller frees. Damaged data fails with ERROR_INPUT. */
double *waveform_unpack(const PackedWaveform *packed, GError **error);
