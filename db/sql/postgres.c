#include "db/sql/postgres.h"

#include "common/clock.h"
#include "db/sql/backend.h"
#include "db/sql/postgres_connection.h"
#include "db/sql/postgres_values.h"

#define LONGEST_CONNECT_S 10.0
/* How long a statement without a deadline may take, in addition to its wait for a lock. */
#define REPLY_TIMEOUT_S 30.0
#define LONGEST_MIGRATION_S 3600.0
#define BEGIN_READING "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
/* An advisory lock, since before the first migration there is no table to lock. The number is "LCMS". */
#define BEGIN_MIGRATING "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock(1279479123)"

/* Made by the build from the files in migrations/postgres; NULL ends it. */
extern const char *const POSTGRES_MIGRATIONS[];
#define NEWEST_VERSION g_strv_length((char **)POSTGRES_MIGRATIONS)

typedef struct {
    Database database;
    char *url;
    char *password;
    Connection *connection; /* or NULL */
    bool is_in_transaction;
    GHashTable *appended; /* a table -> a GString of the rows that have not been sent yet */
} Postgres;

static double reply_deadline_s(const Postgres *postgres)
{
    const Database *database = &postgres->database;
    return isfinite(database->deadline_s) ? database->deadline_s
                                          : clock_now_s() + database->lock_timeout_s + REPLY_TIMEOUT_S;
}

static bool fail_here(const Postgres *postgres, GError **error)
{
    if (clock_now_s() < postgres->database.deadline_s)
        return fail_within(error, "%s: ", postgres->database.name);
    g_clear_error(error);
    return database_fail_overdue(error);
}

/* `number`, if not NULL, gets the first value of the last statement. */
static bool run_script(Postgres *postgres, const char *sql, double until_s, gint64 *number, GError **error)
{
    g_autoptr(PGresult) result = connection_script(postgres->connection, sql, until_s, error);
    if (result && number)
        *number = PQntuples(result) ? g_ascii_strtoll(PQgetvalue(result, 0, 0), NULL, 10) : 0;
    return result || fail_here(postgres, error);
}

static bool check_not_newer(const Postgres *postgres, gint64 version, GError **error)
{
    return version <= NEWEST_VERSION || database_fail_newer(&postgres->database, version, NEWEST_VERSION, error);
}

/* Queries the catalog's tables, because its caches may not yet show a table that another connection has just made. */
static bool read_version(Postgres *postgres, double until_s, gint64 *version, GError **error)
{
    return run_script(postgres,
                      "SELECT count(*) FROM pg_catalog.pg_class JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace "
                      "WHERE relname = 'schema_version' AND nspname = 'lcmstation'",
                      until_s, version, error) &&
           (*version == 0 ||
            run_script(postgres, "SELECT version FROM lcmstation.schema_version", until_s, version, error)) &&
           check_not_newer(postgres, *version, error);
}

static bool migrate(Postgres *postgres, GError **error)
{
    double until_s = clock_now_s() + LONGEST_MIGRATION_S;
    gint64 version = 0;
    bool done = run_script(postgres, BEGIN_MIGRATING, reply_deadline_s(postgres), NULL, error) &&
                read_version(postgres, until_s, &version, error) &&
                (version == 0 || run_script(postgres, "SELECT lcmstation.begin_writing()", until_s, NULL, error));
    postgres->database.was_upgraded = version > 0;
    for (; done && POSTGRES_MIGRATIONS[version]; version++) {
        g_autofree char *sql =
            g_strconcat(POSTGRES_MIGRATIONS[version], "; UPDATE schema_version SET version = version + 1", NULL);
        done = run_script(postgres, sql, until_s, NULL, error);
    }
    return (done && run_script(postgres, "COMMIT", until_s, NULL, error)) ||
           fail_within(error, "cannot make or upgrade the tables, which the database's owner does on the primary: ");
}

static bool reconnect(Postgres *postgres, bool create, GError **error)
{
    /* It may now be a promoted replica, which lacks the latest rows. */
    g_hash_table_remove_all(postgres->database.interned);
    g_clear_pointer(&postgres->connection, connection_release);
    double until_s = clock_now_s() + LONGEST_CONNECT_S;
    if (!(postgres->connection = connection_take(postgres->url, postgres->password, until_s, error)))
        return fail_here(postgres, error);
    gint64 version = 0;
    bool is_ready =
        read_version(postgres, until_s, &version, error) &&
        (create || version > 0 ||
         fail(error, ERROR_INPUT, "%s: holds no records of lcmstation; push, import and serve make the tables",
              postgres->database.name)) &&
        (version == NEWEST_VERSION || migrate(postgres, error));
    if (!is_ready)
        g_clear_pointer(&postgres->connection, connection_release);
    return is_ready;
}

