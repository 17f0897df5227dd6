/* Reads text files, suggests spellings and makes text fit for messages. The caller frees every `char *` result. */
#pragma once

#include "common/error.h"

#define TEXT_UNREADABLE "\uFFFD"
#define TEXT_ENCODING_ADVICE "cannot tell this text's encoding; save the file as UTF-8"

/* Reads a text file as UTF-8 with LF line ends and ordinary blanks, whether it was saved as UTF-8, UTF-16, UTF-32 or in
 * a code page (see code_page.h). An ambiguous character becomes TEXT_UNREADABLE, which the caller must refuse wherever
 * it matters. Returns NULL on failure. */
char *text_read_file(const char *path, size_t most_bytes, GError **error);

/* Does the same for bytes in memory. Messages use `name` as the file's name. */
char *text_decode(const char *name, const void *bytes, size_t length, GError **error);

/* Returns the entry of the NULL-ended list `known` of which `word` is probably a misspelling, or NULL. */
const char *text_closest(const char *word, const char *const *known);
/* Returns the end of a message about an unknown `word`: `; did you mean "x"?`, or else a list of the choices. */
char *text_suggest(const char *word, const char *const *known);
/* Does the same with the choices in an array of strings. */
char *text_suggest_among(const char *word, const GPtrArray *known);

/* Returns the index of `word` in a NULL-ended list, ignoring case, or -1. */
int text_index(const char *const *words, const char *word);

/* Returns a copy of untrusted bytes that is shortened, and safe for a terminal and for JSON. */
char *text_printable(const char *bytes);
/* Tells whether the text is valid UTF-8 without control characters. */
bool text_is_plain(const char *text);
/* Tells whether the text is not empty and has only letters, digits, dots, dashes and underscores. */
bool text_is_name(const char *text);

/* Compares two entries of an array of strings, for g_ptr_array_sort(). */
int text_compare_entries(const void *a, const void *b);
/* Searches an array of structs whose first member is their name. Returns NULL if none has exactly this one. */
const void *text_find_named(const GPtrArray *things, const char *name);

/* Whether an array of texts has one that equals `text`. */
bool text_list_has(GPtrArray *list, const char *text);
/* Appends the text, without copying it, unless the array has it. */
void text_list_add_once(GPtrArray *list, const char *text);
