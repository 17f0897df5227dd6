#include "station/recipe/panel.h"

#include "station/recipe/signal.h"

const char *const RAIL_NAMES[] = {"vlcd", "vbl", NULL};
const char *const LEVEL_NAMES[] = {"low", "high", NULL};
const char *const GAP_NAMES[] = {
    "vlcd_to_video",          "video_to_backlight", "vbl_to_backlight", "backlight_to_vbl_off",
    "backlight_to_video_off", "video_to_vlcd_off",  "off_time",         NULL};

/* A figure that no step uses: it is checked, and kept in the stored recipe. */
#define FIGURE(name, in)                                                                                               \
    {                                                                                                                  \
        (name), FIELD_NUMBER, .unstored = true, .unit = (in)                                                           \
    }
#define FIELDS(...) .fields = ((const Field[]){__VA_ARGS__, END_FIELDS})

const Field PANEL_FIELDS[] = {
    {"model", FIELD_TEXT, AT(Panel, model), .required = true},
    {"size_code", FIELD_TEXT, AT(Panel, size_code), .required = true},
    {"active_area", FIELD_RECORD, AT(Panel, active_area), .required = true,
     FIELDS({"width", FIELD_POSITIVE, AT(Area, width_mm), .required = true, .unit = "mm"},
            {"height", FIELD_POSITIVE, AT(Area, height_mm), .required = true, .unit = "mm"})},
    {"status_pin", FIELD_FLAG, AT(Panel, has_status_pin), .required = true},
    {"pixels", FIELD_RECORD, FIELDS(FIGURE("width", ""), FIGURE("height", ""))},
    FIGURE("per_pallet", ""),
    NOTE("datasheet"),
    NOTE("source"),
    END_FIELDS,
};

static const Field RAIL_FIELDS[] = {
    {"apply", FIELD_NUMBER, AT(Rail, apply_v), .required = true, .unit = "V"},
    {"range", FIELD_RANGE, AT(Rail, range_v), .required = true, .unit = "V"},
    {"absolute_max", FIELD_POSITIVE, AT(Rail, absolute_max_v), .required = true, .unit = "V"},
    {"rise", FIELD_RANGE, AT(Rail, rise_s), .required = true, .unit = "s"},
    {"over_voltage", FIELD_POSITIVE, AT(Rail, over_voltage_v), .required = true, .unit = "V"},
    {"current_limit", FIELD_POSITIVE, AT(Rail, current_limit_a), .required = true, .unit = "A"},
    {"dip", FIELD_RECORD, AT(Rail, dip),
     FIELDS({"to", FIELD_POSITIVE, AT(Dip, to_v), .required = true, .unit = "V"},
            {"for", FIELD_POSITIVE, AT(Dip, for_s), .required = true, .unit = "s"}, NOTE("source"))},
    END_FIELDS,
};

const Field RAILS_FIELDS[] = {
    {"vlcd", FIELD_RECORD, AT(Panel, rails[RAIL_VLCD]), .required = true, .fields = RAIL_FIELDS},
    {"vbl", FIELD_RECORD, AT(Panel, rails[RAIL_VBL]), .required = true, .fields = RAIL_FIELDS},
    END_FIELDS,
};

#define GAP(key, id)                                                                                                   \
    {                                                                                                                  \
        (key), FIELD_RANGE, (id) * sizeof(Range), .required = true, .unit = "s"                                        \
    }

const Field SEQUENCE_FIELDS[] = {
    GAP("vlcd_to_video", GAP_VLCD_TO_VIDEO),
    GAP("video_to_backlight", GAP_VIDEO_TO_BACKLIGHT),
    GAP("vbl_to_backlight", GAP_VBL_TO_BACKLIGHT),
    GAP("backlight_to_vbl_off", GAP_BACKLIGHT_TO_VBL_OFF),
    GAP("backlight_to_video_off", GAP_BACKLIGHT_TO_VIDEO_OFF),
    GAP("video_to_vlcd_off", GAP_VIDEO_TO_VLCD_OFF),
    GAP("off_time", GAP_OFF_TIME),
    END_FIELDS,
};

