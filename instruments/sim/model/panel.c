#include "instruments/sim/model/panel.h"

#include "instruments/sim/core/parse.h"

const char *const rail_names[RAILS] = {"vlcd", "vbl"};
const double rail_nominal_v[RAILS] = {12, 24};

static const TimingRange uhd_timing = {240, 2160, {265, 300}, {67, 78}, {244, 280}, {{{2200, 2760}, {95, 122}}}};
static const TimingRange zma3_timing = {960, 1080, {1060, 1200}, {60, 78}, {57.3, 70}, {{{1100, 1380}, {47, 63}}}};
static const TimingRange sca1_timing = {
    240, 1080, {275, 275}, {74.25, 74.25}, {270, 270}, {{{1125, 1125}, {240, 240}}, {{1350, 1350}, {200, 200}}}};
static const TimingRange sef1_timing = {240,      2160,       {265, 300},
                                        {67, 78}, {244, 280}, {{{2200, 2332}, {108, 122}}, {{2616, 2760}, {95, 104}}}};

/* Only ZMA3's datasheet gives a typical uniformity, SEF1's gives no primaries, and none gives a typical inrush:
 * those figures are assumed. */
// clang-format off
static const Panel panels[] = {
    {.suffix = "FLM2", .width_mm = 1649.664, .height_mm = 927.936,
     .link = LINK_VBYONE, .pixels_per_clock = 16, .timing = &uhd_timing,
     .rail_v = {{10.8, 13.2}, {21.6, 26.4}}, .gap_ms = {0, 200, 800, 500, 10, 100, 0, 1000},
     .mosaic_a = 0.810, .worst_a = 2.990, .backlight_a = 8.1, .luminance_cd_m2 = 350, .contrast = 1200,
     .colours = {{0.648, 0.332}, {0.309, 0.604}, {0.153, 0.053}, {0.279, 0.292}},
     .uniformity_points = 9, .uniformity = 0.78, .gray_to_gray_ms = 8,
     .pwm_hz = 120, .pwm_high_v = 3.6, .inrush_a = {5.6, 12.5}, .vbl_rush_ms = 200,
     .weight_kg = 33.1, .outline_width_mm = 1675.2, .outline_height_mm = 953.6},

    {.suffix = "ZMA3", .width_mm = 1209.6, .height_mm = 680.4,
     .link = LINK_LVDS, .pixels_per_clock = 2, .timing = &zma3_timing,
     .always_dims_locally = true, .white_draws_most = true, .latest_video_ms = 400,
     .rail_v = {{10.8, 13.2}, {21.6, 26.4}}, .gap_ms = {0, 0, 400, 500, 10, 100, 0, 3000},
     .mosaic_a = 0.625, .worst_a = 0.820, .backlight_a = 6.84, .luminance_cd_m2 = 700, .contrast = 1200,
     .colours = {{0.647, 0.334}, {0.313, 0.615}, {0.152, 0.051}, {0.279, 0.292}},
     .uniformity_points = 13, .uniformity = 0.90, .gray_to_gray_ms = 8,
     .pwm_hz = 120, .pwm_high_v = 3.6, .inrush_a = {4.2, 9.8}, .vbl_rush_ms = 200,
     .weight_kg = 15.1, .outline_width_mm = 1213.4, .outline_height_mm = 684.2},

    {.suffix = "SCA1", .width_mm = 1595.52, .height_mm = 897.48,
     .link = LINK_LVDS, .pixels_per_clock = 8, .timing = &sca1_timing, .jeida_only = true, .lacks_status_pin = true,
     .rail_v = {{10.8, 13.2}, {22.8, 25.2}}, .gap_ms = {0, 0, 200, 500, 10, 200, 500, 1000},
     .mosaic_a = 1.035, .worst_a = 2.550, .backlight_a = 21, .luminance_cd_m2 = 700, .contrast = 1100,
     .colours = {{0.646, 0.330}, {0.303, 0.600}, {0.152, 0.059}, {0.279, 0.292}},
     .uniformity_points = 5, .uniformity = 1 / 1.15, .gray_to_gray_ms = 9, .responds_black_to_white = true,
     .pwm_hz = 240, .pwm_high_v = 5, .inrush_a = {7.0, 23.9}, .vbl_rush_ms = 10,
     .weight_kg = 37, .outline_width_mm = 1666.0, .outline_height_mm = 968.0, .least_duty_percent = 10},

    {.suffix = "FJM1", .width_mm = 1895.04, .height_mm = 1065.96,
     .link = LINK_VBYONE, .pixels_per_clock = 16, .timing = &uhd_timing,
     .rail_v = {{10.8, 13.2}, {21.6, 26.4}}, .gap_ms = {0, 200, 800, 500, 10, 100, 0, 1000},
     .mosaic_a = 1.113, .worst_a = 4.103, .backlight_a = 8.37, .luminance_cd_m2 = 500, .contrast = 1200,
     .colours = {{0.640, 0.336}, {0.307, 0.604}, {0.154, 0.057}, {0.279, 0.292}},
     .uniformity_points = 9, .uniformity = 0.75, .gray_to_gray_ms = 8,
     .pwm_hz = 120, .pwm_high_v = 3.6, .inrush_a = {8.4, 11.8}, .vbl_rush_ms = 200,
     .weight_kg = 34.1, .outline_width_mm = 1922.2, .outline_height_mm = 1093.2},

    {.suffix = "SEF1", .width_mm = 1860.48, .height_mm = 1046.52,
     .link = LINK_VBYONE, .pixels_per_clock = 16, .timing = &sef1_timing,
     .rail_v = {{10.8, 13.2}, {22.8, 25.2}}, .gap_ms = {0, 0, 200, 500, 10, 200, 500, 1000},
     .mosaic_a = 1.400, .worst_a = 4.500, .backlight_a = 16.5, .luminance_cd_m2 = 450, .contrast = 1600,
     .colours = {{0.645, 0.333}, {0.306, 0.605}, {0.152, 0.055}, {0.279, 0.292}},
     .uniformity_points = 5, .uniformity = 1 / 1.2, .gray_to_gray_ms = 5, .mprt_ms = 8, .stereo_cd_m2 = 170,
     .pwm_hz = 120, .pwm_high_v = 5, .inrush_a = {3.8, 18.9}, .vbl_rush_ms = 200,
     .weight_kg = 43.5, .outline_width_mm = 1904.0, .outline_height_mm = 1096.0},
};

