/* An Elektro-Automatik PS 9000, whose values are shares of its rating. */
#include "instruments/sim/devices/supply.h"
#include "instruments/sim/protocols/modbus.h"

#include <math.h>

enum { DEVICE_CLASS, TYPE, NOMINAL_V = 121, NOMINAL_END = 127, SERIAL = 151, TEXT_WORDS = 20 };
enum { REMOTE = 402, OUTPUT = 405, ACKNOWLEDGE = 411 };
enum { SET_V = 500, SET_A, SET_W, STATUS_HIGH = 505, STATUS_LOW, OUT_V, OUT_A, OUT_W, OVER_V = 550, OVER_A = 553 };
enum { FROM_USB = 3, IS_ON = 0x80, IN_CC = 0x400, IN_CP = 0x600, IN_REMOTE = 0x800, ANY_ALARM = 0x8000 };
enum { OVP_ALARM = 1 << 16, OCP_ALARM = 1 << 17, HEAT_ALARM = 1 << 19 };
enum { FULL_SCALE = 0xCCCC, ACCESS_DENIED = 7, NO_SUCH_UNIT = 11 };

/* Its power setting starts at 0, which starves the output. */
static const SupplyTraits traits = {
    .defaults = {.ocp_delay_s = 0.010, .slew_v_per_s = INFINITY},
    .rise_s = 0.030,
    .fall_s = 0.050,
    .has_fixed_rise = true,
    .lacks_inhibit = true,
    .limits_power = true,
    .has_current_threshold = true,
    .trip_switches_off = true,
};

/* Returns whether it is in the factory's "limited" Modbus mode, as unit 0. It is not on a link that cannot carry
 * unit 0: a serial port, RTU frames over TCP, or a shared bus. */
static bool is_limited(const Device *device)
{
    return !device->shares_link && !strchr(device->address, '/');
}

/* Remote control is reported as coming from USB, since the codes for other interfaces are not known. */
static unsigned status(const Supply *supply)
{
    const SupplySettings *settings = &supply->settings;
    unsigned limited = settings->limit_w < settings->volts * settings->limit_a ? IN_CP : IN_CC;
    return (settings->remote_state ? IN_REMOTE | FROM_USB : 0) | (settings->output ? IS_ON : 0) |
           (supply_limits(supply) ? limited : 0) | (supply->trips ? ANY_ALARM : 0) |
           (supply->trips & TRIP_OVER_VOLTAGE ? OVP_ALARM : 0) | (supply->trips & TRIP_OVER_CURRENT ? OCP_ALARM : 0) |
           (supply->trips & TRIP_OVER_TEMPERATURE ? HEAT_ALARM : 0);
}

/* Returns the setting at this address, or NULL if there is none. `rated` receives the value that is its 100 %. */
static double *setting_at(Supply *supply, unsigned address, double *rated)
{
    SupplySettings *settings = &supply->settings;
    const SupplyUnit *unit = supply->unit;
    *rated = address == SET_W ? unit->rated_w : address == SET_V || address == OVER_V ? unit->rated_v : unit->rated_a;
    return address == SET_V    ? &settings->volts
           : address == SET_A  ? &settings->limit_a
           : address == SET_W  ? &settings->limit_w
           : address == OVER_V ? &settings->over_v
           : address == OVER_A ? &settings->over_a
                               : NULL;
}

static guint16 share(double value, double rated)
{
    return (guint16)lround(fmax(value, 0) / rated * FULL_SCALE);
}

/* Returns a register of the ratings, which are floats with the high word first. */
static guint16 nominal(const SupplyUnit *unit, unsigned word)
{
    const double ratings[] = {unit->rated_v, unit->rated_a, unit->rated_w};
    return float_word(ratings[word / 2], word % 2 == 0);
}

