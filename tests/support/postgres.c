#include "tests/support/postgres.h"

#include <arpa/inet.h>
#include <libpq-fe.h>
#include <signal.h>
#include <unistd.h>

/* What a killed server has written is still in the kernel, so nothing need be flushed. */
#define OPTIONS                                                                                                        \
    "-c fsync=off -c shared_buffers=16MB -c autovacuum=off -c log_min_messages=log -c log_min_error_statement=panic"

struct Postgres {
    char *folder; /* not in scratch(), which the server's user cannot enter */
    int reservation;
    int port;
    const char *url;
    Process *process; /* NULL while it is down */
};

/* Bound but not listening: the server can have the port, and nobody else is given it while the server is down. */
static void reserve_port(Postgres *postgres)
{
    struct sockaddr_in address = {AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int reservation = postgres->reservation = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    cr_assert(setsockopt(reservation, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
              bind(reservation, (struct sockaddr *)&address, sizeof address) == 0 &&
              getsockname(reservation, (struct sockaddr *)&address, &(socklen_t){sizeof address}) == 0);
    postgres->port = ntohs(address.sin_port);
}

static void remove_server(void *data)
{
    Postgres *postgres = data;
    g_spawn_sync(NULL, (char *[]){"rm", "-rf", postgres->folder, NULL}, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL,
                 NULL, NULL, NULL);
    close(postgres->reservation);
    g_free(postgres->folder);
    g_free(postgres);
}

/* SIGTERM would wait for the clients to leave. */
static void stop_server(void *data)
{
    Postgres *postgres = data;
    if (!postgres->process)
        return;
    postgres_signal(postgres, SIGCONT);
    process_signal(postgres->process, SIGQUIT);
    process_wait(g_steal_pointer(&postgres->process));
}

static Postgres *new_server(void)
{
    Postgres *postgres = keep(g_new0(Postgres, 1), remove_server);
    postgres->folder = g_dir_make_tmp("lcmstation-postgres-XXXXXX", NULL);
    reserve_port(postgres);
    return postgres;
}

void postgres_restart(Postgres *postgres)
{
    postgres->process = process_start(text("'%s/tests/support/postgres.sh' '%s' '%s' %d " OPTIONS, SOURCE_DIR,
                                           BUILD_DIR, postgres->folder, postgres->port),
                                      "");
    keep(postgres, stop_server);
    postgres->url = process_first_line(postgres->process);
    process_await_stderr(postgres->process, "ready to accept");
    for (gint64 since = g_get_monotonic_time(); PQping(postgres->url) != PQPING_OK;)
        be_patient(since, "PostgreSQL");
}

Postgres *postgres_start(void)
{
    Postgres *postgres = new_server();
    postgres_restart(postgres);
    return postgres;
}

Postgres *postgres_start_replica(const Postgres *primary)
{
    Postgres *replica = new_server();
    Result copied = run_command("pg_basebackup -d %s -D '%s' --write-recovery-conf --checkpoint fast --no-sync "
                                "--no-manifest",
                                primary->url, replica->folder);
    cr_assert_eq(copied.status, 0, "%s", copied.err);
    postgres_restart(replica);
    return replica;
}

const char *postgres_url(const Postgres *postgres)
{
    return postgres->url;
}

const char *postgres_in_place_of_file(void)
{
    static const char *url;
    if (!url && g_getenv("LCM_ON_POSTGRES"))
        url = postgres_url(postgres_start());
    return url;
}

const char *postgres_password(const Postgres *postgres)
{
    return read_file(text("%s/password", postgres->folder));
}

const char *postgres_add_role(const Postgres *postgres, const char *name)
{
    postgres_ask(postgres->url, text("CREATE ROLE %s LOGIN PASSWORD '%s'", name, postgres_password(postgres)));
    return replaced(postgres->url, "//lcm:", text("//%s:", name));
}

static char *state_of(const char *id)
{
    char *status = NULL;
    return g_file_get_contents(text("/proc/%s/status", id), &status, NULL, NULL) ? keep(status, g_free) : NULL;
}

/* The server is stopped first, so that its children stay the same. Each is a session of its own. */
static char **signal_all(const Postgres *postgres, int signal_number)
{
    int id = process_id(postgres->process);
    process_signal(postgres->process, SIGSTOP);
    for (gint64 since = g_get_monotonic_time(); !g_regex_match_simple("State:\t[TZ]", state_of(text("%d", id)), 0, 0);)
        be_patient(since, "PostgreSQL to stop");
    char **children = g_strsplit(g_strstrip(read_file(text("/proc/%d/task/%d/children", id, id))), " ", -1);
    for (char **child = children; *child; child++)
        kill((pid_t)strtol(*child, NULL, 10), signal_number);
    kill(id, signal_number);
    return children;
}

void postgres_signal(Postgres *postgres, int signal_number)
{
    g_strfreev(signal_all(postgres, signal_number));
}

void postgres_kill(Postgres *postgres)
{
    g_auto(GStrv) children = signal_all(postgres, SIGKILL);
    process_wait(g_steal_pointer(&postgres->process));
    /* A new server does not start while one of them still has the old one's memory. */
    gint64 since = g_get_monotonic_time();
    for (char **child = children; *child; child++)
        for (const char *state; (state = state_of(*child)) && !strstr(state, "State:\tZ");)
            be_patient(since, "PostgreSQL's processes to end");
}

static bool ask(const char *url, const char *sql, const char **answer)
{
    PGconn *connection =
        PQconnectdb(text("%s%coptions=-csearch_path%%3Dlcmstation", url, strchr(url, '?') ? '&' : '?'));
    cr_assert_eq(PQstatus(connection), CONNECTION_OK, "%s", PQerrorMessage(connection));
    PGresult *result = PQexec(connection, sql);
    bool done = PQresultStatus(result) != PGRES_FATAL_ERROR;
    GString *all = g_string_new(done ? "" : PQerrorMessage(connection));
    for (int row = 0; row < PQntuples(result); row++)
        for (int column = 0; column < PQnfields(result); column++)
            g_string_append_printf(all, "%s%s",
                                   column ? " "
                                   : row  ? ", "
                                          : "",
                                   PQgetisnull(result, row, column) ? "NULL" : PQgetvalue(result, row, column));
    PQclear(result);
    PQfinish(connection);
    *answer = keep(g_string_free(all, FALSE), g_free);
    return done;
}

const char *postgres_ask(const char *url, const char *sql)
{
    const char *answer = NULL;
    bool done = ask(url, sql, &answer);
    cr_assert(done, "%s: %s", sql, answer);
    return answer;
}

const char *postgres_refusal(const char *url, const char *sql)
{
    const char *answer = NULL;
    cr_assert_not(ask(url, sql, &answer), "not refused: %s", sql);
    return answer;
}
