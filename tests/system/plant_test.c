/* A plant's PostgreSQL through the real programs: push, serve, the views and a replica. The tests of the API itself run
 * on it too, under LCM_ON_POSTGRES. */
#include "tests/support/postgres.h"
#include "tests/system/http.h"

TestSuite(plant, .fini = test_cleanup, .timeout = TEST_TIMEOUT_S);

/* Its id is SERIAL.STATION.TIME, on 2 March 2026. A failure reads 270 in its second try, and a pass 350. */
static const char *record(const char *serial, const char *station, const char *time, const char *verdict,
                          const char *more)
{
    return g_strdelimit(
        text("{'format': 1, 'id': '%s.%s.%s', 'station': '%s', 'verdict': '%s', "
             "'unit': {'serial': '%s', 'suffix': 'FLM2', 'year': 2018, 'month': 3}, "
             "'started_at': '2026-03-02T%s:00Z', 'finished_at': '2026-03-02T%s:30.5Z', "
             "'instruments': [{'role': 'meter', 'serial': 'M-%s'}], "
             "'steps': [{'name': 'white', 'try': 1, 'start_ms': 0, 'duration_ms': 9, 'outcome': 'fail', "
             "'measurements': [{'name': 'white', 'value': 1, 'unit': 'cd/m2', 'min': 280}]}], "
             "'measurements': [{'name': 'white', 'value': %d, 'unit': 'cd/m2', 'min': 280}]%s}\n",
             serial, station, time, station, verdict, serial, time, time, station, *verdict == 'f' ? 270 : 350, more),
        "'", '"');
}

static const char *succeed(Result result)
{
    cr_assert_eq(result.status, 0, "%s", result.err);
    return result.out;
}

static void import(const char *database, const char *lines)
{
    succeed(run_command("lcmstation import %s --db '%s'", write_scratch("in.jsonl", lines), database));
}

static Result push(const char *file, const char *url)
{
    return run_command("lcmstation push --db %s --to '%s'", file, url);
}

static void expect_rows(const char *url, const char *sql, const char *expected)
{
    const char *rows = postgres_ask(url, sql);
    cr_expect_str_eq(rows, expected, "%s\n  is      %s\n  and not %s", sql, rows, expected);
}

/* As "units first_passed final_passed". */
static void expect_yield(const Service *service, const char *filter, const char *expected)
{
    json_t *yield = http_json(service, "/api/v1/quality/yield?%s", filter);
    const char *got =
        text("%g %g %g", number_at(yield, "units"), number_at(yield, "first_passed"), number_at(yield, "final_passed"));
    cr_expect_str_eq(got, expected, "%s: %s, not %s", filter, got, expected);
}

