/* SQLite turns off all of a file's triggers or none, but always runs a connection's temporary ones. So those that are
 * wanted are copied. */
#include "db/sql/bulk.h"

#include "db/sql/sqlite_file.h"

#define GUARDS                                                                                                         \
    "'run_instruments_insert', 'deviations_insert', 'steps_insert', 'measurements_insert', 'gaps_insert', "            \
    "'waveforms_insert'"

/* Runs the script that the query `sql` returns, if any. */
static bool run_generated(Database *database, const char *sql, GError **error)
{
    g_autofree char *script = NULL;
    return database_text(database, sql, NULL, &script, error) &&
           (!script || sqlite_file_run_script(database, script, error));
}

bool bulk_begin(Database *database, GError **error)
{
    sqlite_file_set_bulk(database, true);
    return run_generated(database,
                         "SELECT group_concat('CREATE TEMP' || substr(sql, length('CREATE ')), '\n;') "
                         "FROM main.sqlite_schema WHERE type = 'trigger' AND name NOT IN (" GUARDS ")",
                         error);
}

void bulk_end(Database *database)
{
    run_generated(database,
                  "SELECT group_concat(printf('DROP TRIGGER temp.\"%w\"', name), ';') FROM temp.sqlite_schema", NULL);
    sqlite_file_set_bulk(database, false);
}
