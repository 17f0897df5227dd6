/* Two Leadshine RS stepper drives behind one Modbus gateway: they move the probe along x and y, or turn the goniometer.
 */
#include "instruments/sim/protocols/modbus.h"

#include <math.h>

enum { PULSES_PER_TURN = 10000, PULSES_PER_UNIT = 100, RATED_RPM = 600, HOMING_RPM = 300 };
enum { RESOLUTION = 0x0001, STATUS = 0x1003, POSITION = 0x1014, ALARM = 0x2203, TRIGGER = 0x6002, PATH = 0x6200 };
enum { MODE, TARGET_HIGH, TARGET_LOW, RPM, ACCELERATION, DECELERATION, DWELL, PATH_TRIGGER, PATH_WORDS };
enum { RUN_PATH = 0x10, HOME = 0x20, SET_ZERO = 0x21, STOP = 0x40 };
enum { MODE_ABSOLUTE = 0x01, MODE_RELATIVE = 0x41 };
enum { FAULT = 0x01, ENABLED = 0x02, MOVING = 0x04, DONE = 0x30, HOMED = 0x40, ALARM_SHAFT_LOCK = 0x80 };

/* What the pair moves. Its distances, from the home switch, are in mm or in degrees. */
typedef struct {
    ModbusMap map;
    bool tilts; /* it is the goniometer, which starts homed, and not the gantry */
    const char *unit, *unit_in_full;
    struct {
        const char *name;
        int centre, travel;
        double parked;
    } axes[AXES];
} Stage;

typedef struct {
    Ramp *position;   /* from the screen's centre, as the fixture has it */
    double home, end; /* likewise */
    double zero;      /* where its pulse count is 0 */
    guint16 path[PATH_WORDS];
    int status;     /* the bits that stay */
    int on_arrival; /* the bits that the present move will set */
} Drive;

static Drive *drive_at(Device *device, ModbusPlace place)
{
    Drive *drive = (Drive *)device->state + (place.unit - 1);
    if (!ramp_moving(drive->position)) {
        drive->status |= drive->on_arrival;
        if (drive->on_arrival & HOMED)
            drive->zero = drive->home;
        drive->on_arrival = 0;
    }
    return drive;
}

static void halt(Drive *drive)
{
    ramp_head_for(drive->position, ramp_value(drive->position), 0);
    drive->on_arrival = 0;
}

static void move(Device *device, Drive *drive, double to, int rpm, double ramps_s)
{
    double reachable = CLAMP(to, drive->home, drive->end);
    double units_per_s = MAX(rpm, 1) / 60.0 * PULSES_PER_TURN / PULSES_PER_UNIT;
    double duration_s = fabs(reachable - ramp_value(drive->position)) / units_per_s + ramps_s / 2;
    ramp_head_for(drive->position, reachable, device_scaled_s(device, duration_s));
    drive->status &= HOMED;
    drive->on_arrival = reachable == to ? DONE : FAULT;
}

static void run_path(Device *device, Drive *drive)
{
    const guint16 *path = drive->path;
    gint32 pulses = (gint32)((guint32)path[TARGET_HIGH] << 16 | path[TARGET_LOW]);
    double from = path[MODE] == MODE_RELATIVE ? ramp_value(drive->position) : drive->zero;
    /* Both ramps are given in ms per 1000 rpm. */
    double ramps_s = (path[ACCELERATION] + path[DECELERATION]) / 1e3 * path[RPM] / 1e3;
    if (path[MODE] == MODE_ABSOLUTE || path[MODE] == MODE_RELATIVE)
        move(device, drive, from + (double)pulses / PULSES_PER_UNIT, path[RPM], ramps_s);
}

static void trigger(Device *device, Drive *drive, guint16 action)
{
    if (action == RUN_PATH) {
        run_path(device, drive);
    } else if (action == HOME) {
        move(device, drive, drive->home, HOMING_RPM, 0);
        drive->status = 0;
        drive->on_arrival |= HOMED;
    } else if (action == SET_ZERO) {
        drive->zero = ramp_value(drive->position);
    } else if (action == STOP) {
        halt(drive);
    }
}

