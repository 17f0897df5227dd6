/* The environment tests, on the simulated chamber. */
#include "db/runs/history.h"
#include "tests/system/http.h"
#include "tests/system/lit.h"

#include <signal.h>

TestSuite(chamber, .fini = test_cleanup);

#define FULL_SPEED "speed: 1000000"
/* Only the station is slowed, to make 240 h last most of a minute. */
#define SLOW_SPEED "speed: 20000"
#define SLOW_HOURS_PER_S (20000 / 3600.0)
#define SAMPLES_PER_HOUR 12
#define ROOM_C 25

static Sim *chamber_of(const char *suffix, const char *flags)
{
    return sim_start("--panel %s --speed 1000000 %s", suffix, flags);
}

/* A plan "test" of one soak that outlasts any test, and a plan "brief" that only switches on. */
static void write_endless_soak(const char *suffix, const char *test)
{
    extend_recipe(suffix, text("environment_tests: {%s: {duration: 1000000 h}}\n"
                               "chamber: {rest: 1000000 h, log_every: 100 h}\n"
                               "plans: {test: [{step: soak, test: %s}], brief: [" POWER_ON "]}",
                               test, test));
}

/* Each test is a process of its own. */
static Database *the_database(void)
{
    static Database *database;
    if (!database)
        database = keep(database_open(scratch("runs.db"), false, NULL), (GDestroyNotify)database_close);
    return database;
}

static void keep_number(const Row *row, void *number)
{
    *(double *)number = column_type(row, 0) == SQL_NULL ? 0 : column_real(row, 0);
}

static double saved_hours(void)
{
    double hours = 0;
    cr_assert(database_each(the_database(),
                            "SELECT done_s / 3600 FROM checkpoints WHERE run = (SELECT max(number) FROM runs)", NULL,
                            keep_number, &hours, NULL));
    return hours;
}

static void await_hours_above(double hours)
{
    for (gint64 since = g_get_monotonic_time(); saved_hours() <= hours; g_usleep(40000))
        be_patient(since, "the soak to count");
}

static Process *start_soaking(const Sim *sim, const char *label, const char *plan)
{
    Process *station = station_start(sim, label, text("--plan %s", plan), "");
    process_await_stderr(station, "connect");
    await_hours_above(0);
    return station;
}

static void kill_now(Process *process)
{
    process_signal(process, SIGKILL);
    cr_assert_eq(process_wait(process).status, 128 + SIGKILL);
}

static const char *deviations_of(const json_t *record)
{
    return keep(json_dumps(json_at(record, "deviations"), 0), free);
}

typedef struct {
    int read;
    int missing;
    int at_room; /* since the last gap */
    double last;
    size_t bytes;
} Log;

static Log log_of(const json_t *record, const char *name)
{
    Database *database = the_database();
    g_autoptr(Record) stored = history_run(database, string_at(record, "id"), NULL);
    cr_assert(history_load_samples(database, stored, name, NULL));
    cr_assert_eq(record_count(stored, PART_WAVEFORMS), 1, "%s", name);
    const PackedWaveform *packed = record_waveform(stored, 0);
    g_autofree double *samples = waveform_unpack(packed, NULL);
    Log log = {.last = samples[packed->count - 1], .bytes = strlen(packed->packed) * 3 / 4};
    for (int i = 0; i < packed->count; i++) {
        log.missing += isnan(samples[i]) != 0;
        log.at_room = isnan(samples[i]) ? 0 : log.at_room + (fabs(samples[i] - ROOM_C) <= 2);
    }
    log.read = packed->count - log.missing;
    return log;
}

static double heading_c(const Sim *sim)
{
    const json_t *events = sim_events(sim, "chamber");
    size_t count = json_array_size(events);
    return count ? number_at(json_array_get(events, count - 1), "value") : ROOM_C;
}

static void expect_left_safe(const Sim *sim)
{
    expect_safely_off(sim);
    cr_expect_float_eq(heading_c(sim), ROOM_C, 0.5);
}

