/* An Advantech ADAM-6050, commissioned with a watchdog and fail-safe values. It has no alarm to clear. */
#include "instruments/sim/core/event_log.h"
#include "instruments/sim/protocols/modbus.h"

enum { INPUTS = 12, FIRST_OUTPUT = 16, OUTPUTS = 6 };

/* The line that each output drives. The option pins left over are strapped low. */
static const unsigned lines[OUTPUTS] = {OUTPUT_ENABLE,
                                        OUTPUT_PERMIT,
                                        OUTPUT_GATE,
                                        PIN_DATA_FORMAT_1 << OUTPUT_PIN_SHIFT,
                                        PIN_BIT_SELECT << OUTPUT_PIN_SHIFT,
                                        PIN_LOCAL_DIMMING << OUTPUT_PIN_SHIFT};

typedef struct {
    unsigned lines;
} Io;

static void commit(Device *device)
{
    fixture_set_outputs(device->fixture, ((Io *)device->state)->lines);
}

static void reboot(Device *device)
{
    ((Io *)device->state)->lines = 0;
    commit(device);
}

static void watchdog_expired(void *data)
{
    Device *device = data;
    log_event(device_fixture_name(device), "watchdog", "%s", device->model->role);
    Io *io = device->state;
    io->lines = 0;
    for (unsigned output = 0; output < OUTPUTS; output++)
        io->lines |= device->fixture->failsafe.outputs >> output & 1 ? lines[output] : 0;
    commit(device);
}

static void start(Device *device)
{
    *(Io *)device->state = (Io){device->fixture->outputs};
}

/* Its coils and its discrete inputs are one table. */
static bool read_place(Device *device, ModbusPlace place, guint16 *value)
{
    unsigned output = place.address - FIRST_OUTPUT;
    if (place.address < INPUTS)
        *value = fixture_inputs(device->fixture) >> place.address & 1;
    else if (output < OUTPUTS)
        *value = (((Io *)device->state)->lines & lines[output]) != 0;
    return place.address < INPUTS || output < OUTPUTS;
}

static bool write_place(Device *device, ModbusPlace place, guint16 value)
{
    Io *io = device->state;
    unsigned output = place.address - FIRST_OUTPUT;
    if (output < OUTPUTS)
        io->lines = value ? io->lines | lines[output] : io->lines & ~lines[output];
    return output < OUTPUTS;
}

static int classify(Device *device, const GString *request)
{
    ModbusPlace place;
    bool reads_inputs = modbus_is_read(request, &place) && place.address < INPUTS;
    return reads_inputs ? device_polled_under_power(device, request) : REQUEST_ORDINARY;
}

static void describe(const Device *device, GString *yaml)
{
    g_autofree char *settings =
        g_strdup_printf("unit: %u, watchdog: %d s, gate_delay: %d ms,\n"
                        "        outputs: {backlight_enable: 0, vbl_permit: 1, video_gate: 2, data_format_1: 3, "
                        "lvds_select: 3, bit_select: 4, local_dimming: 5},\n"
                        "        straps: {data_format_0: low, reverse: low, agp: low, pcid: low},\n"
                        "        inputs: {interlock: 0, seated: 1, backlight_status: 2}",
                        device_unit(device, 1), IO_WATCHDOG_S, GATE_DELAY_MS);
    device_describe_line(device, yaml, settings);
}

static const ModbusMap map = {
    .tables = 1 << MODBUS_COILS | 1 << MODBUS_DISCRETE_INPUTS,
    .units = 1,
    .read = read_place,
    .write = write_place,
    .commit = commit,
};

const DeviceModel adam_model = {
    .profile = "adam-6050",
    .role = "io",
    .protocol = &modbus_protocol,
    .dialect = &map,
    .state_size = sizeof(Io),
    .latency_s = 0.003,
    .start = start,
    .reboot = reboot,
    .expired = watchdog_expired,
    .heard = device_feed_io_watchdog,
    .classify = classify,
    .describe = describe,
};
