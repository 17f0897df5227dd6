/* The plain query: makes a block from the records' own tables. The caller holds a transaction. */
#pragma once

#include "db/quality/summary/block.h"

/* What is wanted beyond the facts that a row of `runs` gives. */
enum {
    NEED_SERIALS = 1,
    NEED_PLACES = 2, /* in FACT_STATE */
    NEED_INSTRUMENTS = 4,
    NEED_FAILURES = 8, /* and BLOCK_FAILED_SERIALS */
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
    gint64 most; /* the newest so many */
    const RunFilter *filter;
    unsigned needs;
    const char *measurement; /* the one column wanted, or NULL for all */
} Stretch;

/* An open block of the runs that the filter matches. */
Block *block_load(Database *database, const Stretch *stretch, GError **error);
