/* What a colorimeter's driver provides to meter.c, and the helpers that such drivers share. */
#pragma once

#include "instruments/core/driver.h"
#include "instruments/core/meter.h"

/* These implement meter_read() and meter_capture(). */
typedef struct {
    bool (*read)(Instrument *meter, Light *light, GError **error);
    GArray *(*capture)(Instrument *meter, double rate_hz, GError **error); /* NULL if it takes no waveforms */
} MeterDriver;

/* Converts the tristimulus values X, Y and Z to luminance and chromaticity. */
Light light_of_xyz(double x, double y, double z);
/* Sets an impossible chromaticity to NAN, and fails with ERROR_TOO_DARK for a luminance of zero or below. */
bool light_check(Light *light, GError **error);
