/* The five recipes against the datasheets' figures, which are written out here a second time. */
#include "station/engine/plan.h"
#include "station/recipe/screen.h"
#include "tests/unit/written.h"

TestSuite(datasheet, .fini = test_cleanup);

#define MODULES 5
static const char *const SUFFIXES[MODULES] = {"FLM2", "ZMA3", "SCA1", "FJM1", "SEF1"};

/* A cell is "min/typ/max" or one figure. One left out is the same as the first; "" is a figure that the module does
 * not have. */
typedef struct {
    const char *name;
    const char *unit;
    const char *cells[MODULES];
} Row;

static const Row TEXTS[] = {
    {"panel/model", NULL, {"LD750EQD", "LD550DUN", "LD720DUQ", "LD860EQD", "LC840EQD"}},
    {"panel/datasheet", NULL, {"1.1, final", "final", "preliminary", "1.0, final", "0.2, preliminary"}},
    {"panel/size_code", NULL, {"750", "550", "720", "860", "840"}},
    {"panel/status_pin", NULL, {"yes", "yes", "no"}},
    {"link/kind", NULL, {"v-by-one", "lvds", "lvds"}},
    {"link/mapping", NULL, {"mode1", "jeida", "jeida"}},
    {"option_pins/data_format_0/apply", NULL, {"low", "", ""}},
    {"option_pins/data_format_1/apply", NULL, {"low", "", ""}},
    {"option_pins/reverse/apply", NULL, {"", "low"}},
    {"option_pins/lvds_select/apply", NULL, {"", "high", "high"}},
    {"option_pins/bit_select/apply", NULL, {"high"}},
    {"option_pins/local_dimming/apply", NULL, {"low", "high"}},
    {"option_pins/agp/apply", NULL, {"low"}},
    {"option_pins/pcid/apply", NULL, {"", "", "", "", "low"}},
    {"patterns/worst/kind", NULL, {"subpixel", "flat"}},
    {"patterns/mosaic/kind", NULL, {"checker"}},
};

