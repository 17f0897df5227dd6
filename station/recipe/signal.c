#include "station/recipe/signal.h"

#include "common/text.h"

#define MOST_COUNT 65535

const Field LINK_FIELDS[] = {
    {"kind", FIELD_CHOICE, AT(VideoFormat, link), .required = true, .choices = LINK_NAMES},
    {"pixels_per_clock", FIELD_INTEGER, AT(VideoFormat, pixels_per_clock), .required = true, .least = 1, .most = 64},
    {"bits", FIELD_INTEGER, AT(VideoFormat, bits), .required = true, .least = 6, .most = 12},
    {"mapping", FIELD_CHOICE, AT(VideoFormat, mapping), .required = true, .choices = MAPPING_NAMES},
    NOTE("source"),
    {"allowed", FIELD_WORDS, .unstored = true, EACH_IS_ONE_OF(MAPPING_NAMES)},
    END_FIELDS,
};

static const Field APPLIED_FIELDS[] = {
    {"clock", FIELD_POSITIVE, AT(VideoFormat, clock_hz), .required = true, .unit = "Hz"},
    {"h_total", FIELD_INTEGER, AT(VideoFormat, h_total), .required = true, .least = 1, .most = MOST_COUNT},
    {"v_total", FIELD_INTEGER, AT(VideoFormat, v_total), .required = true, .least = 1, .most = MOST_COUNT},
    END_FIELDS,
};

const Field FRAME_FIELDS[] = {
    {"v_total", FIELD_RANGE, AT(FrameLimits, v_total), .required = true},
    {"frame_rate", FIELD_RANGE, AT(FrameLimits, frame_rate_hz), .required = true, .unit = "Hz"},
    END_FIELDS,
};

const Field TIMING_FIELDS[] = {
    {"apply", FIELD_RECORD, AT(Panel, video), .required = true, .fields = APPLIED_FIELDS},
    {"h_active", FIELD_INTEGER, AT(Panel, video.h_active), .required = true, .least = 1, .most = MOST_COUNT},
    {"v_active", FIELD_INTEGER, AT(Panel, video.v_active), .required = true, .least = 1, .most = MOST_COUNT},
    {"h_total", FIELD_RANGE, AT(Panel, timing.h_total), .required = true},
    {"clock", FIELD_RANGE, AT(Panel, timing.clock_hz), .required = true, .unit = "Hz"},
    {"line_rate", FIELD_RANGE, AT(Panel, timing.line_rate_hz), .required = true, .unit = "Hz"},
    {"pal", FIELD_RECORD, AT(Panel, timing.pal), .fields = FRAME_FIELDS},
    NOTE("source"),
    END_FIELDS,
};

/* `per_unit` is how many of the value's own units make one `unit`. */
static bool check_figure(const char *name, double value, Range range, double per_unit, const char *unit,
                         const Node *place, GError **error)
{
    if (range_admits(range, value))
        return true;
    g_autofree char *legal = range_describe((Range){range.min / per_unit, NAN, range.max / per_unit}, unit);
    return node_fail(place, error, "illegal timing: %s is %g %s, and must be %s", name, value / per_unit, unit, legal);
}

static bool check_frame(const VideoFormat *video, FrameLimits limits, const Node *apply, GError **error)
{
    return check_figure("v_total", video->v_total, limits.v_total, 1, "lines", node_get(apply, "v_total"), error) &&
           check_figure("the frame rate (clock / h_total / v_total)", video->clock_hz / video->h_total / video->v_total,
                        limits.frame_rate_hz, 1, "Hz", apply, error);
}

