/* Due dates, the meter's matrix, guard bands and the golden check, on the command line and in the service. */
#include "tests/system/fleet.h"
#include "tests/system/http.h"
#include "tests/system/lit.h"
#include "tests/system/replays.h"

#include <unistd.h>

TestSuite(calibration, .fini = test_cleanup);

#define GOLDEN_LABEL "750H3A0000001"
/* A production run that needs the meter, and no power. */
#define IDLE "--plan idle --purpose production"
#define IDLE_BODY "{\"label\": \"" FLM2_LABEL "\", \"plan\": \"idle\", \"purpose\": \"production\"}"
#define OVERRIDES "/api/v1/calibration/overrides"

#define PLANS                                                                                                          \
    "plans:\n"                                                                                                         \
    "  idle: [{step: dark, name: room.light, within: 1 cd/m2}]\n"                                                      \
    "  brief: [" POWER_ON ", " MEASURE_WHITE "]\n"                                                                     \
    "  colours:\n"                                                                                                     \
    "    - " POWER_ON "\n"                                                                                             \
    "    - {step: light, pattern: white, luminance: luminance.white, color: color.white}\n"                            \
    "    - {step: loop, over: [red, green, blue], as: c, steps: [{step: light, pattern: $c, color: color.$c}]}\n"      \
    "    - {step: gray, levels: [0, 511, 1023]}\n"

static const char *in_time(const char *format, int hours)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autoptr(GDateTime) then = g_date_time_add_hours(now, hours);
    return keep(g_date_time_format(then, format), g_free);
}

static Sim *bench_with(const char *flags)
{
    Sim *sim = bench_of("FLM2", flags);
    g_setenv("TZ", "UTC", TRUE);
    keep_shift_change_away(sim);
    extend_recipe("FLM2", PLANS);
    return sim;
}

static void add_to_fixture(const Sim *sim, const char *lines)
{
    edit_bench(sim, "    roles:", text("%s\n    roles:", lines));
}

static void set_due(const Sim *sim, const char *role, const char *date)
{
    edit_bench(sim, text("      %s: {", role), text("      %s: {calibration_due: %s, ", role, date));
}

static void add_golden(const Sim *sim)
{
    add_to_fixture(sim, "    golden:\n      " GOLDEN_LABEL ":\n        suffix: FLM2\n        plan: brief\n"
                        "        readings: {luminance.white: {value: 350 cd/m2, tolerance: 2 %}}");
}

static Service *serve(const Sim *sim)
{
    return service_start(text("--bench %s --recipes %s", sim->bench, scratch("recipes")));
}

static json_t *finish(const Service *service, const char *body)
{
    Answer started = http_post(service, "/api/v1/runs", body);
    cr_assert_eq(started.status, 202, "%s", started.body);
    for (gint64 since_us = g_get_monotonic_time();; be_patient(since_us, "the verdict")) {
        json_t *record = http_json(service, "/api/v1/runs/%s", string_at(started.json, "id"));
        if (!g_str_equal(string_at(record, "verdict"), "running"))
            return record;
        g_usleep(G_USEC_PER_SEC / 10);
    }
}

static void expect_blocked(Answer answer, const char *code, const char *detail)
{
    expect_problem(answer, 409, detail);
    cr_expect_str_eq(string_at(answer.json, "code"), code);
}

Test(calibration, an_overdue_instrument_is_refused_before_power_unless_an_engineer_answers_for_it)
{
    const Sim *sim = bench_with("");
    set_due(sim, "meter", "2020-01-31");
    set_due(sim, "scope", "2020-02-29"); /* which no plan here uses */
    set_due(sim, "vbl", in_time("%F", 10 * 24));
    user_add("kim", "engineer");
    user_add("lee", "operator");
    expect_refused(sim, station_run(sim, FLM2_LABEL, "--plan brief"), "calibration of meter was due on 2020-01-31");
    expect_refused(sim, station_run(sim, FLM2_LABEL, "--plan brief --override-calibration late"), "engineer's name");
    expect_refused(sim, station_run(sim, FLM2_LABEL, "--plan brief --override-calibration late --engineer lee"),
                   "lee is not an engineer");

    Tested tested =
        station_run(sim, FLM2_LABEL, "--plan brief --override-calibration 'the lab is late' --engineer kim");
    expect_verdict(tested, PASS, NULL);
    expect_contains(tested.err, "the calibration of vbl is due on");
    const char *words = "the calibration of meter was due on 2020-01-31, overridden by kim: the lab is late";
    cr_expect_eq(json_array_size(json_at(tested.record, "deviations")), 1);
    cr_expect_str_eq(string_at(tested.record, "deviations/0"), words);
    cr_expect_eq(station_run(sim, FLM2_LABEL, IDLE).status, BAD_INPUT, "the override was for one run");

    token_add("engineer");
    Service *service = service_start("");
    json_t *entries = json_at(http_json(service, "/api/v1/audit?action=calibration.override"), "entries");
    cr_assert_eq(json_array_size(entries), 1);
    cr_expect_str_eq(string_at(entries, "0/actor"), "kim");
    cr_expect_str_eq(string_at(entries, "0/subject"), string_at(tested.record, "id"));
    expect_contains(
        http_get(service, "/api/v1/units/" FLM2_LABEL "/certificate?run=%s", string_at(tested.record, "id")).body,
        words);
    service_stop(service);
}

