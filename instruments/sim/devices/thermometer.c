/* Two Modbus thermometers: an XY-MD02 temperature and humidity transmitter for the air, and one on the panel's front
 * whose one register is this project's own template. */
#include "instruments/sim/protocols/modbus.h"

#include <math.h>

enum { TEMPERATURE = 1, HUMIDITY = 2 };

static bool read_air(Device *device, ModbusPlace place, guint16 *value)
{
    AirQuantity quantity = place.address == TEMPERATURE ? AIR_TEMPERATURE : AIR_HUMIDITY;
    *value = (guint16)lround(10 * climate_air(device->fixture->climate, quantity));
    return place.address == TEMPERATURE || place.address == HUMIDITY;
}

static bool read_front(Device *device, ModbusPlace place, guint16 *value)
{
    *value = (guint16)lround(10 * climate_front_c(device->fixture->climate));
    return place.address == 0;
}

static const ModbusMap air_map = {.tables = 1 << MODBUS_INPUT_REGISTERS, .units = 1, .read = read_air};
static const ModbusMap front_map = {.tables = 1 << MODBUS_INPUT_REGISTERS, .units = 1, .read = read_front};

#define THERMOMETER_MODEL                                                                                              \
    .protocol = &modbus_protocol, .latency_s = 0.025, .classify = device_polled_under_power, .describe = modbus_describe

const DeviceModel xy_md02_model = {.profile = "xy-md02", .role = "ambient", .dialect = &air_map, THERMOMETER_MODEL};
const DeviceModel thermometer_model = {
    .profile = "generic-modbus-thermometer", .role = "surface", .dialect = &front_map, THERMOMETER_MODEL};
