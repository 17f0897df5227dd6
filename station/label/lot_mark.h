/* LG Display's lot mark: three characters of size, one of year, one of month and eight of serial. */
#pragma once

#include "common/error.h"

#define LOT_MARK_LENGTH 13

/* A label's model line, as "LD550DUN (ZM)(A3)" or "LD550DUN-ZMA3". Both are "" where there is none. */
typedef struct {
    char model[9];
    char suffix[5];
} ModelLine;

typedef struct {
    char serial[LOT_MARK_LENGTH + 1]; /* the whole mark: the unit's identity */
    char size_code[4];                /* tenths of an inch */
    char year_code;
    int month;
    ModelLine model_line; /* if it was scanned along */
} LotMark;

/* Parses a lot mark as a scanner or a person enters it. An ERROR_INPUT says at which position it is wrong, and why. */
bool lot_mark_parse(const char *scanned, LotMark *mark, GError **error);

/* Fills `line` and returns true if the text is a model line and nothing else. */
bool model_line_parse(const char *text, ModelLine *line);

double size_code_inches(const char *size_code);

/* Returns the serial to search for: the normalised lot mark, or else the text as it is. The caller frees it. */
char *lot_mark_serial(const char *text);
