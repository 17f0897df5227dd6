/* A measurement's limits, and the judgement of a value against them. */
#pragma once

#include "common/fields.h"
#include "db/record/record.h"
#include "station/recipe/allowance.h"

typedef struct {
    Spec spec;
    bool advisory;        /* outside is `marginal`, never `fail` */
    const Node *choices;  /* the answers that it can have, if it is an operator's choice */
    Allowance guard_band; /* inside min and max; a value in it is `marginal` */
    bool guard_rejects;   /* and the module is not accepted */
} Limit;

/* For the field table of a map that may hold a limit. */
#define LIMIT_KEYS                                                                                                     \
    NOTE("unit"), NOTE("min"), NOTE("typ"), NOTE("max"), NOTE("tolerance"), NOTE("basis"), NOTE("advisory"),           \
        NOTE("source"), NOTE("guard_band"), NOTE("guard_rejects")

/* Whether the map sets a figure. */
bool limit_has_figures(const Node *map);

/* Reads the LIMIT_KEYS of `map`, which may be NULL. `unit` is the one that it is measured in; with NULL, the map's
 * own is taken. */
bool limit_read(const Node *map, const char *name, const char *unit, Limit *limit, GError **error);

/* A check of our own on a yes (1) or no (0). */
Limit limit_expecting(const char *name, bool expected);

/* The limits, drawn in by the guard band. */
Range limit_acceptance(const Limit *limit);

/* On the unrounded value, ends included. Without min and max it is `recorded`; NAN is `invalid`. */
Outcome limit_judge(const Limit *limit, double value);
