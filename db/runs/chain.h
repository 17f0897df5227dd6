/* The hash chain over finished runs. A run's seal is the SHA-256 of the previous seal and the run's rows. */
#pragma once

#include "db/record/record.h"
#include "db/sql/database.h"

/* Seals a run, within the transaction that finishes it. `stored` may be NULL. If it is the record that all the run's
 * rows were just made from, the same seal is computed faster. */
bool chain_seal(Database *database, gint64 run, const Record *stored, GError **error);

/* The columns that remain of an archived record. They are in `archived`, and in `seals` joined to `runs`. */
#define CHAIN_STUB "position, sha256, run, id, serial, suffix, station, order_ms, imported"

/* Extends the digest in `archives` with the row of `archived` that was just added at `position`. */
bool chain_note_archived(Database *database, gint64 position, GError **error);
/* Writes a new archive's label, with the digest of all its seals. From then on it takes no more records. */
bool chain_label_archive(Database *archive, GError **error);

typedef struct {
    gint64 sealed;
    gint64 archived; /* seals of records that went to archives, not counted in `sealed` */
    bool is_archive;
    char head[65];       /* the last seal, in hex; "" for an empty chain */
    GPtrArray *findings; /* text; none if all is well. The caller frees the array. */
} ChainReport;

/* Checks every seal, and the file's integrity. Faults go into `report`; it fails only if it cannot read. `known_head`,
 * if not NULL, is a head that was noted earlier and must still be in the chain. */
bool chain_verify(Database *database, const char *known_head, ChainReport *report, GError **error);
