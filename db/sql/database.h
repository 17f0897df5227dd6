/* One connection to a station's SQLite file or a plant's PostgreSQL, at the newest schema. Use it from one thread at a
 * time.
 *
 * Both take the same statements, with "?" or "?N" for values. On both, "BEGIN" starts reading one state of the
 * database, and "BEGIN IMMEDIATE" waits to be its only writer. A wait for PostgreSQL has a limit of its own, and obeys
 * the thread's wait scope. A lost connection is made again by the next statement outside a transaction. */
#pragma once

#include "common/error.h"

#include <math.h>

typedef struct Database Database;

/* A location is a file's path, or a postgresql:// URL. */
bool database_is_url(const char *location);
/* For messages: without the password and parameters of a URL. */
char *database_shown(const char *location);
/* Fails with ERROR_INPUT for a URL. `purpose` begins the message, as in "testing modules". */
bool database_require_file(const char *location, const char *purpose, GError **error);

/* Migrates an older database; a file is first copied to PATH.version-N. One that is not ours, or is from a newer
 * release, is refused untouched. */
Database *database_open(const char *location, bool create, GError **error);
void database_close(Database *database);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Database, database_close)

/* As database_shown() gives it. */
const char *database_name(const Database *database);
bool database_is_postgres(const Database *database);
/* Whether it is a standby of PostgreSQL, which can only be read. */
bool database_is_replica(const Database *database);

/* How often a connection that waits for a lock tries again. */
#define DATABASE_LOCK_POLL_US 1000
/* How long it waits; five seconds unless this is called. */
void database_set_patience(Database *database, double seconds);
/* Statements fail with ERROR_DEADLINE once clock_now_s() passes this. */
void database_set_deadline(Database *database, double deadline_s);

/* Fails if the file is gone, or its disk nearly full. */
bool database_check_room(const Database *database, GError **error);

/* Writes a consistent copy to a new file, while others go on writing. */
bool database_back_up(Database *database, const char *path, GError **error);

/* Seals depend on these numbers. */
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

/* One row of an answer. It, its text and its blobs are good until the reader returns. */
typedef struct Row Row;
typedef void (*RowReader)(const Row *row, void *data);

/* Runs one statement, which is prepared once and kept. `values` and `reader` may be NULL.
 * A database that stays locked is ERROR_BUSY, and a value that it cannot hold ERROR_INPUT; the rest is ERROR_STORAGE.
 */
bool database_each(Database *database, const char *sql, const SqlValue *values, RowReader reader, void *data,
                   GError **error);
bool database_run(Database *database, const char *sql, const SqlValue *values, GError **error);
/* Adds a row, in a transaction. `table` is a constant, and may name columns, as in "runs (id, serial)". PostgreSQL is
 * sent all such rows at the commit, and until then no statement sees them. */
bool database_append(Database *database, const char *table, const SqlValue *values, GError **error);
/* The first column of the last row; 0 without a row. */
bool database_integer(Database *database, const char *sql, const SqlValue *values, gint64 *integer, GError **error);
/* The same as text, which the caller frees; NULL without a row. */
bool database_text(Database *database, const char *sql, const SqlValue *values, char **text, GError **error);
/* The number of a row that never changes, added if it is new, and remembered. Both statements are constants, give
 * the number, and take the same values, none of them a blob. Without `add`, a new row gives 0. */
bool database_intern(Database *database, const char *find, const char *add, const SqlValue *values, gint64 *number,
                     GError **error);

/* Commits if `succeeded`, and otherwise, or if that fails, rolls back. Returns whether it committed. */
bool database_end_transaction(Database *database, bool succeeded, GError **error);
/* Begins a transaction that will write, and waits for its turn among the writers. */
bool database_begin_write(Database *database, GError **error);

int column_count(const Row *row);
SqlType column_type(const Row *row, int column);
/* For NULL these give 0, NAN and NULL. */
gint64 column_integer(const Row *row, int column);
double column_real(const Row *row, int column);
const char *column_text(const Row *row, int column);
const void *column_blob(const Row *row, int column);
/* Of a blob or a text, in bytes. */
int column_size(const Row *row, int column);

static inline int column_int(const Row *row, int column)
{
    return (int)column_integer(row, column);
}
