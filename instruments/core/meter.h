/* A colorimeter. */
#pragma once

#include "instruments/core/instrument.h"

typedef struct {
    double luminance; /* cd/m2, above zero */
    double x;         /* CIE 1931; NAN where the meter gave no possible colour */
    double y;
} Light;

/* Takes one reading. Fails with ERROR_READING above the meter's range, and with ERROR_TOO_DARK below it. In that case
 * the luminance is left as the meter gave it, or NAN: it is no valid reading, but it can reveal a dark offset. */
bool meter_read(Instrument *meter, Light *light, GError **error);

bool meter_can_capture(const Profile *profile);
/* Records luminance against time, for as long as the meter's own record lasts. Returns doubles in cd/m2, which the
 * caller frees. Call it only if meter_can_capture(). */
GArray *meter_capture(Instrument *meter, double rate_hz, GError **error);
