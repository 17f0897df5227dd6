/* What the guard does while the module is on, whatever the run is waiting for. */
#include "tests/system/http.h"
#include "tests/system/lit.h"

TestSuite(guard, .fini = test_cleanup);

typedef struct {
    const char *order;
    const char *reason;
    bool takes_a_rail;
} Hazard;

static void expect_stopped_by(const Hazard *hazard, const Sim *sim, Process *station, const char *pending)
{
    Tested tested = station_wait(station);
    expect_verdict(tested, STATION_ERROR, hazard->reason);
    expect_outcome(tested.record, pending, "invalid");
    expect_contains(step_summary(tested.record), ":aborted power off:pass");
    cr_expect_geq(logged_at(sim, "video", false), logged_at(sim, "backlight", false) + 0.1);
    if (hazard->takes_a_rail)
        expect_safely_off(sim);
    else
        expect_came_down_in_order(sim);
}

Test(guard, a_hazard_does_not_wait_for_a_measurement_of_30_s)
{
    static const Hazard HAZARDS[] = {
        {"interlock open", "the interlock is open", false},
        {"trip vlcd over-voltage", "the vlcd supply has tripped: over-voltage", true},
        {"ambient 51", "51 degC is outside", false},
    };
    const Sim *sims[G_N_ELEMENTS(HAZARDS)];
    Process *stations[G_N_ELEMENTS(HAZARDS)];
    write_lit_plans("FLM2");
    for (size_t i = 0; i < G_N_ELEMENTS(HAZARDS); i++) {
        sims[i] = bench_of("FLM2", "");
        edit_bench(sims[i], "profile: admesy,", "profile: admesy, timeout: 40 s,");
        control(sims[i], "slow meter 30");
        stations[i] = station_start(sims[i], FLM2_LABEL, "--plan test", "");
    }
    for (size_t i = 0; i < G_N_ELEMENTS(HAZARDS); i++) {
        sim_await(sims[i], "slow", true);
        control(sims[i], HAZARDS[i].order);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(HAZARDS); i++) {
        expect_stopped_by(&HAZARDS[i], sims[i], stations[i], "luminance.white");
        cr_expect_lt(logged_at(sims[i], "vlcd", false), logged_at(sims[i], "slow", true) + 30);
    }
}

#define INSPECT "{step: inspect, name: visual.white, pattern: white, text: Is it even, defects: [mura]}"

static Process *start_unanswered(const Sim *sim)
{
    drop_role(sim, "operator");
    return station_start(sim, SCA1_LABEL, "--plan test", NULL);
}

Test(guard, a_hazard_does_not_wait_for_an_answer)
{
    static const Hazard HAZARDS[] = {
        {"interlock open", "the interlock is open", false},
        {"seated no", "the module is not seated", false},
        {"trip vbl over-temperature", "the vbl supply has tripped: over-temperature", true},
    };
    const Sim *sims[G_N_ELEMENTS(HAZARDS)];
    Process *stations[G_N_ELEMENTS(HAZARDS)];
    write_plan("SCA1", POWER_ON, INSPECT);
    for (size_t i = 0; i < G_N_ELEMENTS(HAZARDS); i++)
        stations[i] = start_unanswered(sims[i] = bench_of("SCA1", ""));
    for (size_t i = 0; i < G_N_ELEMENTS(HAZARDS); i++) {
        process_await_stderr(stations[i], "Is it even");
        control(sims[i], HAZARDS[i].order);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(HAZARDS); i++) {
        expect_stopped_by(&HAZARDS[i], sims[i], stations[i], "visual.white");
        cr_expect_geq(logged_at(sims[i], "vlcd", false), logged_at(sims[i], "video", false) + 0.5, "SCA1's T7");
    }
}

