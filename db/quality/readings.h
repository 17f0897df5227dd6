/* Gathers the readings of the chosen attempts into one series per suffix and measurement. */
#pragma once

#include "common/arena.h"
#include "db/quality/attempts.h"
#include "db/quality/statistics.h"
#include "db/quality/summary/digest.h"

typedef struct {
    const char *suffix; /* NULL in a series without any reading */
    Spec spec;          /* of the latest reading; earlier ones are converted to its unit */
    bool limits_changed;
    Sums sums;
} Series;

typedef struct {
    double value;
    Outcome outcome;
    const char *run;
    const char *serial;
    const char *lot;
    const char *operator_name;
    gint64 started_ms;
} Reading;

typedef struct {
    const RunFilter *filter;
    Attempts attempts;
    const char *measurement; /* NULL for all */
    GArray *values;          /* if given, gets every valid value, newest first */
    GArray *details;         /* if given, gets a Reading for each of the first `detailed` of them */
    guint detailed;
} Gathering;

/* The Series, which like all text are the arena's. Of several tries in one run, the last counts. */
GPtrArray *readings_gather(Database *database, const Gathering *gathering, Arena *arena, GError **error);
/* The one series of a measurement, which may be empty. Several suffixes are an ERROR_INPUT. */
bool readings_gather_one(Database *database, const Gathering *gathering, Arena *arena, Series *series, GError **error);
