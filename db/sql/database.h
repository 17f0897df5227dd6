/* A connection to a station's SQLite file or a plant's PostgreSQL, at the newest schema. Use it from one thread at a
 * time.
 *
 * Both databases take the same statements, with "?" or "?N" for values. Transactions begin and end with the functions
 * below, not with SQL. A wait for PostgreSQL has a timeout, and obeys the thread's wait scope. A lost connection is
 * made again by the next statement outside a transaction. */
#pragma once

#include "common/error.h"

#include <math.h>

typedef struct Database Database;

/* A location is a file's path, or a postgresql:// URL. */
bool database_is_url(const char *location);
/* Returns the location for use in messages, without a URL's password and parameters. The caller frees it. */
char *database_shown(const char *location);
/* Fails with ERROR_INPUT for a URL. `purpose` begins the message, as in "testing modules". */
bool database_require_file(const char *location, const char *purpose, GError **error);

typedef void (*UpgradeHook)(Database *database);
/* Has database_open() call `hook` after it has upgraded an older database. Set it before any thread starts. */
void database_set_upgrade_hook(UpgradeHook hook);

/* Opens the database, and migrates it if it is older; a file is first copied to PATH.version-N. Another program's
 * database, or a newer release's, is left untouched and fails with ERROR_INPUT. */
Database *database_open(const char *location, bool create, GError **error);
void database_close(Database *database);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Database, database_close)

/* Returns the location as database_shown() gives it. */
const char *database_name(const Database *database);
bool database_is_postgres(const Database *database);
/* Returns whether it is a PostgreSQL standby, which can only be read. */
bool database_is_replica(const Database *database);

/* How often a connection that waits for a lock tries again. */
#define DATABASE_LOCK_POLL_US 1000
/* Sets how long a statement waits for a lock. The default is five seconds. */
void database_set_lock_timeout(Database *database, double seconds);
/* Statements fail with ERROR_DEADLINE once clock_now_s() passes this. */
void database_set_deadline(Database *database, double deadline_s);

/* Fails if the file is gone, or its disk nearly full. */
bool database_check_room(const Database *database, GError **error);

/* Writes a consistent copy to a new file, while others go on writing. */
bool database_back_up(Database *database, const char *path, GError **error);

/* These numbers are part of the sealed bytes, so they must not change. */
typedef enum { SQL_END, SQL_INTEGER, SQL_REAL, SQL_TEXT, SQL_BLOB, SQL_NULL } SqlType;

typedef struct {
    SqlType type;
    gint64 integer; /* or a blob's length */
    double real;
    const void *bytes;
    SqlType null_of; /* what a NULL stands in for, which PostgreSQL cannot always infer */
} SqlValue;

#define SQL_VALUES(...) ((const SqlValue[]){__VA_ARGS__, {.type = SQL_END}})

static inline SqlValue sql_integer(gint64 value)
{
    return (SqlValue){SQL_INTEGER, .integer = value};
}

/* Each of these stores its "not given" (0, NAN or NULL) as NULL. */
static inline SqlValue sql_nonzero(gint64 value)
{
    return (SqlValue){value ? SQL_INTEGER : SQL_NULL, .integer = value, .null_of = SQL_INTEGER};
}

static inline SqlValue sql_real(double value)
{
    return (SqlValue){isnan(value) ? SQL_NULL : SQL_REAL, .real = value, .null_of = SQL_REAL};
}

static inline SqlValue sql_text(const char *text)
{
    return (SqlValue){text ? SQL_TEXT : SQL_NULL, .bytes = text, .null_of = SQL_TEXT};
}

static inline SqlValue sql_blob(const void *bytes, size_t size)
{
    return (SqlValue){bytes ? SQL_BLOB : SQL_NULL, (gint64)size, .bytes = bytes, .null_of = SQL_BLOB};
}

static inline SqlValue sql_bytes(GBytes *bytes)
{
    size_t size = g_bytes_get_size(bytes);
    return sql_blob(size ? g_bytes_get_data(bytes, NULL) : "", size);
}

/* One row of a result. It, its text and its blobs are valid until the reader returns. */
typedef struct Row Row;
typedef void (*RowReader)(const Row *row, void *data);

/* Runs one statement, which is prepared once and cached, and calls `reader` for each row. `values` and `reader` may be
 * NULL. A database that stays locked fails with ERROR_BUSY, a value that it cannot store with ERROR_INPUT, and anything
 * else with ERROR_STORAGE. */
bool database_each(Database *database, const char *sql, const SqlValue *values, RowReader reader, void *data,
                   GError **error);
bool database_run(Database *database, const char *sql, const SqlValue *values, GError **error);
/* Adds a row within a write transaction. `table` must never be freed, and may name columns, as in "runs (id, serial)".
 * This connection's next statement sees the row, and other connections do after the commit. Rows may be buffered until
 * that statement or the commit, which then fails in place of this call if a row is refused. */
bool database_append(Database *database, const char *table, const SqlValue *values, GError **error);
/* Runs a statement and gives the first column of its last row, or 0 if there is no row. */
bool database_integer(Database *database, const char *sql, const SqlValue *values, gint64 *integer, GError **error);
/* Like database_integer(), but gives text, which the caller frees, or NULL if there is no row. */
bool database_text(Database *database, const char *sql, const SqlValue *values, char **text, GError **error);
/* Gives the number of a row that never changes: from a cache, else by the statement `find`, else by adding it with
 * `add`. Both must never be freed, return the number, and take the same values, none of them a blob. If `add` is NULL,
 * a missing row gives 0. */
bool database_intern(Database *database, const char *find, const char *add, const SqlValue *values, gint64 *number,
                     GError **error);

/* Begins a transaction in which every statement sees the same state of the database. It holds up no writer. */
bool database_begin_read(Database *database, GError **error);
/* Begins a transaction as the database's only writer. Fails with ERROR_BUSY if another keeps the lock too long. */
bool database_begin_write(Database *database, GError **error);
/* Commits if `succeeded`. Otherwise, or if the commit fails, rolls back. Returns whether it committed. It may be called
 * after a begin that failed. */
bool database_end_transaction(Database *database, bool succeeded, GError **error);

int column_count(const Row *row);
SqlType column_type(const Row *row, int column);
/* For NULL these give 0, NAN and NULL. */
gint64 column_integer(const Row *row, int column);
double column_real(const Row *row, int column);
const char *column_text(const Row *row, int column);
const void *column_blob(const Row *row, int column);
/* Returns the length of a blob or a text, in bytes. */
int column_size(const Row *row, int column);
/* Returns a copy of a blob, which is empty for NULL. */
GBytes *column_bytes(const Row *row, int column);
/* A RowReader that adds a copy of each column's text to a GPtrArray. */
void row_add_texts(const Row *row, void *texts);

static inline int column_int(const Row *row, int column)
{
    return (int)column_integer(row, column);
}