Test(guard, no_prompt_or_wait_lets_a_picture_stand_past_the_limit)
{
    extend_recipe("SCA1", "operating: {static_picture: 3 s}\n"
                          "plans:\n"
                          "  test: [" POWER_ON ", " INSPECT "]\n"
                          "  stay: [" POWER_ON ", " STAY "]\n"
                          "  flash: [" POWER_ON
                          ", {step: loop, over: [1, 2, 3, 4], as: turn, steps: [{step: pattern, pattern: white},"
                          " {step: wait, for: 1000 s}, {step: pattern, pattern: moving}]}]");
    const Sim *sims[] = {bench_of("SCA1", ""), bench_of("SCA1", ""), bench_of("SCA1", "")};
    Process *stations[] = {start_unanswered(sims[0]), station_start(sims[1], SCA1_LABEL, "--plan stay", ""),
                           station_start(sims[2], SCA1_LABEL, "--plan flash", "")};
    for (size_t i = 0; i < G_N_ELEMENTS(sims); i++) {
        expect_verdict(station_wait(stations[i]), STATION_ERROR, "one picture has stood for nearly the 3 s");
        expect_safely_off(sims[i]);
    }
}

Test(guard, a_run_never_carries_on_across_a_reboot)
{
    static const char *const ROLES[] = {"vlcd", "io", "video"};
    const Sim *sims[G_N_ELEMENTS(ROLES)];
    Process *stations[G_N_ELEMENTS(ROLES)];
    write_plan("FLM2", POWER_ON, MEASURE_WHITE);
    for (size_t i = 0; i < G_N_ELEMENTS(ROLES); i++) {
        sims[i] = bench_of("FLM2", "");
        edit_bench(sims[i], "profile: admesy,", "profile: admesy, timeout: 40 s,");
        control(sims[i], "slow meter 3");
        stations[i] = station_start(sims[i], FLM2_LABEL, "--plan test", "");
        /* One at a time, to strike while the measurement is pending. */
        sim_await(sims[i], "slow", true);
        control(sims[i], text("reboot %s", ROLES[i]));
    }
    for (size_t i = 0; i < G_N_ELEMENTS(ROLES); i++) {
        expect_verdict(station_wait(stations[i]), STATION_ERROR, NULL);
        expect_safely_off(sims[i]);
    }
}

Test(guard, the_backlight_is_not_enabled_over_a_picture_lost_on_the_way_up)
{
    const Sim *sim = bench_of("FLM2", "");
    extend_recipe("FLM2", "sequence: {video_to_backlight: {min: 4 s}}");
    Process *station = station_start(sim, FLM2_LABEL, "", "");
    /* VBL rises only once the video is confirmed, so the reboot cannot cut one of its requests short. */
    sim_await(sim, "vbl", true);
    control(sim, "reboot video");
    expect_verdict(station_wait(station), STATION_ERROR, "as after a reboot");
    cr_expect_eq(json_array_size(sim_events(sim, "backlight")), 0);
    expect_safely_off(sim);
}

static void expect_served_pass(const Service *service)
{
    Answer started = http_post(service, "/api/v1/runs", "{\"label\": \"" FLM2_LABEL "\", \"plan\": \"brief\"}");
    const json_t *record = NULL;
    for (gint64 since = g_get_monotonic_time();; g_usleep(200000)) {
        record = http_json(service, "/api/v1/runs/%s", string_at(started.json, "id"));
        if (!g_str_equal(string_at(record, "verdict"), "running"))
            break;
        be_patient(since, "a verdict");
    }
    cr_expect_str_eq(string_at(record, "verdict"), "pass", "%s", json_string_value(json_at(record, "reason")));
}

Test(guard, a_service_rides_out_a_reboot_between_runs)
{
    static const char *const ROLES[] = {"vlcd", "vbl", "video", "meter", "io", "ambient", "probe", "handler"};
    const Sim *sim = bench_of("FLM2", "");
    write_lit_plans("FLM2");
    Service *service = service_start(text("--bench %s --recipes recipes", sim->bench));
    expect_served_pass(service);
    for (size_t i = 0; i < G_N_ELEMENTS(ROLES); i++)
        control(sim, text("reboot %s", ROLES[i]));
    expect_served_pass(service);
    service_stop(service);
    expect_safely_off(sim);
}
