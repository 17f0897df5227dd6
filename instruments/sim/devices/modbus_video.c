/* An FPGA signal box with this project's own template registers. What is written counts only once it is applied. */
#include "instruments/sim/protocols/modbus.h"

enum { APPLY, PROGRAM, LINK, MAPPING, PIXELS, BITS, CLOCK_LOW, CLOCK_HIGH, H_ACTIVE, H_TOTAL, V_ACTIVE, V_TOTAL };
enum { PATTERN = 16, LEVELS, COLUMNS = 20, FIRST = 22, REGISTERS = 25 };
enum { MODEL_NAME = 100, MODEL_WORDS = 16 };

/* From LINK to V_TOTAL. The generator starts with the first, which no module accepts. */
static const guint16 programs[][V_TOTAL - LINK + 1] = {
    {0, 0, 1, 8, 25175000 & 0xFFFF, 25175000 >> 16, 640, 800, 480, 525},
    {0, 1, 2, 10, 74250000 & 0xFFFF, 74250000 >> 16, 960, 1100, 1080, 1125},
    {1, 2, 16, 10, 74250000 & 0xFFFF, 74250000 >> 16, 240, 275, 2160, 2250},
};

typedef struct {
    guint16 registers[REGISTERS];
    bool program_chosen, fault;
    Signal signal;
} Generator;

static bool read_pattern(const guint16 *registers, Pattern *pattern)
{
    if (registers[PATTERN] < 1 || registers[PATTERN] > 1 + PATTERN_NOSIGNAL)
        return false;
    PatternKind kind = (PatternKind)(registers[PATTERN] - 1);
    const guint16 *values = registers + (kind == PATTERN_FLAT ? LEVELS : kind == PATTERN_CHECKER ? COLUMNS : FIRST);
    *pattern = (Pattern){.kind = kind};
    for (int i = 0; i < pattern_value_count(kind); i++) {
        pattern->values[i] = values[i];
        if (values[i] > FULL_LEVEL || (i >= pattern_level_count(kind) && values[i] == 0))
            return false;
    }
    return true;
}

static void apply(Generator *box)
{
    static const Mapping mappings[] = {MAPPING_VESA,  MAPPING_JEIDA, MAPPING_MODE1,
                                       MAPPING_MODE2, MAPPING_MODE3, MAPPING_MODE4};
    guint16 *registers = box->registers;
    bool is_stored = registers[PROGRAM] < G_N_ELEMENTS(programs);
    if (box->program_chosen && is_stored)
        memcpy(registers + LINK, programs[registers[PROGRAM]], sizeof programs[0]);
    Pattern pattern;
    box->fault = (box->program_chosen && !is_stored) || registers[LINK] > 1 ||
                 registers[MAPPING] >= G_N_ELEMENTS(mappings) || registers[CLOCK_HIGH] > G_MAXINT16 ||
                 registers[H_TOTAL] <= registers[H_ACTIVE] || registers[V_TOTAL] <= registers[V_ACTIVE] ||
                 !read_pattern(registers, &pattern);
    box->program_chosen = false;
    if (!box->fault)
        box->signal = (Signal){box->signal.on,
                               registers[LINK] ? LINK_VBYONE : LINK_LVDS,
                               registers[PIXELS],
                               registers[BITS],
                               (int)mappings[registers[MAPPING]],
                               {registers[CLOCK_HIGH] << 16 | registers[CLOCK_LOW], registers[H_ACTIVE],
                                registers[H_TOTAL], registers[V_ACTIVE], registers[V_TOTAL]},
                               pattern};
}

static void start(Device *device)
{
    Generator *box = device->state;
    *box = (Generator){.registers[PATTERN] = 1, .program_chosen = true};
    apply(box);
    fixture_set_signal(device->fixture, &box->signal);
}

static bool read_place(Device *device, ModbusPlace place, guint16 *value)
{
    const Generator *box = device->state;
    if (place.table == MODBUS_HOLDING_REGISTERS) {
        *value = box->registers[place.address % REGISTERS];
        return place.address < REGISTERS;
    }
    if (place.table == MODBUS_INPUT_REGISTERS && place.address - MODEL_NAME < MODEL_WORDS) {
        *value = text_word("lcmsim signal box", place.address - MODEL_NAME);
        return true;
    }
    *value = place.table == MODBUS_COILS ? box->signal.on : box->fault;
    return place.address == 0;
}

static bool write_place(Device *device, ModbusPlace place, guint16 value)
{
    Generator *box = device->state;
    if (place.table == MODBUS_COILS) {
        box->signal.on = value;
    } else if (place.address != APPLY) {
        box->registers[place.address] = value;
        box->program_chosen |= place.address == PROGRAM;
        return true;
    } else if (value == 1) {
        apply(box);
    }
    fixture_set_signal(device->fixture, &box->signal);
    return true;
}

static const ModbusMap map = {.tables = 1 << MODBUS_COILS | 1 << MODBUS_HOLDING_REGISTERS | 1 << MODBUS_INPUT_REGISTERS,
                              .read = read_place,
                              .write = write_place};

const DeviceModel modbus_video_model = {
    .profile = "generic-modbus-video",
    .role = "video",
    .protocol = &modbus_protocol,
    .dialect = &map,
    .state_size = sizeof(Generator),
    .latency_s = 0.002,
    .start = start,
    .reboot = device_reboot_generator,
    .describe = modbus_describe,
};
