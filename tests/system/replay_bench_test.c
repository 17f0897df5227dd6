/* Replays of what a bench can be and do: its instruments and their faults, its corrections, its MES and its chamber. */
#include "db/sql/database.h"
#include "tests/system/http.h"
#include "tests/system/mes.h"
#include "tests/system/replays.h"

#include <signal.h>

TestSuite(replay_bench, .fini = test_cleanup);

static void expect_bench_replays(const char *flags)
{
    /* A fixture that a fault leaves locked out must not be the next one's. */
    g_setenv("LCMSTATION_LOCK_DIR", g_mkdtemp(text("%s", scratch("locks-XXXXXX"))), TRUE);
    Sim *sim = sim_start(FAST_ZMA3 "%s", flags);
    keep_passes(sim, "");
    write_plan("ZMA3", POWER_ON, replaced(WHITE_STEP, "}", ", retry: 1}"), "{step: wait, for: 250 s}",
               "{step: supply, rail: vbl, pattern: white, current: vbl.current, retry: 1}");
    Tested tested = station_run(sim, ZMA3_LABEL, "--plan test");
    cr_assert_not_null(tested.record, "%s: %s", flags, tested.err);
    take_bench_away(sim);
    Result result = replay("");
    cr_expect_eq(result.status, PASS, "%s: %s%s", flags, result.out, result.err);
}

Test(replay_bench, faults_and_other_instruments_come_again)
{
    expect_bench_replays("--fault meter:garbage@8 --fault vbl:dead@25");
    expect_bench_replays("--use meter=konica-ca410 --use video=astro-vg870 --use vlcd=riden-rd60 --fault meter:drop@9");
}

Test(replay_bench, every_instrument_and_every_kind_of_fault_comes_again)
{
    static const char *const USES[] = {"vlcd=rs-hmp --use vbl=rs-ngp --use meter=cr-100 --use io=adam-6050",
                                       "vlcd=tdk-genesys --use vbl=ea-ps9000 --use video=generic-modbus-video",
                                       "video=quantum-data --use meter=generic-modbus-meter --link vlcd=vxi11"};
    static const char *const STRUCK[] = {"vlcd:%s@24", "vbl:%s@22", "video:%s@18", "meter:%s@6", "io:%s@12"};
    static const char *const KINDS[] = {"timeout", "late", "drop", "garbage", "overrange", "dead", "reboot"};
    require_long_run();
    process_enter_private_network();
    for (size_t i = 0; i < G_N_ELEMENTS(USES); i++)
        expect_bench_replays(text("--use %s", USES[i]));
    for (size_t i = 0; i < G_N_ELEMENTS(STRUCK); i++)
        for (size_t j = 0; j < G_N_ELEMENTS(KINDS); j++)
            expect_bench_replays(text("--fault %s", replaced(STRUCK[i], "%s", KINDS[j])));
}

Test(replay_bench, what_the_guard_meets_in_the_service_comes_again)
{
    static const char *const MISHAPS[] = {"reboot vbl", "dead vbl",  "dead io",    "dead vlcd",
                                          "reboot io",  "seated no", "ambient 70", "trip vlcd over-current"};
    for (size_t i = 0; i < (is_long_run() ? G_N_ELEMENTS(MISHAPS) : 1); i++) {
        g_setenv("LCMSTATION_LOCK_DIR", g_mkdtemp(text("%s", scratch("locks-XXXXXX"))), TRUE);
        Sim *sim = sim_start(FAST_ZMA3);
        keep_passes(sim, "");
        write_plan("ZMA3", POWER_ON,
                   "{step: loop, over: [a, b, c, d], as: n, steps: [{step: wait, for: 400 s}, "
                   "{step: supply, rail: vbl, pattern: white, current: amperes.$n}]}");
        Service *service = service_start(text("--bench %s --recipes recipes", sim->bench));
        const char *id = string_at(
            http_post(service, "/api/v1/runs", "{\"label\": \"" ZMA3_LABEL "\", \"plan\": \"test\"}").json, "id");
        sim_await(sim, "backlight", true);
        sim_control(sim, MISHAPS[i]);
        for (gint64 since = g_get_monotonic_time();
             g_str_equal(string_at(http_json(service, "/api/v1/runs/%s", id), "verdict"), "running"); g_usleep(100000))
            be_patient(since, "the verdict");
        json_t *record = http_json(service, "/api/v1/runs/%s", id);
        service_stop(service);
        take_bench_away(sim);
        expect_same_replay((Tested){.record = record});
    }
}

