#include "instruments/sim/model/true_values.h"

#include "instruments/sim/core/parse.h"
#include "instruments/sim/model/response.h"

typedef struct {
    Specimen specimen;
    Ambient ambient;
} World;

typedef struct Quantity Quantity;

/* The figures that several names can set, as bits for `touches`. */
enum { MOSAIC = 1, WORST = 2, BACKLIGHT = 4, BLACK = 8, WHITE_POINT = 16, GAMUT = 32, CURVE = 64 };
enum { MEAN_RESPONSE = 128, SLOWEST_RESPONSE = 256, CROSSTALK = 512 };
/* What a panel must have for a measurement to exist on it. */
enum { LOCKN = 1, GRAY_PAIRS = 2, MPRT = 4, STEREO = 8, UNIFORMITY_RATIO = 16, UNIFORMITY_PERCENT = 32 };

struct Quantity {
    const char *name;
    Range range;
    void (*impose)(const Quantity *quantity, World *world, double value);
    size_t where; /* an offset into World, or a step of the gray curve */
    unsigned touches;
    bool derived; /* it decides the whole figure, so nothing else may touch that */
    unsigned needs;
};

static void store(const Quantity *quantity, World *world, double value)
{
    memcpy((char *)world + quantity->where, &value, sizeof value);
}

static void store_power(const Quantity *quantity, World *world, double watts)
{
    store(quantity, world, watts / rail_nominal_v[quantity->touches == BACKLIGHT ? RAIL_VBL : RAIL_VLCD]);
}

static void store_percent(const Quantity *quantity, World *world, double percent)
{
    store(quantity, world, percent / 100);
}

static void store_inverse(const Quantity *quantity, World *world, double value)
{
    store(quantity, world, 1 / value);
}

static void impose_black(const Quantity *quantity, World *world, double percent)
{
    store(quantity, world, 100 / percent);
}

static void impose_cct(G_GNUC_UNUSED const Quantity *quantity, World *world, double kelvin)
{
    world->specimen.colours[WHITE] = colour_of_temperature(kelvin);
}

static void impose_gamut(G_GNUC_UNUSED const Quantity *quantity, World *world, double percent)
{
    colour_fit_gamut(world->specimen.colours, percent);
}

static void impose_gamma(G_GNUC_UNUSED const Quantity *quantity, World *world, double gamma)
{
    specimen_set_gamma(&world->specimen, gamma);
}

static void impose_gray(const Quantity *quantity, World *world, double percent)
{
    double black = 1 / world->specimen.contrast;
    world->specimen.gray[quantity->where] = (percent / 100 - black) / (1 - black);
}

static void impose_gtg_uniformity(const Quantity *quantity, World *world, double uniformity)
{
    store(quantity, world, (1 + uniformity) * world->specimen.panel->gray_to_gray_ms);
}

static void impose_mprt_uniformity(G_GNUC_UNUSED const Quantity *quantity, World *world, double uniformity)
{
    response_fit_slowest_mprt(&world->specimen, (1 + uniformity) * world->specimen.panel->mprt_ms);
}

static void impose_mprt(G_GNUC_UNUSED const Quantity *quantity, World *world, double mean_ms)
{
    response_fit_mprt(&world->specimen, mean_ms);
}

static void impose_stereo_luminance(const Quantity *quantity, World *world, double cd_m2)
{
    store(quantity, world, cd_m2 / world->specimen.luminance_cd_m2);
}

static void impose_crosstalk(G_GNUC_UNUSED const Quantity *quantity, World *world, double percent)
{
    world->specimen.crosstalk[EYE_LEFT] = world->specimen.crosstalk[EYE_RIGHT] = percent / 100;
}

// clang-format off
#define AT(member) .where = offsetof(World, member)
#define CHROMATICITY(name, member, figure) {name, {0.001, 0.9}, store, AT(specimen.colours member), .touches = (figure)}
#define GRAY(level) {"gray.L" #level, {0, 200}, impose_gray, .where = ((level) + 1) / LEVELS_PER_STEP, .touches = CURVE}
#define SLOWEST AT(specimen.slowest_ms), .touches = SLOWEST_RESPONSE, .derived = true
#define VIEWING(name, direction) {name, {10, 120}, store, AT(specimen.viewing_deg[direction])}
#define ONE_EYE(name, eye) {name, {0, 100}, store_percent, AT(specimen.crosstalk[eye]), .touches = CROSSTALK, .needs = STEREO}