static const Row FIGURES[] = {
    {"panel/pixels/width", "", {"3840", "1920", "1920"}},
    {"panel/pixels/height", "", {"2160", "1080", "1080"}},
    {"panel/active_area/width", "mm", {"1649.664", "1209.6", "1595.52", "1895.04", "1860.48"}},
    {"panel/active_area/height", "mm", {"927.936", "680.4", "897.48", "1065.96", "1046.52"}},
    {"panel/per_pallet", "", {"8", "10", "6", "6", "6"}},
    {"link/pixels_per_clock", "", {"16", "2", "8"}},
    {"link/bits", "", {"10"}},
    {"rails/vlcd/apply", "V", {"12"}},
    {"rails/vlcd/range", "V", {"10.8/12/13.2"}},
    {"rails/vlcd/absolute_max", "V", {"14"}},
    {"rails/vlcd/rise", "ms", {"0.5/-/20"}},
    {"rails/vbl/apply", "V", {"24"}},
    {"rails/vbl/range", "V", {"21.6/24/26.4", NULL, "22.8/24/25.2", NULL, "22.8/24/25.2"}},
    {"rails/vbl/absolute_max", "V", {"27"}},
    {"rails/vbl/rise", "ms", {"20/-/-"}},
    {"rails/vbl/dip/to", "V", {"19.2"}},
    {"rails/vbl/dip/for", "ms", {"10"}},
    {"control_pins/high", "V", {"3.3"}},
    {"control_pins/low_below", "V", {"0.4"}},
    {"control_pins/absolute_max", "V", {"3.9"}},
    {"dimming/apply", "%", {"100"}},
    {"dimming/allowed/0", "%", {"0", "0", "10/-/100"}},
    {"dimming/allowed/1", "%", {"1/-/99", NULL, ""}},
    {"dimming/allowed/2", "%", {"100", NULL, ""}},
    {"dimming/allowed/3", "%", {""}},
    {"dimming/pwm/ntsc", "Hz", {"120", "120", "240"}},
    {"dimming/pwm/pal", "Hz", {"100", "100", "200"}},
    {"timing/apply/clock", "MHz", {"74.25"}},
    {"timing/apply/h_total", "", {"275", "1100"}},
    {"timing/apply/v_total", "", {"2250", "1125", "1125"}},
    {"timing/h_active", "", {"240", "960"}},
    {"timing/v_active", "", {"2160", "1080", "1080"}},
    {"timing/h_total", "", {"265/275/300", "1060/1100/1200", "275"}},
    {"timing/v_total", "", {"2200/2250/2760", "1100/1125/1380", "1125", NULL, "2200/2250/2332"}},
    {"timing/clock", "MHz", {"67/74.25/78", "60/74.25/78", "74.25"}},
    {"timing/line_rate", "kHz", {"244/270/280", "57.3/67.5/70", "270"}},
    {"timing/frame_rate", "Hz", {"95/120/122", "47/60/63", "240", NULL, "108/120/122"}},
    {"timing/pal/v_total", "", {"", "", "1350", "", "2616/2700/2760"}},
    {"timing/pal/frame_rate", "Hz", {"", "", "200", "", "95/100/104"}},
    {"sequence/vlcd_to_video", "ms", {"200/-/-", "0/-/400", "0/-/-", "200/-/-", "0/-/-"}},
    {"sequence/video_to_backlight", "ms", {"800/-/-", "400/-/-", "200/-/-", "800/-/-", "200/-/-"}},
    {"sequence/vbl_to_backlight", "ms", {"500/-/-"}},
    {"sequence/backlight_to_vbl_off", "ms", {"10/-/-"}},
    {"sequence/backlight_to_video_off", "ms", {"100/-/-", "100/-/-", "200/-/-", "100/-/-", "200/-/-"}},
    {"sequence/video_to_vlcd_off", "ms", {"0/-/-", "0/-/-", "500/-/-", "0/-/-", "500/-/-"}},
    {"sequence/off_time", "ms", {"1000/-/-", "3000/-/-"}},
    {"conditions/ambient", "degC", {"23/25/27"}},
    {"conditions/warm_up", "min", {"60"}},
    {"conditions/distance", "cm", {"50"}},
    {"conditions/stable/drift", "%", {"0.5"}},
    {"conditions/stable/within", "s", {"10"}},
    {"conditions/stable/give_up", "min", {"3"}},
    {"operating/temperature", "degC", {"0/-/50"}},
    {"operating/humidity", "%RH", {"10/-/90"}},
    {"operating/wet_bulb", "degC", {"39"}},
    {"operating/panel_front", "degC", {"68", "68", ""}},
    {"operating/static_picture", "min", {"5"}},
    {"operating/moving_picture", "s", {"10"}},
    {"environment_tests/hot_storage/temperature", "degC", {"60"}},
    {"environment_tests/hot_storage/humidity", "%RH", {"90", "90", "", "90", ""}},
    {"environment_tests/hot_storage/duration", "h", {"240"}},
    {"environment_tests/cold_storage/temperature", "degC", {"-20"}},
    {"environment_tests/cold_storage/duration", "h", {"240"}},
    {"environment_tests/hot_operation/temperature", "degC", {"50"}},
    {"environment_tests/hot_operation/humidity", "%RH", {"50"}},
    {"environment_tests/hot_operation/duration", "h", {"500", "500", "240", "500", "240"}},
    {"environment_tests/cold_operation/temperature", "degC", {"0"}},
    {"environment_tests/cold_operation/duration", "h", {"500", "500", "240", "500", "240"}},
    {"environment_tests/humid_operation/temperature", "degC", {"40"}},
    {"environment_tests/humid_operation/humidity", "%RH", {"90"}},
    {"environment_tests/humid_operation/duration", "h", {""}},
    {"patterns/mosaic/columns", "", {"8"}},
    {"patterns/mosaic/rows", "", {"6"}},
};

