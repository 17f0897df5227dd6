/* From what was scanned to the unit and its recipe. */
#pragma once

#include "station/label/lot_mark.h"
#include "station/recipe/catalog.h"

/* The fixture on which the unit is to be tested. */
typedef struct {
    const char *name;
    GPtrArray *recipes; /* of the suffixes that it is cabled for */
} Cabling;

typedef struct {
    LotMark mark;
    Unit unit;            /* its text points into this struct, the label and the recipe */
    const Recipe *recipe; /* NULL only without a fixture, where the size does not settle it */
    char warning[160];    /* "" if there is none */
} Identified;

/* `suffix` may be NULL, a suffix or a model line. With a `fixture`, only the suffixes that it is cabled for will do;
 * without one, all in the catalog. Fails with ERROR_INPUT. */
bool identify_unit(Catalog *catalog, const Cabling *fixture, const char *label, const char *suffix,
                   Identified *identified, GError **error);
