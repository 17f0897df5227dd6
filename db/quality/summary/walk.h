/* Iterates over the runs that a filter matches, a block at a time, and newest first within each suffix. It uses a
 * stored block where that is up to date, and otherwise builds one. */
#pragma once

#include "db/quality/summary/load.h"

typedef struct Walk Walk;

struct Walk {
    Database *database; /* in a transaction */
    const RunFilter *filter;
    unsigned needs;          /* NEED_SERIALS and so on */
    const char *measurement; /* with NEED_COLUMNS. Without it a stored block brings BLOCK_DIGESTS, and no column */
    /* Called for each block that has a chosen run. */
    bool (*visit)(Walk *walk, Block *block, GError **error);
    void *data;

    /* These let a list of runs skip blocks. Chosen runs may still lie outside the bounds. */
    const RunKey *before; /* or NULL */
    gint64 most;          /* of one suffix; 0 for all */
    bool has_floor;       /* for `visit` to set, once no run before `floor_ms` matters */
    gint64 floor_ms;
};

bool walk_blocks(Walk *walk, GError **error);
/* Like walk_blocks(), in a read transaction of its own. */
bool walk_blocks_alone(Walk *walk, GError **error);

/* Loads all the measurement columns of a stored block. */
bool walk_fetch_columns(const Walk *walk, Block *block, GError **error);
