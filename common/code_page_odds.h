/* Scores how much a decoded line looks like real text. Only code_page.c uses this. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef enum { PAGE_WESTERN, PAGE_POLISH, PAGE_KOREAN, PAGE_CHINESE, PAGE_JAPANESE } CodePage;

/* Returns how unlikely `utf8` is as the decoding of `bytes`, in bits. Random bytes score zero, and real text less. */
gint64 odds_surprise(CodePage page, const char *bytes, const char *utf8);

/* Tells whether the bytes hold a UTF-8 character in a plausible context, which no code page gives by chance. */
bool odds_show_utf8(const char *bytes);