/* Imposed in this order: gamut needs the white point, gray levels need the contrast, and a moving-picture response
 * needs the overshoot and the slowest transition. */
static const Quantity quantities[] = {
    {"vlcd.current.mosaic", {0, 100}, store, AT(specimen.mosaic_a), .touches = MOSAIC},
    {"vlcd.current.worst", {0, 100}, store, AT(specimen.worst_a), .touches = WORST},
    {"vbl.current", {0, 100}, store, AT(specimen.backlight_a), .touches = BACKLIGHT},
    {"vlcd.power.mosaic", {0, 1200}, store_power, AT(specimen.mosaic_a), .touches = MOSAIC, .derived = true},
    {"vlcd.power.worst", {0, 1200}, store_power, AT(specimen.worst_a), .touches = WORST, .derived = true},
    {"vbl.power", {0, 2400}, store_power, AT(specimen.backlight_a), .touches = BACKLIGHT, .derived = true},
    {"luminance.white", {0.001, 20000}, store, AT(specimen.luminance_cd_m2)},
    {"contrast", {1, 1e9}, store, AT(specimen.contrast), .touches = BLACK},
    {"uniformity.percent", {1, 100}, store_percent, AT(specimen.uniformity), .needs = UNIFORMITY_PERCENT},
    {"uniformity.ratio", {1, 100}, store_inverse, AT(specimen.uniformity), .needs = UNIFORMITY_RATIO},
    CHROMATICITY("color.red.x", [RED].x, GAMUT), CHROMATICITY("color.red.y", [RED].y, GAMUT),
    CHROMATICITY("color.green.x", [GREEN].x, GAMUT), CHROMATICITY("color.green.y", [GREEN].y, GAMUT),
    CHROMATICITY("color.blue.x", [BLUE].x, GAMUT), CHROMATICITY("color.blue.y", [BLUE].y, GAMUT),
    CHROMATICITY("color.white.x", [WHITE].x, WHITE_POINT), CHROMATICITY("color.white.y", [WHITE].y, WHITE_POINT),
    {"cct", {2000, 100000}, impose_cct, .touches = WHITE_POINT, .derived = true},
    {"gamut.ntsc", {1, 130}, impose_gamut, .touches = GAMUT, .derived = true},
    {"gamma", {0.2, 5}, impose_gamma, .touches = CURVE, .derived = true},
    {"gray.L0", {1e-7, 50}, impose_black, AT(specimen.contrast), .touches = BLACK, .derived = true},
    GRAY(63), GRAY(127), GRAY(191), GRAY(255), GRAY(319), GRAY(383), GRAY(447), GRAY(511),
    GRAY(575), GRAY(639), GRAY(703), GRAY(767), GRAY(831), GRAY(895), GRAY(959),
    {"gray.L1023", {100, 100}, store_percent, AT(specimen.gray[GRAY_STEPS])},
    {"vlcd.inrush", {0, 100}, store, AT(specimen.inrush_a[RAIL_VLCD])},
    {"vbl.inrush", {0, 100}, store, AT(specimen.inrush_a[RAIL_VBL])},
    {"link.lock_time", {0, 10000}, store, AT(specimen.lock_ms), .needs = LOCKN},
    {"backlight.ripple", {0, 100}, store_percent, AT(specimen.ripple)},
    {"response.overshoot", {0, 30}, store_percent, AT(specimen.overshoot)},
    {"response.slowest", {0.1, 500}, store, SLOWEST, .needs = GRAY_PAIRS},
    {"response.gtg_uniformity", {-0.9, 20}, impose_gtg_uniformity, SLOWEST, .needs = GRAY_PAIRS},
    {"response.mprt_uniformity", {-0.1, 20}, impose_mprt_uniformity, SLOWEST, .needs = MPRT},
    {"response.gtg", {0.1, 200}, store, AT(specimen.gray_to_gray_ms), .touches = MEAN_RESPONSE},
    {"response.mprt", {7, 200}, impose_mprt, .touches = MEAN_RESPONSE, .derived = true, .needs = MPRT},
    VIEWING("viewing.right", VIEW_RIGHT), VIEWING("viewing.left", VIEW_LEFT),
    VIEWING("viewing.up", VIEW_UP), VIEWING("viewing.down", VIEW_DOWN),
    {"stereo.luminance", {0.001, 20000}, impose_stereo_luminance, AT(specimen.eyeglass_share), .needs = STEREO},
    {"stereo.crosstalk", {0, 100}, impose_crosstalk, .touches = CROSSTALK, .derived = true, .needs = STEREO},
    ONE_EYE("stereo.crosstalk.left", EYE_LEFT), ONE_EYE("stereo.crosstalk.right", EYE_RIGHT),
    {"stereo.viewing", {1, 160}, store, AT(specimen.stereo_viewing_deg), .needs = STEREO},
    {"weight", {0, 1000}, store, AT(specimen.weight_kg)},
    {"outline.width", {0, 10000}, store, AT(specimen.outline_width_mm)},
    {"outline.height", {0, 10000}, store, AT(specimen.outline_height_mm)},
    {"room.light", {0, 1000}, store, AT(ambient.stray_cd_m2)},
    {"meter.offset", {0, 1000}, store, AT(ambient.meter_offset_cd_m2)},
    {"meter.drift", {-90, 100}, store, AT(ambient.meter_drift_percent)},
    {"meter.mismatch", {0, 3}, store, AT(ambient.meter_mismatch)},
    {"ambient.temperature", {-40, 125}, store, AT(ambient.temperature_c)},
    {"ambient.humidity", {0, 100}, store, AT(ambient.humidity_percent)},
};
// clang-format on