/* The front of a lit module is 12 K above the simulated air. */
static void expect_soaked(const json_t *record, const char *test, double hours, double air_c, bool powered)
{
    cr_expect_geq(value_of(record, text("endurance.%s.time", test)), hours, "%s", test);
    Log air = log_of(record, text("endurance.%s.air", test));
    cr_expect_geq(air.read, hours * SAMPLES_PER_HOUR, "%s", test);
    cr_expect_leq(air.bytes, 2 * (size_t)(air.read + air.missing), "%s", test);
    cr_expect_float_eq(air.last, air_c, 0.5, "%s", test);
    cr_expect_float_eq(log_of(record, text("endurance.%s.front", test)).last, air_c + 12 * powered, 1, "%s", test);
    double after = value_of(record, text("endurance.%s.luminance.white", test));
    double before = value_of(record, "endurance.before.luminance.white");
    cr_expect_float_eq(value_of(record, text("endurance.%s.drift.luminance.white", test)),
                       100 * (after - before) / before, 0.001);
}

static void expect_datasheet_soaks(const json_t *record, double operation_h)
{
    expect_soaked(record, "hot_storage", 240, 60, false);
    expect_soaked(record, "cold_storage", 240, -20, false);
    expect_soaked(record, "hot_operation", operation_h, 49, true);
    expect_soaked(record, "cold_operation", operation_h, 1, true);
    expect_outcome(record, "endurance.after.visual.blue", "pass");
}

static void pass_typical(const char *suffix, double operation_h)
{
    const Sim *sim = chamber_of(suffix, "");
    extend_recipe(suffix, "environment_tests: {humid_operation: {duration: 100 h}}");
    Tested tested = station_run(sim, label_of(suffix), "--plan endurance");
    expect_verdict(tested, PASS, NULL);
    expect_datasheet_soaks(tested.record, operation_h);
    expect_soaked(tested.record, "humid_operation", 100, 40, true);
    expect_left_safe(sim);
}

Test(chamber, a_typical_module_passes_a_single_test)
{
    require_long_run();
    const Sim *sim = chamber_of("SEF1", "");
    extend_recipe("SEF1", "environment_tests: {humid_operation: {duration: 100 h}}");
    Tested tested = station_run(sim, label_of("SEF1"), "--plan humid_operation");
    expect_verdict(tested, PASS, NULL);
    expect_soaked(tested.record, "humid_operation", 100, 40, true);
    cr_expect_float_eq(log_of(tested.record, "endurance.humid_operation.humidity").last, 88, 1.5);
    expect_left_safe(sim);
}

Test(chamber, a_typical_module_of_each_suffix_passes_all_five_tests)
{
    require_long_run();
    pass_typical("SEF1", 240);
    pass_typical("SCA1", 240);
    pass_typical("FLM2", 500);
    pass_typical("ZMA3", 500);
    pass_typical("FJM1", 500);
}

Test(chamber, endurance_is_killed_and_resumed_and_a_typical_module_passes)
{
    const Sim *sim = chamber_of("FLM2", "");
    edit_bench(sim, FULL_SPEED, SLOW_SPEED);
    kill_now(start_soaking(sim, FLM2_LABEL, "endurance"));
    cr_expect_float_eq(heading_c(sim), 60, 0.5);
    const json_t *killed = json_at(station_trace(FLM2_LABEL), "0");

    Tested other = station_run(sim, "750H3A7654321", "");
    cr_expect_null(other.record);
    expect_contains(other.err, "holds " FLM2_LABEL ", whose run of plan endurance is unfinished");
    expect_left_safe(sim);

    edit_bench(sim, SLOW_SPEED, FULL_SPEED);
    Tested tested = station_run(sim, FLM2_LABEL, "--plan endurance");
    expect_verdict(tested, PASS, NULL);
    cr_expect_str_eq(string_at(tested.record, "id"), string_at(killed, "id"));
    cr_expect(json_equal(json_at(tested.record, "instruments"), json_at(killed, "instruments")));
    cr_expect_float_eq(value_of(tested.record, "endurance.before.luminance.white"),
                       value_of(killed, "endurance.before.luminance.white"), 0, "the first check was made again");
    expect_contains(step_summary(tested.record), "power off:pass gap:skipped connect:pass endurance.hot_storage:pass");
    expect_contains(deviations_of(tested.record), "not counted: the station was not running");
    expect_contains(deviations_of(tested.record), "humid_operation was left out");
    cr_expect_gt(log_of(tested.record, "endurance.hot_storage.air").missing, 0);
    expect_datasheet_soaks(tested.record, 500);
    expect_left_safe(sim);
    cr_expect_eq(run_command("lcmstation verify --db runs.db").status, PASS);
}

