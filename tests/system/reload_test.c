/* Recipes, profiles and the bench file, edited under a running service. */
#include "tests/system/http.h"
#include "tests/system/lit.h"

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

TestSuite(reload, .fini = test_cleanup);

#define OTHER_LABEL "550H3A7654321"
#define IDLE_RAIL(max) "{step: query, role: vlcd, command: \"MEAS:VOLT? (@1)\", name: rail.idle, unit: V, " max "}"
#define ASK "{step: prompt, kind: yes_no, name: looks.good, text: Good?}"

typedef struct {
    Sim *sim;
    Service *service;
    const char *whole;    /* the bench file, with fixtures A and B */
    const char *parts[2]; /* its entries for them */
    const char *head;
} Plant;

static void save_bench(const Plant *plant, const char *fixtures)
{
    cr_assert(g_file_set_contents(plant->sim->bench, text("%s%s", plant->head, fixtures), -1, NULL));
}

static Plant simulate(void)
{
    Plant plant = {.sim = sim_start("--panel ZMA3 --speed 1000 --noise 0 --fixtures 2")};
    plant.whole = read_file(plant.sim->bench);
    const char *a = strstr(plant.whole, "  A:\n");
    plant.parts[1] = strstr(plant.whole, "  B:\n");
    plant.parts[0] = text("%.*s", (int)(plant.parts[1] - a), a);
    plant.head = text("%.*s", (int)(a - plant.whole), plant.whole);
    return plant;
}

static void serve(Plant *plant)
{
    plant->service = service_start(text("--bench %s --recipes recipes", plant->sim->bench));
}

static Answer post_run(const Plant *plant, const char *fixture, const char *label)
{
    return http_post(plant->service, "/api/v1/runs",
                     text("{\"label\": \"%s\", \"plan\": \"test\", \"fixture\": \"%s\"}", label, fixture));
}

static const char *start(const Plant *plant, const char *fixture, const char *label)
{
    Answer answer = post_run(plant, fixture, label);
    cr_assert_eq(answer.status, 202, "%s", answer.body);
    return string_at(answer.json, "id");
}

/* Waits until the JSON text of what lies at `path` holds `part`, or with `wanted` false, no longer does. */
static json_t *await(const Plant *plant, const char *route, const char *path, const char *part, bool wanted)
{
    for (gint64 since = g_get_monotonic_time();; g_usleep(200000)) {
        json_t *answer = http_json(plant->service, "/api/v1/%s", route);
        g_autofree char *found = json_dumps(json_at(answer, path), JSON_ENCODE_ANY);
        if ((found && strstr(found, part)) == wanted)
            return answer;
        be_patient(since, text("%s of %s, with %s, to change from %s", path, route, part, found));
    }
}

static json_t *await_status(const Plant *plant, const char *path, const char *part)
{
    return await(plant, "status", path, part, true);
}

static json_t *await_verdict(const Plant *plant, const char *id)
{
    return await(plant, text("runs/%s", id), "verdict", "running", false);
}

static json_t *answer_and_finish(const Plant *plant, const char *id)
{
    const char *prompt = string_at(await(plant, text("runs/%s", id), "prompt", "yes_no", true), "prompt/id");
    http_post(plant->service, text("/api/v1/runs/%s/answer", id),
              text("{\"prompt_id\": \"%s\", \"value\": true}", prompt));
    return await_verdict(plant, id);
}

static int requests_to(const Plant *plant, const char *fixture)
{
    return (int)g_ascii_strtoll(sim_control(plant->sim, text("%s/count vlcd", fixture)), NULL, 10);
}

Test(reload, a_run_keeps_its_recipe_the_next_has_the_saved_one_and_a_broken_edit_changes_nothing)
{
    Plant plant = simulate();
    write_plan("ZMA3", ASK, IDLE_RAIL("max: 1"));
    serve(&plant);
    Events *events = events_open(plant.service, (Call){.path = "/api/v1/events"});
    const char *first = start(&plant, "A", ZMA3_LABEL);
    write_plan("ZMA3", IDLE_RAIL("min: 5"));
    cr_expect_str_eq(string_at(await_verdict(&plant, start(&plant, "B", OTHER_LABEL)), "verdict"), "fail");
    json_t *news = events_await(events, "reload").data;
    cr_expect_eq(number_at(news, "count"), 1);
    cr_expect_str_eq(string_at(news, "waiting/0/reason"), "it is testing " ZMA3_LABEL);
    json_t *record = answer_and_finish(&plant, first);
    cr_expect_str_eq(string_at(record, "verdict"), "pass");
    cr_expect_eq(number_at(measurement(record, "rail.idle"), "max"), 1);

    write_plan("ZMA3", IDLE_RAIL("mx: 2"));
    record = await_verdict(&plant, start(&plant, "A", ZMA3_LABEL));
    cr_expect_eq(number_at(measurement(record, "rail.idle"), "min"), 5);
    const char *why = "ZMA3.yaml:6: unknown key \"mx\"";
    expect_contains(string_at(http_json(plant.service, "/api/v1/status"), "reload/error"), why);
    while (!json_is_string(json_at(news, "error")))
        news = events_await(events, "reload").data;
    expect_contains(string_at(news, "error"), why);

    /* Nothing but time brings these about. A plan that is compiled only when asked for is checked too. */
    extend_recipe("ZMA3", "plans: {full: [{step: wiat}]}");
    await_status(&plant, "reload/error", "wiat");
    write_plan("ZMA3", IDLE_RAIL("max: 2"));
    await_status(&plant, "reload/error", "null");
    write_scratch("recipes/profiles/mine.yaml", "format: 1\nprofile: keysight-n6700\nextends: keysight-n6700\n"
                                                "identity: {pattern: Another make}\n");
    await_status(&plant, "reload/count", "3");
    expect_contains(string_at(await_verdict(&plant, start(&plant, "A", ZMA3_LABEL)), "reason"), "does not fit profile");
    expect_contains(service_stop(plant.service).err, text("the last good files stay in force: recipes/%s", why));
}

