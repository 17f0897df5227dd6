/* A Moxa ioLogik E1212, commissioned with a watchdog that drops every output. */
#include "instruments/sim/core/event_log.h"
#include "instruments/sim/protocols/modbus.h"

enum { OUTPUTS = 8, INPUTS = 16, ALARM_COIL = 4144, OUTPUT_WORD = 32, INPUT_WORD = 48 };
enum { MODEL_NAME = 5000, MODEL_WORDS = 10, UPTIME = 5020, FIRMWARE = 5029 };

typedef struct {
    unsigned outputs;
    bool alarm;
    double started_s;
} Io;

static void commit(Device *device)
{
    Io *io = device->state;
    if (io->alarm)
        io->outputs = device->fixture->failsafe.outputs;
    fixture_set_outputs(device->fixture, io->outputs);
}

static void watchdog_expired(void *data)
{
    Device *device = data;
    log_event(device_fixture_name(device), "watchdog", "%s", device->model->role);
    ((Io *)device->state)->alarm = true;
    commit(device);
}

static void start(Device *device)
{
    *(Io *)device->state = (Io){.outputs = device->fixture->outputs, .started_s = loop_now_s()};
}

static void reboot(Device *device)
{
    fixture_set_outputs(device->fixture, 0);
    start(device);
}

static bool read_input_register(const Device *device, unsigned address, guint16 *value)
{
    guint32 uptime_s = (guint32)(loop_now_s() - ((Io *)device->state)->started_s);
    if (address == INPUT_WORD)
        *value = (guint16)fixture_inputs(device->fixture);
    else if (address - MODEL_NAME < MODEL_WORDS)
        *value = text_word("E1212", address - MODEL_NAME);
    else if (address == UPTIME || address == UPTIME + 1)
        *value = (guint16)(address == UPTIME ? uptime_s >> 16 : uptime_s);
    else if (address == FIRMWARE || address == FIRMWARE + 1)
        *value = address == FIRMWARE ? 0x0100 : 0;
    else
        return false;
    return true;
}

static bool read_place(Device *device, ModbusPlace place, guint16 *value)
{
    const Io *io = device->state;
    switch (place.table) {
    case MODBUS_COILS:
        *value = (guint16)(place.address < OUTPUTS ? io->outputs >> place.address & 1 : io->alarm);
        return place.address < OUTPUTS || place.address == ALARM_COIL;
    case MODBUS_DISCRETE_INPUTS:
        *value = fixture_inputs(device->fixture) >> place.address % INPUTS & 1;
        return place.address < INPUTS;
    case MODBUS_HOLDING_REGISTERS:
        *value = (guint16)io->outputs;
        return place.address == OUTPUT_WORD;
    default:
        return read_input_register(device, place.address, value);
    }
}

static bool write_place(Device *device, ModbusPlace place, guint16 value)
{
    Io *io = device->state;
    if (place.table == MODBUS_HOLDING_REGISTERS)
        io->outputs = value % (1U << OUTPUTS);
    else if (place.address == ALARM_COIL)
        io->alarm &= !value;
    else
        io->outputs = (io->outputs & ~(1U << place.address)) | (unsigned)value << place.address;
    return true;
}

static int classify(Device *device, const GString *request)
{
    ModbusPlace place;
    bool reads_inputs = modbus_is_read(request, &place) && place.table == MODBUS_DISCRETE_INPUTS;
    return reads_inputs && fixture_powered(device->fixture) ? REQUEST_GUARD_POLL : REQUEST_ORDINARY;
}

static void describe(const Device *device, GString *yaml)
{
    g_string_append_printf(yaml, "\n        profile: %s\n        address: \"%s\"\n", device->model->profile,
                           device->address);
    if (device->line)
        g_string_append_printf(yaml, "        line: %s\n", device->line);
    g_string_append_printf(yaml,
                           "        unit: %u\n"
                           "        watchdog: %d s\n"
                           "        gate_delay: %d ms\n"
                           "        outputs: {backlight_enable: 0, vbl_permit: 1, video_gate: 2, data_format_0: 3, "
                           "reverse: 3, data_format_1: 4, lvds_select: 4, bit_select: 5, local_dimming: 6, agp: 7}\n"
                           "        straps: {pcid: low}\n"
                           "        inputs: {interlock: 0, seated: 1, backlight_status: 2}\n",
                           device_unit(device, 1), IO_WATCHDOG_S, GATE_DELAY_MS);
    if (device_timeout_ms(device))
        g_string_append_printf(yaml, "        timeout: %d ms\n", device_timeout_ms(device));
}

static const ModbusMap map = {
    .tables =
        1 << MODBUS_COILS | 1 << MODBUS_DISCRETE_INPUTS | 1 << MODBUS_HOLDING_REGISTERS | 1 << MODBUS_INPUT_REGISTERS,
    .read = read_place,
    .write = write_place,
    .commit = commit,
};

const DeviceModel moxa_model = {
    .profile = "moxa-e1212",
    .role = "io",
    .protocol = &modbus_protocol,
    .dialect = &map,
    .state_size = sizeof(Io),
    .latency_s = 0.002,
    .start = start,
    .reboot = reboot,
    .expired = watchdog_expired,
    .heard = device_feed_io_watchdog,
    .classify = classify,
    .describe = describe,
};
