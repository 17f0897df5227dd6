/* Astrodesign's VG-87x, by its manual of terminal commands 1.21.
 *
 * An ACK does not say what it answers, and UDP may lose or double it. So every task ends by reading the timing, whose
 * reply fits only if each ACK before it came once. A task may safely be repeated, and is, once. */
#include "instruments/drivers/astro.h"

#include "instruments/drivers/drivers.h"

#define ENQ "\x05"
#define MOST_STALE_REPLIES 256
#define MOST_DOT_CLOCK_HZ 999999999
#define MOST_PROGRAM 9999
/* A driver that ran on a VG-879 reports that it draws no more windows than this. */
#define MOST_WINDOWS 2
#define TENTHS 10

enum {
    SHT4 = 0x2020,
    LHT4 = 0x2021,
    LVT4 = 0x2023,
    LOT4 = 0x2025,
    SLVDS4 = 0x2028,
    LLVDS4 = 0x2029,
    PNAMER4 = 0x204B,
    EXPDN4 = 0x2420,
    ALLCLR4 = 0x2860,
    WINDOW4 = 0x2861,
    WINCOL4 = 0x2862,
};
enum { H_UNIT, H_REPETITION, H_CLOCK, H_PERIOD, H_DISPLAY, H_FIELDS };
enum { V_SCAN, V_TOTAL = 3, V_SYNC, V_BACK_PORCH = 7, V_DISPLAY, V_VD_START, V_VD_WIDTH, V_FIELDS };
enum { LVDS_LINK, LVDS_SPLIT, LVDS_LAST_CONTROL = 5, LVDS_MAPPING, LVDS_FIELDS = 10 };

typedef struct {
    int set_vertical;
    int pattern_only;
    int jeida;
    int vesa;
    double loading_s;
    double drawing_s;
} Settings;

static const Field FIELDS[] = {
    {"set_vertical", FIELD_INTEGER, AT(Settings, set_vertical), .required = true, .least = 0x2020, .most = 0x20FF,
     .help = "The code of the command that sets the vertical timing."},
    {"pattern_only", FIELD_INTEGER, AT(Settings, pattern_only), .required = true, .most = 9,
     .help = "The mode that runs a program's pattern without its timing."},
    {"jeida", FIELD_INTEGER, AT(Settings, jeida), .required = true, .most = 5,
     .help = "Its number for this bit order."},
    {"vesa", FIELD_INTEGER, AT(Settings, vesa), .required = true, .most = 5, .help = "Its number for this bit order."},
    {"loading", FIELD_AMOUNT, AT(Settings, loading_s), .required = true, .unit = "s",
     .help = "The pause after a new timing."},
    {"drawing", FIELD_AMOUNT, AT(Settings, drawing_s), .required = true, .unit = "s",
     .help = "The pause after a new pattern."},
    END_FIELDS,
};

const DriverSettings ASTRO_SETTINGS = {FIELDS, sizeof(Settings), NULL};

static const Settings *settings_of(const Instrument *video)
{
    return video->config->profile->settings;
}

/* Receives an ACK if `data` is NULL, and otherwise a data frame. */
static bool receive(const Instrument *video, const char *name, char **data, GError **error)
{
    g_autoptr(GString) reply = vendor_receive(video, astro_frame, error);
    g_autofree char *text = NULL;
    if (!reply)
        return false;
    if (!astro_parse_reply(reply->str, reply->len, &text, error))
        return fail_within(error, "\"%s\": ", name);
    if (!text != !data)
        return vendor_reject_reply(video, text ? text : "ACK", error);
    if (data)
        *data = g_steal_pointer(&text);
    return true;
}

static bool exchange(const Instrument *video, unsigned code, const char *parameters, char **data, GError **error)
{
    g_autofree char *frame = astro_command(code, parameters);
    g_autofree char *name =
        g_strdup_printf("%02X %02X%s%s", code >> 8, code & 0xFF, *parameters ? " " : "", parameters);
    return vendor_send(video, frame, name, code == EXPDN4 ? settings_of(video)->loading_s : 0, error) &&
           receive(video, name, NULL, error) && (!data || receive(video, name, data, error)) &&
           vendor_check_no_more(video, error);
}

G_GNUC_PRINTF(4, 5) static bool order(const Instrument *video, GError **error, unsigned code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *parameters = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    bool done = exchange(video, code, parameters, NULL, error);
    vendor_pause(video, settings_of(video)->drawing_s);
    return done;
}

/* Reads the timing of the running program. */
static bool read_numbers(const Instrument *video, unsigned code, double *numbers, guint count, GError **error)
{
    g_autofree char *data = NULL;
    return exchange(video, code, "0", &data, error) && astro_parse_numbers(data, numbers, count, error);
}

