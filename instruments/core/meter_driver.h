/* For the drivers behind meter.h. */
#pragma once

#include "instruments/core/instrument_private.h"
#include "instruments/core/meter.h"
#include "instruments/core/vocabulary.h"

typedef struct {
    bool (*read)(Instrument *meter, Light *light, GError **error);
    GArray *(*capture)(Instrument *meter, double rate_hz, GError **error); /* NULL if it takes no waveforms */
} MeterDriver;

extern const MeterDriver SCPI_METER, MODBUS_METER, CR_METER, CA410_METER;
extern const SettingsForm MODBUS_METER_SETTINGS, CA410_SETTINGS;

Light light_of_xyz(double x, double y, double z);
/* Blanks an impossible colour, and refuses a luminance of zero or below. */
bool light_check(Light *light, GError **error);
