/* The pattern generator. */
#include "instruments/core/video_options.h"
#include "instruments/drivers/drivers.h"
#include "instruments/roles/descriptor.h"
#include "instruments/scpi/header.h"

static bool check_pattern_word(const Node *word, const char *meaning, GError **error)
{
    /* Without its levels, every such field would be the same picture. */
    static const struct {
        const char *meaning;
        const char *slots[4];
        const char *needs_all;
    } PATTERNS[] = {{"flat", {"{red}", "{green}", "{blue}"}, "a flat field"},
                    {"checker", {"{columns}", "{rows}"}, NULL},
                    {"alternate", {"{first}", "{second}", "{frames}"}, "an alternation"},
                    {"stereo", {"{first}", "{second}"}, "a stereo picture"},
                    {NULL, {NULL}, NULL}};
    size_t i = 0;
    while (PATTERNS[i].meaning && !g_str_equal(PATTERNS[i].meaning, meaning))
        i++;
    if (!vocabulary_check_template(word, PATTERNS[i].slots, error))
        return false;
    for (const char *const *slot = PATTERNS[i].slots; PATTERNS[i].needs_all && *slot; slot++)
        if (!strstr(word->text, *slot))
            return node_fail(word, error, "%s needs %s in it", PATTERNS[i].needs_all, *slot);
    return true;
}

static const Term SCPI_TERMS[] = {
    {"output", .needs = TERM_SETTING | TERM_OPTIONAL},
    {"pattern", TERM_SETTING, .key = "words", .meanings = PATTERN_NAMES, .check_word = check_pattern_word},
    {"link", TERM_SETTING | TERM_OPTIONAL, .key = "words", .meanings = LINK_NAMES},
    {"mapping", TERM_SETTING | TERM_OPTIONAL, .key = "words", .meanings = MAPPING_NAMES},
    {"pixels_per_clock", .needs = TERM_SETTING | TERM_OPTIONAL},
    {"bits", .needs = TERM_SETTING | TERM_OPTIONAL},
    {"clock", .needs = TERM_SETTING},
    {"h_active", .needs = TERM_SETTING},
    {"h_total", .needs = TERM_SETTING},
    {"v_active", .needs = TERM_SETTING},
    {"v_total", .needs = TERM_SETTING},
    END_SCPI_TERMS,
};

#define FIGURE TERM_OPTIONAL, .tables = HOLDING, .most_words = 1

static const Term MODBUS_TERMS[] = {
    {"output", TERM_OPTIONAL, .tables = HOLDING | 1U << TABLE_COIL, .most_words = 1},
    {"pattern", 0, .key = "codes", .meanings = PATTERN_NAMES, .tables = HOLDING, .most_words = 1},
    {"link", FIGURE, .key = "codes", .meanings = LINK_NAMES},
    {"mapping", FIGURE, .key = "codes", .meanings = MAPPING_NAMES},
    {"pixels_per_clock", FIGURE},
    {"bits", FIGURE},
    {"program", FIGURE},
    /* The partners form a ring: all of the timing or none. In the input table it only shows what a program has loaded.
     */
    {"clock", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "h_active"},
    {"h_active", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "h_total"},
    {"h_total", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "v_active"},
    {"v_active", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "v_total"},
    {"v_total", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "clock"},
    {"red", FIGURE, .partner = "green"},
    {"green", FIGURE, .partner = "blue"},
    {"blue", FIGURE, .partner = "red"},
    {"columns", FIGURE, .partner = "rows"},
    {"rows", FIGURE, .partner = "columns"},
    {"first", FIGURE, .partner = "second"},
    {"second", FIGURE, .partner = "first"},
    {"frames", FIGURE, .partner = "first"},
    {"apply", ACTION_REGISTER},
    {"status", TERM_OPTIONAL, .key = "bits", MEANINGS("fault"), 1, .tables = WORD_TABLES, .most_words = 1},
    END_MODBUS_TERMS,
};

static const Driver DRIVERS[] = {
    {&SCPI_PROTOCOL, SCPI_TERMS, .functions = &SCPI_VIDEO},
    {&MODBUS_PROTOCOL, MODBUS_TERMS, &MODBUS_VIDEO, .settings = &MODBUS_VIDEO_SETTINGS},
    {&ASTRO_PROTOCOL.base, .functions = &ASTRO_VIDEO, .settings = &ASTRO_SETTINGS},
    {&QUANTUM_PROTOCOL.base, .functions = &QUANTUM_VIDEO, .settings = &QUANTUM_SETTINGS},
    {0},
};
static const InstrumentType TYPE = {"video", DRIVERS, .state_size = sizeof(VideoState)};

static const Field KEYS[] = {
    {"gate", FIELD_CHOICE, AT(Role, config.video.gate), .choices = (const char *const[]){"generator", "io", NULL},
     .help = "What switches the signal; io for the I/O module's video_gate."},
    {"settle", FIELD_AMOUNT, AT(Role, config.video.settle_s), .unit = "s",
     .help = "With gate: io, the wait after a new format before the gate may close."},
    {"allow_8_bit_levels", FIELD_FLAG, AT(Role, config.video.allows_8_bit_levels),
     .help = "A generator of 8-bit levels may send the nearest. The record shows a deviation."},
    {"programs", FIELD_LIST, AT(Role, config.video.programs), EACH_HAS(LINK_ENTRY_FIELDS, PROGRAM_FIELDS),
     .help = "Links and timings that are stored in the generator."},
    {"converters", FIELD_LIST, AT(Role, config.video.converters), EACH_HAS(LINK_ENTRY_FIELDS, CONVERTER_FIELDS),
     .help = "The converter in each cable."},
    {"images", FIELD_LIST, AT(Role, config.video.images), EACH_HAS(IMAGE_FIELDS),
     .help = "Pictures that are stored in the generator."},
    END_FIELDS,
};

static bool check(Role *role, GError **error)
{
    return video_options_check(&role->config, role->place, error);
}

static bool precheck_command(const char *role, const Node *command, G_GNUC_UNUSED double *volts, GError **error)
{
    return access_check_single_command(role, command, error) && access_check_harmless(command, true, error);
}

/* A recipe may ask anything, and may set what lies outside the subsystems of the output, the link and the timing. */
static bool allows_command(const Role *role, const char *command, GError **error)
{
    const GPtrArray *commands = role->config.profile->commands;
    for (guint i = 0; !header_is_query(command) && i < commands->len; i++) {
        const Command *own = commands->pdata[i];
        if (own->set && (own->get || strstr(own->set, "{value}")) && !g_str_equal(own->name, "pattern") &&
            header_shares_root(own->set, command))
            return fail(error, ERROR_INPUT,
                        "\"%s\" would change the generator's output or timing, which the recipe sets", command);
    }
    return true;
}

static const RecipeAccess ACCESS = {precheck_command, allows_command, .allows_register_reads = true};

const RoleType VIDEO_ROLE = {"video",          &TYPE, "The pattern generator.", KEYS, .check = check, .golden_rank = 2,
                             .access = &ACCESS};
