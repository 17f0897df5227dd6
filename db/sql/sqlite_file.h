/* What only a database that is a SQLite file can do. */
#pragma once

#include "db/sql/database.h"

/* Several statements, without values or answers. */
bool sqlite_file_run_script(Database *database, const char *sql, GError **error);
/* In bulk, this connection runs none of the file's triggers and checks no foreign key. And it holds back appended rows,
 * up to its next statement, to insert several at once; so that statement may fail for them. */
void sqlite_file_set_bulk(Database *database, bool is_bulk);
