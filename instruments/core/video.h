/* A pattern generator. */
#pragma once

#include "instruments/core/instrument.h"

typedef enum { LINK_V_BY_ONE, LINK_LVDS } VideoLink;
extern const char *const LINK_NAMES[];
/* V-by-One's four data formats, then LVDS's two bit orders. */
extern const char *const MAPPING_NAMES[];
enum { MAPPING_JEIDA = 4 };

/* A synthesiser lands near the clock it is asked for. */
#define VIDEO_CLOCK_TOLERANCE 1e-4

typedef struct {
    VideoLink link;
    int mapping; /* in MAPPING_NAMES */
    int pixels_per_clock;
    int bits;
    double clock_hz;
    int h_active; /* in clocks */
    int h_total;
    int v_active; /* in lines */
    int v_total;
} VideoFormat;

typedef enum {
    PATTERN_FLAT,
    PATTERN_CHECKER,
    PATTERN_SUBPIXEL,
    PATTERN_MOVING,
    PATTERN_ALTERNATE, /* two gray fields in turn */
    PATTERN_STEREO,    /* a gray on the left eye's lines, and another on the right eye's */
    PATTERN_NO_SIGNAL, /* the link stays driven, and carries no picture */
} PatternKind;
extern const char *const PATTERN_NAMES[];

#define PATTERN_FULL_LEVEL 1023

typedef struct {
    PatternKind kind;
    int red; /* flat: 10-bit levels */
    int green;
    int blue;
    int columns; /* checker */
    int rows;
    int first; /* alternate, stereo: gray levels */
    int second;
    int frames; /* alternate: of each */
} Pattern;

/* Whether the generator can do this by itself, without any option from the bench file. */
bool video_can_show(const Profile *profile, const Pattern *pattern);
bool video_can_switch(const Profile *profile);

/* These three check what the generator can do together with the bench file's options. They send nothing. Each refusal
 * is an ERROR_INPUT that names the remedy. */
bool video_admit_format(const InstrumentConfig *config, const VideoFormat *format, GError **error);
/* Checks a change to `format` in the middle of a run, from the recipe's `usual` format. */
bool video_admit_change(const InstrumentConfig *config, const VideoFormat *usual, const VideoFormat *format,
                        GError **error);
bool video_admit_pattern(const InstrumentConfig *config, const Pattern *pattern, GError **error);
/* Returns the pattern that is really sent. A generator of 8-bit levels rounds a flat field to the nearest of them. */
Pattern video_pattern_sent(const InstrumentConfig *config, const Pattern *pattern);

/* Each returns once the generator has confirmed the change. A new format keeps the pattern. */
bool video_load_format(Instrument *video, const VideoFormat *format, GError **error);
bool video_show(Instrument *video, const Pattern *pattern, GError **error);
bool video_switch(Instrument *video, bool on, GError **error);

/* A generator without an output switch counts as on for as long as it holds its format. */
bool video_is_on(Instrument *video, bool *on, GError **error);
/* Reads the settings back, and fails with ERROR_UNSAFE if the generator has lost any, as in a reboot. */
bool video_confirm(Instrument *video, GError **error);

/* Reads a list that has exactly three items as a flat pattern's levels. Fails with the file and line. */
bool pattern_read_rgb(const Node *rgb, Pattern *pattern, GError **error);
