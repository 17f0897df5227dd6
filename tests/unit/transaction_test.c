/* Transactions and appended rows behave alike on SQLite, on SQLite in bulk mode, and on PostgreSQL. */
#include "db/sql/bulk.h"
#include "tests/support/postgres.h"
#include "tests/unit/records.h"

TestSuite(transaction, .fini = test_cleanup, .timeout = TEST_TIMEOUT_S);

static Database *connect_to(const char *location)
{
    GError *error = NULL;
    Database *database = database_open(location, true, &error);
    cr_assert(database, "%s", error ? error->message : "");
    return keep(database, (GDestroyNotify)database_close);
}

static gint64 count_names(Database *database)
{
    gint64 count = -1;
    cr_assert(database_integer(database, "SELECT count(*) FROM step_names", NULL, &count, NULL));
    return count;
}

static bool append_name(Database *database, const char *name)
{
    return database_append(database, "step_names (name)", SQL_VALUES(sql_text(name)), NULL);
}

static void expect_the_contract(const char *location, bool in_bulk)
{
    Database *writer = connect_to(location);
    Database *other = connect_to(location);
    Database *snapshot = connect_to(location);
    cr_assert(!in_bulk || bulk_begin(writer, NULL));
    cr_assert(database_begin_read(snapshot, NULL));
    cr_expect_eq(count_names(snapshot), 0);

    cr_assert(database_begin_write(writer, NULL) && append_name(writer, "a") && append_name(writer, "b"));
    cr_expect_eq(count_names(writer), 2, "the next statement does not see the appended rows");
    cr_assert(append_name(writer, "c"));
    cr_expect_eq(count_names(other), 0, "another connection sees them before the commit");
    g_autoptr(GError) error = NULL;
    database_set_lock_timeout(other, 0.01);
    cr_expect(!database_begin_write(other, &error) && error_is(error, ERROR_BUSY), "there are two writers");
    cr_assert(database_end_transaction(writer, true, NULL));
    cr_expect_eq(count_names(other), 3);
    cr_expect_eq(count_names(snapshot), 0, "a read transaction sees a later commit");
    cr_assert(database_end_transaction(snapshot, true, NULL));

    /* A rollback drops the rows that were already sent, and those still buffered. */
    cr_assert(database_begin_write(writer, NULL) && append_name(writer, "d"));
    cr_expect_eq(count_names(writer), 4);
    cr_assert(append_name(writer, "e"));
    cr_expect_not(database_end_transaction(writer, false, NULL));
    cr_expect_eq(count_names(writer), 3);

    /* A duplicate is refused no later than by the next statement. */
    cr_assert(database_begin_write(writer, NULL) && append_name(writer, "f"));
    bool done = append_name(writer, "a") && database_run(writer, "SELECT 1", NULL, NULL);
    cr_expect_not(done);
    database_end_transaction(writer, done, NULL);
    cr_expect_eq(count_names(writer), 3);
}

Test(transaction, on_sqlite)
{
    expect_the_contract(scratch("runs.db"), false);
}

Test(transaction, on_sqlite_in_bulk_mode)
{
    expect_the_contract(scratch("runs.db"), true);
}

Test(transaction, on_postgres)
{
    expect_the_contract(postgres_url(postgres_start()), false);
}
