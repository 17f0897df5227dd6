/* A fixture's own scanner, played by this test over a pseudo-terminal and over loopback. */
#include "tests/system/http.h"
#include "tests/system/station.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <unistd.h>

TestSuite(scanner, .fini = test_cleanup);

typedef struct {
    Sim *sim;
    Service *service;
    Events *events;
    int scanner;
} Line;

static void add_scanner(const Sim *sim, const char *scanner)
{
    edit_bench(sim, "    roles:", text("    scanner: %s\n    roles:", scanner));
}

/* The plan only waits. */
static Line start_line(const char *address, const char *wait)
{
    Line line = {.sim = sim_start("--panel ZMA3")};
    add_scanner(line.sim, text("{address: '%s'}", address));
    edit_bench(line.sim, "fixtures:", "operation: {max_failed_attempts: 1}\nfixtures:");
    extend_recipe("ZMA3", text("plans:\n  line:\n    - {step: wait, for: %s}\n", wait));
    line.service = service_start(text("--bench %s --recipes %s", line.sim->bench, scratch("recipes")));
    line.events = events_open(line.service, (Call){.path = "/api/v1/events"});
    events_await(line.events, "status");
    return line;
}

static json_t *await_news(const Line *line, const char *part)
{
    for (;;) {
        json_t *news = events_await(line->events, "scanner").data;
        if (strstr(string_at(news, "message"), part))
            return news;
    }
}

static void send_bytes(const Line *line, const char *bytes)
{
    cr_assert_eq(write(line->scanner, bytes, strlen(bytes)), (ssize_t)strlen(bytes));
}

static json_t *expect_news(const Line *line, const char *scanned, bool refused, const char *part)
{
    send_bytes(line, scanned);
    json_t *news = events_await(line->events, "scanner").data;
    expect_contains(string_at(news, "message"), part);
    cr_expect_eq(json_is_true(json_at(news, "refused")), refused, "%s", part);
    return news;
}

static void plug_in(Line *line)
{
    line->scanner = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    cr_assert(line->scanner >= 0 && unlockpt(line->scanner) == 0);
    cr_assert_eq(symlink(ptsname(line->scanner), scratch("tty")), 0);
    cr_expect_eq(json_at(await_news(line, "connected"), "trouble"), json_null());
}

Test(scanner, a_serial_scanner_starts_runs_by_the_rules_of_the_page)
{
    Line line = start_line(scratch("tty"), "60 s");
    process_await_stderr(line.service->process, "tty: cannot open it as a serial port: No such file");
    expect_contains(string_at(http_json(line.service, "/api/v1/status"), "scanners/0/trouble"), "No such file");
    plug_in(&line);
    expect_news(&line, "NOREAD\r\n", true, "too short");
    expect_news(&line, "FIXTURE-Z\r", true, "starts runs on fixture A only");
    expect_news(&line, "LD550DUN-XXXX\r", true, "no recipe for LD550DUN-XXXX");
    expect_news(&line, "LD750EQD (FL)(M2)\t", false, "now scan the lot mark");
    expect_news(&line, ZMA3_LABEL "\r", true, "but FLM2 is 75.0");
    cr_expect_eq(json_at(expect_news(&line, "CLEAR\r", false, "cleared"), "suffix"), json_null());
    expect_news(&line, "WO-7\n", false, "now scan the lot mark");
    expect_news(&line, "LD550DUN-ZMA3\r", false, "now scan the lot mark");
    send_bytes(&line, "\x02]d1550h3");
    json_t *news = expect_news(&line, "a1234567\x03", false, "started " ZMA3_LABEL);
    cr_expect_str_eq(string_at(news, "work_order"), "WO-7");
    cr_expect(json_is_null(json_at(news, "suffix")));
    expect_news(&line, ZMA3_LABEL "\r", false, "already being tested on fixture A");
    expect_news(&line, "550H3A7654321\r", true, "550H3A7654321 was not started");

    close(line.scanner);
    unlink(scratch("tty"));
    await_news(&line, "the port is gone");
    plug_in(&line);
    cr_expect_str_eq(string_at(expect_news(&line, ZMA3_LABEL "\r", false, "already"), "work_order"), "WO-7");
    json_t *runs = json_at(http_json(line.service, "/api/v1/runs"), "runs");
    cr_expect_eq(json_array_size(runs), 1);
    cr_expect_str_eq(string_at(runs, "0/work_order"), "WO-7");
    cr_expect_str_eq(string_at(http_json(line.service, "/api/v1/audit?action=run.start"), "entries/0/origin"),
                     text("scanner %s", scratch("tty")));
    expect_contains(service_stop(line.service).err, "fixture A, scanner: refused: label \"NOREAD\"");
}

