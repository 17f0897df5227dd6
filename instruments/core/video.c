#include "instruments/core/video_driver.h"
#include "instruments/core/video_options.h"

#define MOST_V_SYNC_LINES 5
#define FULL_BYTE 255

const char *const LINK_NAMES[] = {"v-by-one", "lvds", NULL};
const char *const MAPPING_NAMES[] = {"mode1", "mode2", "mode3", "mode4", "jeida", "vesa", NULL};
const char *const PATTERN_NAMES[] = {"flat", "checker", "subpixel", "moving", "alternate", "stereo", "no_signal", NULL};

const VideoDriver *video_driver(const Profile *profile)
{
    return profile->driver->functions;
}

int video_level_bits(const Profile *profile)
{
    const VideoDriver *driver = video_driver(profile);
    return driver->level_bits ? driver->level_bits(profile) : 10;
}

bool video_can_show(const Profile *profile, const Pattern *pattern)
{
    return video_driver(profile)->can_show(profile, pattern);
}

bool video_can_switch(const Profile *profile)
{
    return video_driver(profile)->has(profile, "output");
}

static Pattern scaled(const Pattern *pattern, int from, int to)
{
    Pattern result = *pattern;
    int *levels[] = {&result.red, &result.green, &result.blue};
    for (size_t i = 0; i < G_N_ELEMENTS(levels); i++)
        *levels[i] = (*levels[i] * to + from / 2) / from;
    return result;
}

static bool is_coarse(const InstrumentConfig *config, const Pattern *pattern)
{
    return video_level_bits(config->profile) == 8 && !video_options_image(&config->video, pattern);
}

Pattern video_pattern_sent(const InstrumentConfig *config, const Pattern *pattern)
{
    Pattern in_bytes = scaled(pattern, PATTERN_FULL_LEVEL, FULL_BYTE);
    return is_coarse(config, pattern) ? scaled(&in_bytes, FULL_BYTE, PATTERN_FULL_LEVEL) : *pattern;
}

bool video_load_format(Instrument *video, const VideoFormat *format, GError **error)
{
    const InstrumentConfig *config = video->config;
    VideoState *state = video_state(video);
    if (!video_admit_format(config, format, error))
        return instrument_blame(video, error);
    const char *program = video_options_program(&config->video, format);
    const VideoDriver *driver = video_driver(config->profile);
    state->is_loaded = state->is_field_drawn = false;
    state->is_stored = program != NULL;
    state->format = *format;
    state->format.clock_hz /= MAX(video_options_frame_repeat(&config->video, format), 1);
    state->is_loaded = driver->load(video, &state->format, program, error);
    /* A drawing is lost with its format, and a program brings a picture of its own. */
    return state->is_loaded &&
           (!state->has_pattern || !(driver->draws || program) || video_show(video, &state->pattern, error));
}

bool video_show(Instrument *video, const Pattern *pattern, GError **error)
{
    const InstrumentConfig *config = video->config;
    const char *image = video_options_image(&config->video, pattern);
    if (!image && !video_can_show(config->profile, pattern))
        return instrument_fail(video, error, ERROR_INSTRUMENT, "its profile has no %s pattern",
                               PATTERN_NAMES[pattern->kind]);
    if (!video_state(video)->is_loaded && video_driver(config->profile)->draws)
        return instrument_fail(video, error, ERROR_INSTRUMENT, "it draws in pixels, so the module must be on first");
    video_state(video)->has_pattern = true;
    video_state(video)->pattern = *pattern;
    Pattern own = is_coarse(config, pattern) ? scaled(pattern, PATTERN_FULL_LEVEL, FULL_BYTE) : *pattern;
    return video_driver(config->profile)->show(video, &own, image, error);
}

bool video_switch(Instrument *video, bool on, GError **error)
{
    const Profile *profile = video->config->profile;
    if (!video_can_switch(profile))
        return instrument_fail(video, error, ERROR_INSTRUMENT, "it cannot switch its output");
    video_state(video)->is_switched_on = on;
    return video_driver(profile)->switch_output(video, on, error);
}

bool video_is_on(Instrument *video, bool *on, GError **error)
{
    const Profile *profile = video->config->profile;
    *on = true;
    return video_can_switch(profile) ? video_driver(profile)->is_on(video, on, error) : video_confirm(video, error);
}

