/* A colorimeter with this project's own template registers: floats with the low word first, which keep the last result
 * until the next is finished. */
#include "instruments/sim/model/random.h"
#include "instruments/sim/protocols/modbus.h"

#define SLOWEST_S 0.3
enum { STATUS, COUNTER, RESULT, RESULT_WORDS = 6, MODEL_NAME = 100, MODEL_WORDS = 16 };
enum { BUSY = 1, OVER_RANGE = 2, UNDER_RANGE = 4 };

static const Range usable_cd_m2 = {0.002, 10000};

typedef struct {
    guint16 status, counter;
    float result[RESULT_WORDS / 2];
    Light seen; /* by the measurement under way */
} Meter;

static void finish(void *data)
{
    Meter *meter = ((Device *)data)->state;
    Light light = meter->seen;
    double sum = MAX(light.X + light.Y + light.Z, G_MINDOUBLE);
    meter->result[0] = (float)light.Y;
    meter->result[1] = (float)(light.X / sum);
    meter->result[2] = (float)(light.Y / sum);
    meter->status = light.Y > usable_cd_m2.max ? OVER_RANGE : light.Y < usable_cd_m2.min ? UNDER_RANGE : 0;
    meter->counter++;
}

static void start(Device *device)
{
    *(Meter *)device->state = (Meter){0};
}

static bool read_place(Device *device, ModbusPlace place, guint16 *value)
{
    const Meter *meter = device->state;
    unsigned word = place.address - RESULT;
    *value = 0;
    if (place.table == MODBUS_HOLDING_REGISTERS)
        return place.address == 0;
    if (place.address < RESULT)
        *value = place.address == STATUS ? meter->status : meter->counter;
    else if (word < RESULT_WORDS)
        *value = float_word(meter->result[word / 2], word % 2);
    else if (place.address - MODEL_NAME < MODEL_WORDS)
        *value = text_word("lcmsim colorimeter", place.address - MODEL_NAME);
    else
        return false;
    return true;
}

/* A trigger while it is busy is lost. */
static bool write_place(Device *device, G_GNUC_UNUSED ModbusPlace place, guint16 value)
{
    Meter *meter = device->state;
    if (value != 1 || meter->status & BUSY)
        return true;
    meter->seen = light_scaled(fixture_read_light(device->fixture), 1 + 3e-4 * random_deviate(device->noise));
    meter->status |= BUSY;
    timer_start(&device->timer, device_measurement_s(device, 0.03 + (SLOWEST_S - 0.03) / (1 + meter->seen.Y)));
    return true;
}

static int classify(G_GNUC_UNUSED Device *device, const GString *request)
{
    ModbusPlace place;
    return modbus_is_read(request, &place) && place.address < RESULT ? REQUEST_STATUS_POLL << place.address
                                                                     : REQUEST_ORDINARY;
}

static const ModbusMap map = {
    .tables = 1 << MODBUS_HOLDING_REGISTERS | 1 << MODBUS_INPUT_REGISTERS, .read = read_place, .write = write_place};

const DeviceModel modbus_meter_model = {
    .profile = "generic-modbus-meter",
    .role = "meter",
    .protocol = &modbus_protocol,
    .dialect = &map,
    .state_size = sizeof(Meter),
    .latency_s = 0.002,
    .slowest_s = SLOWEST_S,
    .start = start,
    .expired = finish,
    .classify = classify,
    .describe = modbus_describe,
};
