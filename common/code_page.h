/* Decodes text saved as "ANSI", that is, in the Windows code page of Western Europe, Poland, Korea, China or Japan. A
 * file does not say which, so each is tried, and one wins if its result is far more like real text than the others. */
#pragma once

#include <glib.h>

#define CODE_PAGE_COUNT 5

/* Accumulates how well each code page fits the parts of one file that were decoded so far. Start it as all zero. */
typedef struct {
    gint64 surprise[CODE_PAGE_COUNT]; /* the sum of odds_surprise(); lower is likelier */
} CodePageEvidence;

/* Converts to UTF-8, with the byte 0xFF for each character that stays ambiguous. Lines that are UTF-8 already are kept.
 * The bytes must not end within a character: see code_page_whole_length(). The caller frees the result. */
GString *code_page_decode(CodePageEvidence *evidence, const char *bytes, size_t length);

/* Returns the length of a prefix that surely ends with a whole character, in each of these code pages and in UTF-8. */
size_t code_page_whole_length(const char *bytes, size_t length);
