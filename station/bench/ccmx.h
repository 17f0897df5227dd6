/* ArgyllCMS's .ccmx: a colorimeter's correction matrix, in CGATS text. */
#pragma once

#include "common/arena.h"
#include "station/metrology/matrix.h"

/* Each text is NULL where the file has none. */
typedef struct {
    ColourMatrix matrix;
    const char *descriptor;
    const char *instrument;
    const char *instrument_serial; /* a keyword of our own: the one meter that the matrix is for */
    const char *display;
    const char *reference;
    const char *created;
    const char *text; /* all of the file, if it was read from one */
} Ccmx;

/* From a file's bytes, in any encoding that text_decode() knows. `name` stands for the file in messages, which give the
 * line. The matrix is checked. */
bool ccmx_parse(Arena *arena, const char *name, const void *bytes, size_t length, Ccmx *ccmx, GError **error);
bool ccmx_load(Arena *arena, const char *path, Ccmx *ccmx, GError **error);

char *ccmx_format(const Ccmx *ccmx);

/* Whether the path ends in .ccmx. */
bool ccmx_is_named(const char *path);
