/* Pure functions that find SCPI replies in a stream of bytes, and read them. */
#pragma once

#include "common/error.h"

#define REPLY_MOST_LINE_BYTES ((size_t)64 * 1024)
#define REPLY_MOST_BLOCK_BYTES ((size_t)16 * 1024 * 1024)

typedef enum { REPLY_INCOMPLETE, REPLY_LINE, REPLY_BLOCK, REPLY_BROKEN } ReplyShape;

typedef struct {
    size_t start; /* of the text, or of a block's data */
    size_t length;
} ReplySpan;

/* Finds the first reply. CR, LF and NUL each end a line, and are skipped before one; so an empty line is no reply.
 * A definite-length block is read by its count, and needs no terminator. REPLY_BROKEN sets the error. */
ReplyShape reply_find(const char *bytes, size_t count, ReplySpan *span, GError **error);
/* Returns how many bytes at the start are only terminators. */
size_t reply_blank_length(const char *bytes, size_t count);
/* Whether anything but terminators has been received. */
bool reply_has_begun(const GString *received);

/* Reads a number. It fails with ERROR_LINK for other text, and with ERROR_READING for an overload or not-a-number code.
 */
bool reply_number(const char *text, double *value, GError **error);
/* Reads a status word in any number form, so "+4.0000E+03" is 4000. */
bool reply_word(const char *text, unsigned *word, GError **error);
/* Whether a read-back is the value that was set: numbers within `tolerance`, ON as 1, text in any case. */
bool reply_matches(const char *reply, const char *value, double tolerance);