static bool check_timing(const Instrument *video, ErrorCode code, GError **error)
{
    double h[H_FIELDS];
    double v[V_FIELDS];
    if (!read_numbers(video, LHT4, h, H_FIELDS, error) || !read_numbers(video, LVT4, v, V_FIELDS, error))
        return false;
    if (h[H_UNIT] != 1 || h[H_REPETITION] != 1 || v[V_SCAN] != 0)
        return fail(error, (int)code, "its timing must be progressive, in dots, and without pixel repetition");
    Raster raster = {h[H_CLOCK] / h[H_PERIOD], h[H_DISPLAY], h[H_PERIOD], v[V_DISPLAY], v[V_TOTAL] / TENTHS};
    return raster_check(&raster, &video_state(video)->format, video_state(video)->is_stored, code, error);
}

/* Discards replies up to an ACK, or up to a program's name: its length, a comma, and 20 characters. */
static bool skip_to(const Instrument *video, bool is_name, GError **error)
{
    for (int stale = 0; stale < MOST_STALE_REPLIES; stale++) {
        g_autoptr(GString) reply = vendor_receive(video, astro_frame, error);
        g_autofree char *data = NULL;
        if (!reply)
            return false;
        if (astro_parse_reply(reply->str, reply->len, &data, NULL) &&
            (is_name ? data && g_regex_match_simple("^[0-9]{1,2},(?![0-9,]*\\z).{20}\\z", data, G_REGEX_RAW, 0)
                     : !data))
            return true;
    }
    return fail(error, ERROR_LINK, "it does not answer as a VG");
}

/* It has no identity query. The program's name is asked for only here, so that reply marks the end of the late ones. */
static bool synchronise(Instrument *video, GError **error)
{
    g_autofree char *ask_name = astro_command(PNAMER4, "0");
    if (!vendor_send(video, ENQ, "ENQ", 0, error) || !skip_to(video, false, error) ||
        !vendor_send(video, ask_name, "20 4B 0", 0, error) || !skip_to(video, true, error))
        return false;
    if (!video_state(video) || !video_state(video)->is_loaded)
        return true;
    video_state(video)->is_field_drawn = false;
    return check_timing(video, ERROR_UNSAFE, error);
}

const VendorProtocol ASTRO_PROTOCOL = {{"astro", VENDOR_SESSION, .has_no_identity = true}, synchronise, NULL};

static bool run_task(Instrument *video, Transaction transaction, const void *data, GError **error)
{
    g_autoptr(GError) cause = NULL;
    if (vendor_run(video, transaction, (void *)data, &cause))
        return true;
    return error_is(cause, ERROR_LINK) ? vendor_run(video, transaction, (void *)data, error)
                                       : fail(error, cause->code, "%s", cause->message);
}

/* SLVDS4's codes for 10 bits; 0 where it has none. */
static int link_code(const VideoFormat *format)
{
    static const int CODES[] = {[1] = 3, [2] = 5, [4] = 2};
    bool is_listed = format->pixels_per_clock > 0 && format->pixels_per_clock < (int)G_N_ELEMENTS(CODES);
    return format->link == LINK_LVDS && format->bits == 10 && is_listed ? CODES[format->pixels_per_clock] : 0;
}

static bool can_carry(G_GNUC_UNUSED const Profile *profile, const VideoFormat *format)
{
    return link_code(format) && format->clock_hz * format->pixels_per_clock <= MOST_DOT_CLOCK_HZ;
}

static bool can_show(G_GNUC_UNUSED const Profile *profile, const Pattern *pattern)
{
    return pattern->kind == PATTERN_FLAT ||
           (pattern->kind == PATTERN_CHECKER && pattern->columns * pattern->rows <= 2 * MOST_WINDOWS);
}

static bool has(G_GNUC_UNUSED const Profile *profile, const char *name)
{
    return !g_str_equal(name, "output");
}

static void put(char **fields, int index, int value)
{
    g_free(fields[index]);
    fields[index] = g_strdup_printf("%d", value);
}

/* Reads a record to edit and write back, which preserves the fields whose meaning is not known. */
static char **read_fields(const Instrument *video, unsigned code, guint least, GError **error)
{
    g_autofree char *data = NULL;
    g_autofree double *numbers = g_new(double, least);
    return exchange(video, code, "0", &data, error) && astro_parse_numbers(data, numbers, least, error)
               ? g_strsplit(data, ",", -1)
               : NULL;
}

static bool write_vertical(const Instrument *video, const VideoFormat *format, GError **error)
{
    g_auto(GStrv) fields = read_fields(video, LVT4, V_FIELDS, error);
    if (!fields)
        return false;
    for (int i = 0; i < V_FIELDS; i++)
        put(fields, i, 0);
    put(fields, V_TOTAL, TENTHS * format->v_total);
    put(fields, V_SYNC, TENTHS * format_v_sync(format));
    put(fields, V_BACK_PORCH, TENTHS * ((format->v_total - format->v_active) / 2));
    put(fields, V_DISPLAY, format->v_active);
    g_autofree char *joined = g_strjoinv(",", fields);
    return order(video, error, (unsigned)settings_of(video)->set_vertical, "0,%s", joined);
}