Test(reload, a_file_that_the_bench_names_is_followed_too)
{
    const char *matrix = "CCMX\nCOLOR_REP \"XYZ\"\nNUMBER_OF_FIELDS 3\nBEGIN_DATA_FORMAT\nXYZ_X XYZ_Y XYZ_Z\n"
                         "END_DATA_FORMAT\nNUMBER_OF_SETS 3\nBEGIN_DATA\n1 0 0\n0 1 0\n0 0 1\nEND_DATA\n";
    Plant plant = simulate();
    write_plan("ZMA3", ASK);
    serve(&plant);
    save_bench(&plant, text("%s    corrections: {ZMA3: zma3.ccmx}\n", plant.parts[0]));
    await_status(&plant, "reload/error", "zma3.ccmx: No such file");
    write_scratch("zma3.ccmx", matrix);
    await_status(&plant, "reload/count", "1");
    write_scratch("zma3.ccmx", replaced(matrix, "0 1 0", "0 one 0"));
    await_status(&plant, "reload/error", "zma3.ccmx:10");
    service_stop(plant.service);
}

Test(reload, fixtures_come_go_and_move_but_none_takes_the_instruments_of_a_run)
{
    Plant plant = simulate();
    write_plan("ZMA3", ASK, IDLE_RAIL("max: 1"));
    save_bench(&plant, plant.parts[0]);
    serve(&plant);
    const char *on_a = start(&plant, "A", ZMA3_LABEL);
    expect_problem(post_run(&plant, "B", OTHER_LABEL), 422, "no fixture");
    save_bench(&plant, text("%s%s", plant.parts[0], plant.parts[1]));
    cr_expect_str_eq(string_at(answer_and_finish(&plant, start(&plant, "B", OTHER_LABEL)), "verdict"), "pass");

    /* A is gone from the file, and B has its instruments. */
    save_bench(&plant, replaced(plant.parts[0], "  A:", "  B:"));
    expect_problem(post_run(&plant, "B", OTHER_LABEL), 409, "fixture A still uses 127.0.0.1:");
    cr_expect_str_eq(string_at(http_json(plant.service, "/api/v1/status"), "fixtures/0/run/id"), on_a);
    cr_expect_str_eq(string_at(answer_and_finish(&plant, on_a), "verdict"), "pass");
    int before[] = {requests_to(&plant, "A"), requests_to(&plant, "B")};
    cr_expect_str_eq(string_at(answer_and_finish(&plant, start(&plant, "B", OTHER_LABEL)), "verdict"), "pass");
    cr_expect_gt(requests_to(&plant, "A"), before[0]);
    cr_expect_eq(requests_to(&plant, "B"), before[1]);
    cr_expect_eq(json_array_size(json_at(http_json(plant.service, "/api/v1/status"), "fixtures")), 1);

    /* The claim on B's first instruments was given up, so that another process can have them. */
    const char *other = write_scratch("other.yaml", text("%s%s", plant.head, plant.parts[1]));
    Process *rival = process_start(text("lcmstation serve --bench %s --db other.db --listen 127.0.0.1:0", other), "");
    process_first_line(rival);
    save_bench(&plant, text("%s%s", plant.parts[0], plant.parts[1]));
    expect_problem(post_run(&plant, "B", OTHER_LABEL), 409, "in use by another lcmstation");
    process_signal(rival, SIGTERM);
    process_wait(rival);
    await_status(&plant, "fixtures/1/name", "B");
    service_stop(plant.service);
}

Test(reload, a_lock_out_is_not_edited_away)
{
    Plant plant = simulate();
    write_plan("ZMA3", POWER_ON, ASK);
    save_bench(&plant, plant.parts[0]);
    serve(&plant);
    const char *id = start(&plant, "A", ZMA3_LABEL);
    await_status(&plant, "fixtures/0/prompt", "yes_no");
    control(plant.sim, "dead vbl");
    await_verdict(&plant, id);
    save_bench(&plant, replaced(plant.parts[1], "  B:", "  A:"));
    expect_problem(post_run(&plant, "A", OTHER_LABEL), 409, "LOCKED OUT");
    await_status(&plant, "reload/waiting/0/reason", "it is locked out");
    control(plant.sim, "revive vbl");
    await_status(&plant, "reload/waiting", "[]");
    expect_safely_off(plant.sim);
    service_stop(plant.service);
}

