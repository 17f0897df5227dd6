#include "db/sql/sqlite_file.h"

#include "common/clock.h"
#include "db/sql/backend.h"

#include <sqlite3.h>
#include <sys/statvfs.h>

#define APPLICATION_ID 0x4C434D53 /* "LCMS" */
#define INSTRUCTIONS_PER_DEADLINE_CHECK 10000
#define MOST_HELD_ROWS 16
/* Room for the log and a few hundred runs: a disk should not fill with a module powered. */
#define LEAST_FREE_BYTES ((guint64)16 * 1024 * 1024)

/* Made by the build from the files in migrations; NULL ends it. */
extern const char *const MIGRATIONS[];

typedef struct {
    Database database;
    sqlite3 *handle;
    GHashTable *statements;
    GHashTable *inserts; /* a table -> the statement that appends to it */
    double give_up_s;    /* of the present wait for a lock */
    bool is_bulk;
    int checked_keys;   /* whether foreign keys were checked before bulk mode began */
    sqlite3_stmt *held; /* an insert that has `held_rows` bound to it so far, or NULL */
    int held_rows;
} SqliteFile;

#define file_of(database) ((SqliteFile *)(database))

static bool fail_sqlite(const Database *database, GError **error)
{
    int code = sqlite3_errcode(file_of(database)->handle);
    if (code == SQLITE_INTERRUPT)
        return database_fail_overdue(error);
    int cause = code == SQLITE_CANTOPEN || code == SQLITE_IOERR ? sqlite3_system_errno(file_of(database)->handle) : 0;
    int kind = code == SQLITE_BUSY ? ERROR_BUSY : code == SQLITE_NOTADB ? ERROR_INPUT : ERROR_STORAGE;
    return fail(error, kind, "%s: %s%s%s", database->name, sqlite3_errmsg(file_of(database)->handle), cause ? ": " : "",
                cause ? g_strerror(cause) : "");
}

bool sqlite_file_run_script(Database *database, const char *sql, GError **error)
{
    return sqlite3_exec(file_of(database)->handle, sql, NULL, NULL, NULL) == SQLITE_OK || fail_sqlite(database, error);
}

void sqlite_file_set_bulk(Database *database, bool is_bulk)
{
    SqliteFile *file = file_of(database);
    file->is_bulk = is_bulk;
    g_hash_table_remove_all(file->inserts);
    if (is_bulk)
        sqlite3_db_config(file->handle, SQLITE_DBCONFIG_ENABLE_FKEY, -1, &file->checked_keys);
    sqlite3_db_config(file->handle, SQLITE_DBCONFIG_ENABLE_FKEY, !is_bulk && file->checked_keys, NULL);
    sqlite3_db_config(file->handle, SQLITE_DBCONFIG_ENABLE_TRIGGER, !is_bulk, NULL);
}

static bool read_version(Database *database, gint64 *version, GError **error)
{
    /* One statement, so that another process's first migration is seen whole or not at all. */
    const char *sql = "SELECT CASE WHEN application_id = ? THEN user_version "
                      "WHEN application_id = 0 AND user_version = 0 AND NOT EXISTS (SELECT 1 FROM sqlite_schema) "
                      "THEN 0 ELSE -1 END FROM pragma_application_id, pragma_user_version";
    if (!database_integer(database, sql, SQL_VALUES(sql_integer(APPLICATION_ID)), version, error))
        return false;
    if (*version < 0)
        return fail(error, ERROR_INPUT, "%s: another program's database; it was left as it is", database->name);
    if (*version > g_strv_length((char **)MIGRATIONS))
        return database_fail_newer(database, *version, g_strv_length((char **)MIGRATIONS), error);
    return true;
}

/* SQLite's own busy handler backs off to 100 ms, and would sleep through the pauses that an import leaves. */
static int wait_for_lock(void *data, int tries)
{
    Database *database = data;
    if (tries == 0)
        file_of(database)->give_up_s = clock_now_s() + database->lock_timeout_s;
    g_usleep(DATABASE_LOCK_POLL_US);
    return clock_now_s() < file_of(database)->give_up_s;
}

static int is_overdue(void *database)
{
    double deadline_s = ((const Database *)database)->deadline_s;
    return isfinite(deadline_s) && clock_now_s() > deadline_s;
}

/* SQLite does not wait for a lock while it changes the journal mode. */
static bool use_write_ahead_log(Database *database, GError **error)
{
    double give_up_s = clock_now_s() + database->lock_timeout_s;
    int result = SQLITE_OK;
    while ((result = sqlite3_exec(file_of(database)->handle, "PRAGMA journal_mode = WAL", NULL, NULL, NULL)) ==
               SQLITE_BUSY &&
           clock_now_s() < give_up_s)
        g_usleep(5000);
    return result == SQLITE_OK || fail_sqlite(database, error);
}