enum { QUANTITIES = G_N_ELEMENTS(quantities) };

struct TrueValues {
    bool given[QUANTITIES];
    double values[QUANTITIES];
};

TrueValues *true_values_new(void)
{
    return g_new0(TrueValues, 1);
}

bool true_values_set(TrueValues *true_values, const char *name, const char *value, GError **error)
{
    const Quantity *quantity = find_row(TABLE(quantities), "measurement", name, error);
    if (!quantity)
        return false;
    for (size_t i = 0; i < QUANTITIES; i++) {
        const Quantity *other = &quantities[i];
        if (true_values->given[i] && other != quantity && other->touches & quantity->touches &&
            (other->derived || quantity->derived))
            return refuse(error, "it contradicts %s; set only one of the two", other->name);
    }
    ptrdiff_t index = quantity - quantities;
    true_values->given[index] = true;
    return read_number(value, quantity->range.min, quantity->range.max, &true_values->values[index], error);
}

static bool exists(const Quantity *quantity, const Panel *panel)
{
    unsigned has = (panel->link == LINK_VBYONE ? LOCKN : 0) | (panel->responds_black_to_white ? 0 : GRAY_PAIRS) |
                   (panel->mprt_ms > 0 ? MPRT : 0) | (panel->stereo_cd_m2 > 0 ? STEREO : 0) |
                   (panel->uniformity_points == 5 ? UNIFORMITY_RATIO : UNIFORMITY_PERCENT);
    return (quantity->needs & has) == quantity->needs;
}

bool true_values_suits(const TrueValues *true_values, const Panel *panel, GError **error)
{
    for (size_t i = 0; i < QUANTITIES; i++)
        if (true_values->given[i] && !exists(&quantities[i], panel))
            return refuse(error, "%s has no measurement %s", panel->suffix, quantities[i].name);
    return true;
}

static World imposed_on(const TrueValues *true_values, Specimen specimen)
{
    World world = {specimen, {.temperature_c = 25, .humidity_percent = 45}};
    for (size_t i = 0; i < QUANTITIES; i++)
        if (true_values->given[i] && exists(&quantities[i], specimen.panel))
            quantities[i].impose(&quantities[i], &world, true_values->values[i]);
    return world;
}

void true_values_impose(const TrueValues *true_values, Specimen *specimen)
{
    *specimen = imposed_on(true_values, *specimen).specimen;
}

Ambient true_values_ambient(const TrueValues *true_values)
{
    return imposed_on(true_values, specimen_draw(panel_at(0), NULL)).ambient;
}

char *true_values_list(void)
{
    return list_rows(TABLE(quantities));
}
