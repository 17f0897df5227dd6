/* Moves old records from a station's file to an archive, which is a file with the same schema that takes no new
 * records.
 *
 * The archive is completed and verified before any record is removed, and they are then removed in short transactions.
 * So at every moment each record is in at least one of the two files. */
#pragma once

#include "db/sql/database.h"

typedef struct {
    gint64 held;        /* records in the archive */
    gint64 moved;       /* removed from the station's file by this call */
    gint64 undelivered; /* old enough, but still in the outbox */
    gint64 with_unit;   /* old enough, but another attempt of their unit is not, or the unit is still drying */
    gint64 left;        /* old enough, but the archive already existed without them */
} ArchiveCounts;

/* Archives the runs that finished before `before_ms`. If the archive exists already, it only removes the records that
 * are in it. If there is nothing to archive, it makes no file. */
bool archive_make(Database *database, gint64 before_ms, const char *path, ArchiveCounts *counts, GError **error);

/* Adds to `findings` how the archive differs from what `database` says went there. */
bool archive_compare(Database *database, Database *archive, GPtrArray *findings, GError **error);

/* Returns where a unit's archived runs are, as "2 in old.db, 1 in older.db", or "". The caller frees it. */
char *archive_locate(Database *database, const char *serial, GError **error);
