#include "instruments/sim/history/readings.h"

#include "instruments/sim/model/defect.h"
#include "instruments/sim/model/module.h"
#include "instruments/sim/model/random.h"

#include <math.h>

#define NTSC_AREA 0.1582

typedef struct {
    Module *module;
    const Specimen *specimen;
    const TestConditions *conditions;
    json_t *readings;
} Test;

static double G_GNUC_PRINTF(3, 4) note(const Test *test, double value, const char *format, ...)
{
    char name[64];
    va_list arguments;
    va_start(arguments, format);
    g_vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    json_object_set_new(test->readings, name, json_real(value));
    return value;
}

static double blurred(const Test *test, double value, double relative_sigma)
{
    return value * (1 + relative_sigma * random_deviate(test->conditions->random));
}

/* Shows the pattern and reads the meter. `right` and `up` are fractions of the width and the height, from the centre.
 */
static Light read_light(const Test *test, Pattern pattern, double right, double up)
{
    const Panel *panel = test->specimen->panel;
    module_show(test->module, &pattern);
    Light light =
        module_read_light(test->module, &(View){.x_mm = right * panel->width_mm, .y_mm = up * panel->height_mm});
    return light_scaled(light, blurred(test, test->conditions->light_gain, 3e-4));
}

static void read_supply(const Test *test, RailId rail, const char *load, double amperes)
{
    amperes = note(test, blurred(test, amperes, 4e-4), "%s.current%s", rail_names[rail], load);
    note(test, amperes * blurred(test, rail_nominal_v[rail], 2e-4), "%s.power%s", rail_names[rail], load);
}

/* Hernández-Andrés, Lee and Romero's fit, for 3,000 to 50,000 K. */
static double temperature_k(Chromaticity white)
{
    double n = (white.x - 0.3366) / (white.y - 0.1735);
    return -949.86315 + 6253.80338 * exp(-n / 0.92159) + 28.70599 * exp(-n / 0.20039) + 0.00004 * exp(-n / 0.07125);
}

static void read_colours(const Test *test)
{
    static const char *const names[COLOURS] = {"red", "green", "blue", "white"};
    Chromaticity seen[COLOURS];
    for (int colour = 0; colour < COLOURS; colour++) {
        Pattern pattern = pattern_gray(colour == WHITE ? FULL_LEVEL : 0);
        pattern.values[colour % PRIMARIES] = FULL_LEVEL;
        Light light = read_light(test, pattern, 0, 0);
        double sum = light.X + light.Y + light.Z;
        seen[colour].x = note(test, blurred(test, light.X / sum, 2e-4), "color.%s.x", names[colour]);
        seen[colour].y = note(test, blurred(test, light.Y / sum, 2e-4), "color.%s.y", names[colour]);
        if (colour == WHITE)
            note(test, light.Y, "luminance.white");
    }
    double cross = (seen[GREEN].x - seen[RED].x) * (seen[BLUE].y - seen[RED].y) -
                   (seen[BLUE].x - seen[RED].x) * (seen[GREEN].y - seen[RED].y);
    note(test, 100 * fabs(cross) / 2 / NTSC_AREA, "gamut.ntsc");
    note(test, temperature_k(seen[WHITE]), "cct");
}

static void read_gray_curve(const Test *test)
{
    double white = read_light(test, pattern_gray(FULL_LEVEL), 0, 0).Y;
    Specimen seen = {0};
    double black = note(test, 100 * read_light(test, pattern_gray(0), 0, 0).Y / white, "gray.L0");
    int reversals = 0;
    for (int step = 1; step <= GRAY_STEPS; step++) {
        int level = step * LEVELS_PER_STEP - 1;
        double percent = step == GRAY_STEPS ? 100 : 100 * read_light(test, pattern_gray(level), 0, 0).Y / white;
        seen.gray[step] = (note(test, percent, "gray.L%d", level) - black) / (100 - black);
        reversals += seen.gray[step] < seen.gray[step - 1];
    }
    note(test, reversals, "gray.reversals");
    note(test, specimen_gamma(&seen), "gamma");
}