/* The limits are not independent: each figure may be legal while the rates that follow from them are not. */
static bool read_timing(const Node *map, Panel *panel, GError **error)
{
    const VideoFormat *video = &panel->video;
    TimingLimits *limits = &panel->timing;
    if (!fields_read_both(map, TIMING_FIELDS, panel, FRAME_FIELDS, &limits->frame, error))
        return false;
    limits->has_pal = node_get(map, "pal") != NULL;
    if (!limits->has_pal)
        limits->pal = limits->frame;
    const Node *apply = node_get(map, "apply");
    bool is_pal = range_admits(limits->pal.v_total, video->v_total);
    if (video->h_total <= video->h_active || video->v_total <= video->v_active)
        return node_fail(apply, error, "illegal timing: a total must be above its active count");
    return check_figure("clock", video->clock_hz, limits->clock_hz, 1e6, "MHz", node_get(apply, "clock"), error) &&
           check_figure("h_total", video->h_total, limits->h_total, 1, "clocks", node_get(apply, "h_total"), error) &&
           check_figure("the line rate (clock / h_total)", video->clock_hz / video->h_total, limits->line_rate_hz, 1e3,
                        "kHz", apply, error) &&
           check_frame(video, is_pal ? limits->pal : limits->frame, apply, error);
}

/* Without a list, anything is. */
static bool is_allowed(const Node *list, const char *word)
{
    bool allowed = !list;
    for (guint i = 0; i < node_count(list); i++)
        allowed |= g_ascii_strcasecmp(node_item(list, i)->text, word) == 0;
    return allowed;
}

static bool read_link(const Node *map, Panel *panel, GError **error)
{
    VideoFormat *video = &panel->video;
    const Node *allowed = node_get(map, "allowed");
    if (!fields_read(map, LINK_FIELDS, video, error))
        return false;
    for (int i = 0; MAPPING_NAMES[i]; i++)
        if (is_allowed(allowed, MAPPING_NAMES[i]) && (video->link == LINK_LVDS) == (i >= MAPPING_JEIDA))
            panel->mappings |= 1U << i;
    if (!is_allowed(allowed, MAPPING_NAMES[video->mapping]))
        return node_fail(node_get(map, "mapping"), error, "the module does not allow the mapping %s",
                         MAPPING_NAMES[video->mapping]);
    return (video->link == LINK_LVDS) == (video->mapping >= MAPPING_JEIDA) ||
           node_fail(node_get(map, "mapping"), error, "%s is not a mapping of %s", MAPPING_NAMES[video->mapping],
                     LINK_NAMES[video->link]);
}

const Field OPTION_PIN_FIELDS[] = {
    {"apply", FIELD_CHOICE, .required = true, .choices = LEVEL_NAMES},
    {"allowed", FIELD_WORDS, .unstored = true, EACH_IS_ONE_OF(LEVEL_NAMES)},
    NOTE("source"),
    END_FIELDS,
};

static bool read_option_pin(const Node *map, OptionPin *pin, GError **error)
{
    const Node *allowed = node_get(map, "allowed");
    int level = 0;
    if (!fields_read(map, OPTION_PIN_FIELDS, &level, error))
        return false;
    pin->high = level;
    pin->is_fixed = !is_allowed(allowed, LEVEL_NAMES[!pin->high]);
    return is_allowed(allowed, LEVEL_NAMES[level]) ||
           node_fail(node_get(map, "apply"), error, "the module does not allow %s to be %s", pin->name,
                     LEVEL_NAMES[pin->high]);
}

bool signal_check_duty(const Panel *panel, double percent, const Node *place, GError **error)
{
    g_autoptr(GString) legal = g_string_new(NULL);
    for (guint i = 0; i < panel->dimming.bands->len; i++) {
        const Range *band = panel->dimming.bands->pdata[i];
        if (range_admits(*band, percent))
            return true;
        g_autofree char *described = range_describe(*band, "%");
        g_string_append_printf(legal, "%s%s", i ? ", or " : "", described);
    }
    return node_fail(place, error, "illegal duty: %g %%; the module allows %s", percent, legal->str);
}

static const Field PWM_FIELDS[] = {{"ntsc", FIELD_POSITIVE, AT(Dimming, frequency_hz), .unit = "Hz"},
                                   {"pal", FIELD_NUMBER, .unstored = true, .unit = "Hz"},
                                   END_FIELDS};

