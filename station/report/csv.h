/* Writes CSV that a spreadsheet opens correctly: UTF-8 with a byte-order mark, CR LF, and text that stays text. */
#pragma once

#include "common/error.h"

#define CSV_CONTENT_TYPE "text/csv; charset=utf-8"

typedef struct {
    GString *text;      /* the caller's, who may empty it between rows */
    bool decimal_comma; /* with semicolons between cells, as spreadsheets expect where 1,5 is a number */
    bool within_row;
} Csv;

/* Parses the choice of decimal separator: "point", "comma", or NULL for a point. Fails with ERROR_INPUT. */
bool csv_read_decimal(const char *word, bool *decimal_comma, GError **error);

/* Starts a file with its row of titles, a NULL-terminated list. */
Csv csv_begin(GString *text, bool decimal_comma, const char *const *titles);

/* Each adds a cell, an empty one for NULL, NAN or the time 0. Text that a spreadsheet would take for a number, a date
 * or a formula is written as ="text". */
void csv_text(Csv *csv, const char *text);
void csv_number(Csv *csv, double value);
/* Writes the time as 2026-03-02 08:15:00, in UTC. The column's title should say UTC. */
void csv_time(Csv *csv, gint64 wall_ms);
void csv_end_row(Csv *csv);
