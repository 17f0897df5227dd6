/* The true figures of one module, warmed up and at nominal rails. */
#pragma once

#include "instruments/sim/model/panel.h"

/* The gray curve is given at levels 0, 63, 127, ... 1023. */
enum { GRAY_STEPS = 16, LEVELS_PER_STEP = 64 };

/* Faults that are not a changed figure. From FLAW_PROBE_CAPPED on, they are the bench's and not the module's. */
typedef enum {
    FLAW_DEAD_PIXEL = 1 << 0,
    FLAW_LINE = 1 << 1,
    FLAW_MURA = 1 << 2,
    FLAW_STATUS_OPEN = 1 << 3,
    FLAW_NO_BACKLIGHT = 1 << 4,
    FLAW_NO_PICTURE = 1 << 5,
    FLAW_VLCD_SHORT = 1 << 6,
    FLAW_VBL_SHORT = 1 << 7,
    FLAW_DRIFTING = 1 << 8,
    FLAW_LOW_VLCD = 1 << 9,
    FLAW_HIGH_VLCD = 1 << 10,
    FLAW_LOW_VBL = 1 << 11,
    FLAW_HIGH_VBL = 1 << 12,
    FLAW_SLOW_CLOCK = 1 << 13,
    FLAW_FAST_CLOCK = 1 << 14,
    FLAW_PAL = 1 << 15,
    FLAW_DIP = 1 << 16,
    FLAW_DIMMING_STUCK = 1 << 17,
    FLAW_DIMMING_REVERSAL = 1 << 18,
    FLAW_PROBE_CAPPED = 1 << 19,
    FLAW_INTERLOCK_OPEN = 1 << 20,
    FLAW_NOT_SEATED = 1 << 21,
    FLAW_STRAY_LIGHT = 1 << 22,
    FLAW_METER_OFFSET = 1 << 23,
    FLAW_METER_COVERED = 1 << 24, /* by the operator, who was asked to; uncovering it does not undo FLAW_PROBE_CAPPED */
} Flaw;

typedef enum { VIEW_RIGHT, VIEW_LEFT, VIEW_UP, VIEW_DOWN, VIEW_DIRECTIONS } ViewDirection;

typedef struct {
    const Panel *panel;
    double mosaic_a, worst_a, backlight_a;
    double luminance_cd_m2, contrast; /* at the centre */
    Chromaticity colours[COLOURS];    /* of full fields as a meter sees them, black leakage included */
    double uniformity;                /* darkest of the panel's points over the centre */
    double gray[GRAY_STEPS + 1];      /* 0 at black, 1 at white */
    double cold_excess;               /* how much brighter it is when first lit, as a fraction */
    double warm_up_s;                 /* the time constant with which that goes */
    unsigned flaws;
    unsigned pins_stuck_low, pins_stuck_high;

    double inrush_a[RAILS]; /* at 12 V and a fast rise; at the least VBL */
    double lock_ms;
    double gray_to_gray_ms;
    double slowest_ms;        /* 0 leaves it in proportion to the mean */
    double overshoot, ripple; /* as fractions of the step, and of the light */
    double viewing_deg[VIEW_DIRECTIONS];
    double eyeglass_share; /* of white, what comes through one glass */
    double crosstalk[EYES], stereo_viewing_deg;
    double weight_kg, outline_width_mm, outline_height_mm;
    double front_rise_k;    /* above the air, when lit */
    double fading_per_hour; /* lit, in a chamber */
} Specimen;

/* Returns a module with a production line's random spread, or the typical one if `random` is NULL. */
Specimen specimen_draw(const Panel *panel, GRand *random);
/* Adds random spread to the figures that only a lab measures, which specimen_draw() leaves typical. */
void specimen_spread_lab_figures(Specimen *specimen, GRand *random);

/* Returns the slope of the gray curve's log-log fit. */
double specimen_gamma(const Specimen *specimen);
/* Bends the gray curve so that its log-log fit has this slope. */
void specimen_set_gamma(Specimen *specimen, double gamma);
/* Returns the gray curve at a 10-bit level, interpolated between its steps: 0 at black and 1 at white. */
double specimen_transmission(const Specimen *specimen, int level);
/* Computes the light of black, and what each primary adds. Returns false if the primaries cannot make this white. */
bool specimen_unmix(const Specimen *specimen, Light *black, Light primaries[PRIMARIES]);