/* After the figures: the basis, where it is not "datasheet" or "none", and "advisory". */
static const Row LINE_LIMITS[] = {
    {"vlcd.current.mosaic",
     "A",
     {"-/0.81/1.053", "-/0.625/0.81", "-/1.035/-", "-/1.113/1.447", "-/1.4/1.82 provisional"}},
    {"vlcd.current.worst",
     "A",
     {"-/2.99/3.887", "-/0.82/1.065", "-/2.55/-", "-/4.103/5.334", "-/4.5/5.85 provisional"}},
    {"vlcd.power.mosaic", "W", {"-/9.72/12.6", "-/7.5/9.8", "-/13.2/-", "-/13.4/17.4", "-/16.8/21.8 provisional"}},
    {"vlcd.power.worst", "W", {"-/-/-", "-/9.8/12.7", "-/32.4/-"}},
    {"vbl.current",
     "A",
     {"-/8.1/8.7", "-/6.84/7.34", "-/21/23.1 provisional", "-/8.37/9.07", "-/16.5/17.5 provisional"}},
    {"vbl.power",
     "W",
     {"-/193.7/209.9", "-/164.1/176.1", "-/504/554.4 provisional", "-/200.9/217.7", "-/395/418 provisional"}},
    {"luminance.white", "cd/m2", {"280/350/-", "560/700/-", "560/700/-", "400/500/-", "360/450/-"}},
    {"contrast", "", {"900/1200/-", "900/1200/-", "900/1100/-", "900/1200/-", "1100/1600/- provisional"}},
    {"uniformity.percent", "%", {"65/-/-", "80/90/-", "", "60/-/-", ""}},
    {"uniformity.ratio", "", {"", "", "-/-/1.3", "", "-/-/1.4"}},
    {"color.red.x",
     "",
     {"0.618/0.648/0.678", "0.617/0.647/0.677", "0.616/0.646/0.676 provisional", "0.61/0.64/0.67", "-/-/-"}},
    {"color.red.y",
     "",
     {"0.302/0.332/0.362", "0.304/0.334/0.364", "0.3/0.33/0.36 provisional", "0.306/0.336/0.366", "-/-/-"}},
    {"color.green.x",
     "",
     {"0.279/0.309/0.339", "0.283/0.313/0.343", "0.273/0.303/0.333 provisional", "0.277/0.307/0.337", "-/-/-"}},
    {"color.green.y",
     "",
     {"0.574/0.604/0.634", "0.585/0.615/0.645", "0.57/0.6/0.63 provisional", "0.574/0.604/0.634", "-/-/-"}},
    {"color.blue.x",
     "",
     {"0.123/0.153/0.183", "0.122/0.152/0.182", "0.122/0.152/0.182 provisional", "0.124/0.154/0.184", "-/-/-"}},
    {"color.blue.y",
     "",
     {"0.023/0.053/0.083", "0.021/0.051/0.081", "0.029/0.059/0.089 provisional", "0.027/0.057/0.087", "-/-/-"}},
    {"color.white.x", "", {"0.249/0.279/0.309", "0.259/0.279/0.299"}},
    {"color.white.y", "", {"0.262/0.292/0.322", "0.272/0.292/0.312"}},
    {"cct", "K", {"-/10000/-"}},
    {"gamut.ntsc", "%", {"-/72/-"}},
    {"gamma", "", {"2/2.2/2.4 plant advisory"}},
    {"gray.reversals", "", {"-/-/0 plant"}},
    {"gray.L0", "%", {"-/0.083/-", NULL, "-/0.08/-", NULL, "-/0.06/-"}},
    {"gray.L63", "%", {"-/0.27/-", NULL, "-/0.28/-"}},
    {"gray.L127", "%", {"-/1.04/-", NULL, "-/1.05/-"}},
    {"gray.L191", "%", {"-/2.49/-", NULL, "-/2.5/-"}},
    {"gray.L255", "%", {"-/4.68/-", NULL, "-/4.69/-"}},
    {"gray.L319", "%", {"-/7.66/-", NULL, "-/7.67/-"}},
    {"gray.L383", "%", {"-/11.5/-", NULL, "-/11.47/-"}},
    {"gray.L447", "%", {"-/16.1/-", NULL, "-/16.11/-"}},
    {"gray.L511", "%", {"-/21.6/-", NULL, "-/21.64/-"}},
    {"gray.L575", "%", {"-/28.1/-", NULL, "-/28.07/-"}},
    {"gray.L639", "%", {"-/35.4/-", NULL, "-/35.43/-"}},
    {"gray.L703", "%", {"-/43.7/-", NULL, "-/43.73/-"}},
    {"gray.L767", "%", {"-/53/-", NULL, "-/52.99/-"}},
    {"gray.L831", "%", {"-/63.2/-", NULL, "-/63.23/-"}},
    {"gray.L895", "%", {"-/74.5/-", NULL, "-/74.47/-"}},
    {"gray.L959", "%", {"-/86.7/-", NULL, "-/86.72/-"}},
    {"gray.L1023", "%", {"-/100/-"}},
};