static json_t *await_fixture(const Service *service, const char *path)
{
    for (gint64 since = g_get_monotonic_time();; g_usleep(100000)) {
        json_t *fixture = json_at(http_json(service, "/api/v1/status"), "fixtures/0");
        if (json_is_string(json_at(fixture, path)))
            return fixture;
        be_patient(since, path);
    }
}

Test(chamber, the_service_resumes_after_a_power_cut_once_the_bench_is_back_and_suspends_when_stopped)
{
    const Sim *sim = chamber_of("FLM2", "");
    const char *flags = text("--bench %s --recipes recipes", sim->bench);
    edit_bench(sim, FULL_SPEED, SLOW_SPEED);
    write_plan("FLM2", "{step: soak, test: hot_operation}");
    kill_now(start_soaking(sim, FLM2_LABEL, "test"));
    double before_h = saved_hours();
    cr_assert_eq(run_command("sh -c 'rm lcmstation-*.lock'").status, 0);
    sql_run("UPDATE runs SET started_ms = started_ms - 100 * 3600000;"
            "UPDATE checkpoints SET heard_ms = heard_ms - 100 * 3600000");
    control(sim, "chamber alarm");

    Service *service = service_start(flags);
    expect_contains(string_at(await_fixture(service, "unfinished/reason"), "unfinished/reason"), "it has an alarm");
    expect_problem(http_post(service, "/api/v1/runs", "{\"label\": \"750H3A7654321\"}"), 409, "waits to be resumed");
    expect_left_safe(sim);

    gint64 back_us = g_get_monotonic_time();
    control(sim, "chamber ok");
    const json_t *run = json_at(await_fixture(service, "run/note"), "run");
    cr_expect_eq(number_at(run, "planned_ms"), 500 * 3.6e6 / 20000);
    cr_expect_leq(number_at(run, "left_ms"), (500 - before_h) / SLOW_HOURS_PER_S * 1e3 + 1);
    await_hours_above(before_h);
    expect_contains(service_stop(service).err, "suspended");
    cr_expect_leq(saved_hours() - before_h, (double)(g_get_monotonic_time() - back_us) / 1e6 * SLOW_HOURS_PER_S,
                  "the gap was counted");
    expect_left_safe(sim);

    extend_recipe("FLM2", "plans: {test: [{step: soak, test: cold_operation}]}");
    service = service_start(flags);
    expect_contains(string_at(await_fixture(service, "unfinished/reason"), "unfinished/reason"), "has changed");
    const json_t *record = http_post(service, text("/api/v1/runs/%s/abort", string_at(run, "id")), NULL).json;
    cr_expect_str_eq(string_at(record, "verdict"), "aborted");
    expect_contains(deviations_of(record), "gap of 360");
    Log current = log_of(record, "endurance.hot_operation.vbl_current");
    cr_expect_geq(current.missing, 100 * SAMPLES_PER_HOUR);
    cr_expect_gt(current.read, before_h * SAMPLES_PER_HOUR);
    cr_expect(json_is_null(json_at(http_json(service, "/api/v1/status"), "fixtures/0/unfinished")));
    service_stop(service);
}

Test(chamber, a_suspended_run_can_be_given_up_and_its_module_then_rests)
{
    require_long_run();
    const Sim *sim = chamber_of("FLM2", "");
    write_endless_soak("FLM2", "cold_storage");
    Process *station = start_soaking(sim, FLM2_LABEL, "test");
    process_signal(station, SIGTERM);
    Tested tested = station_wait(station);
    cr_expect_eq(tested.status, ABORTED);
    cr_expect_str_eq(string_at(tested.record, "verdict"), "running");
    expect_left_safe(sim);

    expect_contains(switch_off(sim).out, "waits to be resumed");
    expect_contains(run_command("lcmstation off --bench %s --give-up", sim->bench).out, "is given up");
    const json_t *record = json_at(station_trace(FLM2_LABEL), "0");
    cr_expect_str_eq(string_at(record, "verdict"), "aborted");
    cr_expect_float_eq(log_of(record, "endurance.cold_storage.air").last, -20, 0.5);
    expect_verdict(station_run(sim, FLM2_LABEL, "--plan brief"), STATION_ERROR, "it may be wet");
    expect_never_powered(sim);
}