static Tested run_later(const Sim *sim, const char *offset, const char *label, const char *flags)
{
    return station_wait(process_start(text("env %s FAKETIME=%s FAKETIME_DONT_FAKE_MONOTONIC=1 %s run --json "
                                           "--bench %s --db runs.db --recipes recipes --label %s %s",
                                           preloading(faketime_library()), offset, plain_program("lcmstation"),
                                           sim->bench, label, flags),
                                      ""));
}

Test(calibration, the_service_warns_refuses_and_takes_an_override_for_the_shift)
{
    const Sim *sim = bench_with("");
    set_due(sim, "vbl", in_time("%F", 10 * 24));
    set_due(sim, "meter", "2020-01-31");
    user_add("kim", "engineer");
    user_add("lee", "operator");
    const char *engineer = token_add("engineer");
    token_add("operator");
    Service *service = serve(sim);
    json_t *instruments = json_at(http_json(service, "/api/v1/status"), "calibration/0/instruments");
    cr_expect_str_eq(string_at(instruments, "0/state"), "due_soon");
    cr_expect_str_eq(string_at(instruments, "1/state"), "overdue");
    const char *metrics = http_get(service, "/metrics").body;
    expect_contains(metrics, "lcmstation_calibration_state{fixture=\"A\",role=\"vbl\",state=\"due_soon\"} 1\n");
    expect_contains(metrics, "lcmstation_calibration_state{fixture=\"A\",role=\"meter\",state=\"overdue\"} 1\n");
    expect_contains(metrics, "lcmstation_calibration_days_left{fixture=\"A\",role=\"meter\"} -");
    expect_blocked(http_post(service, "/api/v1/runs", IDLE_BODY), "calibration-overdue", "meter was due on 2020-01-31");

    const char *approval = "{\"reason\": \"late\", \"engineer\": \"kim\", \"password\": \"" TEST_PASSWORD "\"}";
    expect_problem(http_post(service, OVERRIDES, "{\"reason\": \"late\"}"), 403, "engineer");
    expect_problem(http_post(service, OVERRIDES, replaced(approval, "kim", "lee")), 403, "engineer");
    expect_problem(http_post(service, OVERRIDES, replaced(approval, "late", " ")), 422, "a reason");
    cr_expect_eq(http_post(service, OVERRIDES, replaced(approval, "horse", "pony")).status, 403);
    cr_expect_eq(http_post(service, "/api/v1/runs", IDLE_BODY).status, 409);
    cr_expect_str_eq(string_at(http_post(service, OVERRIDES, approval).json, "instruments/1/override/engineer"), "kim");
    json_t *record = finish(service, IDLE_BODY);
    cr_expect_str_eq(string_at(record, "verdict"), "pass");
    cr_expect_eq(json_array_size(json_at(record, "deviations")), 1);
    expect_contains(string_at(record, "deviations/0"), "overridden by kim: late");
    expect_contains(http_get(service, "/metrics").body, "role=\"meter\",state=\"overridden\"} 1\n");
    service->credential = engineer;
    json_t *entry = json_at(http_json(service, "/api/v1/audit?action=calibration.override"), "entries/0");
    cr_expect_str_eq(string_at(entry, "actor"), "operator-program");
    expect_contains(string_at(entry, "detail"), "overridden by kim: late");
    service_stop(service);

    expect_verdict(run_later(sim, "+11h", FLM2_LABEL, IDLE), PASS, NULL);
    expect_contains(run_later(sim, "+13h", FLM2_LABEL, IDLE).err, "days ago. Calibrate, or");
}

