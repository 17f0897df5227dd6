#include "db/sql/database.h"

#include "db/sql/backend.h"
#include "db/sql/postgres.h"
#include "db/sql/sqlite_file.h"

#define MOST_REMEMBERED 10000

static UpgradeHook upgrade_hook;

void database_free_string(void *string)
{
    g_string_free(string, TRUE);
}

void *database_new(const Backend *backend, size_t size, const char *location)
{
    Database *database = g_malloc0(size);
    *database = (Database){
        backend,
        database_shown(location),
        g_hash_table_new_full((GHashFunc)g_string_hash, (GEqualFunc)g_string_equal, database_free_string, NULL),
        g_string_new(NULL),
        INFINITY,
        .lock_timeout_s = DEFAULT_LOCK_TIMEOUT_S};
    return database;
}

void database_set_upgrade_hook(UpgradeHook hook)
{
    upgrade_hook = hook;
}

Database *database_open(const char *location, bool create, GError **error)
{
    Database *database = database_is_url(location) ? postgres_open(location, NULL, create, error)
                                                   : sqlite_file_open(location, create, error);
    if (database && database->was_upgraded && upgrade_hook)
        upgrade_hook(database);
    return database;
}

void database_close(Database *database)
{
    if (database->give_back) {
        database->give_back(database->pool_entry);
        return;
    }
    database->backend->close(database);
    g_hash_table_unref(database->interned);
    g_string_free(database->intern_key, TRUE);
    g_free(database->name);
    g_free(database);
}

const char *database_name(const Database *database)
{
    return database->name;
}

bool database_is_postgres(const Database *database)
{
    return database_is_url(database->name);
}

bool database_is_replica(const Database *database)
{
    return database_is_postgres(database) && postgres_is_replica(database);
}

void database_set_lock_timeout(Database *database, double seconds)
{
    database->lock_timeout_s = seconds;
}

void database_set_deadline(Database *database, double deadline_s)
{
    database->deadline_s = deadline_s;
}

bool database_fail_overdue(GError **error)
{
    return fail(error, ERROR_DEADLINE, "the query took too long; narrow it with filters");
}

bool database_fail_newer(const Database *database, gint64 version, guint known, GError **error)
{
    return fail(error, ERROR_INPUT,
                "%s: written by a newer lcmstation (database version %" G_GINT64_FORMAT
                "; this one knows %u); it was left as it is",
                database->name, version, known);
}

bool database_each(Database *database, const char *sql, const SqlValue *values, RowReader reader, void *data,
                   GError **error)
{
    return database->backend->each(database, sql, values, reader, data, error);
}

bool database_append(Database *database, const char *table, const SqlValue *values, GError **error)
{
    return database->backend->append(database, table, values, error);
}

bool database_run(Database *database, const char *sql, const SqlValue *values, GError **error)
{
    return database_each(database, sql, values, NULL, NULL, error);
}

static void read_integer(const Row *row, void *integer)
{
    *(gint64 *)integer = column_integer(row, 0);
}

bool database_integer(Database *database, const char *sql, const SqlValue *values, gint64 *integer, GError **error)
{
    *integer = 0;
    return database_each(database, sql, values, read_integer, integer, error);
}

static void read_text(const Row *row, void *data)
{
    char **text = data;
    g_free(*text);
    *text = g_strdup(column_text(row, 0));
}

bool database_text(Database *database, const char *sql, const SqlValue *values, char **text, GError **error)
{
    *text = NULL;
    return database_each(database, sql, values, read_text, text, error);
}

static GString *make_key(GString *key, const char *sql, const SqlValue *values)
{
    g_string_append_len(g_string_truncate(key, 0), (const char *)&sql, sizeof sql);
    for (; values->type; values++) {
        g_string_append_c(key, (char)values->type);
        if (values->type == SQL_TEXT)
            g_string_append_c(g_string_append(key, values->bytes), 0);
        else if (values->type == SQL_REAL)
            g_string_append_len(key, (const char *)&values->real, sizeof values->real);
        else if (values->type != SQL_NULL)
            g_string_append_len(key, (const char *)&values->integer, sizeof values->integer);
    }
    return key;
}

bool database_intern(Database *database, const char *find, const char *add, const SqlValue *values, gint64 *number,
                     GError **error)
{
    const GString *key = make_key(database->intern_key, find, values);
    *number = (gint64)GPOINTER_TO_SIZE(g_hash_table_lookup(database->interned, key));
    if (*number)
        return true;
    if (!database_integer(database, find, values, number, error))
        return false;
    if (!*number && !add)
        return true;
    database->has_added |= !*number;
    if (!*number && !database_integer(database, add, values, number, error))
        return false;
    if (g_hash_table_size(database->interned) == MOST_REMEMBERED)
        g_hash_table_remove_all(database->interned);
    g_hash_table_insert(database->interned, g_string_new_len(key->str, (gssize)key->len),
                        GSIZE_TO_POINTER((gsize)*number));
    return true;
}

bool database_begin_read(Database *database, GError **error)
{
    return database->backend->begin(database, false, error);
}

bool database_begin_write(Database *database, GError **error)
{
    return database->backend->begin(database, true, error);
}

bool database_end_transaction(Database *database, bool succeeded, GError **error)
{
    bool is_committed = succeeded && database->backend->commit(database, error);
    if (!is_committed && database->has_added)
        g_hash_table_remove_all(database->interned);
    if (!is_committed)
        database->backend->roll_back(database);
    database->has_added = false;
    return is_committed;
}

int column_count(const Row *row)
{
    return row->columns;
}

SqlType column_type(const Row *row, int column)
{
    return row->access->type(row, column);
}

gint64 column_integer(const Row *row, int column)
{
    return row->access->integer(row, column);
}

double column_real(const Row *row, int column)
{
    return row->access->real(row, column);
}

const char *column_text(const Row *row, int column)
{
    return row->access->text(row, column);
}

const void *column_blob(const Row *row, int column)
{
    return row->access->blob(row, column);
}

int column_size(const Row *row, int column)
{
    return row->access->size(row, column);
}

GBytes *column_bytes(const Row *row, int column)
{
    const void *bytes = column_blob(row, column);
    return g_bytes_new(bytes, bytes ? (gsize)column_size(row, column) : 0);
}

void row_add_texts(const Row *row, void *texts)
{
    for (int column = 0; column < row->columns; column++)
        g_ptr_array_add(texts, g_strdup(column_text(row, column)));
}
