/* Works out the unit and its recipe from a scanned label. */
#pragma once

#include "station/label/lot_mark.h"
#include "station/recipe/catalog.h"

/* The fixture on which the unit is to be tested, with the recipes of the suffixes that it is cabled for. */
typedef struct {
    const char *name;
    GPtrArray *recipes;
} Cabling;

typedef struct {
    LotMark mark;
    Unit unit;            /* its text points into this struct, the label and the recipe */
    const Recipe *recipe; /* NULL only if there is no fixture and the size does not decide the suffix */
    char warning[160];    /* "" if there is none */
} Identified;

/* Identifies the unit, or fails with ERROR_INPUT. `suffix` is a suffix, a model line, or NULL to go by the label. The
 * recipe must be one that `fixture` is cabled for; if `fixture` is NULL, any in the catalog will do. */
bool identify_unit(Catalog *catalog, const Cabling *fixture, const char *label, const char *suffix,
                   Identified *identified, GError **error);
