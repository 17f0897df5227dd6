/* A Riden RD60xx, which serves under ten requests a second. */
#include "instruments/sim/core/event_log.h"
#include "instruments/sim/devices/supply.h"
#include "instruments/sim/protocols/modbus.h"

#include <math.h>

enum { ID, SERIAL_HIGH, SERIAL_LOW, FIRMWARE, DEGREES = 5, SET_V = 8, SET_A, OUT_V, OUT_A, WATTS_HIGH, WATTS_LOW };
enum { INPUT_V = 14, TRIP = 16, LIMITING, OUTPUT, OVER_V = 82, OVER_A, REGISTERS = 120 };
enum { FIRST_CALIBRATION = 55, LAST_CALIBRATION = 62, SYSTEM = 256, COUNTS_PER_V = 100 };

/* It starts with its first preset. */
static const SupplyTraits traits = {
    .defaults = {.volts = 5, .limit_a = 1, .ocp_delay_s = 0.020, .slew_v_per_s = INFINITY},
    .rise_s = 0.050,
    .fall_s = 0.050,
    .has_fixed_rise = true,
    .lacks_inhibit = true,
    .has_current_threshold = true,
    .trip_switches_off = true,
    .cleared_by_on = EVERY_TRIP,
};

static double value_at(const Device *device, unsigned address)
{
    const Supply *supply = device->state;
    const SupplySettings *settings = &supply->settings;
    double per_a = supply->unit->counts_per_a;
    /* Fixture A's VLCD supply is number 100000. */
    unsigned serial = 100000 + 10 * (unsigned)(device_fixture_name(device)[0] - 'A') + supply_rail_id(device);
    long centiwatts = lround(100 * rail_terminal_v(supply->rail) * rail_current_a(supply->rail));
    /* A measurement draws a random number, so it is taken only when it is asked for. */
    if (address == OUT_V)
        return supply_measure_v(supply) * COUNTS_PER_V;
    if (address == OUT_A)
        return supply_measure_a(supply) * per_a;
    const double values[REGISTERS] = {
        [ID] = supply->unit->id,
        [SERIAL_HIGH] = serial >> 16,
        [SERIAL_LOW] = serial & 0xFFFF,
        [FIRMWARE] = 141,
        [DEGREES] = 35,
        [SET_V] = settings->volts * COUNTS_PER_V,
        [SET_A] = settings->limit_a * per_a,
        [WATTS_HIGH] = (double)(centiwatts >> 16),
        [WATTS_LOW] = (double)(centiwatts & 0xFFFF),
        [INPUT_V] = 6800,
        /* It has no code for heat, which only switches it off. */
        [TRIP] = supply->trips & TRIP_OVER_VOLTAGE   ? 1
                 : supply->trips & TRIP_OVER_CURRENT ? 2
                                                     : 0,
        [LIMITING] = supply_limits(supply),
        [OUTPUT] = settings->output,
        [OVER_V] = settings->over_v * COUNTS_PER_V,
        [OVER_A] = settings->over_a * per_a,
    };
    return address < REGISTERS ? values[address] : 0;
}

static bool read_place(Device *device, ModbusPlace place, guint16 *value)
{
    *value = (guint16)lround(fmax(value_at(device, place.address), 0));
    return place.address < REGISTERS || place.address == SYSTEM;
}

/* What is too high is cut to the most that it can do. */
static bool write_place(Device *device, ModbusPlace place, guint16 value)
{
    Supply *supply = device->state;
    const SupplyUnit *unit = supply->unit;
    double volts = (double)value / COUNTS_PER_V;
    double amperes = (double)value / unit->counts_per_a;
    unsigned address = place.address;
    if (address == SET_V)
        supply->settings.volts = fmin(volts, unit->volts.max);
    else if (address == SET_A)
        supply->settings.limit_a = fmin(amperes, unit->limit_a.max);
    else if (address == OVER_V)
        supply->settings.over_v = fmin(volts, unit->over_v.max);
    else if (address == OVER_A)
        supply->settings.over_a = amperes;
    else if (address == OUTPUT)
        supply_switch(supply, value != 0);
    else if (address == SYSTEM || (address >= FIRST_CALIBRATION && address <= LAST_CALIBRATION))
        log_event(device_fixture_name(device), "violation", "a write to register %u of the %s supply, which spoils it",
                  address, device->model->role);
    return true;
}

static void commit(Device *device)
{
    supply_apply(device->state);
}

/* Its trips and its readings are one block of registers, so under power every read of it counts as a poll. */
static int classify(Device *device, const GString *request)
{
    ModbusPlace place;
    bool reads_status = modbus_is_read(request, &place) && place.address >= SET_V && place.address <= OUTPUT;
    return reads_status ? device_polled_under_power(device, request) : REQUEST_ORDINARY;
}

static void describe(const Device *device, GString *yaml)
{
    supply_describe_with(device, yaml, "unit");
}

static const ModbusMap map = {
    .tables = 1 << MODBUS_HOLDING_REGISTERS, .units = 1, .read = read_place, .write = write_place, .commit = commit};

const DeviceModel riden_model = {
    .profile = "riden-rd60",
    .protocol = &modbus_protocol,
    .dialect = &map,
    .state_size = sizeof(Supply),
    .latency_s = 0.105,
    .line = "115200 8N1",
    .traits = &traits,
    SUPPLY_LIFE_CYCLE,
    .classify = classify,
    .describe = describe,
};
