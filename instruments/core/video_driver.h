/* For the drivers behind video.h. */
#pragma once

#include "instruments/core/instrument_private.h"
#include "instruments/core/video.h"
#include "instruments/core/vocabulary.h"

/* A `program` or an `image` is the name of one that is stored in the generator, from the bench file; or NULL. */
typedef struct {
    bool (*can_carry)(const Profile *profile, const VideoFormat *format);
    bool (*can_show)(const Profile *profile, const Pattern *pattern);
    /* Whether it can set "output", "mapping" or "bits", or load a "program". */
    bool (*has)(const Profile *profile, const char *name);
    int (*level_bits)(const Profile *profile); /* NULL: 10 */
    int least_stored, most_stored;             /* of the numbers of programs and images; both 0 if they have names */
    bool needs_converter;                      /* it has no output that a module takes */
    bool draws;                                /* in pixels, so it needs its format first */

    bool (*load)(Instrument *video, const VideoFormat *format, const char *program, GError **error);
    /* A flat field's levels have `level_bits`. */
    bool (*show)(Instrument *video, const Pattern *pattern, const char *image, GError **error);
    /* Both are used only where it has "output". */
    bool (*switch_output)(Instrument *video, bool on, GError **error);
    bool (*is_on)(Instrument *video, bool *on, GError **error);
    bool (*confirm)(Instrument *video, GError **error);
} VideoDriver;

extern const VideoDriver SCPI_VIDEO, MODBUS_VIDEO, ASTRO_VIDEO, QUANTUM_VIDEO;
extern const SettingsForm MODBUS_VIDEO_SETTINGS, ASTRO_SETTINGS, QUANTUM_SETTINGS;

const VideoDriver *video_driver(const Profile *profile);
int video_level_bits(const Profile *profile);

/* What a generator has been given, for `confirm`. */
struct VideoMemory {
    bool is_loaded;
    bool is_stored; /* the format came from a program */
    VideoFormat format;
    int program; /* its number, for a driver that can read that back */
    bool is_switched_on;
    bool has_pattern;
    Pattern pattern;
    bool is_field_drawn; /* the driver's own note: another flat field needs only its colour */
};

/* Puts a pattern's figures in place of {red}, {columns} and the like. */
char *pattern_fill_in(const char *template, const Pattern *pattern);

typedef struct {
    int left, top, width, height; /* in pixels */
} Cell;
/* A white cell of a checker, counted from 0; a flat field is one cell. False when there are no more. */
bool pattern_white_cell(const Pattern *pattern, const VideoFormat *format, int index, Cell *cell);

/* A timing as a generator reports it, in its own dots. */
typedef struct {
    double line_rate_hz;
    double h_active, h_total;
    double v_active, v_total;
} Raster;
/* Fails with `code` unless it is `format`. A stored program may count several pixels as one dot. */
bool raster_check(const Raster *raster, const VideoFormat *format, bool is_stored, ErrorCode code, GError **error);

/* The modules heed only data enable, so the syncs just have to fit the blanking. In pixels, and in lines. */
int format_h_sync(const VideoFormat *format);
int format_v_sync(const VideoFormat *format);