const Field CONDITION_FIELDS[] = {
    {"ambient", FIELD_RANGE, AT(Conditions, ambient_c), .required = true, .unit = "degC"},
    {"warm_up", FIELD_AMOUNT, AT(Conditions, warm_up_s), .required = true, .unit = "s"},
    {"stable", FIELD_RECORD, AT(Conditions, stable), .required = true,
     FIELDS({"drift", FIELD_POSITIVE, AT(Stability, drift_percent), .required = true, .unit = "%"},
            {"within", FIELD_POSITIVE, AT(Stability, within_s), .required = true, .unit = "s"},
            {"give_up", FIELD_POSITIVE, AT(Stability, give_up_s), .required = true, .unit = "s"})},
    {"settle", FIELD_AMOUNT, AT(Conditions, settle_s), .required = true, .unit = "s"},
    {"dark_below", FIELD_AMOUNT, AT(Conditions, dark_below_cd_m2), .required = true, .unit = "cd/m2"},
    FIGURE("distance", "mm"),
    END_FIELDS,
};

const Field OPERATING_FIELDS[] = {
    {"temperature", FIELD_RANGE, AT(Operating, temperature_c), .required = true, .unit = "degC"},
    {"humidity", FIELD_RANGE, AT(Operating, humidity_percent), .required = true, .unit = "%RH"},
    {"wet_bulb", FIELD_NUMBER, AT(Operating, wet_bulb_c), .required = true, .unit = "degC"},
    {"static_picture", FIELD_POSITIVE, AT(Operating, static_picture_s), .required = true, .unit = "s"},
    {"moving_picture", FIELD_POSITIVE, AT(Operating, moving_picture_s), .required = true, .unit = "s"},
    {"panel_front", FIELD_POSITIVE, AT(Operating, panel_front_c), .unit = "degC"},
    END_FIELDS,
};

const Field CONTROL_PIN_FIELDS[] = {{"high", FIELD_POSITIVE, AT(Dimming, high_v), .unit = "V"},
                                    FIGURE("low_below", "V"),
                                    FIGURE("absolute_max", "V"),
                                    NOTE("source"),
                                    END_FIELDS};

const Field ENVIRONMENT_TEST_FIELDS[] = {FIGURE("temperature", "degC"),
                                         FIGURE("humidity", "%RH"),
                                         FIGURE("duration", "s"),
                                         {"powered", FIELD_FLAG, .unstored = true},
                                         END_FIELDS};

bool panel_check_voltage(const Panel *panel, RailId rail, double volts, const Node *place, GError **error)
{
    g_autofree char *range = range_describe(panel->rails[rail].range_v, "V");
    return range_admits(panel->rails[rail].range_v, volts) ||
           node_fail(place, error, "%g V is outside the module's %s range of %s", volts, RAIL_NAMES[rail], range);
}

static bool check_rail(const Panel *panel, RailId id, const Node *map, GError **error)
{
    const Rail *rail = &panel->rails[id];
    if (!(rail->range_v.min > 0 && rail->range_v.max <= rail->absolute_max_v))
        return node_fail(node_get(map, "range"), error,
                         "range needs a min, and a max within the absolute maximum of %g V", rail->absolute_max_v);
    if (!panel_check_voltage(panel, id, rail->apply_v, node_get(map, "apply"), error))
        return false;
    if (rail->over_voltage_v <= rail->range_v.max || rail->over_voltage_v > rail->absolute_max_v)
        return node_fail(node_get(map, "over_voltage"), error,
                         "over_voltage must be above the range's %g V and within the absolute maximum of %g V",
                         rail->range_v.max, rail->absolute_max_v);
    if (rail->dip.to_v >= rail->range_v.min)
        return node_fail(node_get(map, "dip"), error, "a dip goes under the range's %g V", rail->range_v.min);
    return rail->rise_s.min > 0 || node_fail(node_get(map, "rise"), error, "rise needs a min above zero");
}