static void read_points(const Test *test)
{
    const double outer = 7.0 / 18;
    const struct {
        const char *name;
        double right, up;
    } points[] = {
        {"upper_left", -0.25, 0.25},
        {"upper_right", 0.25, 0.25},
        {"lower_right", 0.25, -0.25},
        {"lower_left", -0.25, -0.25},
        {"centre", 0, 0},
        {"top_left", -outer, outer},
        {"top", 0, outer},
        {"top_right", outer, outer},
        {"right", outer, 0},
        {"bottom_right", outer, -outer},
        {"bottom", 0, -outer},
        {"bottom_left", -outer, -outer},
        {"left", -outer, 0},
    };
    /* Five points are the first five, nine the last nine. Only with all thirteen is contrast the best of five. */
    enum { CENTRE = 4 };
    int count = test->specimen->panel->uniformity_points;
    int first = count == 9 ? CENTRE : 0;
    double darkest = INFINITY;
    double brightest = 0;
    double contrast = 0;
    for (int i = first; i < first + count && i < (int)G_N_ELEMENTS(points); i++) {
        double white = read_light(test, pattern_gray(FULL_LEVEL), points[i].right, points[i].up).Y;
        darkest = fmin(darkest, note(test, white, "luminance.white.%s", points[i].name));
        brightest = fmax(brightest, white);
        if (i == CENTRE || (i < CENTRE && count == G_N_ELEMENTS(points))) {
            double black = read_light(test, pattern_gray(0), points[i].right, points[i].up).Y;
            contrast = fmax(contrast, white / note(test, black, "luminance.black.%s", points[i].name));
        }
    }
    note(test, 100 * darkest / brightest, "uniformity.percent");
    note(test, brightest / darkest, "uniformity.ratio");
    note(test, contrast, "contrast");
}

static void inspect(const Test *test)
{
    for (size_t i = 0; i < FIELDS; i++) {
        unsigned seen = test->specimen->flaws & inspection_fields[i].reveals;
        const char *code = seen & FLAW_MURA ? "mura" : seen & FLAW_LINE ? "line" : "dead-pixel";
        g_autofree char *name = g_strconcat("visual.", inspection_fields[i].name, NULL);
        json_object_set_new(test->readings, name, seen ? json_string(code) : json_integer(1));
    }
}

json_t *readings_take(const Specimen *specimen, const TestConditions *conditions)
{
    Test test = {module_new(specimen, 1), specimen, conditions, json_object()};
    note(&test, round(10 * blurred(&test, conditions->ambient_c, 0.006)) / 10, "ambient.temperature");
    note(&test, round(10 * blurred(&test, 45, 0.04)) / 10, "ambient.humidity");
    note(&test, blurred(&test, 34 + 15 * log(specimen->cold_excess / 0.042), 0.02), "warm_up.time");
    note(&test, blurred(&test, 0.42, 0.06), "warm_up.drift");
    note(&test, specimen->flaws & FLAW_STATUS_OPEN ? 0 : 1, "backlight.status");
    read_supply(&test, RAIL_VBL, "", specimen->backlight_a);
    read_supply(&test, RAIL_VLCD, ".mosaic", specimen->mosaic_a);
    read_supply(&test, RAIL_VLCD, ".worst", specimen->worst_a);
    read_colours(&test);
    read_gray_curve(&test);
    read_points(&test);
    inspect(&test);
    g_free(test.module);
    return test.readings;
}

json_t *readings_gaps(const Panel *panel, GRand *random)
{
    /* `confirmation_ms` is how long the station takes to confirm the slower of the gap's two edges. */
    static const struct {
        const char *name;
        Gap gap;
        double confirmation_ms;
    } gaps[] = {
        {"vlcd_to_video", GAP_VLCD_TO_VIDEO, 45},
        {"video_to_backlight", GAP_VIDEO_TO_ENABLE, 2},
        {"vbl_to_backlight", GAP_VBL_TO_ENABLE, 80},
        {"backlight_to_vbl_off", GAP_DISABLE_TO_VBL_OFF, 90},
        {"backlight_to_video_off", GAP_DISABLE_TO_VIDEO_OFF, 2},
        {"video_to_vlcd_off", GAP_VIDEO_OFF_TO_VLCD_OFF, 26},
    };
    json_t *all = json_object();
    for (size_t i = 0; i < G_N_ELEMENTS(gaps); i++) {
        double least_ms = panel->gap_ms[gaps[i].gap] + g_rand_double_range(random, 0.1, 1.5);
        double most_ms = least_ms + gaps[i].confirmation_ms * g_rand_double_range(random, 0.9, 1.1);
        json_object_set_new(all, gaps[i].name, json_pack("[ff]", least_ms, most_ms));
    }
    return all;
}
