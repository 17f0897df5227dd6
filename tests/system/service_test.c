/* Starting, watching, answering and stopping runs over REST. */
#include "tests/system/http.h"
#include "tests/system/station.h"

TestSuite(service, .fini = test_cleanup);

#define ASK "{step: prompt, kind: yes_no, name: looks.good, text: Good?}"
#define ASKING "\"label\": \"" ZMA3_LABEL "\", \"plan\": \"test\""

static Service *serve(const Sim *sim, const char *flags)
{
    bool has_recipes = g_file_test(scratch("recipes"), G_FILE_TEST_IS_DIR);
    return service_start(text("--bench %s %s %s", sim->bench, has_recipes ? "--recipes recipes" : "", flags));
}

static Answer post_run(const Service *service, const char *members)
{
    return http_post(service, "/api/v1/runs", text("{%s}", members));
}

static const char *start(const Service *service, const char *members)
{
    Answer answer = post_run(service, members);
    cr_assert_eq(answer.status, 202, "%s", answer.body);
    return string_at(answer.json, "id");
}

static Events *watch(const Service *service)
{
    Events *events = events_open(service, (Call){.path = "/api/v1/events"});
    cr_assert_str_eq(events_next(events).name, "status");
    return events;
}

static const char *await_prompt(Events *events)
{
    json_t *prompt = NULL;
    while (!json_is_object(prompt))
        prompt = json_at(events_await(events, "prompt").data, "prompt");
    return string_at(prompt, "id");
}

static json_type next_state(Events *events, const char *member)
{
    return json_at(events_await(events, "fixture").data, member)->type;
}

static Answer answer_prompt(const Service *service, const char *id, const char *prompt_id, const char *value)
{
    return http_post(service, text("/api/v1/runs/%s/answer", id),
                     text("{\"prompt_id\": \"%s\", \"value\": %s}", prompt_id, value));
}

/* One run of a plan that is ASK alone. Returns its record. */
static json_t *attempt(const Service *service, Events *events, const char *members, const char *value)
{
    const char *id = start(service, members);
    cr_assert_eq(answer_prompt(service, id, await_prompt(events), value).status, 200);
    events_await(events, "verdict");
    return http_json(service, "/api/v1/runs/%s", id);
}

Test(service, a_run_is_told_as_it_happens_and_as_it_is_stored)
{
    Sim *sim = sim_start("--speed 1000 --defect dim-backlight");
    Service *service = serve(sim, "--bench-answers");
    Events *events = watch(service);
    Answer started =
        post_run(service, "\"label\": \"]C0550h3a1234567\", \"operator\": \"a\", \"work_order\": \"WO-1\"");
    const char *id = string_at(started.json, "id");
    cr_expect_str_eq(answer_header(started, "Location"), text("/api/v1/runs/%s", id));
    cr_expect_str_eq(string_at(events_await(events, "start").data, "unit/serial"), ZMA3_LABEL);

    json_t *told = keep_json(json_pack("{s[] s[]}", "reading", "step"));
    Event event = events_next(events);
    for (; !g_str_equal(event.name, "verdict"); event = events_next(events)) {
        if (g_str_equal(event.name, "fixture"))
            cr_expect(json_is_true(json_at(event.data, "live")));
        if (!json_at(told, event.name))
            continue;
        cr_expect_str_eq(string_at(event.data, "run"), id);
        json_object_del(event.data, "run");
        json_object_del(event.data, "fixture");
        json_array_append(json_at(told, event.name), event.data);
    }
    /* A verdict is on disk before it is told. */
    json_t *record = json_at(station_trace(ZMA3_LABEL), "0");
    cr_expect_str_eq(string_at(event.data, "verdict"), "fail");
    cr_expect_str_eq(string_at(record, "verdict"), "fail");
    cr_expect_str_eq(string_at(record, "work_order"), "WO-1");
    cr_expect(json_equal(json_at(told, "reading"), json_at(record, "measurements")));
    cr_expect(json_equal(json_at(told, "step"), json_at(record, "steps")));
    cr_expect(json_equal(http_json(service, "/api/v1/runs/%s", id), record));

    json_t *fixture = json_at(http_json(service, "/api/v1/status"), "fixtures/0");
    cr_expect_str_eq(string_at(fixture, "state"), "idle");
    cr_expect(json_is_false(json_at(fixture, "live")));
    cr_expect_str_eq(string_at(fixture, "last_run/id"), id);
    expect_safely_off(sim);
    service_stop(service);
    while (event.name)
        event = events_next(events);
}

