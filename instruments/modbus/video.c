/* A signal box that is set up through registers. Each is read back, and a write to `apply` then puts them into effect.
 */
#include "instruments/modbus/drivers.h"
#include "instruments/modbus/registers.h"

typedef struct {
    int level_bits;
    bool counts_pixels;
} Settings;

static const Field FIELDS[] = {
    {"level_bits", FIELD_INTEGER, AT(Settings, level_bits), .required = true, .least = 8, .most = 10,
     .help = "Of a generator's levels."},
    {"counts_pixels", FIELD_FLAG, AT(Settings, counts_pixels),
     .help = "A generator's timing is in pixels, not in clocks."},
    END_FIELDS,
};

static bool check_settings(const void *settings, const Node *map, GError **error)
{
    return ((const Settings *)settings)->level_bits != 9 ||
           node_fail(node_get(map, "level_bits"), error, "level_bits is 8 or 10");
}

const DriverSettings MODBUS_VIDEO_SETTINGS = {FIELDS, sizeof(Settings), check_settings};

typedef struct {
    const char *name;
    double value;
} Entry;

enum { LINK_ENTRIES = 4, FORMAT_ENTRIES = 9 };

/* The registers that hold a pattern's figures, by PatternKind. */
static const char *const PATTERN_REGISTERS[][4] = {{"red", "green", "blue"},      {"columns", "rows"}, {NULL}, {NULL},
                                                   {"first", "second", "frames"}, {"first", "second"}, {NULL}};

static int level_bits(const Profile *profile)
{
    return ((const Settings *)profile->settings)->level_bits;
}

/* A profile without the register describes a box that is set up by other means. */
static bool has_code(const Profile *profile, const char *name, const char *meaning)
{
    const Register *where = profile_register(profile, name);
    return !where || node_get(where->codes, meaning);
}

static double code_of(const Profile *profile, const char *name, const char *meaning)
{
    const Register *where = profile_register(profile, name);
    return where ? profile_number(node_get(where->codes, meaning)) : 0;
}

static bool can_carry(const Profile *profile, const VideoFormat *format)
{
    static const char *const TIMING[] = {"clock", "h_active", "h_total", "v_active", "v_total"};
    for (size_t i = 0; i < G_N_ELEMENTS(TIMING); i++)
        if (!profile_has(profile, TIMING[i]) || profile_register(profile, TIMING[i])->table != TABLE_HOLDING)
            return false;
    return has_code(profile, "link", LINK_NAMES[format->link]) &&
           has_code(profile, "mapping", MAPPING_NAMES[format->mapping]);
}

static bool can_show(const Profile *profile, const Pattern *pattern)
{
    bool can = has_code(profile, "pattern", PATTERN_NAMES[pattern->kind]);
    for (const char *const *name = PATTERN_REGISTERS[pattern->kind]; *name; name++)
        can = can && profile_has(profile, *name);
    /* Only a flat field's levels are scaled to 8 bits. */
    return can && (level_bits(profile) == 10 || (!pattern->first && !pattern->second));
}

static bool check(Instrument *video, Entry entry, ErrorCode code, GError **error)
{
    const Register *where = registers_find(video, entry.name);
    double tolerance = g_str_equal(entry.name, "clock") ? VIDEO_CLOCK_TOLERANCE * entry.value : 0;
    double found = 0;
    return !where || (registers_read_number(video, where, &found, error) &&
                      (fabs(found - entry.value) <= tolerance ||
                       instrument_fail(video, error, (int)code, "its %s is %.10g, and should be %.10g", entry.name,
                                       found, entry.value)));
}

static bool set(Instrument *video, Entry entry, GError **error)
{
    const Register *where = registers_find(video, entry.name);
    return !where ||
           (registers_write_number(video, where, entry.value, error) && check(video, entry, ERROR_INSTRUMENT, error));
}

static bool check_status(Instrument *video, ErrorCode code, GError **error)
{
    const Register *status = registers_find(video, "status");
    uint16_t word = 0;
    return !status || (registers_read(video, status, &word, error) &&
                       (!(word & profile_number(node_get(status->bits, "fault"))) ||
                        instrument_fail(video, error, (int)code, "it reports a fault: status 0x%04X", word)));
}

static bool apply(Instrument *video, GError **error)
{
    const Register *where = registers_find(video, "apply");
    uint16_t code = where ? (uint16_t)profile_number(node_item(where->write, 0)) : 0;
    return (!where || registers_write(video, where, &code, error)) && check_status(video, ERROR_INSTRUMENT, error);
}

