#include "instruments/sim/model/screen.h"

#include <math.h>

/* What bounds the two kinds of viewing angle. */
#define LEAST_CONTRAST 10.0
#define MOST_CROSSTALK 0.1
#define UPWARD_SHARE 0.54

/* A point is given as shares of the width and height, from -0.5 to 0.5. */
typedef struct {
    double right, up;
} Point;

Screen screen_of(const Specimen *specimen)
{
    Screen screen = {.specimen = specimen};
    specimen_unmix(specimen, &screen.black, screen.primaries);
    return screen;
}

bool screen_reversed(const Screen *screen)
{
    const Panel *panel = screen->specimen->panel;
    return panel->link == LINK_LVDS && !panel->jeida_only && screen->pins & PIN_REVERSE;
}

static double opening(const Screen *screen, int level)
{
    return specimen_transmission(screen->specimen,
                                 screen->pins & PIN_BIT_SELECT ? level : level / 4 * FULL_LEVEL / 255);
}

/* How much of the other eye's lines comes through, relative to this eye's. */
static double crosstalk(const Specimen *specimen, const View *view)
{
    if (!view->has_eyeglass || specimen->panel->stereo_cd_m2 == 0)
        return 1;
    double bound_deg = specimen->stereo_viewing_deg * (view->up_deg > 0 ? UPWARD_SHARE : 1 - UPWARD_SHARE);
    double on_normal = specimen->crosstalk[view->eye];
    return fmin(on_normal + fmax(MOST_CROSSTALK - on_normal, 0) * pow(view->up_deg / bound_deg, 2), 1);
}

static double transmission(const Screen *screen, const Pattern *pattern, Colour primary, Point point, const View *view)
{
    if (pattern->kind == PATTERN_FLAT)
        return opening(screen, pattern->values[primary]);
    if (pattern->kind == PATTERN_STEREO) {
        double leak = crosstalk(screen->specimen, view);
        return (opening(screen, pattern->values[view->eye]) + leak * opening(screen, pattern->values[!view->eye])) /
               (1 + leak);
    }
    if (pattern->kind != PATTERN_CHECKER)
        return 0.5;
    double turn = screen_reversed(screen) ? -1 : 1;
    int column = (int)((0.5 + turn * point.right) * pattern->values[0]);
    int row = (int)((0.5 - turn * point.up) * pattern->values[1]);
    return (column + row) % 2 == 0;
}

/* Returns 0 at the centre, rising to 1 at the outermost test points. It levels out there, so a probe that is a
 * millimetre off reads the same. The left and the top are a little brighter, so that the points differ. */
static double remoteness(const Panel *panel, Point point)
{
    double reach = panel->uniformity_points == 5 ? 1.0 / 4 : 7.0 / 18;
    double across = sin(G_PI_2 * fmin(fabs(point.right) / reach, 1));
    double down = sin(G_PI_2 * fmin(fabs(point.up) / reach, 1));
    return (across * across * (point.right > 0 ? 1 : 0.8) + down * down * (point.up < 0 ? 1 : 0.7)) / 2;
}

/* The contrast on the normal over the contrast at this angle. */
static double washing_out(const Specimen *specimen, const View *view)
{
    double across = fabs(view->right_deg) / specimen->viewing_deg[view->right_deg > 0 ? VIEW_RIGHT : VIEW_LEFT];
    double upwards = fabs(view->up_deg) / specimen->viewing_deg[view->up_deg > 0 ? VIEW_UP : VIEW_DOWN];
    double loss = pow(fmax(specimen->contrast / LEAST_CONTRAST, 1), pow(hypot(across, upwards), 1.5));
    return fmin(loss, specimen->contrast);
}

/* Returns the fraction of the square-on white that reaches a meter at this view. */
static double throughput(const Specimen *specimen, const View *view)
{
    double cosine = cos(view->right_deg * G_PI / 180) * cos(view->up_deg * G_PI / 180);
    return (0.1 + 0.9 * cosine * cosine) * (view->has_eyeglass ? specimen->eyeglass_share : 1);
}

Light screen_light(const Screen *screen, const Pattern *pattern, const View *view)
{
    const Specimen *specimen = screen->specimen;
    const Panel *panel = specimen->panel;
    Point point = {view->x_mm / panel->width_mm, view->y_mm / panel->height_mm};
    if (fmax(fabs(point.right), fabs(point.up)) > 0.5 || fmax(fabs(view->right_deg), fabs(view->up_deg)) >= 90)
        return (Light){0};

    Light light = {0};
    double most_open = 0;
    for (Colour primary = RED; primary < PRIMARIES; primary++) {
        double open = transmission(screen, pattern, primary, point, view);
        light = light_plus(light, open, screen->primaries[primary]);
        most_open = fmax(most_open, open);
    }

    double remote = remoteness(panel, point);
    double leakage = most_open + (1 - most_open) * (1 + 0.15 * remote) * washing_out(specimen, view);
    if (screen->pins & PIN_LOCAL_DIMMING && !panel->always_dims_locally)
        leakage *= 0.1 + 0.9 * most_open;
    light = light_plus(light, leakage, screen->black);
    return light_scaled(light, pow(specimen->uniformity, remote) * throughput(specimen, view));
}
