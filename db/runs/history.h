/* Reads records back. Readers never hold up a run. */
#pragma once

#include "db/record/record.h"
#include "db/runs/run_filter.h"

/* Fails with ERROR_NOT_FOUND. */
Record *history_run(Database *database, const char *id, GError **error);

/* Records come without the samples of their waveforms. This reads those again with their samples: all, or with a
 * `name` only its tries. */
bool history_load_samples(Database *database, Record *record, const char *name, GError **error);

/* A unit's Records, oldest first; none if it was never tested. */
GPtrArray *history_unit(Database *database, const char *serial, GError **error);
/* As {"serial", "runs"}. */
json_t *history_unit_to_json(const char *serial, const GPtrArray *records);

/* {"runs", "next"}: up to `limit` records without their lists, newest first. `cursor` is NULL or an earlier "next". */
json_t *history_page(Database *database, const RunFilter *filter, const char *cursor, int limit, GError **error);

/* How far a walk through the history has come. It starts as all zero. */
typedef struct {
    gint64 order_ms;
    gint64 number;
    gint64 newest; /* the last seal when the walk began */
} Bookmark;

/* The next few Records, oldest first, of those that were finished when the walk began; none at its end.
 * Between calls it holds no transaction, so a slow reader does not make the write-ahead log grow. */
GPtrArray *history_next(Database *database, const RunFilter *filter, Bookmark *bookmark, GError **error);

/* The resolved recipe with that hash, as JSON; NULL if only the hash is known. */
bool history_recipe(Database *database, const char *sha256, char **document, GError **error);