Test(service, a_bad_request_starts_nothing)
{
    Sim *sim = sim_start("--speed 1000");
    Service *service = serve(sim, "");
    expect_problem(post_run(service, ""), 422, "\"label\" is missing");
    expect_problem(post_run(service, "\"label\": \"750H0A1234567\""), 422, "position 5");
    expect_problem(post_run(service, "\"label\": 7"), 422, "must be text");
    expect_problem(post_run(service, "\"lable\": \"x\""), 422, "did you mean \"label\"");
    expect_problem(post_run(service, "\"label\": \"" FLM2_LABEL "\", \"suffix\": \"ZMA3\""), 422, "55.0");
    expect_problem(post_run(service, "\"label\": \"" FLM2_LABEL "\", \"plan\": \"lin\""), 422, "line");
    expect_problem(post_run(service, "\"label\": \"" FLM2_LABEL "\", \"fixture\": \"B\""), 422, "no fixture");
    expect_problem(post_run(service, "\"label\": \"" FLM2_LABEL "\", \"operator\": \"a\\n*RST\""), 422, "one line");
    expect_problem(http_post(service, "/api/v1/runs/none/abort", NULL), 404, "");
    cr_expect_eq(json_array_size(json_at(http_json(service, "/api/v1/runs"), "runs")), 0);
    cr_expect_eq(json_array_size(sim_events(sim, "vlcd")), 0);
}

Test(service, a_bench_that_has_not_answered_is_not_called_off)
{
    Sim *sim = sim_start("--speed 1000 --fault vbl:dead@100000");
    sim_control(sim, "dead vbl");
    Service *service = serve(sim, "");
    Events *events = watch(service);
    cr_expect(json_is_true(json_at(http_json(service, "/api/v1/status"), "fixtures/0/live")));
    start(service, "\"label\": \"" ZMA3_LABEL "\"");
    cr_expect_str_eq(string_at(events_await(events, "verdict").data, "verdict"), "error");
    cr_expect_eq(next_state(events, "live"), JSON_TRUE);
    sim_control(sim, "revive vbl");
    while (next_state(events, "live") == JSON_TRUE)
        ;
}

Test(service, without_a_bench_it_only_answers_queries)
{
    Service *service = service_start("");
    expect_problem(post_run(service, "\"label\": \"" FLM2_LABEL "\""), 409, "no bench");
    expect_problem(http_get(service, "/api/v1/shift"), 409, "no bench");
    cr_expect_str_eq(events_next(watch(service)).name, "heartbeat");
    cr_expect_eq(json_array_size(json_at(http_json(service, "/api/v1/recipes"), "recipes")), 5);
}

