/* A colorimeter. */
#pragma once

#include "instruments/core/instrument.h"

typedef struct {
    double luminance; /* cd/m2, above zero */
    double x;         /* CIE 1931; NAN where the meter gave no possible colour */
    double y;
} Light;

/* Fails with ERROR_TOO_DARK below the meter's range, and with ERROR_READING above it. Too dark, the luminance is
 * left as the meter gave it, or NAN: no reading, but enough to show an offset. */
bool meter_read(Instrument *meter, Light *light, GError **error);

bool meter_can_capture(const Profile *profile);
/* A waveform of luminance from now on, as long as the meter makes it: doubles, in cd/m2. */
GArray *meter_capture(Instrument *meter, double rate_hz, GError **error);