static void list_format(const Profile *profile, const VideoFormat *format, Entry entries[FORMAT_ENTRIES])
{
    double dots = ((const Settings *)profile->settings)->counts_pixels ? format->pixels_per_clock : 1;
    const Entry all[FORMAT_ENTRIES] = {{"link", code_of(profile, "link", LINK_NAMES[format->link])},
                                       {"mapping", code_of(profile, "mapping", MAPPING_NAMES[format->mapping])},
                                       {"pixels_per_clock", format->pixels_per_clock},
                                       {"bits", format->bits},
                                       {"clock", dots * format->clock_hz},
                                       {"h_active", dots * format->h_active},
                                       {"h_total", dots * format->h_total},
                                       {"v_active", format->v_active},
                                       {"v_total", format->v_total}};
    memcpy(entries, all, sizeof all);
}

/* A stored program may use a link for which the profile has no code. */
static bool check_format(Instrument *video, ErrorCode code, GError **error)
{
    Entry entries[FORMAT_ENTRIES];
    list_format(video->config->profile, &video_state(video)->format, entries);
    for (int i = video_state(video)->is_stored ? LINK_ENTRIES : 0; i < FORMAT_ENTRIES; i++)
        if (!check(video, entries[i], code, error))
            return false;
    return !video_state(video)->is_stored || check(video, (Entry){"program", video_state(video)->program}, code, error);
}

static bool load(Instrument *video, const VideoFormat *format, const char *program, GError **error)
{
    Entry entries[FORMAT_ENTRIES];
    list_format(video->config->profile, format, entries);
    if (program) {
        video_state(video)->program = (int)g_ascii_strtoll(program, NULL, 10);
        return set(video, (Entry){"program", video_state(video)->program}, error) && apply(video, error) &&
               check_format(video, ERROR_INSTRUMENT, error);
    }
    for (int i = 0; i < FORMAT_ENTRIES; i++)
        if (!set(video, entries[i], error))
            return false;
    return apply(video, error);
}

/* Checks quickly for a restart, after which a box still takes new patterns but has lost its timing and output. */
static bool check_no_restart(Instrument *video, GError **error)
{
    const VideoState *state = video_state(video);
    return !state->is_loaded ||
           (check(video, (Entry){"v_total", state->format.v_total}, ERROR_UNSAFE, error) &&
            (!state->is_stored || check(video, (Entry){"program", state->program}, ERROR_UNSAFE, error)));
}

static bool show(Instrument *video, const Pattern *pattern, const char *image, GError **error)
{
    double code =
        image ? g_ascii_strtod(image, NULL) : code_of(video->config->profile, "pattern", PATTERN_NAMES[pattern->kind]);
    const Entry figures[] = {{"red", pattern->red},         {"green", pattern->green},  {"blue", pattern->blue},
                             {"columns", pattern->columns}, {"rows", pattern->rows},    {"first", pattern->first},
                             {"second", pattern->second},   {"frames", pattern->frames}};
    for (size_t i = 0; !image && i < G_N_ELEMENTS(figures); i++)
        if (g_strv_contains(PATTERN_REGISTERS[pattern->kind], figures[i].name) && !set(video, figures[i], error))
            return false;
    return set(video, (Entry){"pattern", code}, error) && apply(video, error) && check_no_restart(video, error) &&
           (!video_state(video)->is_switched_on || check(video, (Entry){"output", 1}, ERROR_UNSAFE, error));
}

static bool switch_output(Instrument *video, bool on, GError **error)
{
    return (!on || check_no_restart(video, error)) && set(video, (Entry){"output", on}, error);
}

static bool is_on(Instrument *video, bool *on, GError **error)
{
    uint16_t word = 0;
    if (!registers_read(video, registers_find(video, "output"), &word, error))
        return false;
    *on = word != 0;
    return word <= 1 || instrument_fail(video, error, ERROR_LINK, "its output is %u, and neither 0 nor 1", word);
}

static bool confirm(Instrument *video, GError **error)
{
    return check_format(video, ERROR_UNSAFE, error) && check_status(video, ERROR_UNSAFE, error);
}

const VideoDriver MODBUS_VIDEO = {can_carry,
                                  can_show,
                                  profile_has,
                                  level_bits,
                                  .most_stored = G_MAXUINT16,
                                  .load = load,
                                  .show = show,
                                  .switch_output = switch_output,
                                  .is_on = is_on,
                                  .confirm = confirm};