Test(service, only_the_pending_prompt_can_be_answered_and_a_stop_powers_down)
{
    write_plan("ZMA3", POWER_ON, ASK, "{step: prompt, kind: number, name: gap, text: Gap?, unit: mm, max: 2}",
               "{step: wait, for: 200 s}");
    Sim *sim = sim_start("--speed 1");
    Service *service = serve(sim, "");
    Events *events = watch(service);
    const char *id = start(service, ASKING);
    expect_problem(post_run(service, ASKING), 409, "is testing " ZMA3_LABEL);

    const char *first = await_prompt(events);
    cr_expect_str_eq(string_at(http_json(service, "/api/v1/runs/%s", id), "prompt/id"), first);
    expect_problem(answer_prompt(service, id, "another", "true"), 409, "not waiting");
    expect_problem(answer_prompt(service, id, first, "\"perhaps\""), 422, "yes or no");
    cr_expect_eq(answer_prompt(service, id, first, "true").status, 200);
    const char *second = await_prompt(events);
    expect_problem(answer_prompt(service, id, first, "1"), 409, "not waiting");
    cr_expect_eq(answer_prompt(service, id, second, "1.5").status, 200);
    while (!g_str_equal(string_at(events_await(events, "reading").data, "name"), "gap"))
        ;

    Answer stopped = http_post(service, text("/api/v1/runs/%s/abort", id), NULL);
    cr_expect_str_eq(string_at(stopped.json, "verdict"), "aborted");
    cr_expect_eq(value_of(stopped.json, "gap"), 1.5);
    expect_safely_off(sim);
    expect_problem(http_post(service, text("/api/v1/runs/%s/abort", id), NULL), 409, "has ended");
}

Test(service, a_signal_stops_every_fixture_in_order)
{
    write_plan("ZMA3", POWER_ON, ASK);
    Sim *sim = sim_start("--speed 1000 --fixtures 2");
    Service *service = serve(sim, "");
    Events *events = watch(service);
    start(service, ASKING ", \"fixture\": \"A\"");
    expect_problem(post_run(service, ASKING ", \"fixture\": \"B\""), 409, "fixture A is testing " ZMA3_LABEL);
    start(service, "\"label\": \"550H3A7654321\", \"plan\": \"test\", \"fixture\": \"b\"");
    await_prompt(events);
    await_prompt(events);
    service_stop(service);
    cr_expect_str_eq(string_at(events_await(events, "verdict").data, "verdict"), "aborted");
    expect_contains(string_at(station_trace("550H3A7654321"), "0/reason"), "SIGTERM");
    cr_expect_eq(number_at(parse_json(sim_control(sim, "B/state")), "vlcd"), 0);
    expect_safely_off(sim);
}

Test(service, a_listener_who_was_away_loses_nothing)
{
    write_plan("ZMA3", ASK);
    Service *service = serve(sim_start("--speed 1000"), "");
    Events *events = watch(service);
    const char *cursor = events_await(events, "heartbeat").id;
    const char *id = string_at(attempt(service, events, ASKING, "false"), "id");

    Events *back =
        events_open(service, (Call){.path = "/api/v1/events", .headers = {text("Last-Event-ID: %s", cursor)}});
    cr_expect_str_eq(events_next(back).name, "start");
    cr_expect_str_eq(string_at(events_await(back, "verdict").data, "run"), id);

    Events *fresh = events_open(service, (Call){.path = "/api/v1/events", .headers = {"Last-Event-ID: 7"}});
    cr_expect_str_eq(string_at(events_next(fresh).data, "fixtures/0/last_run/verdict"), "fail");
    cr_expect_str_eq(string_at(events_next(fresh).data, "name"), "looks.good");
}

static void *unlock_soon(G_GNUC_UNUSED void *data)
{
    g_usleep(G_USEC_PER_SEC / 5);
    sql_run("ROLLBACK");
    return NULL;
}