static void expect_colour(const json_t *record, const char *name, double x, double y)
{
    cr_expect_float_eq(value_of(record, text("%s.x", name)), x, 2e-5, "%s.x", name);
    cr_expect_float_eq(value_of(record, text("%s.y", name)), y, 2e-5, "%s.y", name);
}

/* By its first cell: a cofactor over the determinant. */
static void expect_inverse_of_filters(const char *written, const char *before)
{
    const char *found = strstr(written, before);
    cr_assert_not_null(found, "%s", written);
    cr_expect_float_eq(g_ascii_strtod(found + strlen(before), NULL), 0.83615 / 0.886692, 1e-4);
}

#define REFERENCE "--red 0.648,0.332 --green 0.309,0.604 --blue 0.153,0.053 --white 0.279,0.292,350"

/* The matrix comes from a typical module, and is proved on one of other colours. */
Test(calibration, a_matrix_from_four_colours_makes_a_wrong_colour_right)
{
    const Sim *typical = bench_with("--set meter.mismatch=1");
    Tested wrong = station_run(typical, FLM2_LABEL, "--plan colours");
    expect_verdict(wrong, FAIL, "color.white.x");
    /* The datasheet's white through the filters in docs/simulator.md: XYZ 0.304915, 0.280835, 0.38628. */
    expect_colour(wrong.record, "color.white", 0.304915 / 0.97203, 0.280835 / 0.97203);
    Result made = run_command("lcmstation correction " FLM2_LABEL " --db runs.db " REFERENCE " --out flm2.ccmx");
    cr_assert_eq(made.status, 0, "%s", made.err);
    expect_contains(made.err, "white x +0.0347, y -0.0031");
    cr_expect_eq(run_command("lcmstation check flm2.ccmx").status, 0);
    expect_contains(run_command("lcmstation correction " FLM2_LABEL " --db runs.db --red 0,648,0,332").err,
                    "--red needs");

    const Sim *other = bench_with("--set meter.mismatch=1 --set color.white.x=0.3 --set color.green.y=0.58 "
                                  "--set luminance.white=290");
    add_to_fixture(other, text("    corrections: {FLM2: %s}", scratch("flm2.ccmx")));
    Tested right = station_run(other, GOLDEN_LABEL, "--plan colours");
    expect_verdict(right, PASS, NULL);
    expect_colour(right.record, "color.white", 0.3, 0.292);
    expect_colour(right.record, "color.green", 0.309, 0.58);
    expect_value(right.record, "luminance.white", 290);
    expect_value(right.record, "raw.luminance.white", 290 * (0.02 * 0.3 + 0.95 * 0.292 - 0.005 * 0.408) / 0.292);
    cr_expect_gt(value_of(right.record, "raw.color.white.x"), 0.33);
    expect_value(right.record, "raw.gray.L511", 21.6);
    expect_inverse_of_filters(string_at(measurement(right.record, "meter.correction"), "text"), "flm2.ccmx: ");

    /* A corrected run serves as a reference, and as the meter's run by its raw values. */
    Result again = run_command("lcmstation correction %s --db runs.db --red 0.648,0.332 --green 0.309,0.58 "
                               "--blue 0.153,0.053 --white 0.3,0.292,290",
                               string_at(right.record, "id"));
    expect_inverse_of_filters(again.out, "BEGIN_DATA\n");
    expect_contains(run_command("lcmstation correction " FLM2_LABEL " --db runs.db --reference-run " GOLDEN_LABEL).err,
                    "both must read one module");

    write_scratch("flm2.ccmx", replaced(read_file(scratch("flm2.ccmx")), "SIM-A-METER", "OLD-METER"));
    expect_verdict(station_run(other, GOLDEN_LABEL, IDLE), STATION_ERROR, "corrects the meter with serial OLD-METER");
}

Test(calibration, a_guard_band_flags_or_rejects_and_the_datasheet_limit_stays_on_the_record)
{
    const Sim *sim = bench_with("--set luminance.white=290");
    extend_recipe("FLM2", PLANS "limits:\n  luminance.white: {guard_band: 5 %}\n");
    Tested flagged = station_run(sim, FLM2_LABEL, "--plan brief");
    expect_verdict(flagged, PASS, NULL);
    expect_outcome(flagged.record, "luminance.white", "marginal");

    extend_recipe("FLM2", PLANS "limits:\n  luminance.white: {guard_band: 5 %, guard_rejects: yes}\n"
                                "  color.white.x: {guard_band: 0.002, guard_rejects: yes}\n"
                                "  color.red.x: {typ: 0.5, guard_band: 0.002, guard_rejects: yes}\n");
    Tested rejected = station_run(sim, FLM2_LABEL, "--plan colours");
    expect_verdict(rejected, FAIL, "accepted.luminance.white 290 cd/m2 is below 294");
    cr_expect_str_eq(failed_names(rejected.record), "accepted.luminance.white color.red.x");
    expect_outcome(rejected.record, "accepted.color.white.x", "pass");
    cr_expect_eq(number_at(measurement(rejected.record, "luminance.white"), "min"), 280);
    cr_expect_str_eq(string_at(measurement(rejected.record, "luminance.white"), "basis"), "datasheet");
}