static const Row FULL_LIMITS[] = {
    {"vlcd.inrush", "A", {"-/-/8", "-/-/6", "-/-/10", "-/-/12", "-/-/5 provisional"}},
    {"vbl.inrush", "A", {"-/-/16", "-/-/11.6", "-/-/-", "-/-/14", "-/-/20 provisional"}},
    {"link.lock_time", "ms", {"-/-/310", "", "", "-/-/310", "-/-/-"}},
    {"response.gtg", "ms", {"-/8/12", "-/8/12", "-/9/15", "-/8/12", "-/5/8"}},
    {"response.gtg_uniformity", "", {"-/-/1 advisory", "", ""}},
    {"response.mprt", "ms", {"", "", "", "", "-/8/12"}},
    {"response.mprt_uniformity", "", {"", "", "", "", "-/-/1 advisory"}},
    {"viewing.right", "deg", {"89/-/-"}},
    {"viewing.left", "deg", {"89/-/-"}},
    {"viewing.up", "deg", {"89/-/-"}},
    {"viewing.down", "deg", {"89/-/-"}},
    {"stereo.luminance", "cd/m2", {"", "", "", "", "135/170/-"}},
    {"stereo.crosstalk", "%", {"", "", "", "", "-/1/3"}},
    {"stereo.viewing", "deg", {"", "", "", "", "26/30/- provisional"}},
    {"weight", "kg", {"-/33.1/36.4", "-/15.1/16.5", "-/37/-", "-/34.1/35.8", "-/43.5/-"}},
    {"outline.width", "mm", {"-/1675.2/-", "-/1213.4/-", "-/1666/-", "-/1922.2/-", "-/1904/-"}},
    {"outline.height", "mm", {"-/953.6/-", "-/684.2/-", "-/968/-", "-/1093.2/-", "-/1096/-"}},
};

static void expect_cell(const Row *row, size_t module, const char *found)
{
    const char *expected = row->cells[module] ? row->cells[module] : row->cells[0];
    cr_expect_str_eq(found, expected, "%s of %s is \"%s\", not \"%s\"", row->name, SUFFIXES[module], found, expected);
}

static const char *figure(double value)
{
    return isnan(value) ? "-" : text("%.15g", value);
}

static const char *cell_of(Range range)
{
    return range.min == range.max ? figure(range.min)
                                  : text("%s/%s/%s", figure(range.min), figure(range.typ), figure(range.max));
}

static const Node *node_at(const Node *node, const char *path)
{
    g_auto(GStrv) keys = g_strsplit(path, "/", -1);
    for (char **key = keys; node && *key; key++) {
        guint index = (guint)(**key - '0');
        node = node->kind != NODE_LIST    ? node_get(node, *key)
               : index < node_count(node) ? node_item(node, index)
                                          : NULL;
    }
    return node;
}

static const Recipe *installed(Catalog *catalog, size_t module)
{
    const Recipe *recipe = catalog_recipe(catalog, SUFFIXES[module], NULL);
    cr_assert_not_null(recipe);
    return recipe;
}

static void identity_rails_timing_gaps_and_conditions(void)
{
    Catalog *catalog = open_catalog(NULL);
    for (size_t module = 0; module < MODULES; module++) {
        const Recipe *recipe = installed(catalog, module);
        for (size_t i = 0; i < G_N_ELEMENTS(TEXTS); i++) {
            const Node *node = node_at(recipe->root, TEXTS[i].name);
            expect_cell(&TEXTS[i], module, node ? node->text : "");
        }
        for (size_t i = 0; i < G_N_ELEMENTS(FIGURES); i++) {
            const Node *node = node_at(recipe->root, FIGURES[i].name);
            Range range = RANGE_NONE;
            cr_assert(!node || field_read(node, (Field){"figure", FIELD_RANGE, .unit = FIGURES[i].unit}, &range, NULL));
            expect_cell(&FIGURES[i], module, node ? cell_of(range) : "");
        }
    }
}

