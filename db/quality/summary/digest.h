/* A digest is the sums of one measurement over a block's first attempts in production. With digests, the dashboard's
 * default table of all measurements need not unpack any column. */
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

/* Counts one measurement, whose `value` is NAN if it has no valid reading. Returns whether it had one. */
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

/* Adds `next`, as if its readings had been added one by one. */
void sums_join(Sums *sums, const Sums *next);

typedef struct {
    gint64 spec;
    Sums sums;
} Digest;

/* Adds the part BLOCK_DIGESTS to a block that has all its columns, unless a column has several specs. */
void digests_make(Block *block);
/* Returns the Digests if the block has them and they cover exactly the runs flagged in `wanted`, or else NULL. */
GArray *digests_of(Block *block, const bool *wanted);
