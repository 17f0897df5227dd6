/* Requests that are too large, too slow or too many, and a stop in the midst of them. */
#include "tests/system/http.h"
#include "tests/system/station.h"

#include <arpa/inet.h>
#include <poll.h>
#include <unistd.h>

TestSuite(crowd, .fini = test_cleanup);

#define HEAD "HTTP/1.1\r\nHost: localhost\r\n"

static void close_socket(void *socket)
{
    close(*(int *)socket);
    g_free(socket);
}

/* Sends these bytes from 127.0.0.`host`, and leaves the connection open. */
static int send_from(const Service *service, unsigned host, const char *bytes)
{
    int *client = keep(g_new(int, 1), close_socket);
    *client = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    struct sockaddr_in own = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK - 1 + host)};
    struct sockaddr_in other = {
        .sin_family = AF_INET, .sin_port = htons((uint16_t)service->port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    cr_assert(bind(*client, (struct sockaddr *)&own, sizeof own) == 0 &&
              connect(*client, (struct sockaddr *)&other, sizeof other) == 0);
    send(*client, bytes, strlen(bytes), MSG_NOSIGNAL);
    return *client;
}

/* 0 if the connection ends without an answer. */
static int status_from(int client)
{
    char line[sizeof "HTTP/1.1 200"] = "";
    bool answered = receive_all(client, line, sizeof line - 1);
    return answered ? (int)strtol(line + strlen("HTTP/1.1 "), NULL, 10) : 0;
}

static bool has_news(int client, int wait_ms)
{
    return poll(&(struct pollfd){client, POLLIN, 0}, 1, wait_ms) == 1;
}

static const char *filler(size_t length)
{
    return keep(g_strnfill(length, ' '), g_free);
}

Test(crowd, oversized_and_malformed_requests_are_refused)
{
    Service *service = service_start("");
    const char *path = "/api/v1/session";
    expect_problem(http_post(service, path, text("{}%s", filler(16384 - 2))), 422, "password");
    Call chunked = {"POST", path, text("{}%s", filler(16384 - 1)), {"Transfer-Encoding: chunked"}};
    expect_problem(http_call(service, chunked), 413, "16 KiB");
    /* Before any of the body has come. */
    cr_expect_eq(status_from(send_from(service, 1, "POST /api/v1/runs " HEAD "Content-Length: 16385\r\n\r\n")), 413);
    cr_expect_eq(status_from(send_from(service, 1, text("GET /healthz " HEAD "X: a%sb\r\n\r\n", filler(12000)))), 200);
    cr_expect_eq(status_from(send_from(service, 1, text("GET /healthz " HEAD "X: a%sb\r\n\r\n", filler(33000)))), 431);

    const char *const bodies[] = {"[]",
                                  "{",
                                  "{\"name\": \"a\", \"name\": \"b\"}",
                                  "{\"name\": \"a\\u0000b\"}",
                                  "{\"name\": \"\xFF\"}",
                                  keep(g_strnfill(16000, '['), g_free)};
    for (size_t i = 0; i < G_N_ELEMENTS(bodies); i++)
        expect_problem(http_post(service, path, bodies[i]), 400, "JSON object");
    expect_problem(http_get(service, "/api/v1/runs?%%FF%%00%%0A=1"), 422, "unknown parameter");
    service_stop(service);
}

Test(crowd, a_request_that_trickles_in_is_cut)
{
    Service *service = service_start("");
    const int clients[] = {send_from(service, 1, "GET /healthz " HEAD "X: "),
                           send_from(service, 1, "POST /api/v1/runs " HEAD "Content-Length: 16000\r\n\r\n")};
    int silent = send_from(service, 1, "");
    for (gint64 since = g_get_monotonic_time(); !has_news(clients[0], 200) || !has_news(clients[1], 200);
         be_patient(since, "the cut"))
        for (size_t i = 0; i < G_N_ELEMENTS(clients); i++)
            send(clients[i], "x", 1, MSG_NOSIGNAL);
    cr_expect_eq(status_from(clients[0]) + status_from(clients[1]) + status_from(silent), 0);
    expect_contains(http_get(service, "/metrics").body, "cut_total{reason=\"deadline\"} 3\n");
}

Test(crowd, idle_connections_make_way_and_those_of_the_worst_address_first)
{
    Service *service = service_start("");
    int oldest = send_from(service, 1, "GET /healthz " HEAD);
    int flood[520];
    for (size_t i = 0; i < G_N_ELEMENTS(flood); i++)
        flood[i] = send_from(service, 2, i % 2 ? "GET / " HEAD : "");
    cr_expect_eq(status_from(flood[0]), 0);
    const char *metrics = http_get(service, "/metrics").body;
    cr_expect_null(strstr(metrics, "{reason=\"displaced\"} 0\n"));
    /* On a machine slow enough, it has met its deadline instead. */
    if (strstr(metrics, "{reason=\"deadline\"} 0\n"))
        cr_expect_not(has_news(oldest, 0));

    /* In a flood from many addresses, a browser's six connections must not make its own the worst. */
    int browser[6];
    for (unsigned i = 0; i < 300; i++) {
        send_from(service, 3 + i, "");
        for (size_t j = 0; i == 280 && j < G_N_ELEMENTS(browser); j++)
            browser[j] = send_from(service, 1, "GET /healthz " HEAD);
    }
    http_get(service, "/healthz");
    for (size_t j = 0; j < G_N_ELEMENTS(browser); j++) {
        send(browser[j], "\r\n", 2, MSG_NOSIGNAL);
        cr_expect_eq(status_from(browser[j]), 200);
    }
    service_stop(service);
}

/* Sends the request until one is refused as one too many. The others stay unanswered, or at least unread. */
static void fill_lane(const Service *service, size_t count, const char *(*request)(const Service *, unsigned))
{
    g_autofree struct pollfd *clients = g_new(struct pollfd, count);
    for (unsigned i = 0; i < count; i++)
        clients[i] = (struct pollfd){send_from(service, 2 + i, request(service, i)), POLLIN, 0};
    for (size_t answered = 0; answered < count;) {
        cr_assert_gt(poll(clients, count, 120000), 0);
        for (size_t i = 0; i < count; i++) {
            if (!clients[i].revents)
                continue;
            if (status_from(clients[i].fd) == 503)
                return;
            clients[i].fd = -1;
            answered++;
        }
    }
    cr_assert_fail("none was refused: %s", request(service, 0));
}

static const char *event_stream(const Service *service, G_GNUC_UNUSED unsigned number)
{
    return text("GET /api/v1/events " HEAD "%s\r\n\r\n", service->credential);
}

/* It waits for the audit entries that the lock keeps from the disk. */
static const char *slow_query(const Service *service, G_GNUC_UNUSED unsigned number)
{
    return text("GET /api/v1/audit " HEAD "%s\r\n\r\n", service->credential);
}

static const char *wrong_login(G_GNUC_UNUSED const Service *service, unsigned number)
{
    const char *body = text("{\"name\": \"%u\", \"password\": \"a guess\"}", number);
    return text("POST /api/v1/session " HEAD "Content-Length: %zu\r\n\r\n%s", strlen(body), body);
}

Test(crowd, a_stop_gets_through_full_lanes_a_flood_and_a_locked_database)
{
    Sim *sim = sim_start("--panel ZMA3");
    write_plan("ZMA3", POWER_ON, "{step: prompt, kind: confirm, name: hold, text: Wait}");
    token_add("engineer");
    user_add("kim", "operator");
    Service *service = service_start(text("--bench %s --recipes recipes", sim->bench));
    Service page = *service;
    page.credential = http_log_in(service, "kim");
    const char *id =
        string_at(http_post(&page, "/api/v1/runs", "{\"label\": \"" ZMA3_LABEL "\", \"plan\": \"test\"}").json, "id");
    for (gint64 since = g_get_monotonic_time();
         !json_is_object(json_at(http_json(service, "/api/v1/runs/%s", id), "prompt"));)
        be_patient(since, "the prompt");
    cr_assert_not(bench_is_off(sim));

    fill_lane(service, 48 + 1, event_stream);
    sql_run("BEGIN EXCLUSIVE");
    cr_assert_eq(status_from(send_from(service, 1, wrong_login(service, 99))), 401);
    fill_lane(service, 32 + 8, slow_query);
    for (int i = 0; i < 300; i++)
        send_from(service, 1, "POST /api/v1/runs " HEAD "Content-Length: 100\r\n\r\n{");
    fill_lane(service, 12, wrong_login);

    int stop = send_from(service, 1, text("POST /api/v1/runs/%s/abort " HEAD "%s\r\n\r\n", id, page.credential));
    for (gint64 since = g_get_monotonic_time(); !bench_is_off(sim);)
        be_patient(since, "the bench to go off");
    sql_run("ROLLBACK");
    cr_expect_eq(status_from(stop), 200);
    service_stop(service);
    expect_safely_off(sim);
    cr_expect_str_eq(string_at(station_trace(ZMA3_LABEL), "0/verdict"), "aborted");

    service = service_start("");
    const json_t *entry = json_at(http_json(service, "/api/v1/audit?action=run.abort"), "entries/0");
    cr_expect_str_eq(string_at(entry, "actor"), "kim");
    cr_expect_str_eq(string_at(entry, "subject"), id);
}

Test(crowd, an_event_stream_ends_with_its_account)
{
    token_add("viewer");
    Service *service = service_start("");
    Events *events = events_open(service, (Call){.path = "/api/v1/events"});
    events_await(events, "heartbeat");
    cr_assert_eq(run_command("lcmstation token revoke viewer-program --db runs.db").status, 0);
    for (gint64 since = g_get_monotonic_time(); events_next(events).name;)
        be_patient(since, "the stream to end");
    expect_problem(http_get(service, "/api/v1/events"), 401, "log in");
}
