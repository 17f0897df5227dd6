#include "db/sql/postgres_connection.h"

#include "common/wait.h"
#include "db/sql/postgres_values.h"

#include <poll.h>

#define MOST_IDLE 8
/* Each combination of filters leaves prepared statements behind, so a connection with this many is not reused. */
#define MOST_STATEMENTS 500
#define OLDEST_SERVER 140000
#define COPY_PIECE_BYTES ((size_t)256 * 1024)

/* Every statement is written for an index, also while a new database has no statistics to say so. A client that stalls
 * in a transaction must not keep the other writers out for long. */
#define SETTINGS                                                                                                       \
    "SET search_path = lcmstation; SET enable_seqscan = off; SET jit = off; "                                          \
    "SET idle_in_transaction_session_timeout = '15s'; SET client_connection_check_interval = '1s'"

struct Connection {
    PGconn *handle; /* NULL once lost */
    char *url;
    char *password;
    GHashTable *statements; /* its types and text -> its name */
};

static GMutex idle_lock;
static GQueue idle = G_QUEUE_INIT;

static void lose(Connection *connection)
{
    PQfinish(g_steal_pointer(&connection->handle));
}

static void connection_free(Connection *connection)
{
    lose(connection);
    g_hash_table_unref(connection->statements);
    g_free(connection->url);
    g_free(connection->password);
    g_free(connection);
}

/* libpq's further lines are guesses at the cause. */
static bool fail_lost(Connection *connection, GError **error)
{
    g_autofree char *message = g_utf8_make_valid(PQerrorMessage(connection->handle), -1);
    lose(connection);
    return fail(error, ERROR_STORAGE, "%.*s", (int)strcspn(message, "\n"), message);
}

static bool await(Connection *connection, short events, double until_s, GError **error)
{
    WaitResult result = wait_descriptor(PQsocket(connection->handle), events, until_s, error);
    if (result == WAIT_READY)
        return true;
    lose(connection);
    return result == WAIT_ELAPSED && fail(error, ERROR_DEADLINE, "the server did not answer in time");
}

/* Sends what libpq holds, and reads meanwhile, so that neither side waits for the other. */
static bool flush(Connection *connection, double until_s, GError **error)
{
    for (int unsent; (unsent = PQflush(connection->handle)) != 0;) {
        if (unsent > 0 && !await(connection, POLLIN | POLLOUT, until_s, error))
            return false;
        if (unsent < 0 || !PQconsumeInput(connection->handle))
            return fail_lost(connection, error);
    }
    return true;
}

static bool fail_result(const PGresult *result, GError **error)
{
    const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    g_autofree char *message = g_utf8_make_valid(PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY), -1);
    /* A data exception, and an index entry that is too large. */
    if (g_str_has_prefix(state, "22") || g_str_equal(state, "54000"))
        return fail(error, ERROR_INPUT, "%s", message);
    return g_str_equal(state, "55P03") ? fail(error, ERROR_BUSY, "database is locked")
                                       : fail(error, ERROR_STORAGE, "%s", message);
}

/* The last result of what was sent, or the one with which COPY asks for its rows. */
static PGresult *collect(Connection *connection, int was_sent, double until_s, GError **error)
{
    if (!(was_sent || fail_lost(connection, error)) || !flush(connection, until_s, error))
        return NULL;
    g_autoptr(PGresult) last = NULL;
    while (!last || PQresultStatus(last) != PGRES_COPY_IN) {
        while (PQisBusy(connection->handle))
            if (!await(connection, POLLIN, until_s, error) ||
                !(PQconsumeInput(connection->handle) || fail_lost(connection, error)))
                return NULL;
        PGresult *next = PQgetResult(connection->handle);
        if (!next)
            break;
        PQclear(last);
        last = next;
    }
    if (PQresultStatus(last) != PGRES_FATAL_ERROR)
        return g_steal_pointer(&last);
    if (PQresultErrorField(last, PG_DIAG_SQLSTATE))
        fail_result(last, error);
    else
        fail_lost(connection, error);
    return NULL;
}

PGresult *connection_script(Connection *connection, const char *sql, double until_s, GError **error)
{
    return collect(connection, PQsendQuery(connection->handle, sql), until_s, error);
}

static const char *prepare(Connection *connection, const char *sql, const Parameters *parameters, double until_s,
                           GError **error)
{
    g_autofree char *key = g_strconcat(parameters->signature, sql, NULL);
    const char *known = g_hash_table_lookup(connection->statements, key);
    if (known)
        return known;
    g_autofree char *name = g_strdup_printf("s%u", g_hash_table_size(connection->statements));
    g_autofree char *translated = values_number_marks(sql);
    g_autoptr(PGresult) prepared =
        collect(connection, PQsendPrepare(connection->handle, name, translated, parameters->count, parameters->types),
                until_s, error);
    if (!prepared)
        return NULL;
    g_hash_table_insert(connection->statements, g_steal_pointer(&key), name);
    return g_steal_pointer(&name);
}

