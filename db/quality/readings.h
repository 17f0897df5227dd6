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
} ReadingQuery;

/* Returns the Series. They and all text belong to `arena`. Of several tries in one run, the last counts. */
GPtrArray *readings_gather(Database *database, const ReadingQuery *request, Arena *arena, GError **error);
/* Gives a measurement's one series, which may be empty. Fails with ERROR_INPUT if there are several suffixes. */
bool readings_gather_one(Database *database, const ReadingQuery *request, Arena *arena, Series *series, GError **error);
