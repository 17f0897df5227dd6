/* What a fixture's calibration has on disk: engineers' overrides of due dates, and its golden checks. */
#pragma once

#include "common/arena.h"
#include "db/record/record.h"
#include "db/sql/database.h"

/* The measurement that ends a golden check: 1 or 0. A golden run without it settled nothing. */
#define GOLDEN_AGREES "golden.agrees"
/* Its text tells the set-up that was checked from any other. */
#define GOLDEN_SETUP "golden.setup"

typedef struct {
    const char *station;
    const char *fixture;
    const char *role;
    const char *calibration_due;
    gint64 shift_ms;
    const char *engineer;
    const char *reason;
} Override;

bool overrides_add(Database *database, const Override *override, GError **error);
/* Fills in the engineer and the reason of the latest that matches the rest, if there is one. */
bool overrides_find(Database *database, Arena *arena, Override *override, GError **error);

typedef struct {
    const char *id; /* NULL: there is none */
    const char *serial;
    const char *reason;
    gint64 number; /* of the run: the clock may have been set back */
    gint64 finished_ms;
    bool agrees;
    const char *setup; /* or NULL */
} GoldenCheck;

/* Puts in `*latest` the last check that was made here with the station, fixture, unit and simulation of `like`, unless
 * the one that it holds is later. */
bool golden_find_later(Database *database, Arena *arena, const RecordHead *like, GoldenCheck *latest, GError **error);