static bool read_sequence(const Node *map, Panel *panel, GError **error)
{
    if (!fields_read(map, SEQUENCE_FIELDS, panel->gaps_s, error))
        return false;
    for (int gap = 0; gap < GAP_COUNT; gap++) {
        const Node *place = node_get(map, GAP_NAMES[gap]);
        if (!(panel->gaps_s[gap].min >= 0) || panel->gaps_s[gap].min == panel->gaps_s[gap].max)
            return node_fail(place, error, "%s needs a min of zero or more, as in {min: 200 ms}", GAP_NAMES[gap]);
        /* Nothing may stand in the way of switching off. */
        if (gap >= GAP_BACKLIGHT_TO_VBL_OFF && !isnan(panel->gaps_s[gap].max))
            return node_fail(place, error, "%s cannot have a max", GAP_NAMES[gap]);
    }
    return true;
}

static bool check_environment_tests(const Node *tests, GError **error)
{
    for (guint i = 0; i < node_count(tests); i++)
        if (!fields_read(node_item(tests, i), ENVIRONMENT_TEST_FIELDS, NULL, error))
            return false;
    return true;
}

bool panel_read(Arena *arena, const Node *root, Panel *panel, GError **error)
{
    const Node *identity = node_get(root, "panel");
    const Node *rails = node_get(root, "rails");
    const Node *pins = node_get(root, "control_pins");
    if (!fields_read(identity, PANEL_FIELDS, panel, error))
        return false;
    if (strlen(panel->size_code) != 3 || strspn(panel->size_code, "0123456789") != 3)
        return node_fail(node_get(identity, "size_code"), error, "size_code is the lot mark's first three digits");
    return fields_read(rails, RAILS_FIELDS, panel, error) &&
           check_rail(panel, RAIL_VLCD, node_get(rails, "vlcd"), error) &&
           check_rail(panel, RAIL_VBL, node_get(rails, "vbl"), error) &&
           read_sequence(node_get(root, "sequence"), panel, error) &&
           fields_read(node_get(root, "conditions"), CONDITION_FIELDS, &panel->conditions, error) &&
           fields_read(node_get(root, "operating"), OPERATING_FIELDS, &panel->operating, error) &&
           check_environment_tests(node_get(root, "environment_tests"), error) &&
           (!pins || fields_read(pins, CONTROL_PIN_FIELDS, &panel->dimming, error)) &&
           signal_read(arena, root, panel, error);
}

static bool check_within(Range range, Range base, const char *unit, const Node *map, const char *key, GError **error)
{
    if ((isnan(base.min) || range.min >= base.min) && (isnan(base.max) || range.max <= base.max))
        return true;
    g_autofree char *allowed = range_describe(base, unit);
    return node_fail(node_place(map, key), error, "%s may be narrowed, but not widened beyond the module's (%s)", key,
                     allowed);
}

static bool check_at_most(double value, double base, const char *unit, const Node *map, const char *key, GError **error)
{
    return check_within((Range){NAN, NAN, value}, (Range){NAN, NAN, base}, unit, map, key, error);
}

static bool check_operating_within(const Operating *now, const Operating *was, const Node *map, GError **error)
{
    return check_within(now->temperature_c, was->temperature_c, "degC", map, "temperature", error) &&
           check_within(now->humidity_percent, was->humidity_percent, "%RH", map, "humidity", error) &&
           check_at_most(now->wet_bulb_c, was->wet_bulb_c, "degC", map, "wet_bulb", error) &&
           (was->panel_front_c == 0 || check_at_most(now->panel_front_c > 0 ? now->panel_front_c : INFINITY,
                                                     was->panel_front_c, "degC", map, "panel_front", error)) &&
           check_at_most(now->static_picture_s, was->static_picture_s, "s", map, "static_picture", error) &&
           check_within((Range){now->moving_picture_s, NAN, NAN}, (Range){was->moving_picture_s, NAN, NAN}, "s", map,
                        "moving_picture", error);
}

static bool check_frame_within(const FrameLimits *now, const FrameLimits *was, const Node *map, GError **error)
{
    return check_within(now->v_total, was->v_total, "lines", map, "v_total", error) &&
           check_within(now->frame_rate_hz, was->frame_rate_hz, "Hz", map, "frame_rate", error);
}