Test(scanner, a_tcp_scanner_is_reconnected_and_obeys_the_retest_limit)
{
    const char *failure =
        "{\"format\": 1, \"id\": \"r\", \"station\": \"s\", \"simulated\": true, \"verdict\": \"fail\", "
        "\"unit\": {\"serial\": \"" ZMA3_LABEL "\", \"suffix\": \"ZMA3\"}, \"measurements\": [], "
        "\"started_at\": \"2026-03-02T08:15:00Z\", \"finished_at\": \"2026-03-02T08:16:00Z\"}";
    cr_assert_eq(process_wait(process_start(text("lcmstation import - --db %s", scratch("runs.db")), failure)).status,
                 PASS);
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    cr_assert_eq(bind(listener, (struct sockaddr *)&address, sizeof address), 0);
    getsockname(listener, (struct sockaddr *)&address, &(socklen_t){sizeof address});
    Line line = start_line(text("127.0.0.1:%d", ntohs(address.sin_port)), "1 ms");
    process_await_stderr(line.service->process, "Connection refused");
    listen(listener, 1);
    line.scanner = accept(listener, NULL, NULL);
    await_news(&line, "connected");

    json_t *news =
        expect_news(&line, ZMA3_LABEL "\r" ZMA3_LABEL "\r", true, "has failed 1 time: another test needs an engineer");
    cr_expect_str_eq(string_at(news, "retest/request/label"), ZMA3_LABEL);
    expect_news(&line, "", false, "scanned a moment ago");
    expect_news(&line, keep(g_strnfill(300, '5'), g_free), true, "over 256 bytes");
    expect_news(&line, "550H3A7654321", true, "came without an end");
    /* Half a code must not join what comes after the break. */
    send_bytes(&line, "550H3");
    close(line.scanner);
    await_news(&line, "connection lost");
    line.scanner = accept(listener, NULL, NULL);
    await_news(&line, "connected");
    expect_news(&line, "A7654321\r", true, "too short");
    expect_news(&line, "550H3A7654321\r", false, "started 550H3A7654321");
    service_stop(line.service);
    cr_expect_eq(json_array_size(station_trace(ZMA3_LABEL)), 1);
    cr_expect_eq(json_array_size(station_trace("550H3A7654321")), 1);
}

Test(scanner, a_bad_scanner_in_the_bench_file_is_refused)
{
    static const char *const CASES[][2] = {
        {"{address: reader}", "a serial port or HOST:PORT"},
        {"{address: /dev/ttyACM0, line: fast}", "not a serial setting"},
        {"{line: 9600 8N1}", "address"},
    };
    Sim *sim = sim_start("--panel ZMA3");
    add_scanner(sim, "{address: /dev/ttyACM0}");
    const char *good = read_file(sim->bench);
    cr_expect_eq(run_command("lcmstation check %s", sim->bench).status, PASS);
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        Result result = run_command("lcmstation check %s",
                                    write_scratch("bad.yaml", replaced(good, "{address: /dev/ttyACM0}", CASES[i][0])));
        cr_expect_eq(result.status, BAD_INPUT);
        expect_contains(text("%s%s", result.out, result.err), CASES[i][1]);
    }
}

Test(scanner, a_scan_is_refused_until_the_golden_check_and_a_golden_label_starts_it)
{
    Line line = {.sim = sim_start("--panel ZMA3")};
    add_scanner(line.sim, text("{address: '%s'}", scratch("tty")));
    keep_shift_change_away(line.sim);
    edit_bench(line.sim, "    roles:",
               "    golden: {550H3A0000001: {suffix: ZMA3, plan: air, readings: {ambient.temperature: "
               "{value: 25 degC, tolerance: 3 degC}}}}\n    roles:");
    extend_recipe("ZMA3", "plans: {line: [{step: wait, for: 1 ms}], air: [{step: ambient}]}");
    line.service = service_start(text("--bench %s --recipes %s", line.sim->bench, scratch("recipes")));
    line.events = events_open(line.service, (Call){.path = "/api/v1/events"});
    events_await(line.events, "status");
    plug_in(&line);
    expect_news(&line, ZMA3_LABEL "\r", true, "test golden module 550H3A0000001 first");
    send_bytes(&line, "550H3A0000001\r");
    events_await(line.events, "verdict");
    cr_expect_str_eq(string_at(station_trace("550H3A0000001"), "0/purpose"), "golden");
    send_bytes(&line, "550H3A0000002\r");
    await_news(&line, "started 550H3A0000002");
    service_stop(line.service);
}
