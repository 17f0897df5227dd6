/* Pure functions that build and read the frames of an Astrodesign VG-87x. */
#pragma once

#include "common/error.h"

/* Returns a command's frame, which the caller frees. `code` is its two bytes as one number, such as 0x2420. */
char *astro_command(unsigned code, const char *parameters);

/* Returns the length of the first reply, or 0 while it is incomplete. A byte outside a frame is a reply by itself. */
size_t astro_frame(const char *bytes, size_t count);

/* Reads one whole reply. `*data` is NULL for an ACK, and otherwise the text of a data frame, which the caller frees.
 * An error frame or a NAK is an ERROR_INSTRUMENT, and anything else an ERROR_LINK. */
bool astro_parse_reply(const char *bytes, size_t count, char **data, GError **error);

/* Reads the first `count` whole numbers from the text of a data frame. */
bool astro_parse_numbers(const char *data, double *numbers, guint count, GError **error);
