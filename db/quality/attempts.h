/* Chooses which of a unit's attempts count, and has the JSON helpers that the quality queries share. */
#pragma once

#include "db/quality/quality.h"
#include "db/quality/summary/walk.h"
#include "db/record/record_json.h"

/* Returns a copy of the filter whose purpose is production, unless it already names one. */
RunFilter attempts_default_purpose(const RunFilter *filter);

/* Returns whether a run with this FACT_STATE is a chosen attempt. Its place among the unit's attempts is the same
 * whatever else the filter leaves out: a retest never becomes a first attempt by a choice of dates or station. */
static inline bool attempts_include(Attempts attempts, gint64 state, bool with_simulated)
{
    if (attempts == ATTEMPTS_ALL)
        return (state & STATE_VERDICT) == VERDICT_PASS || (state & STATE_VERDICT) == VERDICT_FAIL;
    return state_place(state, with_simulated) & (attempts == ATTEMPTS_FIRST ? STATE_FIRST : STATE_LATEST);
}

/* Returns part / whole, or JSON null if `whole` is 0. */
json_t *json_share(gint64 part, gint64 whole);
/* Sets a member to the number, or to null if it is not finite. */
void json_set_number(json_t *object, const char *name, double value);
