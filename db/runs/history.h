/* Reads stored records back. Reading never holds up a run. */
#pragma once

#include "db/record/record.h"
#include "db/runs/run_filter.h"

/* Returns the record with this id, which the caller frees, or fails with ERROR_NOT_FOUND. */
Record *history_run(Database *database, const char *id, GError **error);

/* Records are read without the samples of their waveforms. This replaces the record's waveforms with complete ones: all
 * of them, or only the tries of `name` if that is not NULL. */
bool history_load_samples(Database *database, Record *record, const char *name, GError **error);

/* Returns a unit's Records, oldest first, in an array that owns them. It is empty if the unit was never tested. */
GPtrArray *history_unit(Database *database, const char *serial, GError **error);
/* Returns {"serial", "runs"} for the result of history_unit(). */
json_t *history_unit_to_json(const char *serial, const GPtrArray *records);

/* Returns a list of the heads of the runs with these gint64 row numbers, in the same order. */
json_t *history_heads_to_json(Database *database, const GArray *numbers, GError **error);

/* The position of an iteration with history_next(). Start from all zeroes. */
typedef struct {
    gint64 order_ms;
    gint64 number;
    gint64 newest; /* the position of the last seal when the iteration began */
} HistoryCursor;

/* Returns the next few matching Records, oldest first, of those that were finished when the iteration began. The array
 * owns them, and is empty at the end. No transaction stays open between calls, so a slow reader does not make the
 * write-ahead log grow. */
GPtrArray *history_next(Database *database, const RunFilter *filter, HistoryCursor *cursor, GError **error);

/* Gives the resolved recipe with this hash as JSON text, which the caller frees, or NULL if only the hash is stored. */
bool history_recipe(Database *database, const char *sha256, char **document, GError **error);
