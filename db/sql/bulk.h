/* A connection to a station's file that only adds whole, finished runs. */
#pragma once

#include "db/sql/database.h"

/* Outside a transaction. Until bulk_end(), which follows even a failure, this connection does without the foreign keys
 * and the triggers that keep a row from being added to a finished run. They take longer than adding the row does, and
 * have nothing to find where a run and all its rows are added in one transaction. Every other trigger works as before.
 */
bool bulk_begin(Database *database, GError **error);
void bulk_end(Database *database);
