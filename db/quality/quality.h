/* The list of runs and the quality statistics, as the JSON that the API returns. docs/quality.md has the definitions.
 *
 * Runs are read as blocks (db/quality/summary/) and summed here, so the arithmetic is the same on both databases, with
 * or without stored summaries. A request that cannot be answered as it stands fails with ERROR_INPUT. */
#pragma once

#include "common/json.h"
#include "db/runs/run_filter.h"

typedef enum { BY_HOUR, BY_DAY, BY_WEEK, BY_MONTH, BY_SUFFIX, BY_LOT, BY_STATION } Grouping;
extern const char *const GROUPING_NAMES[];

/* Which of a unit's attempts give readings. */
typedef enum { ATTEMPTS_FIRST, ATTEMPTS_LATEST, ATTEMPTS_ALL } Attempts;
extern const char *const ATTEMPTS_NAMES[];

/* Returns {"runs", "next"}: up to `limit` records without their lists, newest first. `cursor` is NULL or an earlier
 * "next". */
json_t *quality_list_runs(Database *database, const RunFilter *filter, const char *cursor, int limit, GError **error);

/* These five are about production runs, unless the filter names another purpose. */
json_t *quality_yield(Database *database, const RunFilter *filter, Grouping by, GTimeZone *zone, GError **error);
json_t *quality_pareto(Database *database, const RunFilter *filter, GError **error);
json_t *quality_measurements(Database *database, const RunFilter *filter, Attempts attempts, GError **error);
/* These two fail if the matching readings are of more than one suffix. */
json_t *quality_capability(Database *database, const RunFilter *filter, const char *measurement, Attempts attempts,
                           GError **error);
json_t *quality_control(Database *database, const RunFilter *filter, const char *measurement, Attempts attempts,
                        GError **error);

/* Computes gauge R&R, with serials as parts and operators as appraisers. An incomplete study fails, saying what it
 * lacks. */
json_t *quality_gauge(Database *database, const RunFilter *filter, const char *measurement, GError **error);

/* A unit, and the latest of its runs among those that the filter matches. */
typedef struct {
    const char *serial;
    const char *suffix;
    const char *lot; /* or NULL */
    gint64 runs;
    gint64 first_ms;
    gint64 last_ms;
    const char *run;
    const char *verdict;
    bool simulated;
} RecalledUnit;

typedef void (*RecallReader)(const RecalledUnit *unit, void *data);

/* Calls `reader` for every unit with a run that the filter matches, in order of serial and suffix. */
bool quality_recall_each(Database *database, const RunFilter *filter, RecallReader reader, void *data, GError **error);
/* Returns a page of up to `limit` such units. `cursor` is NULL or an earlier "next". */
json_t *quality_recall(Database *database, const RunFilter *filter, const char *cursor, int limit, GError **error);

/* Returns the values that occur for each filter, for the dashboard to offer. */
json_t *quality_filter_values(Database *database, bool with_simulated, GError **error);