Test(replay_bench, the_correction_and_the_mes_s_answer_are_kept_but_not_its_address)
{
    Sim *sim = sim_start(FAST_ZMA3 "--noise 0 --set luminance.white=400");
    Mes *mes = mes_start("mes", "{'times': 1, 'body': {'allowed': false, 'reason': 'not aged yet'}}, {'status': 500}");
    write_scratch("m.ccmx", "CCMX\nCOLOR_REP \"XYZ\"\nNUMBER_OF_FIELDS 3\nBEGIN_DATA_FORMAT\nXYZ_X XYZ_Y XYZ_Z\n"
                            "END_DATA_FORMAT\nNUMBER_OF_SETS 3\nBEGIN_DATA\n1.1 0 0\n0 1.1 0\n0 0 1.1\nEND_DATA\n");
    edit_bench(sim, "    roles:", "    corrections: {ZMA3: m.ccmx}\n    roles:");
    keep_passes(sim, "");
    set_uplink(sim, "route_check: {url: '%s', no_answer: test, timeout: 60 s}", mes->url);
    write_plan("ZMA3", POWER_ON, WHITE_STEP);
    Tested refused = station_run(sim, ZMA3_LABEL, "--plan test --purpose production");
    expect_verdict(refused, ABORTED, "not aged yet");
    expect_same_replay(refused);

    Tested tested = station_run(sim, ZMA3_LABEL, "--plan test --purpose production");
    expect_value(tested.record, "luminance.white", 440);
    take_bench_away(sim);
    write_scratch("m.ccmx", "gone");
    expect_same_replay(tested);
    cr_expect_eq(json_array_size(mes_requests(mes)), 2);
}

static gint64 ask(const char *sql)
{
    g_autoptr(Database) database = database_open(scratch("runs.db"), false, NULL);
    gint64 answer = 0;
    return database && database_integer(database, sql, NULL, &answer, NULL) ? answer : 0;
}

static void await_positive(const char *sql)
{
    for (gint64 since = g_get_monotonic_time(); ask(sql) <= 0; g_usleep(50000))
        be_patient(since, sql);
}

static void write_soak(const char *duration)
{
    extend_recipe("ZMA3", text("environment_tests: {hot_operation: {duration: %s}}\nchamber: {log_every: 10 h}\n"
                               "plans: {test: [{step: soak, test: hot_operation}]}",
                               duration));
}

Test(replay_bench, a_killed_soak_leaves_traffic_and_replays_from_where_it_was_resumed)
{
    Sim *sim = sim_start("--panel ZMA3 --speed 1000000");
    keep_passes(sim, "");
    edit_bench(sim, "speed: 1000000", "speed: 20000");
    write_soak("300 h");
    Process *first = station_start(sim, ZMA3_LABEL, "--plan test", NULL);
    await_positive("SELECT count(*) FROM reels, checkpoints WHERE done_s > 0");
    process_signal(first, SIGKILL);
    process_wait(first);
    expect_contains(traffic(""), "(the recording ends here");
    expect_contains(replay("").err, "it is not finished");

    edit_bench(sim, "speed: 20000", "speed: 1000000");
    Tested tested = station_run(sim, ZMA3_LABEL, "--plan test");
    expect_verdict(tested, PASS, NULL);
    expect_same_replay(tested);
    expect_contains(traffic("--role surface"), "(the run is resumed here)");
}

Test(replay_bench, past_its_limit_a_run_keeps_its_beginning_and_its_end)
{
    require_long_run();
    Sim *sim = sim_start("--panel ZMA3 --speed 1000000");
    keep_passes(sim, ", run_limit_mib: 0.001");
    write_soak("1000000 h");
    Process *run = station_start(sim, ZMA3_LABEL, "--plan test", NULL);
    await_positive("SELECT max(position) >= 3 FROM reels");
    process_signal(run, SIGINT);
    expect_verdict(station_wait(run), ABORTED, NULL);
    cr_expect_eq(ask("SELECT count(*) FROM reels"), 3);
    cr_expect_eq(ask("SELECT bytes FROM recordings"), ask("SELECT sum(length(packed)) FROM reels"));
    expect_contains(traffic(""), "(traffic is left out here");
    expect_contains(traffic(""), "= stop: stopped by SIGINT");
    expect_contains(replay("").out, "but the recording ends before the run did");
}
