/* Parses names and numbers from the command line and the control port, with error messages for people. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Sets the error and returns false. */
bool refuse(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Parses the whole of `text` as a number from `min` to `max`, or fails. */
bool read_number(const char *text, double min, double max, double *number, GError **error);
/* Returns the row called `name` of a table whose rows begin with a name, or NULL and an "unknown `kind`" error. */
const void *find_row(const void *table, size_t rows, size_t row_size, const char *kind, const char *name,
                     GError **error);
/* Returns the names in such a table, separated by commas. The caller frees the text. */
char *list_rows(const void *table, size_t rows, size_t row_size);

#define TABLE(array) (array), G_N_ELEMENTS(array), sizeof(array)[0]
