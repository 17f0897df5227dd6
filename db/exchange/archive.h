/* Moves old records from a station's file to an archive: a file of the same form that takes no more of them.
 *
 * The archive is made whole and verified before any record leaves, and they then leave in short transactions. So at
 * every moment each record is in one of the two, or in both. */
#pragma once

#include "db/sql/database.h"

typedef struct {
    gint64 held;        /* by the archive */
    gint64 moved;       /* out of the station's file, this time */
    gint64 undelivered; /* these three are old enough, and stay */
    gint64 with_unit;   /* their unit has an attempt that stays, or must still rest */
    gint64 left;        /* the archive was there already, without them */
} ArchiveCounts;

/* Of the runs finished before `before_ms`. If the archive is there already, only its records leave. With nothing to
 * archive no file is made. */
bool archive_make(Database *database, gint64 before_ms, const char *path, ArchiveCounts *counts, GError **error);

/* Adds to `findings` how the archive differs from what `database` says went there. */
bool archive_compare(Database *database, Database *archive, GPtrArray *findings, GError **error);

/* Where a unit's archived runs are, as "2 in old.db, 1 in older.db"; "" if there are none. */
char *archive_locate(Database *database, const char *serial, GError **error);
bool archive_holds(Database *database, const char *run_id, bool *holds, GError **error);
