/* Reads and writes ArgyllCMS's .ccmx files, which hold a colorimeter's correction matrix in CGATS text. */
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

/* Parses a file's bytes, in any encoding that text_decode() knows, and checks the matrix. The texts belong to `arena`.
 * Errors give `name` and the line. */
bool ccmx_parse(Arena *arena, const char *name, const void *bytes, size_t length, Ccmx *ccmx, GError **error);
bool ccmx_load(Arena *arena, const char *path, Ccmx *ccmx, GError **error);

/* Returns the text of a .ccmx file, which the caller frees. */
char *ccmx_format(const Ccmx *ccmx);

/* Whether the path ends in .ccmx. */
bool ccmx_is_named(const char *path);