bool video_confirm(Instrument *video, GError **error)
{
    bool on = true;
    const VideoDriver *driver = video_driver(video->config->profile);
    const VideoState *state = video_state(video);
    if (driver->confirms_everything)
        return driver->confirm(video, error);
    return (!state->is_loaded || driver->confirm(video, error)) &&
           (!state->is_switched_on || driver->is_on(video, &on, error)) &&
           (on || instrument_fail(video, error, ERROR_UNSAFE, "its output has gone off by itself"));
}

char *pattern_fill_in(const char *template, const Pattern *pattern)
{
    const char *slots[] = {"{red}", "{green}", "{blue}", "{columns}", "{rows}", "{first}", "{second}", "{frames}"};
    const int values[] = {pattern->red,  pattern->green, pattern->blue,   pattern->columns,
                          pattern->rows, pattern->first, pattern->second, pattern->frames};
    GString *filled = g_string_new(template);
    for (size_t i = 0; i < G_N_ELEMENTS(slots); i++) {
        g_autofree char *number = g_strdup_printf("%d", values[i]);
        g_string_replace(filled, slots[i], number, 0);
    }
    return g_string_free(filled, FALSE);
}

/* The top left cell is white, so each pair of rows has as many white cells as there are columns. */
bool pattern_white_cell(const Pattern *pattern, const VideoFormat *format, int index, Cell *cell)
{
    static const Pattern ONE_CELL = {PATTERN_CHECKER, .columns = 1, .rows = 1};
    const Pattern *checker = pattern->kind == PATTERN_CHECKER ? pattern : &ONE_CELL;
    gint64 width = (gint64)format->h_active * format->pixels_per_clock;
    gint64 height = format->v_active;
    int in_even_row = (checker->columns + 1) / 2;
    int place = index % checker->columns;
    int row = index / checker->columns * 2 + (place >= in_even_row);
    int column = place < in_even_row ? 2 * place : 2 * (place - in_even_row) + 1;
    cell->left = (int)(width * column / checker->columns);
    cell->top = (int)(height * row / checker->rows);
    cell->width = (int)(width * (column + 1) / checker->columns) - cell->left;
    cell->height = (int)(height * (row + 1) / checker->rows) - cell->top;
    return row < checker->rows;
}

bool raster_check(const Raster *raster, const VideoFormat *format, bool is_stored, ErrorCode code, GError **error)
{
    double line_rate_hz = format->clock_hz / format->h_total;
    double dots = is_stored && raster->h_total > 0 ? raster->h_total / format->h_total : format->pixels_per_clock;
    return (fabs(raster->line_rate_hz / line_rate_hz - 1) <= VIDEO_CLOCK_TOLERANCE &&
            fabs(raster->h_total - dots * format->h_total) < 0.5 &&
            fabs(raster->h_active - dots * format->h_active) < 0.5 && raster->v_active == format->v_active &&
            raster->v_total == format->v_total) ||
           fail(error, (int)code, "its timing is %gx%g of %gx%g at %.0f lines/s, and should be %dx%d of %dx%d at %.0f",
                raster->h_active, raster->v_active, raster->h_total, raster->v_total, raster->line_rate_hz,
                format->h_active * format->pixels_per_clock, format->v_active,
                format->h_total * format->pixels_per_clock, format->v_total, line_rate_hz);
}

int format_h_sync(const VideoFormat *format)
{
    return MAX((format->h_total - format->h_active) / 4, 1) * format->pixels_per_clock;
}

int format_v_sync(const VideoFormat *format)
{
    return CLAMP((format->v_total - format->v_active) / 4, 1, MOST_V_SYNC_LINES);
}

bool pattern_read_rgb(const Node *rgb, Pattern *pattern, GError **error)
{
    const Field level = {"a level", FIELD_INTEGER, .most = PATTERN_FULL_LEVEL};
    return field_read(node_item(rgb, 0), level, &pattern->red, error) &&
           field_read(node_item(rgb, 1), level, &pattern->green, error) &&
           field_read(node_item(rgb, 2), level, &pattern->blue, error);
}
