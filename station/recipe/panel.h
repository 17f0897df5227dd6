/* What a recipe says of the module: what may be applied to it, in which order, and under which conditions. */
#pragma once

#include "common/fields.h"
#include "station/recipe/timing.h"

typedef enum { RAIL_VLCD, RAIL_VBL, RAIL_COUNT } RailId;
/* These are also the roles of their supplies. */
extern const char *const RAIL_NAMES[];
extern const char *const LEVEL_NAMES[];

/* A brief fall of a rail that the module must ride out. It is all zero where the datasheet promises none. */
typedef struct {
    double to_v;
    double for_s;
} Dip;

typedef struct {
    double apply_v;
    Range range_v;
    double absolute_max_v;
    Range rise_s;
    double over_voltage_v;
    double current_limit_a;
    Dip dip;
} Rail;

typedef enum {
    GAP_VLCD_TO_VIDEO,
    GAP_VIDEO_TO_BACKLIGHT,
    GAP_VBL_TO_BACKLIGHT,
    GAP_BACKLIGHT_TO_VBL_OFF,
    GAP_BACKLIGHT_TO_VIDEO_OFF,
    GAP_VIDEO_TO_VLCD_OFF,
    GAP_OFF_TIME,
    GAP_COUNT,
} GapId;
extern const char *const GAP_NAMES[];

typedef struct {
    const char *name;
    bool high;
    bool is_fixed; /* the module allows no other level */
} OptionPin;

typedef struct {
    GPtrArray *bands;    /* of Range: the legal duties, in % */
    double frequency_hz; /* NTSC's; 0 if the recipe gives none */
    double high_v;       /* of any control pin; likewise */
} Dimming;

typedef struct {
    double drift_percent;
    double within_s;
    double give_up_s;
} Stability;

typedef struct {
    Range ambient_c;
    double warm_up_s;
    Stability stable;
    double settle_s;
    double dark_below_cd_m2;
} Conditions;

typedef struct {
    Range temperature_c;
    Range humidity_percent;
    double wet_bulb_c;
    double static_picture_s;
    double moving_picture_s; /* how long a moving picture must follow a static one */
    double panel_front_c;    /* 0 where the datasheet gives none */
} Operating;

typedef struct {
    double width_mm;
    double height_mm;
} Area;

typedef struct {
    const char *model;
    const char *size_code;
    Area active_area;
    bool has_status_pin;
    VideoFormat video;
    TimingLimits timing;
    unsigned mappings; /* a bit for each that the module takes */
    GPtrArray *option_pins;
    Rail rails[RAIL_COUNT];
    Range gaps_s[GAP_COUNT];
    double duty_percent;
    Dimming dimming;
    Conditions conditions;
    Operating operating;
} Panel;

/* Reads the sections of a resolved recipe that describe the module, and refuses what the module may not be given. */
bool panel_read(Arena *arena, const Node *root, Panel *panel, GError **error);

/* Refuses a voltage outside the rail's range, pointing at `place`. */
bool panel_check_voltage(const Panel *panel, RailId rail, double volts, const Node *place, GError **error);

/* Refuses a recipe (`panel`, as read from `root`) that allows more than the resolved `datasheet` of its module. */
bool panel_check_no_looser(const Panel *panel, const Node *root, const Node *datasheet, GError **error);

/* The keys of the sections that panel_read() reads, which RECIPE_FIELDS nests. */
extern const Field PANEL_FIELDS[], RAILS_FIELDS[], SEQUENCE_FIELDS[], CONDITION_FIELDS[], OPERATING_FIELDS[],
    CONTROL_PIN_FIELDS[], ENVIRONMENT_TEST_FIELDS[];
