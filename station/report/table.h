/* Writes a record as plain text, for a terminal. */
#pragma once

#include "db/record/record.h"

void table_append_record(GString *out, const Record *record, bool in_colour);
/* Returns whether the measurement is a check, whose 1 and 0 stand for yes and no. */
bool table_is_yes_or_no(const Measurement *measurement);
/* Appends "351.2 cd/m2", "yes" or a choice's words. A value out of limits gets the digits that show why. */
void table_append_value(GString *out, const Measurement *measurement);
/* Returns the number without its unit, as text that the caller frees. */
char *table_format_value(const Measurement *measurement);
