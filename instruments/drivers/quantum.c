/* Quantum Data's command line, as on the 780, 804, 881 and 882. It echoes each command, which pairs it with its reply.
 * These generators have HDMI, DVI and DisplayPort, so the module's link is always a converter's. */
#include "instruments/drivers/quantum.h"

#include "instruments/drivers/drivers.h"
#include "instruments/scpi/reply.h"

#define IDENTITY_QUERY "*IDN?"
#define TIMING_QUERY "HRAT?;HRES?;HTOT?;VRES?;VTOT?"
#define TIMING_FIGURES 5
#define MOST_STALE_REPLIES 16
/* Each white cell is a command. */
#define MOST_CELLS 256

typedef struct {
    const Node *signal;
    const Node *levels;
    const char *canvas;
    const char *fill;
    const char *colour;
    int level_bits;
    double most_pixel_rate_hz;
    double loading_s;
} Settings;

static const Field FIELDS[] = {
    {"signal", FIELD_WORDS, AT(Settings, signal), .required = true, .help = "The commands that set up the signal."},
    {"levels", FIELD_WORDS, AT(Settings, levels), .help = "The commands that set up its levels."},
    {"canvas", FIELD_TEXT, AT(Settings, canvas), .required = true, .help = "The image that is drawn on."},
    {"fill", FIELD_TEXT, AT(Settings, fill), .required = true, .help = "The command that fills the screen."},
    {"colour", FIELD_TEXT, AT(Settings, colour), .required = true, .help = "The command that sets the colour."},
    {"level_bits", FIELD_INTEGER, AT(Settings, level_bits), .required = true, .least = 8, .most = 10,
     .help = "Of that command's levels."},
    {"most_pixel_rate", FIELD_POSITIVE, AT(Settings, most_pixel_rate_hz), .required = true, .unit = "Hz",
     .help = "The highest pixel rate that it can send."},
    {"loading", FIELD_AMOUNT, AT(Settings, loading_s), .required = true, .unit = "s",
     .help = "The time that a format takes to load."},
    END_FIELDS,
};

static bool check_slots(const Node *map, const char *key, const char *const *slots, GError **error)
{
    for (const char *const *slot = slots; *slot; slot++)
        if (!strstr(node_get_text(map, key), *slot))
            return node_fail(node_get(map, key), error, "%s needs %s in it", key, *slot);
    return true;
}

static bool check_settings(const void *settings, const Node *map, GError **error)
{
    return check_slots(map, "fill", (const char *const[]){"{left}", "{top}", "{width}", "{height}", NULL}, error) &&
           check_slots(map, "colour", (const char *const[]){"{red}", "{green}", "{blue}", NULL}, error) &&
           (((const Settings *)settings)->level_bits != 9 ||
            node_fail(node_get(map, "level_bits"), error, "level_bits is 8 or 10"));
}

const DriverSettings QUANTUM_SETTINGS = {FIELDS, sizeof(Settings), check_settings};

static const Settings *settings_of(const Instrument *video)
{
    return video->config->profile->settings;
}

static char **receive(const Instrument *video, GError **error)
{
    g_autoptr(GString) reply = vendor_receive(video, quantum_frame, error);
    return reply ? quantum_parse_lines(reply->str, reply->len) : NULL;
}

/* The identity query skips all other replies as late. Any other command skips only identities and bare prompts. */
static char *exchange(const Instrument *video, const char *command, double takes_s, GError **error)
{
    g_autofree char *line = g_strconcat(command, "\r", NULL);
    bool wants_identity = g_str_equal(command, IDENTITY_QUERY);
    if (!vendor_send(video, line, command, takes_s, error))
        return NULL;
    for (int stale = 0;; stale++) {
        g_auto(GStrv) lines = receive(video, error);
        if (!lines)
            return NULL;
        bool is_identity = g_strcmp0(lines[0], IDENTITY_QUERY) == 0;
        if (stale < MOST_STALE_REPLIES && (!lines[0] || is_identity != wants_identity))
            continue;
        const char *data = quantum_take_data(lines, command, error);
        return data && (wants_identity || vendor_check_no_more(video, error)) ? g_strdup(data) : NULL;
    }
}

