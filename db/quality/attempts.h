/* What the quality queries share. */
#pragma once

#include "db/quality/quality.h"
#include "db/quality/summary/walk.h"

/* The same filter, for production runs unless it names a purpose. */
RunFilter attempts_default_purpose(const RunFilter *filter);

/* Whether a run with this FACT_STATE is one of the chosen attempts. Its place among the unit's attempts is the same
 * whatever else the filter leaves out: a retest never becomes a first attempt by a choice of dates or station. */
static inline bool attempts_include(Attempts attempts, gint64 state, bool with_simulated)
{
    if (attempts == ATTEMPTS_ALL)
        return (state & STATE_VERDICT) == VERDICT_PASS || (state & STATE_VERDICT) == VERDICT_FAIL;
    return state_place(state, with_simulated) & (attempts == ATTEMPTS_FIRST ? STATE_FIRST : STATE_LATEST);
}

/* Null for 0. */
json_t *json_time(gint64 wall_ms);
/* Null if there is no whole. */
json_t *json_share(gint64 part, gint64 whole);
