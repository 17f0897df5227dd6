#include "instruments/core/climate.h"

#include "instruments/modbus/registers.h"

bool climate_read_temperature(Instrument *sensor, double *celsius, GError **error)
{
    return registers_read_number(sensor, registers_find(sensor, "temperature"), celsius, error);
}

bool climate_read_humidity(Instrument *sensor, double *percent, GError **error)
{
    return registers_read_number(sensor, registers_find(sensor, "humidity"), percent, error);
}
