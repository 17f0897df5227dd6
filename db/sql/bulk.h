/* Bulk mode: speeds up a connection to a SQLite file that only adds whole, finished runs. */
#pragma once

#include "db/sql/database.h"

/* Turns off, for this connection, the foreign keys and the triggers that refuse new rows for a finished run. They take
 * longer than the insert, and can find nothing when a run and all its rows are added in one transaction. Other triggers
 * still run. Call it outside a transaction, and call bulk_end() even if it fails. */
bool bulk_begin(Database *database, GError **error);
void bulk_end(Database *database);
