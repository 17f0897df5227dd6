/* Goes through the runs that a filter matches, a block at a time; each suffix's come newest first. */
#pragma once

#include "db/quality/summary/load.h"

typedef struct Walk Walk;

struct Walk {
    Database *database; /* in a transaction */
    const RunFilter *filter;
    unsigned needs;          /* NEED_SERIALS and so on */
    const char *measurement; /* with NEED_COLUMNS. Without it a stored block brings BLOCK_DIGESTS, and no column */
    /* Given each block with a chosen run. */
    bool (*visit)(Walk *walk, Block *block, GError **error);
    void *data;

    /* For a page. Chosen runs may still lie outside these bounds. */
    const RunKey *before; /* or NULL */
    gint64 most;          /* of one suffix; 0 for all */
    bool has_floor;       /* for `visit` to set, once no run before `floor_ms` matters */
    gint64 floor_ms;
};

bool walk_blocks(Walk *walk, GError **error);
/* The same, in a transaction of its own. */
bool walk_blocks_alone(Walk *walk, GError **error);

/* Gives a stored block all its columns. */
bool walk_fetch_columns(const Walk *walk, Block *block, GError **error);
