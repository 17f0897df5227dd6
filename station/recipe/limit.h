/* A measurement's limits, and the judgement of a value against them. */
#pragma once

#include "common/fields.h"
#include "db/record/record.h"
#include "station/recipe/allowance.h"

typedef struct {
    Spec spec;            /* first, since a Limit is looked up by its name */
    bool advisory;        /* outside is `marginal`, never `fail` */
    const Node *choices;  /* the answers that it can have, if it is an operator's choice */
    Allowance guard_band; /* inside min and max; a value in it is `marginal` */
    bool guard_rejects;   /* and the module is not accepted */
} Limit;

/* The rows that let a table of fields accept the keys of a limit, which limit_read() then reads. */
#define LIMIT_KEYS                                                                                                     \
    NOTE("unit"), NOTE("min"), NOTE("typ"), NOTE("max"), NOTE("tolerance"), NOTE("basis"), NOTE("advisory"),           \
        NOTE("source"), NOTE("guard_band"), NOTE("guard_rejects")

/* Whether the map sets min, typ, max or a tolerance. */
bool limit_has_figures(const Node *map);

/* Reads the LIMIT_KEYS of `map`, which may be NULL. `unit` is the one that it is measured in; with NULL, the map's
 * own is taken. */
bool limit_read(const Node *map, const char *name, const char *unit, Limit *limit, GError **error);

/* Makes a limit, of basis `plant`, for a yes (1) or no (0) of which `expected` passes. */
Limit limit_expecting(const char *name, bool expected);

/* Gives the range that is left of the limits inside the guard band. */
Range limit_acceptance(const Limit *limit);

/* Judges the unrounded value, with both ends included. Without min and max it is `recorded`, and NAN is `invalid`. */
Outcome limit_judge(const Limit *limit, double value);