Test(service, past_its_failed_attempts_a_unit_needs_an_engineer)
{
    write_plan("ZMA3", ASK);
    Sim *sim = sim_start("--speed 1000");
    edit_bench(sim, "fixtures:", "operation: {max_failed_attempts: 2}\nfixtures:");
    user_add("eng", "engineer");
    user_add("op", "operator");
    const char *engineer = token_add("engineer");
    token_add("operator");
    Service *service = serve(sim, "");
    Events *events = watch(service);
    const char *again = ASKING ", \"purpose\": \"production\"";
    cr_expect_str_eq(string_at(attempt(service, events, again, "false"), "operator"), "operator-program");
    expect_problem(post_run(service, text("%s, \"operator\": \"op\"", again)), 403, "another's name");

    /* Asked for while the failure that reaches the limit is on its way to the disk. A slow machine says "busy". */
    const char *second = start(service, again);
    const char *prompt = await_prompt(events);
    sql_run("BEGIN IMMEDIATE");
    answer_prompt(service, second, prompt, "false");
    GThread *unlocking = g_thread_new("unlock", unlock_soon, NULL);
    long status = post_run(service, again).status;
    g_thread_join(unlocking);
    cr_assert(status == 403 || status == 409, "status %ld", status);
    events_await(events, "verdict");

    cr_expect(json_is_true(json_at(http_post(service, "/api/v1/scans", text("{%s}", again)).json, "needs_engineer")));
    cr_expect_str_eq(string_at(post_run(service, again).json, "code"), "retest-needs-engineer");
    expect_problem(post_run(service, ASKING ", \"purpose\": \"gauge\""), 403, "has failed 2 times");
    const char *reasoned = text("%s, \"retest_reason\": \"new cable\"", again);
    expect_problem(post_run(service, reasoned), 403, "needs an engineer");
    cr_expect_eq(post_run(service, text("%s, \"engineer\": \"eng\"", reasoned)).status, 403);
    cr_expect_eq(
        post_run(service, text("%s, \"engineer\": \"op\", \"password\": \"%s\"", reasoned, TEST_PASSWORD)).status, 403);

    json_t *third = attempt(service, events,
                            text("%s, \"engineer\": \"eng\", \"password\": \"%s\"", reasoned, TEST_PASSWORD), "false");
    cr_expect_eq(number_at(third, "attempt"), 3);
    cr_expect_str_eq(string_at(third, "deviations/0"), "retest after 2 failed attempts, approved by eng: new cable");
    service->credential = engineer;
    expect_problem(post_run(service, again), 403, "a reason");
    expect_contains(string_at(attempt(service, events, reasoned, "true"), "deviations/0"), "by engineer-program");

    for (gint64 since = g_get_monotonic_time();; be_patient(since, "the audit log")) {
        const char *log = http_get(service, "/api/v1/audit").body;
        if (strstr(log, "run.approve") && strstr(log, "run.start") && strstr(log, "run.answer"))
            break;
    }
}

Test(service, the_shift_counts_production_runs)
{
    write_plan("ZMA3", ASK);
    Sim *sim = sim_start("--speed 1000");
    keep_shift_change_away(sim);
    Service *service = serve(sim, "");
    Events *events = watch(service);
    static const char *const ANSWERS[] = {"true", "false", "true"};
    for (size_t i = 0; i < G_N_ELEMENTS(ANSWERS); i++)
        attempt(service, events, ASKING ", \"purpose\": \"production\"", ANSWERS[i]);
    attempt(service, events, ASKING ", \"purpose\": \"golden\"", "true");
    json_t *shift = http_json(service, "/api/v1/shift");
    json_object_del(shift, "since");
    cr_expect(json_equal(shift, parse_json("{\"pass\": 2, \"fail\": 1, \"error\": 0, \"aborted\": 0}")));
}

