#include "instruments/sim/model/specimen.h"

#include "instruments/sim/model/random.h"

#include <math.h>

/* The datasheets' curve. It serves as a shape between black and white, so gamma does not move with contrast. */
static const double typical_gray_percent[GRAY_STEPS + 1] = {
    100.0 / 1200, 0.27, 1.04, 2.49, 4.68, 7.66, 11.5, 16.1, 21.6, 28.1, 35.4, 43.7, 53.0, 63.2, 74.5, 86.7, 100};

static double step_drive(int step)
{
    return (double)(step * LEVELS_PER_STEP - 1) / FULL_LEVEL;
}

double specimen_gamma(const Specimen *specimen)
{
    double mean = 0;
    for (int step = 1; step <= GRAY_STEPS; step++)
        mean += log(step_drive(step)) / GRAY_STEPS;
    double covariance = 0;
    double variance = 0;
    for (int step = 1; step <= GRAY_STEPS; step++) {
        double offset = log(step_drive(step)) - mean;
        covariance += offset * log(specimen->gray[step]);
        variance += offset * offset;
    }
    return covariance / variance;
}

void specimen_set_gamma(Specimen *specimen, double gamma)
{
    double power = gamma / specimen_gamma(specimen);
    for (int step = 1; step <= GRAY_STEPS; step++)
        specimen->gray[step] = pow(specimen->gray[step], power);
}

static double spread(double typical, double relative_sigma, GRand *random)
{
    return typical * (1 + relative_sigma * random_deviate(random));
}

/* At the cut-off each figure is still inside every suffix's limits; the tightest is SEF1's backlight power, +5.5 %. */
Specimen specimen_draw(const Panel *panel, GRand *random)
{
    Specimen specimen = {.panel = panel,
                         .warm_up_s = 15,
                         .inrush_a = {panel->inrush_a[RAIL_VLCD], panel->inrush_a[RAIL_VBL]},
                         .lock_ms = 140,
                         .gray_to_gray_ms = panel->gray_to_gray_ms,
                         .viewing_deg = {96, 95.5, 94, 94.5},
                         .eyeglass_share = panel->stereo_cd_m2 > 0 ? panel->stereo_cd_m2 / panel->luminance_cd_m2 : 0.4,
                         .crosstalk = {0.01, 0.01},
                         .stereo_viewing_deg = 30,
                         .weight_kg = panel->weight_kg,
                         .outline_width_mm = panel->outline_width_mm,
                         .outline_height_mm = panel->outline_height_mm,
                         .front_rise_k = 12,
                         .fading_per_hour = 0.01 / 250};
    specimen.mosaic_a = spread(panel->mosaic_a, 0.04, random);
    specimen.worst_a = spread(panel->worst_a, 0.04, random);
    specimen.backlight_a = spread(panel->backlight_a, 0.015, random);
    specimen.luminance_cd_m2 = spread(panel->luminance_cd_m2, 0.04, random);
    specimen.contrast = spread(panel->contrast, 0.045, random);
    specimen.uniformity = pow(panel->uniformity, spread(1, 0.12, random));
    specimen.cold_excess = random ? spread(0.042, 0.1, random) : 0;
    for (int i = 0; i < COLOURS; i++) {
        specimen.colours[i].x = panel->colours[i].x + 0.003 * random_deviate(random);
        specimen.colours[i].y = panel->colours[i].y + 0.003 * random_deviate(random);
    }
    for (int step = 0; step <= GRAY_STEPS; step++)
        specimen.gray[step] = (typical_gray_percent[step] - typical_gray_percent[0]) / (100 - typical_gray_percent[0]);
    specimen_set_gamma(&specimen, spread(specimen_gamma(&specimen), 0.013, random));
    return specimen;
}

void specimen_spread_lab_figures(Specimen *specimen, GRand *random)
{
    const struct {
        double *figure;
        double relative_sigma;
    } spreads[] = {
        {&specimen->inrush_a[RAIL_VLCD], 0.04},
        {&specimen->inrush_a[RAIL_VBL], 0.012},
        {&specimen->lock_ms, 0.1},
        {&specimen->gray_to_gray_ms, 0.04},
        {&specimen->viewing_deg[VIEW_RIGHT], 0.008},
        {&specimen->viewing_deg[VIEW_LEFT], 0.008},
        {&specimen->viewing_deg[VIEW_UP], 0.008},
        {&specimen->viewing_deg[VIEW_DOWN], 0.008},
        {&specimen->crosstalk[EYE_LEFT], 0.15},
        {&specimen->crosstalk[EYE_RIGHT], 0.15},
        {&specimen->stereo_viewing_deg, 0.025},
        {&specimen->weight_kg, 0.008},
        {&specimen->outline_width_mm, 1e-4},
        {&specimen->outline_height_mm, 1e-4},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(spreads); i++)
        *spreads[i].figure = spread(*spreads[i].figure, spreads[i].relative_sigma, random);
    specimen->overshoot = random ? 0.04 : 0;
    specimen->ripple = random ? 0.02 : 0;
}

/* Interpolates what is left of the curve once a plain power law is divided out, which is nearly flat. */
double specimen_transmission(const Specimen *specimen, int level)
{
    const double power = 2.2;
    double position = fmax((level + 1.0) / LEVELS_PER_STEP, 1);
    int below = MIN((int)position, GRAY_STEPS - 1);
    double low = specimen->gray[below] / pow(step_drive(below), power);
    double high = specimen->gray[below + 1] / pow(step_drive(below + 1), power);
    return (low + (position - below) * (high - low)) * pow((double)level / FULL_LEVEL, power);
}

bool specimen_unmix(const Specimen *specimen, Light *black, Light primaries[PRIMARIES])
{
    Light white = light_of(specimen->colours[WHITE], specimen->luminance_cd_m2);
    *black = light_scaled(white, 1 / specimen->contrast);
    /* Each of the three full fields holds the leakage, where white holds it once. */
    bool possible = colour_unmix(specimen->colours, light_plus(white, 2, *black), primaries);
    for (int i = 0; i < PRIMARIES; i++)
        primaries[i] = light_plus(primaries[i], -1, *black);
    return possible;
}