/* A copy that is there already is from an upgrade that failed, or that another process is making. */
static bool keep_old_version(Database *database, gint64 version, GError **error)
{
    g_autofree char *path = g_strdup_printf("%s.version-%" G_GINT64_FORMAT, database->name, version);
    g_autoptr(GError) cause = NULL;
    return database_back_up(database, path, &cause) || g_file_test(path, G_FILE_TEST_IS_REGULAR) ||
           fail(error, ERROR_STORAGE, "cannot keep a copy before upgrading the database: %s", cause->message);
}

static bool migrate(Database *database, gint64 version, GError **error)
{
    database->was_upgraded = version > 0;
    if (version > 0 && !keep_old_version(database, version, error))
        return false;
    bool done = database_begin_write(database, error) && read_version(database, &version, error);
    for (; done && MIGRATIONS[version]; version++)
        done = sqlite_file_run_script(database, MIGRATIONS[version], error);
    g_autofree char *stamp =
        g_strdup_printf("PRAGMA application_id = %d; PRAGMA user_version = %" G_GINT64_FORMAT, APPLICATION_ID, version);
    return database_end_transaction(database, done && sqlite_file_run_script(database, stamp, error), error);
}

static void finalize_statement(void *statement)
{
    sqlite3_finalize(statement);
}

bool database_check_room(const Database *database, GError **error)
{
    struct statvfs disk;
    if (database_is_postgres(database))
        return true;
    if (statvfs(database->name, &disk) != 0)
        return fail(error, ERROR_STORAGE, "%s: the database file is gone", database->name);
    if (disk.f_blocks > 0 && (guint64)disk.f_bavail * disk.f_frsize < LEAST_FREE_BYTES)
        return fail(error, ERROR_STORAGE, "%s: the disk is full: less than %" G_GUINT64_FORMAT " MiB is free",
                    database->name, LEAST_FREE_BYTES >> 20);
    return true;
}

static SqlType type_at(const Row *row, int column)
{
    return (SqlType)sqlite3_column_type(row->source, column);
}

static gint64 integer_at(const Row *row, int column)
{
    return sqlite3_column_int64(row->source, column);
}

static double real_at(const Row *row, int column)
{
    return type_at(row, column) == SQL_NULL ? NAN : sqlite3_column_double(row->source, column);
}

static const char *text_at(const Row *row, int column)
{
    return (const char *)sqlite3_column_text(row->source, column);
}

static const void *blob_at(const Row *row, int column)
{
    return sqlite3_column_blob(row->source, column);
}

static int size_at(const Row *row, int column)
{
    return sqlite3_column_bytes(row->source, column);
}

static const RowAccess ROW_ACCESS = {type_at, integer_at, real_at, text_at, blob_at, size_at};

static void bind_values(sqlite3_stmt *statement, int slot, const SqlValue *values, sqlite3_destructor_type lifetime)
{
    for (; values && values->type; values++, slot++)
        if (values->type == SQL_INTEGER)
            sqlite3_bind_int64(statement, slot, values->integer);
        else if (values->type == SQL_REAL)
            sqlite3_bind_double(statement, slot, values->real);
        else if (values->type == SQL_TEXT)
            sqlite3_bind_text(statement, slot, values->bytes, -1, lifetime);
        else if (values->type == SQL_BLOB)
            sqlite3_bind_blob(statement, slot, values->bytes, (int)values->integer, lifetime);
}

static sqlite3_stmt *prepare(Database *database, const char *sql, GError **error)
{
    sqlite3_stmt *statement = g_hash_table_lookup(file_of(database)->statements, sql);
    if (statement)
        return statement;
    if (sqlite3_prepare_v3(file_of(database)->handle, sql, -1, SQLITE_PREPARE_PERSISTENT, &statement, NULL) ==
        SQLITE_OK)
        g_hash_table_insert(file_of(database)->statements, g_strdup(sql), statement);
    else
        fail_sqlite(database, error);
    return statement;
}

static bool execute(Database *database, sqlite3_stmt *statement, const SqlValue *values, RowReader reader, void *data,
                    GError **error)
{
    bind_values(statement, 1, values, SQLITE_STATIC);
    int result = SQLITE_OK;
    while ((result = sqlite3_step(statement)) == SQLITE_ROW)
        if (reader)
            reader(&(Row){&ROW_ACCESS, statement, 0, sqlite3_column_count(statement)}, data);
    bool done = result == SQLITE_DONE || fail_sqlite(database, error);
    sqlite3_reset(statement);
    sqlite3_clear_bindings(statement);
    return done;
}

static bool insert_held(Database *database, GError **error)
{
    SqliteFile *file = file_of(database);
    sqlite3_stmt *insert = g_steal_pointer(&file->held);
    if (!insert)
        return true;
    sqlite3_bind_int(insert, sqlite3_bind_parameter_count(insert), file->held_rows);
    file->held_rows = 0;
    return execute(database, insert, NULL, NULL, NULL, error);
}

static bool each(Database *database, const char *sql, const SqlValue *values, RowReader reader, void *data,
                 GError **error)
{
    sqlite3_stmt *statement = insert_held(database, error) ? prepare(database, sql, error) : NULL;
    return statement && execute(database, statement, values, reader, data, error);
}

