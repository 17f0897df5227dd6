/* A climate chamber under a Watlow F4T: loop 1 is temperature, loop 2 humidity, and event 1 runs it. */
#include "instruments/sim/devices/watlow.h"

#include "instruments/sim/model/random.h"
#include "instruments/sim/protocols/modbus.h"

#include <math.h>

enum { PART_NUMBER = 16, ALARM = 1356, LOOP = 2730, UNITS = 6730, PROFILE_STATE = 16568, EVENT = 16594 };
enum { LIMIT_STATE = 11250, LIMIT_STATUS = 11264, LIMIT_INPUT_ERROR = 11288 };
enum { LOOP_WORDS = 160, ALARM_WORDS = 100, ALARMS = 6, EVENTS = 4 };
/* The registers of control loop 1. */
enum { LEAST = 2774, MOST = 2776, SET_POINT = 2782, SET_POINT_NOW = 2810, MODE_NOW = 2814, PROCESS_VALUE = 2820 };
/* Watlow gives each enumerated value the same number in every register. */
enum { HIGH = 7, AUTO = 10, CELSIUS = 15, TRIPPED = 28, FAHRENHEIT = 30, FAIL = 32, MANUAL = 54, NONE = 61 };
enum { OFF = 62, ON = 63, SAFE = 1667 };

static const char part_number[] = "F4T11A1AAAAAAAA";
static const Range set_points[AIR_QUANTITIES] = {{-40, 100}, {10, 95}};

typedef struct {
    guint16 mode;
    double set_point; /* degC or %RH */
    guint16 low_word; /* of the set point being written */
} Loop;

typedef struct {
    Loop loops[AIR_QUANTITIES];
    bool events[EVENTS];
    bool fahrenheit;
    ChamberFault fault;
    double error; /* of the process value being read, so that both its words are of one number */
} Chamber;

static bool in_fahrenheit(const Chamber *chamber, AirQuantity quantity)
{
    return chamber->fahrenheit && quantity == AIR_TEMPERATURE;
}

static void steer(Device *device)
{
    const Chamber *chamber = device->state;
    bool works = chamber->events[0] && chamber->fault != CHAMBER_LIMIT && chamber->fault != CHAMBER_STALL;
    double targets[AIR_QUANTITIES];
    for (AirQuantity quantity = 0; quantity < AIR_QUANTITIES; quantity++)
        targets[quantity] = works && chamber->loops[quantity].mode == AUTO ? chamber->loops[quantity].set_point : NAN;
    fixture_steer_air(device->fixture, targets);
}

void watlow_set_fault(Device *device, ChamberFault fault)
{
    Chamber *chamber = device->state;
    if (fault == CHAMBER_FAHRENHEIT)
        chamber->fahrenheit = true;
    else
        chamber->fault = fault;
    steer(device);
}

static guint16 read_loop(Device *device, AirQuantity quantity, unsigned address)
{
    Chamber *chamber = device->state;
    const Loop *loop = &chamber->loops[quantity];
    if (address == LOOP || address == MODE_NOW)
        return loop->mode;
    if (address == PROCESS_VALUE)
        chamber->error = 0.03 * random_deviate(device->noise);

    double value = 0;
    unsigned first = address & ~1U;
    if (first == PROCESS_VALUE)
        value = climate_air(device->fixture->climate, quantity) + chamber->error;
    else if (first == SET_POINT || first == SET_POINT_NOW)
        value = loop->set_point;
    else if (first == LEAST || first == MOST)
        value = first == LEAST ? set_points[quantity].min : set_points[quantity].max;
    else
        return 0;
    return float_word(in_fahrenheit(chamber, quantity) ? value * 1.8 + 32 : value, address != first);
}

static bool is_one_of(unsigned address, unsigned first, unsigned count, unsigned stride)
{
    return address - first < count * stride && (address - first) % stride == 0;
}

