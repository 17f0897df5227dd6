/* Builds a block from the records' own tables. The caller holds a transaction. */
#pragma once

#include "db/quality/summary/block.h"

/* Flags for what to load besides the facts that are in a row of `runs`. */
enum {
    NEED_SERIALS = 1,
    NEED_PLACES = 2, /* whether each run is its unit's first or latest attempt, which goes into FACT_STATE */
    NEED_INSTRUMENTS = 4,
    NEED_FAILURES = 8, /* the failed measurements, and with them BLOCK_FAILED_SERIALS */
    NEED_NAMES = 16,
    NEED_COLUMNS = 32,
    NEED_ALL = 63,
};

/* A run's place in the order of all runs. */
typedef struct {
    gint64 order_ms;
    gint64 number;
} RunKey;
#define AFTER_ALL_RUNS ((RunKey){G_MAXINT64, G_MAXINT64})

static inline bool key_precedes(RunKey one, RunKey other)
{
    return one.order_ms < other.order_ms || (one.order_ms == other.order_ms && one.number < other.number);
}

RunKey block_key(Block *block, guint position);

typedef struct {
    const char *suffix;
    gint64 from_ms; /* by order_ms */
    RunKey before;
    gint64 most; /* only this many of the newest runs */
    const RunFilter *filter;
    unsigned needs;
    const char *measurement; /* the one column wanted, or NULL for all */
} BlockRequest;

/* Returns a new block of the matching runs, ready for reading. */
Block *block_load(Database *database, const BlockRequest *request, GError **error);
