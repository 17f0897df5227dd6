/* Counts production runs for the operator's page. A count is of simulated runs or of real ones, never of both. */
#pragma once

#include "db/record/record.h"
#include "db/sql/database.h"

/* Counts a station's finished runs that started at or after `since_ms`, indexed by Verdict. */
bool tally_verdicts(Database *database, const char *station, bool simulated, gint64 since_ms,
                    gint64 counts[VERDICT_ABORTED + 1], GError **error);

bool tally_failed_attempts(Database *database, const char *serial, bool simulated, gint64 *count, GError **error);
