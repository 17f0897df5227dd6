/* What a pattern generator sends. */
#pragma once

#include "instruments/sim/model/colour.h"

enum { FULL_LEVEL = 1023 };

typedef enum { LINK_VBYONE, LINK_LVDS } LinkType;
typedef enum { MAPPING_MODE1, MAPPING_MODE2, MAPPING_MODE3, MAPPING_MODE4, MAPPING_JEIDA, MAPPING_VESA } Mapping;
typedef enum {
    PATTERN_FLAT,
    PATTERN_CHECKER,
    PATTERN_SUBPIXEL,
    PATTERN_MOVING,
    PATTERN_ALTERNATE,
    PATTERN_STEREO,
    PATTERN_NOSIGNAL
} PatternKind;
typedef enum { EYE_LEFT, EYE_RIGHT, EYES } Eye;

/* The option pins. The first two have another meaning on each kind of link. */
typedef enum {
    PIN_DATA_FORMAT_0 = 1 << 0,
    PIN_REVERSE = PIN_DATA_FORMAT_0,
    PIN_DATA_FORMAT_1 = 1 << 1,
    PIN_LVDS_SELECT = PIN_DATA_FORMAT_1,
    PIN_BIT_SELECT = 1 << 2,
    PIN_LOCAL_DIMMING = 1 << 3,
    PIN_AGP = 1 << 4,
} Pin;

typedef struct {
    PatternKind kind;
    /* Flat: the levels. Checker: columns and rows. Alternate: two levels and the frames of each. Stereo: by Eye. */
    int values[PRIMARIES];
} Pattern;

typedef struct {
    int clock_hz;
    int h_active, h_total; /* clocks */
    int v_active, v_total; /* lines */
} Timing;

typedef struct {
    bool on;
    int link; /* a LinkType */
    int pixels_per_clock;
    int bits;
    int mapping; /* a Mapping */
    Timing timing;
    Pattern pattern;
} Signal;

/* What a PWM source sends to the dimming pin. */
typedef struct {
    bool on;
    double frequency_hz, duty_percent;
    double high_v, low_v;
} Pwm;

/* The patterns' names, indexed by PatternKind and ending in NULL. */
extern const char *const pattern_names[];

int pattern_value_count(PatternKind kind);
/* Returns how many of a pattern's values, from the first on, are gray levels. */
int pattern_level_count(PatternKind kind);
Pattern pattern_gray(int level);
bool pattern_equal(const Pattern *a, const Pattern *b);
/* Returns a text such as "FLAT,1023,0,0". The caller frees it. */
char *pattern_text(const Pattern *pattern);

/* Returns the duty that the module sees, which is 100 while the source is off. */
double pwm_duty_percent(const Pwm *pwm);