static void the_engine_is_given_those_figures_in_base_units(void)
{
    const Panel *panel = &installed(open_catalog(NULL), 1)->panel;
    const char *gaps[GAP_COUNT] = {[GAP_VLCD_TO_VIDEO] = "0/-/0.4",
                                   [GAP_VIDEO_TO_BACKLIGHT] = "0.4/-/-",
                                   [GAP_VBL_TO_BACKLIGHT] = "0.5/-/-",
                                   [GAP_BACKLIGHT_TO_VBL_OFF] = "0.01/-/-",
                                   [GAP_BACKLIGHT_TO_VIDEO_OFF] = "0.1/-/-",
                                   [GAP_VIDEO_TO_VLCD_OFF] = "0/-/-",
                                   [GAP_OFF_TIME] = "3/-/-"};
    for (int gap = 0; gap < GAP_COUNT; gap++)
        cr_expect_str_eq(cell_of(panel->gaps_s[gap]), gaps[gap]);
    const VideoFormat *video = &panel->video;
    cr_expect(video->link == LINK_LVDS && video->mapping == MAPPING_JEIDA && video->clock_hz == 74.25e6);
    cr_expect(video->h_active == 960 && video->h_total == 1100 && video->v_active == 1080 && video->v_total == 1125);
    cr_expect(panel->rails[RAIL_VLCD].apply_v == 12 && panel->rails[RAIL_VBL].apply_v == 24);
    cr_expect(panel->operating.static_picture_s == 300 && panel->conditions.stable.give_up_s == 180);
}

Test(datasheet, what_is_applied)
{
    identity_rails_timing_gaps_and_conditions();
    the_engine_is_given_those_figures_in_base_units();
}

static const Limit *measured_by(const Plan *plan, const char *name)
{
    for (guint i = 0; i < plan->outputs->len; i++)
        if (g_str_equal(((const Limit *)plan->outputs->pdata[i])->spec.name, name))
            return plan->outputs->pdata[i];
    return NULL;
}

/* Gives how many of the rows the recipe has. */
static guint expect_limits(const Recipe *recipe, size_t module, const char *plan, const Row *rows, size_t count)
{
    guint found = 0;
    for (const Row *row = rows; row < rows + count; row++) {
        const Limit *limit = g_str_equal(plan, "line") ? measured_by(recipe_find_plan(recipe, plan, NULL), row->name)
                                                       : recipe_find_limit(recipe, row->name);
        if (!limit) {
            expect_cell(row, module, "");
            continue;
        }
        const Spec *spec = &limit->spec;
        const Node *entry = node_get(node_get(recipe->root, "limits"), row->name);
        bool has_ends = !isnan(spec->limits.min) || !isnan(spec->limits.max);
        const char *basis =
            spec->basis == (has_ends ? BASIS_DATASHEET : BASIS_NONE) ? "" : text(" %s", BASIS_NAMES[spec->basis]);
        expect_cell(row, module, text("%s%s%s", cell_of(spec->limits), basis, limit->advisory ? " advisory" : ""));
        cr_expect_str_eq(spec->unit, row->unit, "unit of %s", row->name);
        cr_expect_str_eq(node_get_text(entry, "plan"), plan, "plan of %s", row->name);
        cr_expect(!limit_has_figures(entry) || node_get_text(entry, "source"), "%s has no source", row->name);
        found++;
    }
    return found;
}

static void every_limit_with_its_unit_basis_plan_and_source_and_no_other(void)
{
    Catalog *catalog = open_catalog(NULL);
    for (size_t module = 0; module < MODULES; module++) {
        const Recipe *recipe = installed(catalog, module);
        cr_expect_eq(expect_limits(recipe, module, "line", LINE_LIMITS, G_N_ELEMENTS(LINE_LIMITS)) +
                         expect_limits(recipe, module, "full", FULL_LIMITS, G_N_ELEMENTS(FULL_LIMITS)),
                     recipe->limits->len, "%s has a limit that the datasheet does not", recipe->suffix);
    }
}