/* Made up for the manual's "Add a panel". No recipe is installed for it, so no bench is cabled for it unasked. */
static const Panel example = {
     .suffix = "EXA1", .width_mm = 940.896, .height_mm = 529.254,
     .link = LINK_LVDS, .pixels_per_clock = 2, .timing = &zma3_timing, .white_draws_most = true,
     .rail_v = {{10.8, 13.2}, {21.6, 26.4}}, .gap_ms = {0, 0, 200, 500, 10, 100, 0, 1000},
     .mosaic_a = 0.5, .worst_a = 0.7, .backlight_a = 3, .luminance_cd_m2 = 400, .contrast = 1100,
     .colours = {{0.647, 0.334}, {0.313, 0.615}, {0.152, 0.051}, {0.279, 0.292}},
     .uniformity_points = 5, .uniformity = 0.87, .gray_to_gray_ms = 8,
     .pwm_hz = 120, .pwm_high_v = 3.6, .inrush_a = {3, 4.5}, .vbl_rush_ms = 200,
     .weight_kg = 8, .outline_width_mm = 961, .outline_height_mm = 555};
// clang-format on

const Panel *panel_find(const char *suffix, GError **error)
{
    return g_ascii_strcasecmp(suffix, example.suffix) == 0 ? &example
                                                           : find_row(TABLE(panels), "suffix", suffix, error);
}

const Panel *panel_at(size_t index)
{
    return index < G_N_ELEMENTS(panels) ? &panels[index] : NULL;
}

char *panel_list(void)
{
    return list_rows(TABLE(panels));
}

static bool within(const char *figure, double value, Range range, GError **error)
{
    /* No generator hits a single-valued figure exactly. */
    double slack = range.min == range.max ? 1e-3 : 1e-12;
    if (value >= range.min * (1 - slack) && value <= range.max * (1 + slack))
        return true;
    return refuse(error, "%s is %g, outside %g to %g", figure, value, range.min, range.max);
}

bool panel_accepts_timing(const Panel *panel, const Timing *timing, GError **error)
{
    const TimingRange *legal = panel->timing;
    if (timing->h_active != legal->h_active || timing->v_active != legal->v_active)
        return refuse(error, "the active area is %d clocks by %d lines, not %d by %d", timing->h_active,
                      timing->v_active, legal->h_active, legal->v_active);

    const FrameRange *pal = &legal->frames[1];
    const FrameRange *frame = within("", timing->v_total, pal->v_total, NULL) ? pal : &legal->frames[0];
    double line_hz = (double)timing->clock_hz / timing->h_total;
    return within("the clock in MHz", timing->clock_hz / 1e6, legal->clock_mhz, error) &&
           within("the total of clocks a line", timing->h_total, legal->h_total, error) &&
           within("the total of lines", timing->v_total, frame->v_total, error) &&
           within("the line rate in kHz", line_hz / 1e3, legal->line_khz, error) &&
           within("the frame rate in Hz", line_hz / timing->v_total, frame->frame_hz, error);
}

bool panel_accepts_pwm(const Panel *panel, const Pwm *pwm, GError **error)
{
    const double pal_per_ntsc = 100.0 / 120;
    double duty = pwm->duty_percent;
    Range duties = panel->least_duty_percent > 0 ? (Range){panel->least_duty_percent, 100} : (Range){1, 99};
    bool steady = duty == 100 || (duty == 0 && panel->least_duty_percent == 0);
    return (steady || within("the duty in %", duty, duties, error)) &&
           within("the frequency in Hz", pwm->frequency_hz, (Range){pal_per_ntsc * panel->pwm_hz, 252}, error) &&
           within("the high level in V", pwm->high_v, (Range){2.5, panel->pwm_high_v}, error) &&
           within("the low level in V", pwm->low_v, (Range){0, 0.7}, error);
}