PGresult *connection_run(Connection *connection, const char *sql, const SqlValue *values, double until_s,
                         GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    Parameters parameters = values_to_parameters(values, arena);
    const char *name = prepare(connection, sql, &parameters, until_s, error);
    return name ? collect(connection,
                          PQsendQueryPrepared(connection->handle, name, parameters.count, parameters.bytes,
                                              parameters.sizes, parameters.formats, BINARY_FORMAT),
                          until_s, error)
                : NULL;
}

bool connection_copy(Connection *connection, const char *table, const GString *rows, double until_s, GError **error)
{
    g_autofree char *sql = g_strdup_printf("COPY %s FROM STDIN", table);
    g_autoptr(PGresult) ready = connection_script(connection, sql, until_s, error);
    if (!ready)
        return false;
    for (size_t sent = 0; sent < rows->len; sent += COPY_PIECE_BYTES) {
        if (PQputCopyData(connection->handle, rows->str + sent, (int)MIN(rows->len - sent, COPY_PIECE_BYTES)) != 1)
            return fail_lost(connection, error);
        if (!flush(connection, until_s, error))
            return false;
    }
    g_autoptr(PGresult) copied = collect(connection, PQputCopyEnd(connection->handle, NULL) == 1, until_s, error);
    return copied != NULL;
}

static void ignore_notice(G_GNUC_UNUSED void *data, G_GNUC_UNUSED const char *message)
{
}

static bool reach_server(Connection *connection, double until_s, GError **error)
{
    /* The URL overrides the settings that precede "dbname". With these, a server that vanishes is noticed, and one of
     * several that is switched off is passed over. */
    const char *const keywords[] = {"fallback_application_name",
                                    "tcp_user_timeout",
                                    "keepalives_idle",
                                    "keepalives_interval",
                                    "password",
                                    "dbname",
                                    "client_encoding",
                                    NULL};
    const char *const values[] = {"lcmstation", "8000", "30", "5", connection->password, connection->url, "UTF8", NULL};
    connection->handle = PQconnectStartParams(keywords, values, true);
    if (PQstatus(connection->handle) == CONNECTION_BAD)
        return fail_lost(connection, error);
    PQsetNoticeProcessor(connection->handle, ignore_notice, NULL);
    for (PostgresPollingStatusType status = PGRES_POLLING_WRITING; status != PGRES_POLLING_OK;
         status = PQconnectPoll(connection->handle)) {
        if (status == PGRES_POLLING_FAILED)
            return fail_lost(connection, error);
        if (!await(connection, status == PGRES_POLLING_READING ? POLLIN : POLLOUT, until_s, error))
            return false;
    }
    return PQsetnonblocking(connection->handle, true) == 0 || fail_lost(connection, error);
}

static bool set_up(Connection *connection, double until_s, GError **error)
{
    if (PQserverVersion(connection->handle) < OLDEST_SERVER)
        return fail(error, ERROR_INPUT, "PostgreSQL 14 or later is needed");
    const char *encoding = PQparameterStatus(connection->handle, "server_encoding");
    if (g_strcmp0(encoding, "UTF8") != 0)
        return fail(error, ERROR_INPUT, "its encoding is %s; make it with: createdb -E UTF8 -T template0", encoding);
    g_autoptr(PGresult) set = connection_script(connection, SETTINGS, until_s, error);
    return set != NULL;
}

bool connection_is_alive(Connection *connection)
{
    /* Input between statements usually means that the server has closed the connection. */
    while (connection->handle && poll(&(struct pollfd){PQsocket(connection->handle), POLLIN, 0}, 1, 0) > 0)
        if (!PQconsumeInput(connection->handle))
            lose(connection);
    return PQstatus(connection->handle) == CONNECTION_OK;
}

bool connection_is_replica(const Connection *connection)
{
    return g_strcmp0(PQparameterStatus(connection->handle, "in_hot_standby"), "on") == 0;
}

bool connection_has_failed(const Connection *connection)
{
    return PQtransactionStatus(connection->handle) == PQTRANS_INERROR;
}

static Connection *take_idle(const char *url, const char *password)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&idle_lock);
    for (GList *link = idle.head; link; link = link->next) {
        Connection *connection = link->data;
        if (g_str_equal(connection->url, url) && g_strcmp0(connection->password, password) == 0) {
            g_queue_delete_link(&idle, link);
            return connection;
        }
    }
    return NULL;
}

Connection *connection_take(const char *url, const char *password, double until_s, GError **error)
{
    Connection *connection = NULL;
    for (; (connection = take_idle(url, password)); connection_free(connection))
        if (connection_is_alive(connection))
            return connection;
    connection = g_new(Connection, 1);
    *connection = (Connection){NULL, g_strdup(url), g_strdup(password),
                               g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free)};
    if (reach_server(connection, until_s, error) && set_up(connection, until_s, error))
        return connection;
    connection_free(connection);
    return NULL;
}

void connection_release(Connection *connection)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&idle_lock);
    if (PQtransactionStatus(connection->handle) == PQTRANS_IDLE &&
        g_hash_table_size(connection->statements) < MOST_STATEMENTS)
        g_queue_push_head(&idle, connection);
    else
        connection_free(connection);
    if (idle.length > MOST_IDLE)
        connection_free(g_queue_pop_tail(&idle));
}
