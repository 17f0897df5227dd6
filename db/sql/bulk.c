/* SQLite turns off all of a file's triggers or none, but always runs a connection's temporary ones. So those that are
 * wanted are copied. */
#include "db/sql/bulk.h"

#include "db/sql/sqlite_file.h"

#define GUARDS                                                                                                         \
    "'run_instruments_insert', 'deviations_insert', 'steps_insert', 'measurements_insert', 'gaps_insert', "            \
    "'waveforms_insert'"

static void add_statement(const Row *row, void *script)
{
    g_string_append_printf(script, "%s\n;", column_text(row, 0));
}

/* Runs the statements that `sql` gives. */
static bool run_generated(Database *database, const char *sql, GError **error)
{
    g_autoptr(GString) script = g_string_new(NULL);
    return database_each(database, sql, NULL, add_statement, script, error) &&
           sqlite_file_run_script(database, script->str, error);
}

bool bulk_begin(Database *database, GError **error)
{
    sqlite_file_set_bulk(database, true);
    return run_generated(database,
                         "SELECT 'CREATE TEMP' || substr(sql, length('CREATE ')) FROM main.sqlite_schema "
                         "WHERE type = 'trigger' AND name NOT IN (" GUARDS ")",
                         error);
}

void bulk_end(Database *database)
{
    run_generated(database, "SELECT printf('DROP TRIGGER temp.\"%w\"', name) FROM temp.sqlite_schema", NULL);
    sqlite_file_set_bulk(database, false);
}
