/* A non-blocking libpq connection. No call waits past `until_s`, a time of clock_now_s(), or the thread's wait scope.
 *
 * A value that the server cannot store fails with ERROR_INPUT, a lock timeout with ERROR_BUSY, no reply by `until_s`
 * with ERROR_DEADLINE, and anything else with ERROR_STORAGE. */
#pragma once

#include "db/sql/database.h"

#include <libpq-fe.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PGresult, PQclear)

typedef struct Connection Connection;

/* Reuses an idle connection to the same URL, or makes a new one. `password` may be NULL. */
Connection *connection_take(const char *url, const char *password, double until_s, GError **error);
/* Keeps the connection for the next connection_take(), or closes it if it cannot be reused. */
void connection_release(Connection *connection);

/* Returns false once the connection has been lost, or was abandoned in the middle of a reply. */
bool connection_is_alive(Connection *connection);
bool connection_is_replica(const Connection *connection);
/* Returns whether a statement has failed in the present transaction. */
bool connection_has_failed(const Connection *connection);

/* Runs statements that take no values, and returns the last one's result in text format. The caller frees it. */
PGresult *connection_script(Connection *connection, const char *sql, double until_s, GError **error);
/* Runs a statement as database_each() does, and returns its result in binary format. The caller frees it. */
PGresult *connection_run(Connection *connection, const char *sql, const SqlValue *values, double until_s,
                         GError **error);
/* Adds `rows`, which are in the text format of COPY, to the table. */
bool connection_copy(Connection *connection, const char *table, const GString *rows, double until_s, GError **error);