/* The positions of a list of points, in 36ths of the width and height, sorted. */
static const char *positions(const Recipe *recipe, const char *list)
{
    const Node *names = node_at(recipe->root, list);
    const Area *area = &recipe->panel.active_area;
    const char *found = "";
    bool taken[37][37] = {{false}};
    for (guint i = 0; i < node_count(names); i++) {
        Point point;
        cr_assert(screen_find_point(recipe->root, &recipe->panel, node_item(names, i), &point, NULL));
        taken[lround(18 - 36 * point.y_mm / area->height_mm)][lround(18 + 36 * point.x_mm / area->width_mm)] = true;
    }
    for (int down = 0; down <= 36; down++)
        for (int across = 0; across <= 36; across++)
            found = taken[down][across] ? text("%s%s%d,%d", found, *found ? " " : "", across, down) : found;
    return found;
}

static void points_for_uniformity_and_contrast(void)
{
    const char *five = "9,9 27,9 18,18 9,27 27,27";
    const char *nine = "4,4 18,4 32,4 4,18 18,18 32,18 4,32 18,32 32,32";
    const char *thirteen = "4,4 18,4 32,4 9,9 27,9 4,18 18,18 32,18 9,27 27,27 4,32 18,32 32,32";
    const Row rows[] = {{"values/uniformity_points", NULL, {nine, thirteen, five, nine, five}},
                        {"values/contrast_points", NULL, {"18,18", five}}};
    Catalog *catalog = open_catalog(NULL);
    for (size_t module = 0; module < MODULES; module++)
        for (size_t i = 0; i < G_N_ELEMENTS(rows); i++)
            expect_cell(&rows[i], module, positions(installed(catalog, module), rows[i].name));
}

static void limits_include_their_ends_and_judge_the_unrounded_value(void)
{
    const struct {
        size_t module;
        const char *name;
        double value;
        Outcome outcome;
    } cases[] = {
        {0, "color.white.x", 0.309, OUTCOME_PASS},
        {0, "color.white.x", 0.3090001, OUTCOME_FAIL},
        {0, "color.white.x", 0.249, OUTCOME_PASS},
        {0, "color.white.x", 0.2489999, OUTCOME_FAIL},
        {0, "vlcd.current.mosaic", 1.053, OUTCOME_PASS},
        {0, "vlcd.current.mosaic", 1.0530001, OUTCOME_FAIL},
        {0, "vlcd.power.mosaic", 12 * 1.05, OUTCOME_PASS},
        {0, "luminance.white", 279.9999, OUTCOME_FAIL},
        {0, "contrast", INFINITY, OUTCOME_INVALID},
        {0, "contrast", NAN, OUTCOME_INVALID},
        {0, "cct", 10000, OUTCOME_RECORDED},
        {0, "cct", NAN, OUTCOME_INVALID},
        {0, "gamma", 2.4, OUTCOME_PASS},
        {0, "gamma", 2.41, OUTCOME_MARGINAL},
        {0, "gray.reversals", 0, OUTCOME_PASS},
        {0, "gray.reversals", 1, OUTCOME_FAIL},
        {2, "vlcd.current.mosaic", 99, OUTCOME_RECORDED},
        {2, "vbl.current", 23.1, OUTCOME_PASS},
        {2, "vbl.current", 23.11, OUTCOME_FAIL},
        {4, "color.red.x", 0.1, OUTCOME_RECORDED},
        {4, "response.mprt_uniformity", 1.01, OUTCOME_MARGINAL},
    };
    Catalog *catalog = open_catalog(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        cr_expect_eq(limit_judge(recipe_find_limit(installed(catalog, cases[i].module), cases[i].name), cases[i].value),
                     cases[i].outcome, "%s at %.8g", cases[i].name, cases[i].value);
}

Test(datasheet, what_is_judged)
{
    every_limit_with_its_unit_basis_plan_and_source_and_no_other();
    points_for_uniformity_and_contrast();
    limits_include_their_ends_and_judge_the_unrounded_value();
}