/* The manual prints no comma before the mapping. Whether that is so, the generator's own reply shows. */
static bool write_link(const Instrument *video, const VideoFormat *format, GError **error)
{
    const Settings *settings = settings_of(video);
    int mapping = format->mapping == MAPPING_JEIDA ? settings->jeida : settings->vesa;
    g_auto(GStrv) fields = read_fields(video, LLVDS4, LVDS_FIELDS - 1, error);
    if (!fields)
        return false;
    put(fields, LVDS_LINK, link_code(format));
    put(fields, LVDS_SPLIT, 0);
    if (strlen(fields[LVDS_LAST_CONTROL]) == 2)
        fields[LVDS_LAST_CONTROL][1] = (char)('0' + mapping);
    else
        put(fields, LVDS_MAPPING, mapping);
    g_autofree char *wanted = g_strjoinv(",", fields);
    g_autofree char *found = NULL;
    return order(video, error, SLVDS4, "0,%s", wanted) && exchange(video, LLVDS4, "0", &found, error) &&
           (g_str_equal(found, wanted) || fail(error, ERROR_INSTRUMENT, "it has not taken the LVDS data %s", wanted));
}

static bool write_format(const Instrument *video, const VideoFormat *format, GError **error)
{
    int dots = format->pixels_per_clock;
    return order(video, error, SHT4, "0,1,1,%.0f,%d,%d,%d,%d,0,0", format->clock_hz * dots, format->h_total * dots,
                 format->h_active * dots, format_h_sync(format), (format->h_total - format->h_active) / 2 * dots) &&
           write_vertical(video, format, error) && write_link(video, format, error);
}

static bool clear(const Instrument *video, GError **error)
{
    video_state(video)->is_field_drawn = false;
    return order(video, error, ALLCLR4, "%s", "");
}

static bool run_image(const Instrument *video, const char *image, GError **error)
{
    return clear(video, error) && order(video, error, EXPDN4, "%s,%d", image, settings_of(video)->pattern_only);
}

static bool load_format(Instrument *video, void *program, GError **error)
{
    const Node *images = video->config->video.images;
    const char *image = node_count(images) ? node_get_text(node_item(images, 0), "image") : NULL;
    double is_ypbpr = 0;
    if ((!program && !write_format(video, &video_state(video)->format, error)) ||
        !order(video, error, EXPDN4, "%s,0", program ? (const char *)program : "0"))
        return false;
    vendor_pause(video, settings_of(video)->loading_s);
    if (!read_numbers(video, LOT4, &is_ypbpr, 1, error) || !check_timing(video, ERROR_INSTRUMENT, error))
        return false;
    if (is_ypbpr != 0)
        return fail(error, ERROR_INSTRUMENT, "its output is YPbPr: set it to RGB");
    /* An image may bring its own timing along. That is tried here, while the gate keeps the signal from the module. */
    return !image ||
           (run_image(video, image, error) &&
            (check_timing(video, ERROR_INSTRUMENT, error) ||
             fail_within(error, "after image %s, for which the profile's pattern_only may be wrong: ", image)));
}

static bool load(Instrument *video, G_GNUC_UNUSED const VideoFormat *format, const char *program, GError **error)
{
    return run_task(video, load_format, program, error);
}

static bool draw(Instrument *video, void *data, GError **error)
{
    static const Pattern WHITE = {PATTERN_FLAT, PATTERN_FULL_LEVEL, PATTERN_FULL_LEVEL, .blue = PATTERN_FULL_LEVEL};
    const Pattern *pattern = data;
    VideoState *state = video_state(video);
    bool is_flat = pattern->kind == PATTERN_FLAT;
    const Pattern *colour = is_flat ? pattern : &WHITE;
    if (!is_flat || !state->is_field_drawn) {
        Cell cell;
        if (!clear(video, error))
            return false;
        for (int i = 0; pattern_white_cell(pattern, &state->format, i, &cell); i++)
            if (!order(video, error, WINDOW4, "%d,%d,%d,%d", cell.left, cell.top, cell.left + cell.width - 1,
                       cell.top + cell.height - 1))
                return false;
    }
    bool drawn = order(video, error, WINCOL4, "%d,%d,%d,10", colour->red, colour->green, colour->blue) &&
                 order(video, error, EXPDN4, "0,0") && check_timing(video, ERROR_UNSAFE, error);
    state->is_field_drawn = drawn && is_flat;
    return drawn;
}

static bool show_image(Instrument *video, void *image, GError **error)
{
    return run_image(video, image, error) && check_timing(video, ERROR_UNSAFE, error);
}

static bool show(Instrument *video, const Pattern *pattern, const char *image, GError **error)
{
    return image ? run_task(video, show_image, image, error) : run_task(video, draw, pattern, error);
}

static bool check_still_loaded(Instrument *video, G_GNUC_UNUSED void *data, GError **error)
{
    return check_timing(video, ERROR_UNSAFE, error);
}

static bool confirm(Instrument *video, GError **error)
{
    return run_task(video, check_still_loaded, NULL, error);
}

const VideoDriver ASTRO_VIDEO = {
    can_carry,     can_show,     has,          .least_stored = 1, .most_stored = MOST_PROGRAM,
    .draws = true, .load = load, .show = show, .confirm = confirm};