Test(calibration, drift_blocks_production_through_a_restart_until_a_golden_run_agrees)
{
    const Sim *sim = bench_with("");
    const char *golden = "{\"label\": \"" GOLDEN_LABEL "\"}";
    add_golden(sim);
    Service *service = serve(sim);
    expect_blocked(http_post(service, "/api/v1/runs", IDLE_BODY), "golden-check-needed", "golden module " GOLDEN_LABEL);
    expect_problem(
        http_post(service, "/api/v1/runs", replaced(golden, "}", ", \"purpose\": \"golden\", \"plan\": \"idle\"}")),
        422, "does not measure luminance.white");
    expect_problem(http_post(service, OVERRIDES, "{\"reason\": \"hurry\", \"engineer\": \"kim\"}"), 409, "no overdue");
    cr_expect_str_eq(string_at(finish(service, replaced(IDLE_BODY, "production", "audit")), "verdict"), "pass");
    control(sim, "drift 1.9");
    json_t *record = finish(service, golden);
    cr_expect_str_eq(string_at(record, "purpose"), "golden");
    expect_outcome(record, "golden.agrees", "pass");
    cr_expect_str_eq(string_at(finish(service, IDLE_BODY), "verdict"), "pass");

    control(sim, "drift -2.1");
    record = finish(service, golden);
    cr_expect_str_eq(string_at(record, "verdict"), "error");
    expect_contains(string_at(record, "reason"), "golden.luminance.white 342.65 cd/m2 is below 343");
    service_stop(service);
    service = serve(sim);
    expect_blocked(http_post(service, "/api/v1/runs", IDLE_BODY), "golden-check-needed", "has drifted");
    expect_contains(http_get(service, "/metrics").body, "lcmstation_golden_state{fixture=\"A\",state=\"drifted\"} 1\n");

    /* A run that could not measure settles nothing. */
    control(sim, "drift 0");
    control(sim, "interlock open");
    cr_expect_str_eq(string_at(finish(service, golden), "verdict"), "error");
    json_t *state = json_at(http_json(service, "/api/v1/status"), "calibration/0/golden");
    cr_expect_str_eq(string_at(state, "state"), "drifted");
    cr_expect_str_eq(string_at(state, "last_check/id"), string_at(record, "id"));
    control(sim, "interlock closed");
    cr_expect_str_eq(string_at(finish(service, golden), "verdict"), "pass");
    cr_expect_str_eq(string_at(finish(service, IDLE_BODY), "verdict"), "pass");

    cr_expect_eq(number_at(http_json(service, "/api/v1/quality/yield"), "units"), 1);
    cr_expect_eq(json_array_size(json_at(http_json(service, "/api/v1/quality/pareto"), "failures")), 0);
    cr_expect_eq(number_at(http_json(service, "/api/v1/shift"), "error"), 0);
    service_stop(service);
    expect_safely_off(sim);
}

/* Into the port that the bench file names. */
static void plug_meter_of(const Sim *sim, const char *fixture)
{
    unlink(scratch("port"));
    cr_assert_eq(symlink(string_at(sim->ready, text("fixtures/%s/meter/address", fixture)), scratch("port")), 0);
}

