/* Reads or writes a Modbus register or coil by its address. */
#include "instruments/modbus/registers.h"
#include "instruments/roles/access.h"
#include "station/engine/step_run.h"

typedef struct {
    const char *role;
    Register where;
    int value;
    bool trust;
} Settings;

#define ADDRESS_FIELDS                                                                                                 \
    {"role", FIELD_TEXT, AT(Settings, role), .required = true},                                                        \
        {"table", FIELD_CHOICE, AT(Settings, where.table), .required = true, .choices = TABLE_NAMES},                  \
    {                                                                                                                  \
        "address", FIELD_INTEGER, AT(Settings, where.address), .required = true, .most = G_MAXUINT16                   \
    }

static const Field READ_FIELDS[] = {
    ADDRESS_FIELDS,
    {"count", FIELD_INTEGER, AT(Settings, where.count), .least = 1, .most = 2, .help = "Words."},
    {"signed", FIELD_FLAG, AT(Settings, where.is_signed), .help = "In two's complement."},
    {"low_word_first", FIELD_FLAG, AT(Settings, where.low_word_first), .help = "Of two words."},
    {"scale", FIELD_POSITIVE, AT(Settings, where.scale)},
    LIMIT_KEYS,
    END_FIELDS,
};

static const Field WRITE_FIELDS[] = {
    ADDRESS_FIELDS,
    {"value", FIELD_INTEGER, AT(Settings, value), .required = true, .least = G_MININT16, .most = G_MAXUINT16,
     .help = "One word or bit."},
    {"write_only", FIELD_FLAG, AT(Settings, trust), .help = "Do not read it back."},
    END_FIELDS,
};

static void complete(Step *step)
{
    Settings *settings = step->settings;
    settings->where.name = "the register";
    settings->where.count = MAX(settings->where.count, 1);
    settings->where.scale = settings->where.scale == 0 ? 1 : settings->where.scale;
    settings->where.valid = RANGE_NONE;
    step_needs(step, settings->role);
}

static bool compile_read(Compiler *compiler, Step *step, GError **error)
{
    complete(step);
    return step_measures_own(compiler, step, NULL, error) != NULL;
}

static bool check_read(const Step *step, G_GNUC_UNUSED const Recipe *recipe, const Fixture *fixture, GError **error)
{
    return access_check_register_read(fixture_role(fixture, ((const Settings *)step->settings)->role), error);
}

static bool read_register(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    double value = 0;
    return registers_read_number(run_instrument(run, settings->role), &settings->where, &value, error) &&
           run_measure(run, step->outputs->pdata[0], value, NULL, error);
}

static bool compile_write(Compiler *compiler, Step *step, GError **error)
{
    const Settings *settings = step->settings;
    const Register *where = &settings->where;
    complete(step);
    if (where->table != TABLE_COIL && where->table != TABLE_HOLDING)
        return node_fail(node_get(step->node, "table"), error, "only the coil and holding tables can be written");
    if (where->table == TABLE_COIL && settings->value != 0 && settings->value != 1)
        return node_fail(node_get(step->node, "value"), error, "a coil is 0 or 1");
    step_default_name(step, arena_printf(compiler->arena, "write %s %s %d", settings->role, TABLE_NAMES[where->table],
                                         where->address));
    return true;
}

static bool check_write(const Step *step, G_GNUC_UNUSED const Recipe *recipe, const Fixture *fixture, GError **error)
{
    const Settings *settings = step->settings;
    return access_check_register_write(fixture_role(fixture, settings->role), &settings->where, error);
}

static bool write_register(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    Instrument *instrument = run_instrument(run, settings->role);
    uint16_t word = (uint16_t)settings->value;
    if (!registers_write(instrument, &settings->where, &word, error) ||
        (!settings->trust && !registers_read(instrument, &settings->where, &word, error)))
        return false;
    return word == (uint16_t)settings->value ||
           fail(error, ERROR_INSTRUMENT, "%s: %s %d reads back as %u, not %d", settings->role,
                TABLE_NAMES[settings->where.table], settings->where.address, word, settings->value);
}

const StepKind STEP_READ_REGISTER = {.name = "read_register",
                                     .help = "Reads and judges a Modbus register.",
                                     .fields = READ_FIELDS,
                                     .settings_size = sizeof(Settings),
                                     .meter = METER_AT_ONCE,
                                     .compile = compile_read,
                                     .check_fixture = check_read,
                                     .run = read_register};
const StepKind STEP_WRITE_REGISTER = {.name = "write_register",
                                      .help = "Writes a Modbus register, and reads it back.",
                                      .fields = WRITE_FIELDS,
                                      .settings_size = sizeof(Settings),
                                      .writes = true,
                                      .never_repeated = true,
                                      .compile = compile_write,
                                      .check_fixture = check_write,
                                      .run = write_register};
