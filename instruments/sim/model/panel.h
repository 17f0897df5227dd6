/* The datasheets' figures for each suffix: what the module needs, and what a typical one gives. */
#pragma once

#include "instruments/sim/model/signal.h"

#include <glib.h>

typedef enum { RAIL_VLCD, RAIL_VBL, RAILS } RailId;

/* Both are indexed by RailId. */
extern const char *const rail_names[RAILS];
extern const double rail_nominal_v[RAILS];

typedef enum {
    GAP_NONE,
    GAP_VLCD_TO_VIDEO,
    GAP_VIDEO_TO_ENABLE,
    GAP_VBL_TO_ENABLE,
    GAP_DISABLE_TO_VBL_OFF,
    GAP_DISABLE_TO_VIDEO_OFF,
    GAP_VIDEO_OFF_TO_VLCD_OFF,
    GAP_OFF_TIME,
    GAPS
} Gap;

typedef struct {
    double min, max;
} Range;

typedef struct {
    Range v_total, frame_hz;
} FrameRange;

typedef struct {
    int h_active, v_active;
    Range h_total, clock_mhz, line_khz;
    FrameRange frames[2]; /* the second is PAL, where that has figures of its own */
} TimingRange;

typedef struct {
    const char *suffix;
    double width_mm, height_mm;
    int uniformity_points;

    bool jeida_only;
    bool always_dims_locally; /* its pin must be high, and its contrast is defined so */
    bool lacks_status_pin;
    bool white_draws_most;
    bool responds_black_to_white; /* its response time is defined on that pair alone */

    LinkType link;
    int pixels_per_clock;
    const TimingRange *timing;

    Range rail_v[RAILS];
    double gap_ms[GAPS];       /* minima */
    double latest_video_ms;    /* after VLCD on; 0 for no limit */
    double pwm_hz;             /* for NTSC */
    double least_duty_percent; /* where it is 0, anything above that must be 1 or more */
    double pwm_high_v;         /* at most */

    double mosaic_a, worst_a, backlight_a;
    double luminance_cd_m2, contrast;
    Chromaticity colours[COLOURS];
    double uniformity; /* darkest point over brightest */
    double gray_to_gray_ms;
    double mprt_ms, stereo_cd_m2; /* 0 where the datasheet has none */
    double inrush_a[RAILS], vbl_rush_ms;
    double weight_kg, outline_width_mm, outline_height_mm;
} Panel;

/* Returns the panel with this suffix, in upper or lower case, or NULL and an error. */
const Panel *panel_find(const char *suffix, GError **error);
/* Returns NULL for an index past the last panel. */
const Panel *panel_at(size_t index);
/* Returns the suffixes, separated by commas. The caller frees the text. */
char *panel_list(void);

/* These fail, naming the first figure, given or derived, that is outside the datasheet's range. */
bool panel_accepts_timing(const Panel *panel, const Timing *timing, GError **error);
bool panel_accepts_pwm(const Panel *panel, const Pwm *pwm, GError **error);
