#include "instruments/sim/model/defect.h"

#include "instruments/sim/core/parse.h"

/* The dead pixel is a green sub-pixel, and the line is a dark one. */
const Field inspection_fields[FIELDS] = {
    {"white", {true, true, true}, FLAW_DEAD_PIXEL | FLAW_LINE | FLAW_MURA},
    {"black", {false, false, false}, FLAW_MURA},
    {"red", {true, false, false}, FLAW_LINE},
    {"green", {false, true, false}, FLAW_DEAD_PIXEL | FLAW_LINE},
    {"blue", {false, false, true}, FLAW_LINE},
};

static void dim_backlight(Specimen *specimen)
{
    specimen->luminance_cd_m2 *= 0.65;
}

static void low_contrast(Specimen *specimen)
{
    specimen->contrast *= 0.5;
}

static void color_shift(Specimen *specimen)
{
    specimen->colours[WHITE].x += 0.045;
    specimen->colours[WHITE].y += 0.045;
}

static void uneven(Specimen *specimen)
{
    specimen->uniformity = 0.5;
}

/* Raises both rails' currents, since SCA1 has no limit for VLCD. It adds no spread, to stay within a 25 A supply. */
static void high_current(Specimen *specimen)
{
    specimen->mosaic_a = specimen->panel->mosaic_a * 1.35;
    specimen->worst_a = specimen->panel->worst_a * 1.35;
    specimen->backlight_a = specimen->panel->backlight_a * 1.12;
}

static void gray_inversion(Specimen *specimen)
{
    specimen->gray[GRAY_STEPS / 2] = 0.9 * specimen->gray[GRAY_STEPS / 2 - 1];
}

static void slow_warm_up(Specimen *specimen)
{
    specimen->cold_excess = 0.1;
    specimen->warm_up_s = 600;
}

static void runs_hot(Specimen *specimen)
{
    specimen->front_rise_k = 25;
}

static void ages_badly(Specimen *specimen)
{
    specimen->fading_per_hour *= 60;
}

static const Defect defects[] = {
    {"dim-backlight", .change_figures = dim_backlight},
    {"low-contrast", .change_figures = low_contrast},
    {"color-shift", .change_figures = color_shift},
    {"uneven", .change_figures = uneven},
    {"high-current", .change_figures = high_current},
    {"gray-inversion", .change_figures = gray_inversion},
    {"dead-pixel", .flaws = FLAW_DEAD_PIXEL},
    {"line", .flaws = FLAW_LINE},
    {"mura", .flaws = FLAW_MURA},
    {"backlight-fault", .flaws = FLAW_STATUS_OPEN},
    {"no-backlight", .flaws = FLAW_NO_BACKLIGHT},
    {"no-picture", .flaws = FLAW_NO_PICTURE},
    {"vlcd-short", .flaws = FLAW_VLCD_SHORT},
    {"vbl-short", .flaws = FLAW_VBL_SHORT},
    {"drifting", .flaws = FLAW_DRIFTING},
    {"fails-low-vlcd", .flaws = FLAW_LOW_VLCD},
    {"fails-high-vlcd", .flaws = FLAW_HIGH_VLCD},
    {"fails-low-vbl", .flaws = FLAW_LOW_VBL},
    {"fails-high-vbl", .flaws = FLAW_HIGH_VBL},
    {"fails-slow-clock", .flaws = FLAW_SLOW_CLOCK},
    {"fails-fast-clock", .flaws = FLAW_FAST_CLOCK},
    {"fails-pal", .flaws = FLAW_PAL},
    {"fails-dip", .flaws = FLAW_DIP},
    {"dimming-stuck", .flaws = FLAW_DIMMING_STUCK},
    {"dimming-reversal", .flaws = FLAW_DIMMING_REVERSAL},
    {"stuck-data-format-0", .pins_stuck_low = PIN_DATA_FORMAT_0},
    {"stuck-data-format-1", .pins_stuck_low = PIN_DATA_FORMAT_1},
    {"stuck-reverse", .pins_stuck_low = PIN_REVERSE},
    {"stuck-local-dimming", .pins_stuck_low = PIN_LOCAL_DIMMING},
    {"no-agp", .pins_stuck_low = PIN_AGP},
    {"stuck-lvds-select", .pins_stuck_high = PIN_LVDS_SELECT},
    {"stuck-bit-select", .pins_stuck_high = PIN_BIT_SELECT},
    {"stuck-agp", .pins_stuck_high = PIN_AGP},
    {"slow-warm-up", .change_figures = slow_warm_up},
    {"runs-hot", .change_figures = runs_hot},
    {"ages-badly", .change_figures = ages_badly},
    {"stray-light", .flaws = FLAW_STRAY_LIGHT},
    {"meter-offset", .flaws = FLAW_METER_OFFSET},
    {"probe-capped", .flaws = FLAW_PROBE_CAPPED},
    {"interlock-open", .flaws = FLAW_INTERLOCK_OPEN},
    {"not-seated", .flaws = FLAW_NOT_SEATED},
};

const Defect *defect_find(const char *name, GError **error)
{
    return find_row(TABLE(defects), "defect", name, error);
}

void defect_apply(const Defect *defect, Specimen *specimen)
{
    if (defect->change_figures)
        defect->change_figures(specimen);
    specimen->flaws |= defect->flaws;
    specimen->pins_stuck_low |= defect->pins_stuck_low;
    specimen->pins_stuck_high |= defect->pins_stuck_high;
}

char *defect_list(void)
{
    return list_rows(TABLE(defects));
}
