#include "db/runs/tally.h"

#include "common/text.h"

static void read_count(const Row *row, void *counts)
{
    ((gint64 *)counts)[text_index(VERDICT_NAMES, column_text(row, 0))] = column_integer(row, 1);
}

bool tally_verdicts(Database *database, const char *station, bool simulated, gint64 since_ms,
                    gint64 counts[VERDICT_ABORTED + 1], GError **error)
{
    memset(counts, 0, (VERDICT_ABORTED + 1) * sizeof *counts);
    return database_each(database,
                         "SELECT verdict, count(*) FROM runs WHERE order_ms >= ?1 AND started_ms >= ?1 AND station = ?2"
                         " AND simulated = ?3 AND purpose = 'production' AND verdict <> 'running' GROUP BY verdict",
                         SQL_VALUES(sql_integer(since_ms), sql_text(station), sql_integer(simulated)), read_count,
                         counts, error);
}

bool tally_failed_attempts(Database *database, const char *serial, bool simulated, gint64 *count, GError **error)
{
    return database_integer(database,
                            "SELECT count(*) FROM runs WHERE serial = ? AND simulated = ? AND purpose = 'production'"
                            " AND verdict = 'fail'",
                            SQL_VALUES(sql_text(serial), sql_integer(simulated)), count, error);
}
