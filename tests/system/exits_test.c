/* Every way out of a run ends with the module off, in order, and with a record. */
#include "tests/system/lit.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>

TestSuite(exits, .fini = test_cleanup);

Test(exits, a_signal_powers_down_first)
{
    static const struct {
        int number;
        const char *name;
    } SIGNALS[] = {{SIGINT, "SIGINT"}, {SIGTERM, "SIGTERM"}, {SIGHUP, "SIGHUP"}, {SIGUSR1, "SIGUSR1"}};
    const Sim *sims[G_N_ELEMENTS(SIGNALS)];
    Process *stations[G_N_ELEMENTS(SIGNALS)];
    signal(SIGHUP, SIG_DFL); /* the tests may themselves run under nohup */
    write_lit_plans("SCA1");
    for (size_t i = 0; i < G_N_ELEMENTS(SIGNALS); i++)
        stations[i] = station_start(sims[i] = bench_of("SCA1", ""), SCA1_LABEL, "--plan test", "");
    for (size_t i = 0; i < G_N_ELEMENTS(SIGNALS); i++) {
        await_lit(stations[i]);
        process_signal(stations[i], SIGNALS[i].number);
        /* Impatience does not cut the power-down short. */
        process_await_stderr(stations[i], "stopping");
        process_signal(stations[i], SIGINT);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(SIGNALS); i++) {
        expect_verdict(station_wait(stations[i]), ABORTED, SIGNALS[i].name);
        expect_came_down_in_order(sims[i]);
    }
    const json_t *stored = station_trace(SCA1_LABEL);
    for (size_t i = 0; i < G_N_ELEMENTS(SIGNALS); i++)
        cr_expect_str_eq(string_at(json_array_get(stored, i), "verdict"), "aborted");
}

Test(exits, a_failure_and_an_error_power_down_without_a_step_for_it)
{
    write_plan("FLM2", POWER_ON, "{step: light, pattern: white, luminance: luminance.white, on_fail: stop}", STAY);
    const Sim *dim = bench_of("FLM2", "--defect dim-backlight");
    const Sim *blind = bench_of("FLM2", "");
    edit_bench(blind, "profile: admesy,", "profile: admesy, timeout: 2 s,");
    control(blind, "slow meter 100");
    Process *failing = station_start(dim, FLM2_LABEL, "--plan test", "");
    expect_verdict(station_run(blind, FLM2_LABEL, "--plan test"), STATION_ERROR, "no reply to");
    expect_verdict(station_wait(failing), FAIL, "luminance.white");
    expect_came_down_in_order(dim);
    expect_came_down_in_order(blind);
}

Test(exits, a_closed_pipe_stops_nothing)
{
    const Sim *sim = bench_of("FLM2", "");
    write_lit_plans("FLM2");
    Result result = run_command("bash -o pipefail -c \"'%s/lcmstation' run --bench %s --db runs.db --recipes recipes "
                                "--plan brief --label " FLM2_LABEL " 2>&1 | true\"",
                                station_folder(), sim->bench);
    cr_expect_eq(result.status, PASS);
    expect_came_down_in_order(sim);
    expect_stored(0, FLM2_LABEL, "pass");
}

Test(exits, a_disk_that_fills_ends_the_run_and_shows_no_pass)
{
    const Sim *sim = bench_of("FLM2", "");
    write_plan("FLM2", POWER_ON, MEASURE_WHITE,
               "{step: loop, over: [a, b, c, d, e, f, g, h, i, j], as: outer, steps: [{step: loop, "
               "over: [a, b, c, d, e, f, g, h, i, j], as: inner, steps: [{step: wait, for: 500 s}]}]}");
    Process *station = start_lit(sim, FLM2_LABEL);
    process_await_stderr(station, "wait");
    /* The database's log only grows, and the station's output stays far smaller. */
    struct stat log;
    cr_assert_eq(stat(scratch("runs.db-wal"), &log), 0);
    struct rlimit full = {(rlim_t)log.st_size, (rlim_t)log.st_size};
    cr_assert_eq(prlimit(process_id(station), RLIMIT_FSIZE, &full, NULL), 0);

    Tested tested = station_wait(station);
    expect_verdict(tested, STATION_ERROR, "must be tested again");
    expect_contains(tested.err, "cannot save the readings");
    expect_came_down_in_order(sim);
    cr_expect_eq(switch_off(sim).status, PASS);
    cr_expect_str_eq(string_at(station_trace(FLM2_LABEL), "0/verdict"), "aborted");
}

Test(exits, one_dead_instrument_does_not_keep_the_others_on)
{
    static const char *const ROLES[] = {"io", "vbl", "video", "vlcd"};
    const Sim *sims[G_N_ELEMENTS(ROLES)];
    Process *stations[G_N_ELEMENTS(ROLES)];
    write_lit_plans("FLM2");
    for (size_t i = 0; i < G_N_ELEMENTS(ROLES); i++) {
        /* A fault that never comes, for the short timeout that it brings. */
        sims[i] = bench_of("FLM2", text("--fault %s:dead@100000", ROLES[i]));
        stations[i] = station_start(sims[i], FLM2_LABEL, "--plan test", "");
    }
    for (size_t i = 0; i < G_N_ELEMENTS(ROLES); i++) {
        await_lit(stations[i]);
        control(sims[i], text("dead %s", ROLES[i]));
        /* The guard notices the others by itself. */
        if (g_str_equal(ROLES[i], "video"))
            process_signal(stations[i], SIGTERM);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(ROLES); i++) {
        Tested tested = station_wait(stations[i]);
        expect_verdict(tested, STATION_ERROR, text("Off is not confirmed: %s (", ROLES[i]));
        expect_contains(tested.err, "fixture A is LOCKED OUT");
        /* A dead VLCD supply goes by its watchdog, after the station has given up on it. */
        for (gint64 since = g_get_monotonic_time(); !bench_is_off(sims[i]);)
            be_patient(since, "the bench to be off");
        expect_came_down_in_order(sims[i]);
    }

    const Sim *locked = sims[1];
    expect_verdict(station_run(locked, FLM2_LABEL, "--plan brief"), STATION_ERROR, "LOCKED OUT");
    Result refused = switch_off(locked);
    cr_expect_eq(refused.status, STATION_ERROR);
    expect_contains(refused.err, "LOCKED OUT");
    cr_expect_eq(json_array_size(sim_events(locked, "vlcd")), 2, "not on again meanwhile");
    control(locked, "revive vbl");
    expect_verdict(station_run(locked, FLM2_LABEL, "--plan brief"), PASS, NULL);
    expect_safely_off(locked);
}
