/* A connection to PostgreSQL, on which nothing waits past `until_s` or the thread's wait scope.
 *
 * A value that the server cannot hold is ERROR_INPUT, a lock that did not come ERROR_BUSY, silence until `until_s`
 * ERROR_DEADLINE, and the rest ERROR_STORAGE. */
#pragma once

#include "db/sql/database.h"
#include "db/sql/postgres/libpq.h"

typedef struct Connection Connection;

/* One that was released earlier, if it still stands, or a new one. `password` may be NULL. */
Connection *connection_take(const char *url, const char *password, double until_s, GError **error);
/* Keeps it for the next connection_take(), or closes it. */
void connection_release(Connection *connection);

/* False once it has been lost, or left in the middle of an answer. */
bool connection_stands(Connection *connection);
bool connection_is_replica(const Connection *connection);
/* Whether a statement has failed in the present transaction. */
bool connection_has_failed(const Connection *connection);

/* Any number of statements, without values. The result is the last one's, as text. */
PGresult *connection_script(Connection *connection, const char *sql, double until_s, GError **error);
/* One statement as database_each() takes it, prepared once. The result is in binary. */
PGresult *connection_run(Connection *connection, const char *sql, const SqlValue *values, double until_s,
                         GError **error);
/* `rows` are in the text format of COPY. */
bool connection_copy(Connection *connection, const char *table, const GString *rows, double until_s, GError **error);