G_GNUC_PRINTF(3, 4) static bool order(const Instrument *video, GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *command = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    bool is_slow = g_str_equal(command, "ALLU") || g_str_equal(command, "IMGU");
    g_autofree char *data = exchange(video, command, is_slow ? settings_of(video)->loading_s : 0, error);
    return data && (!*data || vendor_reject_reply(video, data, error));
}

static bool order_all(const Instrument *video, const Node *commands, GError **error)
{
    for (guint i = 0; i < node_count(commands); i++)
        if (!order(video, error, "%s", node_item(commands, i)->text))
            return false;
    return true;
}

/* A bare CR first ends any line that somebody left half typed. */
static bool synchronise(Instrument *video, GError **error)
{
    double takes_s = vendor_is_identified(video) ? settings_of(video)->loading_s : 0;
    g_auto(GStrv) prompt = vendor_send(video, "\r", "CR", takes_s, error) ? receive(video, error) : NULL;
    g_autofree char *identity = prompt ? exchange(video, IDENTITY_QUERY, takes_s, error) : NULL;
    if (video_state(video))
        video_state(video)->is_field_drawn = false;
    return identity && vendor_check_identity(video, identity, identity, error);
}

const VendorProtocol QUANTUM_PROTOCOL = {{"quantum", VENDOR_SESSION}, synchronise, NULL};

static bool check_timing(const Instrument *video, ErrorCode code, GError **error)
{
    g_autofree char *data = exchange(video, TIMING_QUERY, 0, error);
    if (!data)
        return false;
    g_auto(GStrv) parts = g_strsplit(data, ";", -1);
    Raster raster;
    double *figures[TIMING_FIGURES] = {&raster.line_rate_hz, &raster.h_active, &raster.h_total, &raster.v_active,
                                       &raster.v_total};
    if (g_strv_length(parts) != TIMING_FIGURES)
        return vendor_reject_reply(video, data, error);
    for (int i = 0; i < TIMING_FIGURES; i++)
        if (!reply_number(parts[i], figures[i], error))
            return false;
    return raster_check(&raster, &video_state(video)->format, false, code, error);
}

static bool write_timing(const Instrument *video, const VideoFormat *format, GError **error)
{
    char rate[G_ASCII_DTOSTR_BUF_SIZE];
    int dots = format->pixels_per_clock;
    return order(video, error, "FMTN") &&
           order(video, error, "SCAN 1;HRAT %s;HTOT %d;HRES %d;VTOT %d;VRES %d",
                 g_ascii_formatd(rate, sizeof rate, "%.4f", format->clock_hz / format->h_total), format->h_total * dots,
                 format->h_active * dots, format->v_total, format->v_active) &&
           order(video, error, "HSPD %d;HSPW %d;VSPD %d;VSPW %d", format_h_sync(format), format_h_sync(format),
                 format_v_sync(format), format_v_sync(format));
}

/* The kind of signal is part of a format, so it is set after the format has been chosen. */
static bool load_format(Instrument *video, void *program, GError **error)
{
    const Settings *settings = settings_of(video);
    return (program ? order(video, error, "FMTL %s", (const char *)program)
                    : write_timing(video, &video_state(video)->format, error)) &&
           order_all(video, settings->signal, error) && order(video, error, "ALLU") &&
           order_all(video, settings->levels, error) && check_timing(video, ERROR_INSTRUMENT, error);
}

static bool load(Instrument *video, G_GNUC_UNUSED const VideoFormat *format, const char *program, GError **error)
{
    return vendor_run(video, load_format, (void *)program, error);
}

/* A NULL pattern stands for white. */
static bool set_colour(const Instrument *video, const Pattern *colour, GError **error)
{
    const Settings *settings = settings_of(video);
    int full = (1 << settings->level_bits) - 1;
    const Pattern white = {PATTERN_FLAT, full, full, .blue = full};
    g_autofree char *command = pattern_fill_in(settings->colour, colour ? colour : &white);
    return order(video, error, "%s", command);
}

/* This uses IMGU, since ALLU would also restart the link under a lit module. */
static bool use_image(const Instrument *video, const char *image, GError **error)
{
    video_state(video)->is_field_drawn = false;
    return order(video, error, "IMGL %s", image) && order(video, error, "IMGU");
}

