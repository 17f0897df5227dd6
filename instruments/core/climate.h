/* A sensor of the air around the module. */
#pragma once

#include "instruments/core/instrument.h"

bool climate_read_temperature(Instrument *sensor, double *celsius, GError **error);
bool climate_read_humidity(Instrument *sensor, double *percent, GError **error);