static bool read_identity(const Device *device, unsigned address, guint16 *value)
{
    g_autofree char *type = g_strdup_printf("PS %s", supply_unit_name(device) + strlen("PS"));
    g_autofree char *serial = device_serial_number(device);
    if (address == DEVICE_CLASS)
        *value = 28;
    else if (address < TYPE + TEXT_WORDS)
        *value = text_word(type, address - TYPE);
    else if (address >= NOMINAL_V && address < NOMINAL_END)
        *value = nominal(supply_unit(device), address - NOMINAL_V);
    else if (address >= SERIAL && address < SERIAL + TEXT_WORDS)
        *value = text_word(serial, address - SERIAL);
    else
        return false;
    return true;
}

static bool read_place(Device *device, ModbusPlace place, guint16 *value)
{
    Supply *supply = device->state;
    unsigned address = place.address;
    double rated = 0;
    const double *setting = setting_at(supply, address, &rated);
    if (place.table == MODBUS_COILS) {
        *value = address == REMOTE ? supply->settings.remote_state != 0 : address == OUTPUT && supply->settings.output;
        return address == REMOTE || address == OUTPUT || address == ACKNOWLEDGE;
    }
    if (address == OUT_A)
        supply->awaited = false;
    if (setting)
        *value = share(*setting, rated);
    else if (address == STATUS_HIGH || address == STATUS_LOW)
        *value = (guint16)(address == STATUS_HIGH ? status(supply) >> 16 : status(supply));
    else if (address == OUT_V)
        *value = share(supply_measure_v(supply), supply->unit->rated_v);
    else if (address == OUT_A)
        *value = share(supply_measure_a(supply), supply->unit->rated_a);
    else if (address == OUT_W)
        *value = share(supply_measure_v(supply) * supply_measure_a(supply), supply->unit->rated_w);
    else
        return read_identity(device, address, value);
    return true;
}

static bool write_place(Device *device, ModbusPlace place, guint16 value)
{
    Supply *supply = device->state;
    double rated = 0;
    double *setting = setting_at(supply, place.address, &rated);
    double most = place.address >= OVER_V ? 1.1 : 1.02;
    if (place.table != MODBUS_COILS) {
        if (!setting || value > ceil(most * FULL_SCALE))
            return false;
        *setting = rated * value / FULL_SCALE;
        supply_apply(supply);
    } else if (place.address == REMOTE) {
        supply->settings.remote_state = value;
    } else if (place.address == OUTPUT) {
        supply_switch(supply, value && !supply->trips);
    } else if (value) {
        supply_clear(supply, EVERY_TRIP);
    }
    return true;
}

static unsigned refuses(Device *device, ModbusPlace place, bool writes)
{
    if (place.unit > (is_limited(device) ? 0U : 1U))
        return NO_SUCH_UNIT;
    bool may_write = ((Supply *)device->state)->settings.remote_state || place.address == REMOTE;
    return writes && !may_write ? ACCESS_DENIED : 0;
}

static int classify(Device *device, const GString *request)
{
    ModbusPlace place;
    if (!modbus_is_read(request, &place))
        return REQUEST_ORDINARY;
    if (place.address == STATUS_HIGH)
        return device_polled_under_power(device, request);
    return place.address == OUT_V && ((Supply *)device->state)->awaited ? REQUEST_STATUS_POLL : REQUEST_ORDINARY;
}

static void describe(const Device *device, GString *yaml)
{
    supply_describe_with(device, yaml, is_limited(device) ? NULL : "unit");
}

static const ModbusMap map = {
    .tables = 1 << MODBUS_COILS | 1 << MODBUS_HOLDING_REGISTERS,
    .read = read_place,
    .write = write_place,
    .refuses = refuses,
    .widens_coils = is_limited,
};

const DeviceModel ea_model = {
    .profile = "ea-ps9000",
    .protocol = &modbus_protocol,
    .dialect = &map,
    .state_size = sizeof(Supply),
    .latency_s = 0.010,
    .traits = &traits,
    SUPPLY_LIFE_CYCLE,
    .classify = classify,
    .describe = describe,
};