static bool ensure_connected(Postgres *postgres, GError **error)
{
    if (postgres->connection && connection_is_alive(postgres->connection))
        return true;
    if (postgres->is_in_transaction)
        return fail(error, ERROR_STORAGE, "%s: the connection was lost", postgres->database.name);
    g_autoptr(GError) cause = NULL;
    /* A failure to reconnect must not be blamed on the statement's values, as ERROR_INPUT would. */
    return reconnect(postgres, false, &cause) ||
           fail(error, error_is(cause, ERROR_INPUT) ? ERROR_STORAGE : cause->code, "%s", cause->message);
}

bool postgres_is_replica(const Database *database)
{
    const Postgres *postgres = (const Postgres *)database;
    return postgres->connection && connection_is_replica(postgres->connection);
}

static void roll_back(Database *database)
{
    Postgres *postgres = (Postgres *)database;
    g_hash_table_remove_all(postgres->appended);
    if (postgres->is_in_transaction && connection_is_alive(postgres->connection))
        run_script(postgres, "ROLLBACK", clock_now_s() + LONGEST_CONNECT_S, NULL, NULL);
    postgres->is_in_transaction = false;
}

/* A newer release may have migrated since this connection was made. */
static bool begin_writing(Postgres *postgres, GError **error)
{
    Database *database = &postgres->database;
    if (postgres_is_replica(database))
        return fail(error, ERROR_STORAGE, "%s: a replica, which can only be read; this needs the primary",
                    database->name);
    g_autofree char *sql =
        g_strdup_printf("BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = %.0f; SELECT begin_writing()",
                        fmax(database->lock_timeout_s * 1000, 1));
    gint64 version = 0;
    postgres->is_in_transaction = true;
    if (run_script(postgres, sql, reply_deadline_s(postgres), &version, error) &&
        check_not_newer(postgres, version, error))
        return true;
    roll_back(database);
    return false;
}

static bool begin(Database *database, bool writes, GError **error)
{
    Postgres *postgres = (Postgres *)database;
    if (!ensure_connected(postgres, error))
        return false;
    if (writes)
        return begin_writing(postgres, error);
    postgres->is_in_transaction = run_script(postgres, BEGIN_READING, reply_deadline_s(postgres), NULL, error);
    return postgres->is_in_transaction;
}

/* Sends the appended rows, with one COPY for each table. */
static bool send_appended(Postgres *postgres, GError **error)
{
    GHashTableIter tables;
    g_hash_table_iter_init(&tables, postgres->appended);
    for (void *table, *rows; g_hash_table_iter_next(&tables, &table, &rows); g_hash_table_iter_remove(&tables))
        if (!connection_copy(postgres->connection, table, rows, reply_deadline_s(postgres), error))
            return fail_here(postgres, error);
    return true;
}

static bool each(Database *database, const char *sql, const SqlValue *values, RowReader reader, void *data,
                 GError **error)
{
    Postgres *postgres = (Postgres *)database;
    if (!ensure_connected(postgres, error) || !send_appended(postgres, error))
        return false;
    g_autoptr(PGresult) result = connection_run(postgres->connection, sql, values, reply_deadline_s(postgres), error);
    for (int i = 0; result && reader && i < PQntuples(result); i++)
        reader(&(Row){&POSTGRES_ROW_ACCESS, result, i, PQnfields(result)}, data);
    return result || fail_here(postgres, error);
}

static bool append(Database *database, const char *table, const SqlValue *values, G_GNUC_UNUSED GError **error)
{
    GHashTable *appended = ((Postgres *)database)->appended;
    GString *rows = g_hash_table_lookup(appended, table);
    if (!rows)
        g_hash_table_insert(appended, (void *)table, rows = g_string_new(NULL));
    values_add_line(rows, values);
    return true;
}

static bool commit(Database *database, GError **error)
{
    Postgres *postgres = (Postgres *)database;
    if (!ensure_connected(postgres, error))
        return false;
    /* PostgreSQL would take the COMMIT for a ROLLBACK, and report success. */
    if (connection_has_failed(postgres->connection))
        return fail(error, ERROR_STORAGE, "%s: a statement of the transaction had failed", database->name);
    if (!send_appended(postgres, error))
        return false;
    postgres->is_in_transaction = !run_script(postgres, "COMMIT", reply_deadline_s(postgres), NULL, error);
    return !postgres->is_in_transaction;
}

static void close_postgres(Database *database)
{
    Postgres *postgres = (Postgres *)database;
    g_clear_pointer(&postgres->connection, connection_release);
    g_hash_table_unref(postgres->appended);
    g_free(postgres->url);
    g_free(postgres->password);
}

Database *postgres_open(const char *url, const char *password, bool create, GError **error)
{
    static const Backend BACKEND = {each, append, begin, commit, roll_back, close_postgres};
    if (!database_check_url(url, error))
        return NULL;
    Postgres *postgres = database_new(&BACKEND, sizeof *postgres, url);
    g_autoptr(Database) database = &postgres->database;
    postgres->url = g_strdup(url);
    postgres->password = g_strdup(password);
    postgres->appended = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, database_free_string);
    return reconnect(postgres, create, error) ? g_steal_pointer(&database) : NULL;
}