static bool read_place(Device *device, ModbusPlace place, guint16 *value)
{
    const Drive *drive = drive_at(device, place);
    guint32 pulses = (guint32)lround((ramp_value(drive->position) - drive->zero) * PULSES_PER_UNIT);
    if (place.address == STATUS)
        *value = (guint16)(ENABLED | drive->status | (ramp_moving(drive->position) ? MOVING : 0));
    else if (place.address == POSITION || place.address == POSITION + 1)
        *value = (guint16)(place.address == POSITION ? pulses >> 16 : pulses);
    else if (place.address - PATH < PATH_WORDS)
        *value = drive->path[place.address - PATH];
    else if (place.address == RESOLUTION)
        *value = PULSES_PER_TURN;
    else if (place.address == ALARM)
        *value = drive->status & FAULT ? ALARM_SHAFT_LOCK : 0;
    else
        return place.address == TRIGGER;
    return true;
}

static bool write_place(Device *device, ModbusPlace place, guint16 value)
{
    Drive *drive = drive_at(device, place);
    if (place.address == TRIGGER || place.address == PATH + PATH_TRIGGER)
        trigger(device, drive, value);
    else if (place.address - PATH < PATH_WORDS)
        drive->path[place.address - PATH] = value;
    else
        return false;
    return true;
}

/* Returns `distance_mm` of the fixture for the gantry's x axis, which a row of fixtures lengthens, and otherwise 0. */
static int along_row(const Device *device, Axis axis, int (*distance_mm)(const Fixture *fixture))
{
    return !((const Stage *)device->model->dialect)->tilts && axis == AXIS_X ? distance_mm(device->fixture) : 0;
}

/* A drive wakes up where it stood, and counts from there. */
static void reboot(Device *device)
{
    const Stage *stage = device->model->dialect;
    for (Axis axis = 0; axis < AXES; axis++) {
        Drive *drive = (Drive *)device->state + axis;
        Ramp *position = stage->tilts ? &device->fixture->tilt_deg[axis] : &device->fixture->probe_mm[axis];
        *drive = (Drive){.position = position,
                         .home = -stage->axes[axis].centre,
                         .end = stage->axes[axis].travel + along_row(device, axis, fixture_row_mm) -
                                stage->axes[axis].centre,
                         .zero = ramp_value(position)};
        halt(drive);
    }
}

static void start(Device *device)
{
    const Stage *stage = device->model->dialect;
    Ramp *positions = stage->tilts ? device->fixture->tilt_deg : device->fixture->probe_mm;
    for (Axis axis = 0; axis < AXES; axis++)
        ramp_head_for(&positions[axis], stage->axes[axis].parked - stage->axes[axis].centre, 0);
    reboot(device);
    for (Axis axis = 0; stage->tilts && axis < AXES; axis++)
        ((Drive *)device->state)[axis].on_arrival = HOMED | DONE;
}

static int classify(G_GNUC_UNUSED Device *device, const GString *request)
{
    ModbusPlace place;
    bool polls = modbus_is_read(request, &place) && place.address == STATUS && place.unit <= AXES;
    return polls ? REQUEST_STATUS_POLL << place.unit : REQUEST_ORDINARY;
}

static void describe(const Device *device, GString *yaml)
{
    const Stage *stage = device->model->dialect;
    g_string_append_c(yaml, '\n');
    for (Axis axis = 0; axis < AXES; axis++) {
        g_autofree char *settings =
            g_strdup_printf("unit: %u, pulses_per_%s: %d, centre: %d %s, travel: %d %s, rpm: %d",
                            device_unit(device, (unsigned)axis + 1), stage->unit_in_full, PULSES_PER_UNIT,
                            stage->axes[axis].centre + along_row(device, axis, fixture_offset_mm), stage->unit,
                            stage->axes[axis].travel + along_row(device, axis, fixture_row_mm), stage->unit, RATED_RPM);
        g_string_append_printf(yaml, "        %s:", stage->axes[axis].name);
        device_describe_line(device, yaml, settings);
    }
}

// clang-format off
#define MAP {.tables = 1 << MODBUS_HOLDING_REGISTERS, .units = AXES, .read = read_place, .write = write_place}
#define LEADSHINE_MODEL \
    .profile = "leadshine-rs", .protocol = &modbus_protocol, .state_size = AXES * sizeof(Drive), .latency_s = 0.008, \
    .start = start, .reboot = reboot, .classify = classify, .describe = describe
// clang-format on

static const Stage gantry = {MAP, false, "mm", "mm", {{"x", 1000, 2000, 317.5}, {"y", 600, 1200, 208.25}}};
static const Stage goniometer = {MAP, true, "deg", "degree", {{"horizontal", 90, 180, 90}, {"vertical", 90, 180, 90}}};

const DeviceModel leadshine_model = {.role = "probe", .dialect = &gantry, LEADSHINE_MODEL};
const DeviceModel goniometer_model = {.role = "goniometer", .dialect = &goniometer, LEADSHINE_MODEL};