Test(plant, attempts_follow_the_times_whichever_station_reports_first)
{
    Postgres *postgres = postgres_start();
    const char *url = postgres_url(postgres);
    Service *service = service_start_on(url, "");
    const char *station = postgres_add_role(postgres, "station");
    const char *reader = postgres_add_role(postgres, "grafana");
    postgres_ask(url, "CALL allow_station('station'); CALL allow_reader('grafana')");

    /* X fails on A and passes on B; Y passes on A and fails on B; Z only had an error on A; W is simulated. */
    import("a.db",
           text("%s%s%s%s", record("X", "A", "08:00", "fail", ""), record("Y", "A", "08:10", "pass", ""),
                record("Z", "A", "08:20", "error", ""), record("W", "A", "08:30", "fail", ", 'simulated': true")));
    import("b.db", text("%s%s%s", record("X", "B", "09:00", "pass", ""), record("Y", "B", "09:10", "fail", ""),
                        record("Z", "B", "09:20", "pass", "")));
    expect_contains(succeed(push("b.db", station)), "/postgres: 3 sent, 0 there already\n");
    expect_yield(service, "", "3 2 2");
    succeed(push("a.db", station));
    expect_yield(service, "", "3 2 2");
    expect_yield(service, "station=A", "2 1 1");
    expect_yield(service, "station=B", "1 1 1");
    expect_yield(service, "serial=X", "1 0 1");
    expect_yield(service, "serial=Y", "1 1 0");
    cr_expect_float_eq(number_at(http_json(service, "/api/v1/quality/capability?measurement=white&station=A"), "mean"),
                       310, 1e-9);
    cr_expect_str_eq(string_at(http_json(service, "/api/v1/units/X"), "runs/0/station"), "A");

    /* After its clock was set back, a station gives two runs one place in time. The retest arrives first. */
    const char *order = ", 'ordered_at': '2026-03-02T12:00:00Z', 'attempt': ";
    import(url, record("V", "C", "10:00", "pass", text("%s2", order)));
    import(url, record("V", "C", "11:00", "fail", text("%s1", order)));
    expect_yield(service, "station=C", "1 0 1");
    cr_expect_str_eq(string_at(http_json(service, "/api/v1/units/V"), "runs/0/verdict"), "fail");

    expect_rows(reader, "SELECT serial, station, attempt, attempts, verdict FROM plant.attempts ORDER BY 1, 3",
                "V C 1 2 fail, V C 2 2 pass, X A 1 2 fail, X B 2 2 pass, Y A 1 2 pass, Y B 2 2 fail, Z B 1 1 pass");
    expect_rows(reader, "SELECT serial, station, first_passed, final_passed FROM plant.units ORDER BY 1",
                "V C f t, X A f t, Y A t f, Z B t t");
    expect_rows(reader,
                "SELECT lot, started_at AT TIME ZONE 'UTC', cycle_s, simulated FROM plant.runs WHERE serial = 'W'",
                "2018-03 2026-03-02 08:30:00 30.5 t");
    expect_rows(reader, "SELECT name, value, min, outcome FROM plant.readings WHERE serial = 'X' ORDER BY started_at",
                "white 270 280 fail, white 350 280 pass");
    expect_rows(reader, "SELECT name, duration_ms, outcome FROM plant.steps WHERE run_id = 'X.A.08:00'",
                "white 9 fail");
    expect_rows(reader, "SELECT serial FROM plant.instruments WHERE instrument = 'M-B' ORDER BY 1", "X, Y, Z");

    const char *const refused[][2] = {
        {reader, "SELECT hash FROM lcmstation.accounts"}, {reader, "DELETE FROM plant.runs"},
        {reader, "SELECT lcmstation.begin_writing()"},    {station, "SELECT hash FROM accounts"},
        {station, "UPDATE runs SET verdict = 'pass'"},    {station, "CALL allow_reader('station')"}};
    for (size_t i = 0; i < G_N_ELEMENTS(refused); i++)
        expect_contains(postgres_refusal(refused[i][0], refused[i][1]), "permission denied");
    service_stop(service);
}

Test(plant, a_push_goes_on_where_it_was_cut)
{
    Postgres *postgres = postgres_start();
    const char *url = postgres_url(postgres);
    import(url, record("U7", "A", "08:00", "fail", ""));
    GString *lines = g_string_new(NULL);
    for (int i = 0; i < 300; i++)
        g_string_append(lines, record(text("U%d", i), "A", "08:00", "pass", ""));
    import("a.db", keep(g_string_free(lines, FALSE), g_free));

    /* The server drops the connection in the middle of the second batch, which needs a new partition. */
    postgres_ask(url,
                 "DROP TABLE steps_from_0, measurements_from_0; UPDATE partitioning SET next_run = 2, runs_each = 250;"
                 "CREATE FUNCTION drop_out() RETURNS trigger LANGUAGE plpgsql AS "
                 "'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NEW; END';"
                 "CREATE TRIGGER drop_out BEFORE INSERT ON runs FOR EACH ROW WHEN (NEW.serial = 'U280') "
                 "EXECUTE FUNCTION drop_out()");
    Result cut = push("a.db", url);
    cr_expect_eq(cut.status, 3);
    expect_contains(cut.out, "199 sent, 0 there already, 1 refused; the same command again sends the rest");
    postgres_ask(url, "DROP TRIGGER drop_out ON runs");
    Result again = push("a.db", url);
    cr_expect_eq(again.status, 1);
    expect_contains(again.out, "100 sent, 199 there already, 1 refused\n");
    expect_contains(again.err, "run U7.A.08:00: it is stored already, with other content");
    expect_rows(url, "SELECT tableoid::regclass, count(*) FROM measurements GROUP BY 1 ORDER BY 1",
                "measurements_from_2 500, measurements_from_252 98");
    const char *only = "--serial U29";
    cr_expect_str_eq(succeed(run_command("lcmstation export --db '%s' %s", url, only)),
                     succeed(run_command("lcmstation export --db a.db %s", only)));
}

