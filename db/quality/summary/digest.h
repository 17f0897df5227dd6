/* A column's sums over a block's first attempts in production. With them the table of all measurements, as the
 * dashboard first shows it, reads no column. */
#pragma once

#include "db/quality/summary/block.h"
#include "db/quality/summary/spread.h"

/* What the readings of a series add up to. */
typedef struct {
    Spread spread;
    gint64 out_of_limits;
    gint64 simulated;
    gint64 invalid; /* this and the next are left out of the rest */
    gint64 waived;
} Sums;

/* `value` is NAN if it is not a reading. Returns whether it was one. */
static inline bool sums_add(Sums *sums, double value, Outcome outcome, bool simulated)
{
    if (!isfinite(value)) {
        sums->waived += outcome == OUTCOME_WAIVED;
        sums->invalid += outcome != OUTCOME_WAIVED;
        return false;
    }
    spread_add(&sums->spread, value);
    sums->out_of_limits += outcome == OUTCOME_FAIL;
    sums->simulated += simulated;
    return true;
}

/* As if the readings of `next` had been added one by one. */
void sums_join(Sums *sums, const Sums *next);

typedef struct {
    gint64 spec;
    Sums sums;
} Digest;

/* Gives a block with all its columns BLOCK_DIGESTS, unless one of them has several specs. */
void digests_make(Block *block);
/* The Digests, if the block has them and they are of exactly the runs that are `wanted`; otherwise NULL. */
GArray *digests_of(Block *block, const bool *wanted);
