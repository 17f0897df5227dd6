/* Imports finished records into a database, which a station may be testing into at the same time.
 *
 * The records are spooled to a temporary file first. So a bad one is found before any is stored, no transaction waits
 * for input, and memory does not grow with their number. */
#pragma once

#include "db/record/record.h"
#include "db/sql/database.h"

typedef struct ImportSpool ImportSpool;

ImportSpool *import_spool_new(GError **error);
void import_spool_free(ImportSpool *spool);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ImportSpool, import_spool_free)

/* Copies the record to the temporary file. `origin` says where it came from, as in "runs.jsonl:12". */
bool import_spool_add(ImportSpool *spool, const Record *record, const char *origin, GError **error);

typedef struct {
    gint64 added;
    gint64 known;     /* stored already, and the same */
    gint64 archived;  /* was here, and has gone to an archive */
    gint64 differing; /* stored already under that id, with other content; the stored one stays */
} ImportCounts;

/* Called for each record that is counted as `differing`. */
typedef void (*DifferenceHook)(const char *origin, const char *id);

/* Stores the spooled records, in short transactions with pauses between them. After a failure, the database has
 * exactly the records that `counts` reports, each complete. `differs` may be NULL. */
bool import_spool_store(ImportSpool *spool, Database *database, DifferenceHook differs, ImportCounts *counts,
                        GError **error);