Test(service, a_scan_is_a_unit_a_model_line_a_work_order_or_a_fixture)
{
    static const char *const SCANS[][3] = {
        {"*750h3a1234567*", "unit/suffix", "FLM2"},
        {"LD550DUN (ZM)(A3)", "suffix", "LD550DUN-ZMA3"},
        {"\\u0002]C0WO-12b\\r\\n", "work_order", "WO-12b"},
        {"*WO 7*", "work_order", "WO 7"},
        {"job9", "work_order", "JOB9"},
        {"fixture-a", "fixture", "A"},
    };
    Sim *sim = sim_start("--speed 1000");
    edit_bench(sim, "fixtures:", "work_orders: {JOB9: SCA1}\nfixtures:");
    Service *service = serve(sim, "");
    for (size_t i = 0; i < G_N_ELEMENTS(SCANS); i++) {
        Answer answer = http_post(service, "/api/v1/scans", text("{\"label\": \"%s\"}", SCANS[i][0]));
        cr_assert_eq(answer.status, 200, "%s", answer.body);
        cr_expect_str_eq(string_at(answer.json, SCANS[i][1]), SCANS[i][2]);
    }
    expect_problem(http_post(service, "/api/v1/scans", "{\"label\": \"750H3A12\"}"), 422, "too short");
    expect_problem(http_post(service, "/api/v1/scans", "{\"label\": \"FIXTURE-Q\"}"), 422, "no fixture");
    expect_problem(http_post(service, "/api/v1/scans", "{\"label\": \"LD470DUN-TFB1\"}"), 422, "no recipe");
    cr_expect_eq(json_array_size(json_at(http_json(service, "/api/v1/runs"), "runs")), 0);
}

enum { READY = 1, RUNNING = 2, PROMPT = 4, GOOD = 8, BAD = 16, TROUBLE = 32 };

static void await_lamps(const Sim *tower, int lit)
{
    for (gint64 since = g_get_monotonic_time(); number_at(parse_json(sim_control(tower, "B/state")), "outputs") != lit;)
        be_patient(since, text("the tower to show %d", lit));
}

Test(service, a_tower_shows_the_state_and_its_failure_changes_no_verdict)
{
    write_plan("ZMA3", ASK);
    /* Fixture B is taken off the bench, and its I/O module plays A's tower. */
    Sim *sim = sim_start("--speed 1000 --fixtures 2");
    keep_shift_change_away(sim);
    char *bench = read_file(sim->bench);
    strstr(bench, "\n  B:")[1] = '\0';
    cr_assert(
        g_file_set_contents(sim->bench,
                            text("%s      tower: {profile: moxa-e1212, address: \"127.0.0.1:%g\",\n"
                                 "        outputs: {ready: 0, running: 1, prompt: 2, pass: 3, fail: 4, error: 5}}\n",
                                 bench, number_at(sim->ready, "fixtures/B/io/port")),
                            -1, NULL));
    Service *service = serve(sim, "");
    Events *events = watch(service);
    await_lamps(sim, READY);
    attempt(service, events, ASKING ", \"purpose\": \"production\"", "true");
    await_lamps(sim, READY | GOOD);
    attempt(service, events, ASKING ", \"purpose\": \"golden\"", "true");
    await_lamps(sim, READY);
    const char *id = start(service, ASKING);
    await_prompt(events);
    await_lamps(sim, RUNNING | PROMPT);
    http_post(service, text("/api/v1/runs/%s/abort", id), NULL);
    events_await(events, "verdict");
    await_lamps(sim, READY | TROUBLE);

    sim_control(sim, "B/dead io");
    while (next_state(events, "tower_trouble") != JSON_STRING)
        ;
    cr_expect_str_eq(string_at(attempt(service, events, ASKING ", \"purpose\": \"production\"", "false"), "verdict"),
                     "fail");
    sim_control(sim, "B/revive io");
    await_lamps(sim, READY | BAD);
    edit_bench(sim, "profile: admesy,", "profile: admesy, calibration_due: 2020-01-31,");
    await_lamps(sim, BAD);
    http_post(service, "/api/v1/calibration/overrides", "{\"engineer\": \"kim\", \"reason\": \"the lab is late\"}");
    await_lamps(sim, READY | BAD);
    edit_bench(sim, "    roles:",
               "    golden: {" FLM2_LABEL
               ": {suffix: FLM2, readings: {luminance.white: {value: 350 cd/m2, tolerance: 2 %}}}}\n    roles:");
    await_lamps(sim, BAD);
    service_stop(service);
    cr_expect_eq(number_at(parse_json(sim_control(sim, "B/state")), "outputs"), 0);
}
