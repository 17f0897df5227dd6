/* The hash chain over finished runs: each seal covers one run's rows and the seal before it. */
#pragma once

#include "db/record/record.h"
#include "db/sql/database.h"

/* Seals a run, within the transaction that finishes it. `stored` may be NULL. If it is the record that all the run's
 * rows were just made from, the same seal is computed faster. */
bool chain_seal(Database *database, gint64 run, const Record *stored, GError **error);

/* What stays of an archived record, as columns of `archived`, or of `seals` joined to `runs`. */
#define CHAIN_STUB "position, sha256, run, id, serial, suffix, station, order_ms, imported"

/* Adds a new row of `archived` to its archive's digest. */
bool chain_note_archived(Database *database, gint64 position, GError **error);
/* Closes a new archive, with the digest of all its seals. */
bool chain_label_archive(Database *archive, GError **error);

typedef struct {
    gint64 sealed;
    gint64 archived; /* besides those */
    bool is_archive;
    char head[65];       /* the last seal, in hex; "" for an empty chain */
    GPtrArray *findings; /* text; none if all is well. The caller frees the array. */
} ChainReport;

/* `known_head`, if not NULL, is a head noted earlier, which must still be in the chain. */
bool chain_verify(Database *database, const char *known_head, ChainReport *report, GError **error);