static bool read_place(Device *device, ModbusPlace place, guint16 *value)
{
    const Chamber *chamber = device->state;
    unsigned address = place.address;
    if (address - LOOP < AIR_QUANTITIES * LOOP_WORDS)
        *value = read_loop(device, (address - LOOP) / LOOP_WORDS, LOOP + (address - LOOP) % LOOP_WORDS);
    else if (address - PART_NUMBER < strlen(part_number))
        *value = (guint16)part_number[address - PART_NUMBER];
    else if (is_one_of(address, ALARM, ALARMS, ALARM_WORDS))
        *value = address == ALARM && chamber->fault == CHAMBER_ALARM ? HIGH : NONE;
    else if (is_one_of(address, EVENT, EVENTS, 2))
        *value = chamber->events[(address - EVENT) / 2] ? ON : OFF;
    else if (address == LIMIT_STATE)
        *value = chamber->fault == CHAMBER_LIMIT ? TRIPPED : OFF;
    else if (address == LIMIT_STATUS)
        *value = chamber->fault == CHAMBER_LIMIT ? FAIL : SAFE;
    else if (address == UNITS)
        *value = chamber->fahrenheit ? FAHRENHEIT : CELSIUS;
    else if (address == LIMIT_INPUT_ERROR || address == PROFILE_STATE)
        *value = address == PROFILE_STATE ? OFF : NONE;
    else
        return false;
    return true;
}

static bool write_loop(Chamber *chamber, AirQuantity quantity, unsigned address, guint16 value)
{
    Loop *loop = &chamber->loops[quantity];
    guint32 bits = (guint32)value << 16 | loop->low_word;
    float number = 0;
    memcpy(&number, &bits, sizeof number);
    double wanted = in_fahrenheit(chamber, quantity) ? (number - 32) / 1.8 : number;
    if (address == LOOP && (value == AUTO || value == MANUAL || value == OFF))
        loop->mode = value;
    else if (address == SET_POINT)
        loop->low_word = value;
    else if (address == SET_POINT + 1)
        loop->set_point = fmin(fmax(wanted, set_points[quantity].min), set_points[quantity].max);
    else
        return false;
    return true;
}

static bool write_place(Device *device, ModbusPlace place, guint16 value)
{
    Chamber *chamber = device->state;
    unsigned address = place.address;
    if (address - LOOP < AIR_QUANTITIES * LOOP_WORDS)
        return write_loop(chamber, (address - LOOP) / LOOP_WORDS, LOOP + (address - LOOP) % LOOP_WORDS, value);
    if (is_one_of(address, EVENT, EVENTS, 2) && (value == ON || value == OFF))
        chamber->events[(address - EVENT) / 2] = value == ON;
    else if (address == UNITS && (value == CELSIUS || value == FAHRENHEIT))
        chamber->fahrenheit = value == FAHRENHEIT;
    else
        return false;
    return true;
}

static void start(Device *device)
{
    *(Chamber *)device->state = (Chamber){.loops = {{.mode = AUTO, .set_point = 25}, {.mode = AUTO, .set_point = 45}}};
}

/* Its settings outlast a power cut, but it does not start again by itself. */
static void reboot(Device *device)
{
    Chamber *chamber = device->state;
    memset(chamber->events, 0, sizeof chamber->events);
    steer(device);
}

static int classify(Device *device, const GString *request)
{
    ModbusPlace place;
    return ((Chamber *)device->state)->events[0] && modbus_is_read(request, &place) ? REQUEST_GUARD_POLL
                                                                                    : REQUEST_ORDINARY;
}

static const ModbusMap map = {
    .tables = 1 << MODBUS_HOLDING_REGISTERS, .read = read_place, .write = write_place, .commit = steer};

const DeviceModel watlow_model = {
    .profile = "watlow-f4t",
    .role = "chamber",
    .protocol = &modbus_protocol,
    .dialect = &map,
    .state_size = sizeof(Chamber),
    .latency_s = 0.010,
    .start = start,
    .reboot = reboot,
    .classify = classify,
    .describe = modbus_describe,
};
