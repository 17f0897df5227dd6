/* Numbers with units, as a datasheet prints them: "1053 mA", "350 cd/m²". */
#pragma once

#include "common/error.h"

#include <math.h>

#define QUANTITY_COMMA_ADVICE "is ambiguous: write decimals with a point, and thousands with no mark"

/* Reads `text` as a value in `unit`, converting from any unit of the same kind. "" is a plain number.
 * A number without a unit is refused, unless `unit_implied`. A unit not known here matches only itself. */
bool quantity_parse(const char *text, const char *unit, bool unit_implied, double *value, GError **error);

/* Returns the unit of `text` in its usual spelling, or "" if it has none. The string is interned: do not free it. */
const char *quantity_unit_of(const char *text);
/* Returns the usual spelling of a unit, such as "cd/m2" for "nit". The string is interned. */
const char *quantity_spelling(const char *unit);

/* Tells whether this is a known unit without a prefix, as instruments answer in: true for V, and false for mV. */
bool quantity_is_unprefixed(const char *unit);

/* Reads a whole string as one finite decimal number, whatever the locale. */
bool number_parse(const char *text, double *value);

/* Undoes the binary error of adding two decimal figures: 0.279 + 0.03 becomes 0.309. */
double number_tidy(double value);

/* The datasheet's min / typ / max. NAN is "not given". */
typedef struct {
    double min;
    double typ;
    double max;
} Range;

#define RANGE_NONE ((Range){NAN, NAN, NAN})

/* Tells whether the value is in the range, ends included. It allows for rounding, so 12 x 1.05 is not above 12.6. */
bool range_admits(Range range, double value);
/* Formats a range like "10.8 to 13.2 V", "at least 200 ms" or "at most 1.3". The caller frees the text. */
char *range_describe(Range range, const char *unit);