Test(chamber, a_module_is_dried_in_the_room_before_its_cold_storage_is_resumed)
{
    require_long_run();
    const Sim *sim = chamber_of("FLM2", "");
    edit_bench(sim, FULL_SPEED, SLOW_SPEED);
    write_plan("FLM2", "{step: soak, test: cold_storage}");
    Process *station = start_soaking(sim, FLM2_LABEL, "test");
    process_signal(station, SIGTERM);
    cr_assert_eq(station_wait(station).status, ABORTED);
    double before_h = saved_hours();
    station = station_start(sim, FLM2_LABEL, "--plan test", "");
    await_hours_above(before_h);
    process_signal(station, SIGINT);
    Log air = log_of(station_wait(station).record, "endurance.cold_storage.air");
    cr_expect_gt(air.missing, 0);
    cr_expect_geq(air.at_room, 2 * SAMPLES_PER_HOUR);
    cr_expect_float_eq(air.last, -20, 0.5);
    expect_left_safe(sim);
}

static void stop_soak(const char *suffix, const char *test, const char *fault, const char *reason)
{
    const Sim *sim = chamber_of(suffix, "");
    write_endless_soak(suffix, test);
    Process *station = start_soaking(sim, label_of(suffix), "test");
    control(sim, fault);
    Tested tested = station_wait(station);
    expect_verdict(tested, STATION_ERROR, reason);
    expect_outcome(tested.record, text("endurance.%s.time", test), "invalid");
    expect_contains(deviations_of(tested.record), "was cut short");
    cr_expect_gt(log_of(tested.record, text("endurance.%s.air", test)).read, 0);
    expect_left_safe(sim);
}

Test(chamber, an_alarm_stops_it)
{
    stop_soak("FLM2", "cold_storage", "chamber alarm", "it has an alarm");
}

Test(chamber, so_does_every_other_fault)
{
    require_long_run();
    stop_soak("ZMA3", "hot_operation", "chamber limit", "limit controller has tripped");
    stop_soak("SEF1", "cold_operation", "reboot chamber", "it is not running");
    stop_soak("FJM1", "hot_storage", "surface 69", "above the 68 degC");
    stop_soak("FLM2", "hot_storage", "chamber stall", "off its set point for over 30 min");
}

Test(chamber, a_hot_front_stops_it_even_where_the_datasheet_gives_no_figure)
{
    stop_soak("SCA1", "hot_operation", "surface 69", "above the 68 degC");
}

Test(chamber, a_module_that_ages_badly_fails_and_is_not_soaked_again)
{
    const Sim *sim = chamber_of("FLM2", "--defect ages-badly");
    Tested tested = station_run(sim, FLM2_LABEL, "--plan endurance");
    expect_verdict(tested, FAIL, "endurance.hot_storage.luminance.white");
    expect_outcome(tested.record, "endurance.before.luminance.white", "pass");
    cr_expect_lt(value_of(tested.record, "endurance.hot_storage.drift.luminance.white"), -20);
    expect_outcome(tested.record, "endurance.cold_storage.time", "invalid");
    expect_left_safe(sim);
}

static void fail_unlit(const char *suffix, const char *defect, const char *reason)
{
    const Sim *sim = chamber_of(suffix, text("--defect %s", defect));
    write_plan(suffix, "{step: soak, test: hot_operation}");
    Tested tested = station_run(sim, label_of(suffix), "--plan test");
    expect_verdict(tested, FAIL, text("endurance.hot_operation.backlight.lit: %s", reason));
    expect_outcome(tested.record, "endurance.hot_operation.time", "invalid");
    expect_left_safe(sim);
}

Test(chamber, a_backlight_that_is_out_during_a_soak_fails)
{
    require_long_run();
    fail_unlit("FLM2", "backlight-fault", "the backlight driver reports a fault");
    fail_unlit("SCA1", "no-backlight", "the backlight draws next to no current");
}

Test(chamber, a_check_in_air_that_is_not_the_datasheets_judges_nothing)
{
    require_long_run();
    const Sim *sim = chamber_of("FLM2", "");
    extend_recipe("FLM2", "chamber: {temperature_band: 5 degC, humidity_band: 20 %RH}");
    control(sim, "ambient 28");
    control(sim, "chamber stall");
    Tested tested = station_run(sim, FLM2_LABEL, "--plan cold_storage");
    expect_verdict(tested, STATION_ERROR, "and the datasheet's figures hold at");
    expect_outcome(tested.record, "endurance.before.ambient.temperature", "invalid");
    expect_safely_off(sim);
}

