/* Takes a SCPI line apart, and matches headers. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    char *header; /* as sent, without its question mark */
    bool query;
    GPtrArray *arguments; /* trimmed; strings keep their quotes */
} ScpiUnit;

/* Reads one command, up to a semicolon or the end, and moves `cursor` past it. Returns false on bad syntax. */
bool scpi_unit_read(const char **cursor, ScpiUnit *unit);
void scpi_unit_clear(ScpiUnit *unit);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(ScpiUnit, scpi_unit_clear)

/* Matches a header, without its leading colon, against a manual's notation such as "[SOURce:]VOLTage[:LEVel]". */
bool scpi_matches(const char *pattern, const char *header);
/* Returns whether the line is this one query and nothing more. */
bool scpi_is_query(const char *line, const char *pattern);

/* Returns the text of a quoted argument, or NULL if it is not quoted. The caller frees it. */
char *scpi_unquote(const char *argument);
void scpi_append_quoted(GString *reply, const char *text);