Test(reload, an_edit_may_free_a_suspended_run_but_not_strand_it)
{
    Plant plant = {.sim = sim_start("--panel ZMA3 --speed 1000000")};
    const char *endless = "environment_tests: {cold_storage: {duration: 1000000 h}}\nchamber: {log_every: 100 h}\n"
                          "plans: {test: [{step: soak, test: cold_storage}]}\n";
    extend_recipe("ZMA3", endless);
    serve(&plant);
    const char *id = start(&plant, "A", ZMA3_LABEL);
    await_status(&plant, "fixtures/0/run/note", "\"");
    service_stop(plant.service);
    const char *good = read_file(plant.sim->bench);
    edit_bench(plant.sim, text("\"127.0.0.1:%d\"", sim_port(plant.sim, "chamber")),
               text("%s, line: 9600 8N1", scratch("unplugged")));
    serve(&plant);
    await_status(&plant, "fixtures/0/unfinished/reason", "chamber");

    extend_recipe("ZMA3", text("%srevision: next\n", endless));
    cr_assert(g_file_set_contents(plant.sim->bench, good, -1, NULL));
    await_status(&plant, "reload/waiting/0/reason", "could not resume under them");
    extend_recipe("ZMA3", endless);
    await_status(&plant, "fixtures/0/run/id", id);
    service_stop(plant.service);
}

Test(reload, a_scanner_and_a_tower_follow_the_bench_file_and_keep_their_state)
{
    enum { READY = 1, GOOD = 2 };
    Plant plant = simulate();
    extend_recipe("ZMA3", "plans: {line: [" IDLE_RAIL("max: 1") "]}");
    int port = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    cr_assert(port >= 0 && unlockpt(port) == 0);
    save_bench(&plant, plant.parts[0]);
    serve(&plant);
    save_bench(&plant,
               text("%s      tower: {profile: moxa-e1212, address: \"127.0.0.1:%g\", outputs: {ready: 0, pass: 1}}\n"
                    "    scanner: {address: %s}\n",
                    plant.parts[0], number_at(plant.sim->ready, "fixtures/B/io/port"), ptsname(port)));
    await_status(&plant, "scanners/0/trouble", "null");
    dprintf(port, "WO-7\r" ZMA3_LABEL "\r");
    await_status(&plant, "fixtures/0/last_run/verdict", "pass");
    extend_recipe("ZMA3", "plans: {line: [" IDLE_RAIL("min: 5") "]}");
    await_status(&plant, "reload/count", "2");
    cr_expect_eq(number_at(parse_json(sim_control(plant.sim, "B/state")), "outputs"), READY | GOOD);
    dprintf(port, OTHER_LABEL "\r");
    json_t *status = await_status(&plant, "fixtures/0/last_run/verdict", "fail");
    cr_expect_str_eq(string_at(status, "fixtures/0/last_run/work_order"), "WO-7");

    save_bench(&plant, plant.parts[0]);
    await_status(&plant, "scanners", "[]");
    await_status(&plant, "reload/count", "3");
    http_post(plant.service, "/api/v1/scans", "{\"label\": \"WO-8\"}");
    cr_expect_eq(number_at(parse_json(sim_control(plant.sim, "B/state")), "outputs"), 0);
    service_stop(plant.service);
    close(port);
}

/* The sanitizer sees to memory when the service ends. */
Test(reload, many_reloads_leave_no_thread_or_file_behind)
{
    Plant plant = simulate();
    write_plan("ZMA3", IDLE_RAIL("max: 1"));
    serve(&plant);
    const char *swapped =
        text("%s%s", replaced(plant.parts[1], "  B:", "  A:"), replaced(plant.parts[0], "  A:", "  B:"));
    const char *versions[] = {swapped, "  A: broken\n", text("%s%s", plant.parts[0], plant.parts[1])};
    await_verdict(&plant, start(&plant, "A", ZMA3_LABEL));
    int before[] = {process_count_entries(plant.service->process, "fd"),
                    process_count_entries(plant.service->process, "task")};
    for (int i = 0; i < (is_long_run() ? 150 : 3); i++) {
        save_bench(&plant, versions[i % 3]);
        cr_expect_str_eq(string_at(await_verdict(&plant, start(&plant, "A", ZMA3_LABEL)), "verdict"), "pass");
    }
    for (gint64 since = g_get_monotonic_time(); process_count_entries(plant.service->process, "fd") > before[0] ||
                                                process_count_entries(plant.service->process, "task") > before[1];)
        be_patient(since, "the threads and files of the old benches to end");
    service_stop(plant.service);
}