static sqlite3_stmt *prepare_insert(Database *database, const char *table, int columns, GError **error)
{
    g_autoptr(GString) sql = g_string_new(NULL);
    bool is_bulk = file_of(database)->is_bulk;
    /* OR FAIL spares SQLite the copies of pages that undo one statement. A failure rolls back the whole transaction. */
    g_string_printf(sql, is_bulk ? "INSERT OR FAIL INTO %s SELECT * FROM (" : "INSERT INTO %s ", table);
    for (int i = 0; i < (is_bulk ? MOST_HELD_ROWS : 1) * columns; i++)
        g_string_append(sql, i == 0 ? "VALUES (?" : i % columns ? ", ?" : "), (?");
    g_string_append(sql, is_bulk ? ")) LIMIT ?" : ")");
    sqlite3_stmt *insert = prepare(database, sql->str, error);
    g_hash_table_insert(file_of(database)->inserts, (void *)table, insert);
    return insert;
}

static bool append(Database *database, const char *table, const SqlValue *values, GError **error)
{
    SqliteFile *file = file_of(database);
    int columns = 0;
    while (values[columns].type)
        columns++;
    sqlite3_stmt *insert = g_hash_table_lookup(file->inserts, table);
    if (!insert && !(insert = prepare_insert(database, table, columns, error)))
        return false;
    if (!file->is_bulk)
        return execute(database, insert, values, NULL, NULL, error);
    if ((insert != file->held || file->held_rows == MOST_HELD_ROWS) && !insert_held(database, error))
        return false;
    file->held = insert;
    bind_values(insert, file->held_rows++ * columns + 1, values, SQLITE_TRANSIENT);
    return true;
}

static bool begin(Database *database, bool writes, GError **error)
{
    return each(database, writes ? "BEGIN IMMEDIATE" : "BEGIN", NULL, NULL, NULL, error);
}

static bool commit(Database *database, GError **error)
{
    return each(database, "COMMIT", NULL, NULL, NULL, error);
}

static void roll_back(Database *database)
{
    if (file_of(database)->held)
        sqlite3_clear_bindings(g_steal_pointer(&file_of(database)->held));
    file_of(database)->held_rows = 0;
    if (!sqlite3_get_autocommit(file_of(database)->handle))
        each(database, "ROLLBACK", NULL, NULL, NULL, NULL);
}

static void close_file(Database *database)
{
    g_hash_table_unref(file_of(database)->statements);
    g_hash_table_unref(file_of(database)->inserts);
    sqlite3_close(file_of(database)->handle);
}

/* Turns off SQLite's memory statistics, for which every allocation would take a lock that all threads share. */
static void *configure(G_GNUC_UNUSED void *data)
{
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
    return NULL;
}

/* The SQL function holds(whole, part) tells whether one blob contains another. It is faster than instr(). */
static void holds(sqlite3_context *context, G_GNUC_UNUSED int count, sqlite3_value **values)
{
    const void *whole = sqlite3_value_blob(values[0]);
    const void *part = sqlite3_value_blob(values[1]);
    sqlite3_result_int(context, whole && part &&
                                    memmem(whole, (size_t)sqlite3_value_bytes(values[0]), part,
                                           (size_t)sqlite3_value_bytes(values[1])));
}

Database *sqlite_file_open(const char *path, bool create, GError **error)
{
    static const Backend BACKEND = {each, append, begin, commit, roll_back, close_file};
    static GOnce configured = G_ONCE_INIT;
    g_once(&configured, configure, NULL);
    SqliteFile *file = database_new(&BACKEND, sizeof *file, path);
    g_autoptr(Database) database = &file->database;
    file->statements = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, finalize_statement);
    file->inserts = g_hash_table_new(NULL, NULL);
    /* As an absolute path, "" and ":memory:" cannot become databases that vanish. */
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | (create ? SQLITE_OPEN_CREATE : 0);
    if (sqlite3_open_v2(absolute, &file->handle, flags, NULL) != SQLITE_OK)
        return fail_null(error, ERROR_INPUT, "%s: cannot open the database: %s", path,
                         g_strerror(sqlite3_system_errno(file->handle)));
    sqlite3_create_function(file->handle, "holds", 2, SQLITE_UTF8 | SQLITE_DETERMINISTIC, NULL, holds, NULL, NULL);
    sqlite3_progress_handler(file->handle, INSTRUCTIONS_PER_DEADLINE_CHECK, is_overdue, database);
    sqlite3_busy_handler(file->handle, wait_for_lock, database);
    gint64 version = 0;
    bool ready = read_version(database, &version, error) &&
                 (create || version > 0 || fail(error, ERROR_INPUT, "%s: an empty file, not a database", path)) &&
                 sqlite_file_run_script(database, "PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL", error) &&
                 (!create || use_write_ahead_log(database, error)) &&
                 (!MIGRATIONS[version] || migrate(database, version, error));
    return ready ? g_steal_pointer(&database) : NULL;
}