Test(chamber, what_would_harm_the_module_or_prove_nothing_never_gets_power)
{
    require_long_run();
    const Sim *sim = chamber_of("FLM2", "");
    extend_recipe("FLM2", "environment_tests: {hot_operation: {temperature: 55 degC}, cold_storage: {duration: 1 h}}\n"
                          "plans: {frozen: [{step: soak, test: cold_storage}, " POWER_ON "]}");
    expect_refused(sim, station_run(sim, FLM2_LABEL, "--plan hot_operation"), "may be on at 0 to 50 degC");
    expect_refused(sim, station_run(sim, FLM2_LABEL, "--plan humid_operation"), "gives it no duration");
    expect_verdict(station_run(sim, FLM2_LABEL, "--plan frozen"), STATION_ERROR, "outside the module's operating");
    /* Under the 6 degC at which air of 25 degC and 30 %RH has its dew point. */
    control(sim, "surface 4");
    expect_verdict(station_run(sim, FLM2_LABEL, "--plan hot_storage"), STATION_ERROR, "front at 4.");
    expect_never_powered(sim);
    expect_left_safe(sim);
}

Test(chamber, a_chamber_that_cannot_be_set_to_the_room_is_called_not_safe)
{
    require_long_run();
    const Sim *sim = chamber_of("FLM2", "");
    write_endless_soak("FLM2", "hot_operation");
    Process *station = start_soaking(sim, FLM2_LABEL, "test");
    control(sim, "chamber fahrenheit");
    expect_verdict(station_wait(station), STATION_ERROR, "NOT SAFE");
    cr_expect_float_eq(heading_c(sim), 49, 0.5, "25 was taken as degF");
    cr_expect_eq(switch_off(sim).status, STATION_ERROR);
    expect_safely_off(sim);
}

Test(chamber, the_time_of_a_stall_is_not_counted)
{
    require_long_run();
    const Sim *sim = chamber_of("FLM2", "");
    write_endless_soak("FLM2", "cold_storage");
    Process *station = start_soaking(sim, FLM2_LABEL, "test");
    process_signal(station, SIGSTOP);
    g_usleep(31 * (gulong)G_USEC_PER_SEC);
    double before_h = saved_hours();
    process_signal(station, SIGCONT);
    await_hours_above(before_h + 300);
    process_signal(station, SIGINT);
    Tested tested = station_wait(station);
    expect_verdict(tested, ABORTED, "SIGINT");
    expect_contains(deviations_of(tested.record), "the station was held up");
    cr_expect_lt(saved_hours() - before_h, 31 * 1e6 / 3600);
    expect_left_safe(sim);
}

static Tested kill_in_a_check_and_resume(const char *suffix, const char *flags)
{
    const Sim *sim = chamber_of(suffix, flags);
    const char *bench = read_file(sim->bench);
    write_plan(suffix, "{step: recover, for: 1 h}", POWER_ON, MEASURE_WHITE,
               "{step: prompt, kind: confirm, text: Stay}");
    drop_role(sim, "operator");
    Process *station = station_start(sim, label_of(suffix), "--plan test", NULL);
    process_await_stderr(station, "luminance.white");
    for (gint64 since = g_get_monotonic_time();
         !find_named(json_at(station_trace(label_of(suffix)), "0/steps"), "luminance.white");)
        be_patient(since, "the reading to be saved");
    kill_now(station);
    cr_assert(g_file_set_contents(sim->bench, bench, -1, NULL));
    Tested tested = station_run(sim, label_of(suffix), "--plan test");
    expect_left_safe(sim);
    return tested;
}

Test(chamber, an_interrupted_check_is_made_again_unless_it_has_failed)
{
    require_long_run();
    Tested sound = kill_in_a_check_and_resume("FLM2", "");
    expect_verdict(sound, PASS, NULL);
    expect_contains(step_summary(sound.record), "gap:skipped connect:pass recover:pass power on:pass");
    Tested dim = kill_in_a_check_and_resume("FJM1", "--set luminance.white=100");
    expect_verdict(dim, FAIL, "luminance.white");
    expect_contains(step_summary(dim.record), "gap:skipped connect:pass chamber to room:pass");
}
