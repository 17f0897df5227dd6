/* Stores engineers' overrides of calibration due dates, and finds a fixture's checks with golden modules. */
#pragma once

#include "common/arena.h"
#include "db/record/record.h"
#include "db/sql/database.h"

/* The measurement, 1 or 0, that gives a golden check's result. A golden run without it is inconclusive. */
#define GOLDEN_AGREES "golden.agrees"
/* The measurement whose text identifies the set-up that was checked. */
#define GOLDEN_SETUP "golden.setup"

typedef struct {
    const char *station;
    const char *fixture;
    const char *role;
    const char *calibration_due;
    gint64 shift_ms; /* the start of the shift for which it is valid */
    const char *engineer;
    const char *reason;
} Override;

bool overrides_add(Database *database, const Override *override, GError **error);
/* Sets `engineer` and `reason` from the latest override that matches the other members, if any. `arena` owns them. */
bool overrides_find(Database *database, Arena *arena, Override *override, GError **error);

typedef struct {
    const char *id; /* NULL: there is none */
    const char *serial;
    const char *reason;
    gint64 number; /* the run's row number, which orders checks even if the clock was set back */
    gint64 finished_ms;
    bool agrees;
    const char *setup; /* or NULL */
} GoldenCheck;

/* Finds the last check, not counting imported ones, with the station, fixture, unit and `simulated` of `like`. It
 * replaces `*latest` unless that is later. `arena` owns the text. */
bool golden_find_later(Database *database, Arena *arena, const RecordHead *like, GoldenCheck *latest, GError **error);
