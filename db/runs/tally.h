/* The counts that an operator's page needs. They are of production runs, simulated or real but never both. */
#pragma once

#include "db/record/record.h"
#include "db/sql/database.h"

/* A station's finished runs since a time, by verdict. */
bool tally_verdicts(Database *database, const char *station, bool simulated, gint64 since_ms,
                    gint64 counts[VERDICT_ABORTED + 1], GError **error);

bool tally_failed_attempts(Database *database, const char *serial, bool simulated, gint64 *count, GError **error);
