/* The I/O module that drives the backlight's enable and the option pins, and reads the interlock. */
#include "instruments/roles/io.h"

#include "common/text.h"
#include "instruments/core/io.h"
#include "instruments/roles/descriptor.h"

static const Term TERMS[] = {
    {"outputs", .tables = 1U << TABLE_COIL},
    {"inputs", .tables = BIT_TABLES},
    {"watchdog_alarm", TERM_OPTIONAL, .tables = 1U << TABLE_COIL, .most_words = 1},
    END_MODBUS_TERMS,
};

const InstrumentType IO_TYPE = {"io", ONLY_DRIVER(MODBUS_PROTOCOL, TERMS)};

typedef struct {
    Role role;
    Wiring wiring;
} IoRole;

const char *const WIRING_CONTROL_OUTPUTS[] = {"backlight_enable", "vbl_permit", "video_gate", NULL};
static const char *const LEVELS[] = {"low", "high", NULL};
static const char *const INPUTS[] = {"interlock", "seated", "backlight_status", NULL};

static const Field KEYS[] = {
    {"outputs", FIELD_MAP, AT(IoRole, wiring.outputs), .required = true,
     .help = "The channel of each output. Any other name is a recipe's option pin."},
    {"inputs", FIELD_MAP, AT(IoRole, wiring.inputs), .required = true, .help = "The channel of each input."},
    {"straps", FIELD_MAP, AT(IoRole, wiring.straps), EACH_IS_ONE_OF(LEVELS),
     .help = "Option pins that the cable holds, and their levels."},
    {"inverted", FIELD_WORDS, AT(IoRole, wiring.inverted), EACH_IS_ONE_OF(INPUTS),
     .help = "The inputs for which 0 means that."},
    {"watchdog", FIELD_POSITIVE, AT(IoRole, wiring.watchdog_s), .required = true, .unit = "s",
     .help = "As set on the I/O module itself. \"lcmstation doctor --prove-watchdog\" measures it."},
    {"gate_delay", FIELD_AMOUNT, AT(IoRole, wiring.gate_delay_s), .unit = "s",
     .help = "From dropping video_gate until the signal is gone."},
    END_FIELDS,
};

const Wiring *wiring_of_io(const Role *io)
{
    return &((const IoRole *)io)->wiring;
}

static uint32_t mask_of(const Node *channels, const char *name)
{
    const Node *channel = node_get(channels, name);
    return channel ? 1U << profile_number(channel) : 0;
}

/* Option pins may share an output, since each suffix has its own cable. Nothing else may. */
static bool check_channels(const Node *channels, int count, const char *const *exclusive, GError **error)
{
    for (guint i = 0; i < node_count(channels); i++) {
        const char *name = node_key(channels, i)->text;
        int channel = 0;
        if (!field_read(node_item(channels, i), (Field){name, FIELD_INTEGER, .most = count - 1}, &channel, error))
            return false;
        for (guint j = 0; j < i; j++) {
            const char *other = node_key(channels, j)->text;
            if (mask_of(channels, other) == mask_of(channels, name) &&
                (g_strv_contains(exclusive, name) || g_strv_contains(exclusive, other)))
                return node_fail(node_item(channels, i), error, "%s and %s are both on channel %d", other, name,
                                 channel);
        }
    }
    return node_get(channels, exclusive[0]) || node_fail(channels, error, "\"%s\" is missing", exclusive[0]);
}

static bool check_input_name(const Node *name, GError **error)
{
    g_autofree char *hint = text_suggest(name->text, INPUTS);
    return g_strv_contains(INPUTS, name->text) || node_fail(name, error, "unknown input \"%s\"%s", name->text, hint);
}

/* Any other name is an option pin's, so only a near miss can be told from one. */
static bool check_output_name(const Node *name, GError **error)
{
    const char *meant = text_closest(name->text, WIRING_CONTROL_OUTPUTS);
    return !meant || g_str_equal(meant, name->text) ||
           node_fail(name, error, "unknown output \"%s\"; did you mean \"%s\"?", name->text, meant);
}

static bool check(Role *role, GError **error)
{
    const Wiring *wiring = wiring_of_io(role);
    const InstrumentConfig *io = &role->config;
    bool good = true;
    for (guint i = 0; good && i < node_count(wiring->inputs); i++)
        good = check_input_name(node_key(wiring->inputs, i), error);
    for (guint i = 0; good && i < node_count(wiring->inverted); i++)
        good = check_input_name(node_item(wiring->inverted, i), error);
    for (guint i = 0; good && i < node_count(wiring->outputs); i++)
        good = check_output_name(node_key(wiring->outputs, i), error);
    good = good && field_check_items(wiring->straps, (Field){"level", FIELD_CHOICE, .choices = LEVELS}, error);
    if (good && io->timeout_s >= wiring->watchdog_s)
        return node_fail(node_get(role->place, "watchdog"), error,
                         "the watchdog must be longer than the timeout of %g s, or one lost reply would trip it",
                         io->timeout_s);
    return good && check_channels(wiring->outputs, io_output_count(io->profile), WIRING_CONTROL_OUTPUTS, error) &&
           check_channels(wiring->inputs, io_input_count(io->profile), INPUTS, error);
}

uint32_t wiring_output(const Wiring *wiring, const char *name)
{
    return mask_of(wiring->outputs, name);
}

uint32_t wiring_input(const Wiring *wiring, const char *name)
{
    return mask_of(wiring->inputs, name);
}

uint32_t wiring_all_outputs(const Wiring *wiring)
{
    uint32_t mask = 0;
    for (guint i = 0; i < node_count(wiring->outputs); i++)
        mask |= wiring_output(wiring, node_key(wiring->outputs, i)->text);
    return mask;
}

bool wiring_is_active(const Wiring *wiring, const char *name, uint32_t levels)
{
    uint32_t mask = wiring_input(wiring, name);
    for (guint i = 0; i < node_count(wiring->inverted); i++)
        if (g_str_equal(node_item(wiring->inverted, i)->text, name))
            return !mask || !(levels & mask);
    return !mask || (levels & mask);
}

/* Other registers can reach the same outputs (as one word, or as a pulse train), so only a spare coil is safe. */
static bool allows_register_write(const Role *role, const Register *where, GError **error)
{
    const Register *outputs = profile_register(role->config.profile, "outputs");
    int channel = where->address - outputs->address;
    return (where->table == outputs->table && channel >= 0 && channel < outputs->count &&
            !(wiring_all_outputs(wiring_of_io(role)) >> channel & 1)) ||
           fail(error, ERROR_INPUT, "on the io, a recipe may write only an output that the bench file does not name");
}

static const RecipeAccess ACCESS = {.allows_register_reads = true, .allows_register_write = allows_register_write};

const RoleType IO_ROLE = {
    "io",  &IO_TYPE,         "The backlight's enable, the option pins and the interlock.", KEYS, sizeof(IoRole),
    check, .access = &ACCESS};
