/* The backend for a database that is one SQLite file. */
#pragma once

#include "db/sql/database.h"

Database *sqlite_file_open(const char *path, bool create, GError **error);
/* Runs several statements that take no values, and discards their results. */
bool sqlite_file_run_script(Database *database, const char *sql, GError **error);
/* In bulk mode this connection runs none of the file's triggers, checks no foreign key, and inserts appended rows
 * several at a time. */
void sqlite_file_set_bulk(Database *database, bool is_bulk);
