/* What a pattern generator's driver provides to video.c, and the helpers that such drivers share. */
#pragma once

#include "instruments/core/driver.h"
#include "instruments/core/video.h"

/* A `program` or an `image` is the name of one that is stored in the generator, from the bench file; or NULL. */
typedef struct {
    bool (*can_carry)(const Profile *profile, const VideoFormat *format);
    bool (*can_show)(const Profile *profile, const Pattern *pattern);
    /* Whether it can set "output", "mapping" or "bits", or load a "program". */
    bool (*has)(const Profile *profile, const char *name);
    int (*level_bits)(const Profile *profile); /* NULL for 10 bits */
    int least_stored, most_stored;             /* the range of program and image numbers; both 0 if they have names */
    bool needs_converter;                      /* it has no output that a module takes */
    bool draws;                                /* it draws patterns in pixels, so it needs its format first */

    bool (*load)(Instrument *video, const VideoFormat *format, const char *program, GError **error);
    /* A flat field's levels have `level_bits`. */
    bool (*show)(Instrument *video, const Pattern *pattern, const char *image, GError **error);
    /* Both are used only where it has "output". */
    bool (*switch_output)(Instrument *video, bool on, GError **error);
    bool (*is_on)(Instrument *video, bool *on, GError **error);
    bool (*confirm)(Instrument *video, GError **error);
    bool confirms_everything; /* `confirm` covers the output too, and works before a format is loaded */
} VideoDriver;

const VideoDriver *video_driver(const Profile *profile);
int video_level_bits(const Profile *profile);

/* What a generator has been told, so that `confirm` can check that it still holds. */
typedef struct {
    bool is_loaded;
    bool is_stored; /* the format came from a program */
    VideoFormat format;
    int program; /* its number, for a driver that can read that back */
    bool is_switched_on;
    bool has_pattern;
    Pattern pattern;
    bool is_field_drawn; /* for the driver: another flat field needs only a new colour */
} VideoState;

static inline VideoState *video_state(const Instrument *video)
{
    return video->state;
}

/* Returns the template with the pattern's figures in place of {red}, {columns} and the like. The caller frees it. */
char *pattern_fill_in(const char *template, const Pattern *pattern);

typedef struct {
    int left, top, width, height; /* in pixels */
} Cell;
/* Finds a checker's white cell number `index`, from 0. A flat field is one cell. Returns false after the last. */
bool pattern_white_cell(const Pattern *pattern, const VideoFormat *format, int index, Cell *cell);

/* A timing as a generator reports it, in its own dots. */
typedef struct {
    double line_rate_hz;
    double h_active, h_total;
    double v_active, v_total;
} Raster;
/* Fails with `code` unless the raster matches `format`. A stored program may count several pixels as one dot. */
bool raster_check(const Raster *raster, const VideoFormat *format, bool is_stored, ErrorCode code, GError **error);

/* Return a sync width in pixels and in lines. The modules use only data enable, so it just has to fit the blanking. */
int format_h_sync(const VideoFormat *format);
int format_v_sync(const VideoFormat *format);