const Field DIMMING_FIELDS[] = {{"apply", FIELD_NUMBER, AT(Panel, duty_percent), .required = true, .unit = "%"},
                                {"pwm", FIELD_RECORD, AT(Panel, dimming), .fields = PWM_FIELDS},
                                NOTE("source"),
                                {"allowed", FIELD_LIST, .unstored = true, .required = true},
                                END_FIELDS};

static bool read_dimming(Arena *arena, const Node *map, Panel *panel, GError **error)
{
    const Node *bands = node_get(map, "allowed");
    if (!fields_read(map, DIMMING_FIELDS, panel, error))
        return false;
    panel->dimming.bands = arena_array(arena);
    for (guint i = 0; i < node_count(bands); i++) {
        Range *band = arena_alloc(arena, sizeof(Range));
        if (!field_read(node_item(bands, i), (Field){"allowed", FIELD_RANGE, .unit = "%"}, band, error))
            return false;
        g_ptr_array_add(panel->dimming.bands, band);
    }
    return signal_check_duty(panel, panel->duty_percent, node_get(map, "apply"), error);
}

const OptionPin *signal_find_pin(const Panel *panel, const char *name)
{
    return text_find_named(panel->option_pins, name);
}

bool signal_read(Arena *arena, const Node *root, Panel *panel, GError **error)
{
    const Node *pins = node_get(root, "option_pins");
    panel->option_pins = arena_array(arena);
    for (guint i = 0; i < node_count(pins); i++) {
        OptionPin *pin = arena_alloc(arena, sizeof(OptionPin));
        pin->name = node_key(pins, i)->text;
        if (!read_option_pin(node_item(pins, i), pin, error))
            return false;
        g_ptr_array_add(panel->option_pins, pin);
    }
    return read_link(node_get(root, "link"), panel, error) && read_timing(node_get(root, "timing"), panel, error) &&
           read_dimming(arena, node_get(root, "dimming"), panel, error);
}

/* `allowed`, with the keys that choose among its possibilities taken from `applied`. */
static const Node *with_choices_of(Arena *arena, const Node *allowed, const Node *applied)
{
    static const char *const CHOICES[] = {"apply", "mapping", NULL};
    Node *both = node_new(arena, NODE_MAP, allowed);
    for (guint i = 0; i < node_count(allowed); i++) {
        const Node *key = node_key(allowed, i);
        const Node *choice = g_strv_contains(CHOICES, key->text) ? node_get(applied, key->text) : NULL;
        node_append(both, key, choice ? choice : node_item(allowed, i));
    }
    return both;
}

static bool check_same_raster(const VideoFormat *now, const VideoFormat *was, const Node *root, GError **error)
{
    const char *changed = now->pixels_per_clock != was->pixels_per_clock ? "pixels_per_clock"
                          : now->h_active != was->h_active               ? "h_active"
                          : now->v_active != was->v_active               ? "v_active"
                                                                         : NULL;
    const Node *section = node_get(root, now->pixels_per_clock != was->pixels_per_clock ? "link" : "timing");
    return !changed || node_fail(node_get(section, changed), error, "illegal timing: the module fixes %s", changed);
}

bool signal_check_against(Arena *arena, const Panel *panel, const Node *root, const Node *datasheet, GError **error)
{
    const Node *pins = node_get(datasheet, "option_pins");
    for (guint i = 0; i < node_count(pins); i++) {
        OptionPin pin = {.name = node_key(pins, i)->text};
        const Node *applied = node_get(node_get(root, "option_pins"), pin.name);
        if (!read_option_pin(with_choices_of(arena, node_item(pins, i), applied), &pin, error))
            return false;
    }
    Panel judged = {0};
    return read_link(with_choices_of(arena, node_get(datasheet, "link"), node_get(root, "link")), &judged, error) &&
           read_timing(with_choices_of(arena, node_get(datasheet, "timing"), node_get(root, "timing")), &judged,
                       error) &&
           read_dimming(arena, with_choices_of(arena, node_get(datasheet, "dimming"), node_get(root, "dimming")),
                        &judged, error) &&
           check_same_raster(&panel->video, &judged.video, root, error);
}