static bool fill_cell(const Instrument *video, const Cell *cell, GError **error)
{
    const char *slots[] = {"{left}", "{top}", "{width}", "{height}"};
    const int values[] = {cell->left, cell->top, cell->width, cell->height};
    g_autoptr(GString) command = g_string_new(settings_of(video)->fill);
    for (size_t i = 0; i < G_N_ELEMENTS(slots); i++) {
        g_autofree char *number = g_strdup_printf("%d", values[i]);
        g_string_replace(command, slots[i], number, 0);
    }
    return order(video, error, "%s", command->str);
}

static bool draw(Instrument *video, void *data, GError **error)
{
    const Pattern *pattern = data;
    VideoState *state = video_state(video);
    bool is_flat = pattern->kind == PATTERN_FLAT;
    if (!is_flat || !state->is_field_drawn) {
        Cell cell;
        if (!use_image(video, settings_of(video)->canvas, error))
            return false;
        for (int i = 0; pattern_white_cell(pattern, &state->format, i, &cell); i++)
            if (!fill_cell(video, &cell, error))
                return false;
    }
    state->is_field_drawn = is_flat;
    return set_colour(video, is_flat ? pattern : NULL, error) && check_timing(video, ERROR_UNSAFE, error);
}

/* A stored image may be drawn in the foreground colour. */
static bool show_image(Instrument *video, void *image, GError **error)
{
    return set_colour(video, NULL, error) && use_image(video, image, error) && check_timing(video, ERROR_UNSAFE, error);
}

static bool show(Instrument *video, const Pattern *pattern, const char *image, GError **error)
{
    return image ? vendor_run(video, show_image, (void *)image, error)
                 : vendor_run(video, draw, (void *)pattern, error);
}

static bool ask_if_on(Instrument *video, void *data, GError **error)
{
    g_autofree char *reply = exchange(video, "OUTG?", 0, error);
    *(bool *)data = g_strcmp0(reply, "1") == 0;
    return reply && (*(bool *)data || g_str_equal(reply, "0") || vendor_reject_reply(video, reply, error));
}

static bool set_gate(Instrument *video, void *data, GError **error)
{
    bool on = *(bool *)data;
    bool found = false;
    return order(video, error, "OUTG %d", on) && ask_if_on(video, &found, error) &&
           (found == on || fail(error, ERROR_INSTRUMENT, "its output stays %s", found ? "on" : "off"));
}

static bool switch_output(Instrument *video, bool on, GError **error)
{
    return vendor_run(video, set_gate, &on, error);
}

static bool is_on(Instrument *video, bool *on, GError **error)
{
    return vendor_run(video, ask_if_on, on, error);
}

static bool check_still_loaded(Instrument *video, G_GNUC_UNUSED void *data, GError **error)
{
    return check_timing(video, ERROR_UNSAFE, error);
}

static bool confirm(Instrument *video, GError **error)
{
    return vendor_run(video, check_still_loaded, NULL, error);
}

static bool can_carry(const Profile *profile, const VideoFormat *format)
{
    return format->clock_hz * format->pixels_per_clock <= ((const Settings *)profile->settings)->most_pixel_rate_hz;
}

static bool can_show(G_GNUC_UNUSED const Profile *profile, const Pattern *pattern)
{
    return pattern->kind == PATTERN_FLAT ||
           (pattern->kind == PATTERN_CHECKER && pattern->columns * pattern->rows <= MOST_CELLS);
}

static bool has(G_GNUC_UNUSED const Profile *profile, const char *name)
{
    return g_str_equal(name, "output") || g_str_equal(name, "program");
}

static int level_bits(const Profile *profile)
{
    return ((const Settings *)profile->settings)->level_bits;
}

const VideoDriver QUANTUM_VIDEO = {can_carry,
                                   can_show,
                                   has,
                                   level_bits,
                                   .needs_converter = true,
                                   .draws = true,
                                   .load = load,
                                   .show = show,
                                   .switch_output = switch_output,
                                   .is_on = is_on,
                                   .confirm = confirm};