Test(calibration, a_check_is_void_once_the_meter_or_a_matrix_or_a_reference_changes)
{
    const Sim *sim = bench_with("--fixtures 2 --link meter=serial");
    edit_bench(sim, strstr(read_file(sim->bench), "  B:"), "");
    edit_bench(sim, string_at(sim->ready, "roles/meter/address"), scratch("port"));
    plug_meter_of(sim, "A");
    const char *ccmx = "CCMX\nCOLOR_REP \"XYZ\"\nBEGIN_DATA_FORMAT\nXYZ_X XYZ_Y XYZ_Z\nEND_DATA_FORMAT\n"
                       "BEGIN_DATA\n1 0 0\n0 1 0\n0 0 1\nEND_DATA\n";
    const char *changed = "have changed since its golden check";
    write_scratch("flm2.ccmx", ccmx);
    add_to_fixture(sim, text("    corrections: {FLM2: %s}", scratch("flm2.ccmx")));
    add_golden(sim);
    expect_verdict(station_run(sim, GOLDEN_LABEL, ""), PASS, NULL);

    const char *const edits[][2] = {{"meter: {", "meter: {serial: SIM-A-METER, "},
                                    {"vbl: {", "vbl: {calibration_due: 2020-01-31, "},
                                    {"tolerance: 2 %", "tolerance: 1 %"},
                                    {"    corrections:", "    #corrections:"}};
    for (size_t i = 0; i < G_N_ELEMENTS(edits); i++) {
        edit_bench(sim, edits[i][0], edits[i][1]);
        expect_contains(station_run(sim, FLM2_LABEL, IDLE).err, changed);
        edit_bench(sim, edits[i][1], edits[i][0]);
    }
    write_scratch("flm2.ccmx", replaced(ccmx, "0 1 0", "0 1.01 0"));
    expect_contains(station_run(sim, FLM2_LABEL, IDLE).err, changed);
    write_scratch("flm2.ccmx", replaced(ccmx, "0 1 0", "0 1.00 0"));
    edit_bench(sim, "meter: {", "meter: {timeout: 9 s, ");
    expect_verdict(station_run(sim, FLM2_LABEL, IDLE), PASS, NULL);

    plug_meter_of(sim, "B");
    expect_verdict(station_run(sim, FLM2_LABEL, IDLE), STATION_ERROR, "with serial SIM-A-METER: test golden module");
    plug_meter_of(sim, "A");
    expect_contains(run_command("lcmstation replay " FLM2_LABEL " --db runs.db").out, "nothing differs");

    write_scratch("recipes/admesy.yaml", "format: 1\nprofile: admesy\nextends: admesy\ntitle: ours\n");
    expect_contains(station_run(sim, FLM2_LABEL, IDLE).err, changed);
    keep_passes(sim, "");
    expect_verdict(station_run(sim, GOLDEN_LABEL, ""), PASS, NULL);
    expect_contains(run_command("lcmstation replay " GOLDEN_LABEL " --db runs.db").out, "nothing differs");
    expect_verdict(station_run(sim, FLM2_LABEL, IDLE), PASS, NULL);
}

Test(calibration, reference_values_come_from_runs_and_a_check_lasts_its_shift)
{
    const Sim *sim = bench_with("");
    expect_verdict(station_run(sim, GOLDEN_LABEL, "--plan brief --purpose golden"), PASS, NULL);
    control(sim, "drift 2");
    expect_verdict(station_run(sim, GOLDEN_LABEL, "--plan brief --purpose golden"), PASS, NULL);
    /* 350 and 357: the mean is 353.5, and four standard deviations are 19.8, or 5.6 %. */
    const char *entry = run_command("lcmstation golden " GOLDEN_LABEL " --db runs.db").out;
    expect_contains(entry, "luminance.white: {value: 353.5 cd/m2, tolerance: 5.6 %}");
    expect_contains(run_command("lcmstation golden " GOLDEN_LABEL " --db runs.db --last 1").out,
                    "luminance.white: {value: 357 cd/m2, tolerance: 2 %}");
    cr_expect_eq(run_command("lcmstation golden " FLM2_LABEL " --db runs.db").status, BAD_INPUT);

    add_to_fixture(sim, entry);
    Tested blocked = station_run(sim, FLM2_LABEL, IDLE);
    cr_expect_eq(blocked.status, BAD_INPUT);
    expect_contains(blocked.err, "no golden check this shift");
    expect_verdict(run_later(sim, "+24h", GOLDEN_LABEL, ""), PASS, NULL);
    expect_verdict(run_later(sim, "+35h", FLM2_LABEL, IDLE), PASS, NULL);
    expect_contains(run_later(sim, "+37h", FLM2_LABEL, IDLE).err, "no golden check this shift");
    /* The clock is set back: that check is of a shift to come, and a new one is still the latest. */
    expect_contains(station_run(sim, FLM2_LABEL, IDLE).err, "no golden check this shift");
    expect_verdict(station_run(sim, GOLDEN_LABEL, ""), PASS, NULL);
    expect_verdict(station_run(sim, FLM2_LABEL, IDLE), PASS, NULL);
}