Test(plant, what_needs_a_file_says_so_and_nothing_shows_the_password)
{
    Postgres *postgres = postgres_start();
    const char *url = postgres_url(postgres);
    const char *const cases[][2] = {
        {"trace X", "holds no records of lcmstation"},
        {"import -", "/postgres: 0 imported"},
        {"trace X", "/postgres has no run of X"},
        {"verify", "needs a station's own database file"},
        {"backup copy.db", "pg_dump"},
        {text("push --to %s", url), "needs a station's own database file"},
        {"serve --listen 127.0.0.1:0 --bench absent.yaml", "needs a station's own database file"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        Result result = run_command("lcmstation %s --db '%s'", cases[i][0], url);
        const char *said = text("%s%s", result.out, result.err);
        expect_contains(said, cases[i][1]);
        cr_expect_null(strstr(said, postgres_password(postgres)), "%s", cases[i][0]);
    }
    const char *said = run_command("lcmstation import - --db 'dbname=plant password=SESAME'").err;
    expect_contains(said, "must be like postgresql://");
    cr_expect_null(strstr(said, "SESAME"));
}

Test(plant, the_service_rides_out_a_restart_and_reads_a_replica)
{
    Postgres *primary = postgres_start();
    const char *url = postgres_url(primary);
    Service *service = service_start_on(url, "");
    service->credential = token_add_to(url, "engineer");
    import(url, record("X", "A", "08:00", "pass", ""));
    expect_yield(service, "", "1 1 1");

    postgres_kill(primary);
    expect_problem(http_get(service, "/healthz"), 503, "cannot be read");
    expect_problem(http_get(service, "/api/v1/runs"), 503, "Connection refused");
    expect_contains(http_get(service, "/metrics").body, "\nlcmstation_database_up 0\n");
    const char *guess = "{\"name\": \"kim\", \"password\": \"a wrong guess\"}";
    cr_expect_eq(http_post(service, "/api/v1/session", guess).status, 401);
    postgres_restart(primary);
    cr_expect_eq(http_get(service, "/healthz").status, 200);
    expect_yield(service, "", "1 1 1");
    for (gint64 since = g_get_monotonic_time();
         !*postgres_ask(url, "SELECT 1 FROM audit WHERE action = 'login.failed'");)
        be_patient(since, "the audit entry from the outage");

    succeed(
        process_wait(process_start(text("lcmstation user add kim --role viewer --db '%s'", url), TEST_PASSWORD "\n")));
    const char *replica = postgres_url(postgres_start_replica(primary));
    Service *second = service_start_on(replica, "");
    second->credential = http_log_in(service, "kim");
    import(url, record("Y", "A", "08:10", "fail", ""));
    for (gint64 since = g_get_monotonic_time(); http_get(second, "/api/v1/units/Y").status != 200;)
        be_patient(since, "the replica");
    expect_yield(second, "", "2 1 1");
    expect_problem(http_post(second, "/api/v1/session", replaced(guess, "a wrong guess", TEST_PASSWORD)), 503,
                   "a replica, which can only be read");
    http_post(second, "/api/v1/session", guess);
    process_await_stderr(second->process, "login.failed");
    expect_contains(run_command("lcmstation import in.jsonl --db '%s'", replica).err, "this needs the primary");
    service_stop(second);
    cr_expect_null(strstr(service_stop(service).err, postgres_password(primary)));
}