static bool check_timing_within(const TimingLimits *now, const TimingLimits *was, const Node *map, GError **error)
{
    return check_within(now->clock_hz, was->clock_hz, "Hz", map, "clock", error) &&
           check_within(now->h_total, was->h_total, "clocks", map, "h_total", error) &&
           check_within(now->line_rate_hz, was->line_rate_hz, "Hz", map, "line_rate", error) &&
           check_frame_within(&now->frame, &was->frame, map, error) &&
           (!now->has_pal || check_frame_within(&now->pal, &was->pal, node_get(map, "pal"), error));
}

/* The margin tests go to the ends of what the recipe allows. */
static bool check_choices_within(const Panel *now, const Panel *was, const Node *root, GError **error)
{
    const Node *dimming = node_get(root, "dimming");
    for (guint i = 0; i < now->dimming.bands->len; i++) {
        bool within = false;
        for (guint j = 0; j < was->dimming.bands->len; j++)
            within |= check_within(*(Range *)now->dimming.bands->pdata[i], *(Range *)was->dimming.bands->pdata[j], "%",
                                   dimming, "allowed", NULL);
        if (!within)
            return node_fail(node_get(dimming, "allowed"), error,
                             "the allowed duties may be narrowed, but not widened");
    }
    if (now->dimming.frequency_hz > 0 && now->dimming.frequency_hz != was->dimming.frequency_hz)
        return node_fail(node_get(dimming, "pwm"), error, "the module fixes the PWM's frequency");
    if (now->dimming.high_v > 0 && now->dimming.high_v != was->dimming.high_v)
        return node_fail(node_get(root, "control_pins"), error, "the module fixes the control pins' high level");
    if (now->mappings & ~was->mappings)
        return node_fail(node_get(root, "link"), error, "the allowed mappings may be narrowed, but not widened");
    for (guint i = 0; i < was->option_pins->len; i++) {
        const OptionPin *pin = was->option_pins->pdata[i];
        const OptionPin *mine = signal_find_pin(now, pin->name);
        if (pin->is_fixed && mine && !mine->is_fixed)
            return node_fail(node_get(root, "option_pins"), error, "the module allows %s only one level", pin->name);
    }
    return check_timing_within(&now->timing, &was->timing, node_get(root, "timing"), error);
}

static bool panel_is_described(const Node *root)
{
    static const char *const NEEDED[] = {"panel",  "link",     "rails",      "dimming",
                                         "timing", "sequence", "conditions", "operating"};
    for (size_t i = 0; i < G_N_ELEMENTS(NEEDED); i++)
        if (!node_get(root, NEEDED[i]))
            return false;
    return true;
}

bool panel_check_no_looser(const Panel *panel, const Node *root, const Node *datasheet, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    Panel base = {0};
    /* A description that leaves some of the module to those that extend it sets no bounds yet. */
    if (!panel_is_described(datasheet) || !panel_read(arena, datasheet, &base, NULL))
        return true;
    for (int id = 0; id < RAIL_COUNT; id++) {
        const Node *map = node_get(node_get(root, "rails"), RAIL_NAMES[id]);
        const Rail *rail = &panel->rails[id];
        const Rail *was = &base.rails[id];
        if (!check_within(rail->range_v, was->range_v, "V", map, "range", error) ||
            !check_within(rail->rise_s, was->rise_s, "s", map, "rise", error) ||
            !check_at_most(rail->absolute_max_v, was->absolute_max_v, "V", map, "absolute_max", error))
            return false;
        if (rail->dip.for_s > 0 && (rail->dip.for_s > was->dip.for_s || rail->dip.to_v < was->dip.to_v))
            return node_fail(node_get(map, "dip"), error, "the dip may be no deeper and no longer than the module's");
    }
    for (int gap = 0; gap < GAP_COUNT; gap++)
        if (!check_within(panel->gaps_s[gap], base.gaps_s[gap], "s", node_get(root, "sequence"), GAP_NAMES[gap], error))
            return false;
    return check_operating_within(&panel->operating, &base.operating, node_get(root, "operating"), error) &&
           signal_check_against(arena, panel, root, datasheet, error) &&
           check_choices_within(panel, &base, root, error);
}
