/* The installed recipes, unchanged, on every supply and I/O module. */
#include "tests/system/fleet.h"

#include <math.h>

#define SIM_FLAGS "--speed 1000 --noise 0"
#define POLLS_STRUCK 16

typedef struct {
    const char *vlcd;
    const char *vbl;
    const char *more;       /* flags of the simulator */
    const char *deviation;  /* about a rise time; "" for none */
    const char *too_big[6]; /* suffixes, by their limits and the models' ratings */
} Mix;

/* Each profile on each rail that it can carry a ZMA3 on. The reference bench has the N6700 on VLCD. */
static const Mix MIXES[] = {
    {"rs-hmp", "ea-ps9000", "--use io=adam-6050", "", {"FJM1", "SCA1"}},
    {"rs-ngp", "riden-rd60", "--link vbl=serial", "", {NULL}},
    {"tdk-genesys", "keysight-n6700", "", "vlcd rise time 64 ms, datasheet 0.5 to 20 ms", {"FLM2", "SCA1", "SEF1"}},
    {"riden-rd60", "tdk-genesys", "", "vlcd rise time 40 ms, datasheet 0.5 to 20 ms", {NULL}},
    {"ea-ps9000", "keysight-n7900", "--link vlcd=rtu+tcp", "vlcd rise time 24 ms, datasheet 0.5 to 20 ms", {NULL}},
    {"keysight-n5700", "keysight-n5700", "", "vlcd rise time 64 ms, datasheet 0.5 to 20 ms", {NULL}},
    {"keysight-n7900", "riden-rd60:RD6024", "--use io=adam-6050", "", {"SCA1"}},
};

TestSuite(supplies, .fini = test_cleanup);

static const char *flags_of(const Mix *mix)
{
    return text(SIM_FLAGS " --use vlcd=%s --use vbl=%s %s", mix->vlcd, mix->vbl, mix->more);
}

static const char *rise_deviations(const json_t *record)
{
    const char *found = "";
    const json_t *deviations = json_at(record, "deviations");
    for (size_t i = 0; i < json_array_size(deviations); i++)
        if (strstr(json_string_value(json_array_get(deviations, i)), "rise time"))
            found = text("%s%s%s", found, *found ? "; " : "", json_string_value(json_array_get(deviations, i)));
    return found;
}

/* Half a count: of 10 mA on a Riden, and of 1 mA or less on the rest. */
static double resolution(const Mix *mix, const char *name)
{
    bool is_vlcd = g_str_has_prefix(name, "vlcd.");
    if (!is_vlcd && !g_str_has_prefix(name, "vbl."))
        return 0;
    double amperes = g_str_has_prefix(is_vlcd ? mix->vlcd : mix->vbl, "riden") ? 0.005 : 0.0005;
    return strstr(name, ".power") ? amperes * (is_vlcd ? 12 : 24) : amperes;
}

static void expect_same_readings(const Mix *mix, const json_t *record, const json_t *reference, const char *what)
{
    const json_t *wanted = json_at(reference, "measurements");
    bool passed = g_str_equal(string_at(record, "verdict"), "pass");
    cr_assert_gt(json_array_size(wanted), 20);
    for (size_t i = 0; i < json_array_size(wanted); i++) {
        const char *name = string_at(json_array_get(wanted, i), "name");
        double value = number_at(json_array_get(wanted, i), "value");
        const json_t *found = json_object_get(find_named(json_at(record, "measurements"), name), "value");
        /* An EA's setting is up to 0.4 mV off, and a constant power draws that much more or less. */
        double allowed = resolution(mix, name) + 5e-5 * fabs(value);
        cr_expect(json_is_number(found) || !passed, "%s: a pass without %s", what, name);
        if (json_is_number(found) && !g_str_equal(name, "warm_up.time"))
            cr_expect_leq(fabs(json_number_value(found) - value), allowed, "%s: %s is %g, not %g", what, name,
                          json_number_value(found), value);
    }
}

static Process *start_line(const Sim *sim, const char *suffix, size_t number)
{
    return process_start(
        text("lcmstation run --json --bench %s --db %s%zu.db --label %s", sim->bench, suffix, number, label_of(suffix)),
        "");
}

static void run_every_mix(const char *suffix, size_t count)
{
    const Sim *sims[G_N_ELEMENTS(MIXES)];
    Process *stations[G_N_ELEMENTS(MIXES)];
    Tested reference = station_wait(start_line(sim_start(SIM_FLAGS), suffix, count));
    expect_verdict(reference, PASS, NULL);
    cr_expect_str_empty(rise_deviations(reference.record));
    for (size_t i = 0; i < count; i++) {
        sims[i] = sim_start("%s", flags_of(&MIXES[i]));
        stations[i] = start_line(sims[i], suffix, i);
    }
    for (size_t i = 0; i < count; i++) {
        const Mix *mix = &MIXES[i];
        Tested tested = station_wait(stations[i]);
        expect_safely_off(sims[i]);
        if (g_strv_contains(mix->too_big, suffix)) {
            expect_verdict(tested, STATION_ERROR, "too small");
            cr_expect_eq(json_array_size(sim_events(sims[i], "vlcd")), 0);
            continue;
        }
        expect_verdict(tested, PASS, NULL);
        expect_same_readings(mix, tested.record, reference.record, text("%s on %s", suffix, flags_of(mix)));
        cr_expect_str_eq(rise_deviations(tested.record), mix->deviation);
        cr_expect_eq(json_array_size(sim_events(sims[i], "deviation")), *mix->deviation != '\0', "%s", flags_of(mix));
    }
}

Test(supplies, a_typical_zma3_reads_the_same_on_every_one)
{
    run_every_mix("ZMA3", G_N_ELEMENTS(MIXES) - !is_long_run());
}

Test(supplies, the_other_modules_do_too_or_are_refused_by_the_rating)
{
    static const char *const SUFFIXES[] = {"FLM2", "SCA1", "FJM1", "SEF1"};
    require_long_run();
    for (size_t i = 0; i < G_N_ELEMENTS(SUFFIXES); i++) {
        run_every_mix(SUFFIXES[i], G_N_ELEMENTS(MIXES));
        test_cleanup();
    }
}

Test(supplies, one_that_is_too_small_is_refused_before_power)
{
    static const char *const CASES[][2] = {
        {"vbl=rs-ngp", "too small: NGP804 gives 32 V, 20 A and 200 W, and the recipe needs 24 V, 13 A and 312 W"},
        {"vlcd=riden-rd60:RD6006", "too small: RD6006 gives 60 V, 6 A and 360 W, and the recipe needs 12 V, 7 A"},
        {"vbl=ea-ps9000:PS9080-10", "too small: PS 9080-10 gives 80 V, 10 A and 320 W"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        const Sim *sim = sim_start(SIM_FLAGS " --use %s", CASES[i][0]);
        expect_verdict(station_wait(start_line(sim, "ZMA3", i)), STATION_ERROR, CASES[i][1]);
        cr_expect_eq(json_array_size(sim_events(sim, "vlcd")) + json_array_size(sim_events(sim, "vbl")), 0);
    }
}

/* 21.6 V is 28311.12 counts of this EA, so the nearest count is under the range. */
Test(supplies, coarse_steps_stay_in_range_and_a_doubtful_rise_is_recorded)
{
    const Sim *sim = sim_start(SIM_FLAGS " --use vlcd=ea-ps9000 --use vbl=ea-ps9000");
    edit_bench(sim, ", rise: 24 ms}\n      vbl", "}\n      vbl");
    edit_bench(sim, "rise: 24 ms", "rise: 19 ms");
    write_plan("FLM2", POWER_ON, "{step: rail, rail: vlcd, volts: 10.8 V}", "{step: rail, rail: vbl, volts: 21.6 V}",
               "{step: rail, rail: vlcd, volts: 13.2 V}", "{step: rail, rail: vbl, volts: 26.4 V}",
               "{step: light, pattern: white, luminance: luminance.white}");
    Tested tested = station_run(sim, FLM2_LABEL, "--plan test");
    expect_verdict(tested, PASS, NULL);
    cr_expect_str_eq(rise_deviations(tested.record),
                     "vlcd rise time unknown, datasheet 0.5 to 20 ms: the bench file gives its supply no \"rise\"; "
                     "vbl rise time 19 ms, datasheet at least 20 ms");
    expect_safely_off(sim);
}

Test(supplies, a_measured_rise_that_nothing_could_change_is_a_deviation)
{
    const Sim *sim = sim_start(SIM_FLAGS);
    extend_recipe(
        "FLM2",
        "rails: {vbl: {rise: {min: 70 ms}}}\nplans:\n  test:\n"
        "    - {step: inrush, vlcd_rush: 2 ms, vbl_rush: 200 ms, vbl_rise_within: 150 ms, lock_within: 500 ms}");
    Tested tested = station_run(sim, FLM2_LABEL, "--plan test");
    expect_verdict(tested, PASS, NULL);
    expect_contains(keep(json_dumps(json_at(tested.record, "deviations"), 0), free), "vbl.rise measured as 64");
}

Test(supplies, full_passes_with_the_waivers_that_the_manual_names)
{
    require_long_run();
    const Sim *sim = fleet_start(1, SIM_FLAGS " --use vlcd=rs-ngp --use vbl=riden-rd60 --use io=adam-6050");
    edit_bench(sim, "    roles:",
               "    waivers: {\"vlcd.inrush*\": a, vlcd.rise: a, option.reverse: b, option.agp: b, "
               "option.format.mode2: b, option.format.mode4: b}\n    roles:");
    expect_verdict(station_wait(fleet_run(sim, 0, FLM2_LABEL, "--db runs.db --plan full")), PASS, NULL);
    expect_safely_off(sim);
}

/* A Genesys shows its trip until it is next switched on, so the second run finds the first one's. */
Test(supplies, a_short_fails_its_own_module_each_time_and_no_other)
{
    const Sim *sim = sim_start(SIM_FLAGS " --use vlcd=tdk-genesys --defect vlcd-short@" FLM2_LABEL);
    write_plan("FLM2", POWER_ON, "{step: light, pattern: white, luminance: luminance.white}");
    for (int i = 0; i < 2; i++)
        expect_verdict(station_run(sim, FLM2_LABEL, "--plan test"), FAIL, "vlcd.overload");
    expect_verdict(station_run(sim, "750H3A7654321", "--plan test"), PASS, NULL);
    expect_safely_off(sim);
}

/* A replay has no guard, so nothing that the run asks may hang on what the guard has read. */
Test(supplies, a_run_on_modbus_supplies_replays_alike)
{
    const Sim *sim = sim_start("--speed 10 --use vlcd=riden-rd60 --use vbl=ea-ps9000 --set luminance.white=100");
    write_plan("FLM2", POWER_ON, "{step: light, pattern: white, luminance: luminance.white}");
    Tested tested = station_run(sim, FLM2_LABEL, "--plan test");
    expect_verdict(tested, FAIL, "luminance.white");
    expect_contains(run_command("lcmstation replay %s --db runs.db", string_at(tested.record, "id")).out,
                    "nothing differs");
}

static void strike(const Mix *mix, const json_t *reference, char **faults, int count, int *passes)
{
    g_autoptr(GString) flags = g_string_new(flags_of(mix));
    Process *stations[FLEET_SIZE] = {0};
    for (int i = 0; i < count; i++)
        g_string_append_printf(flags, " --fault %s/%s", fixture_name(i), faults[i]);
    const Sim *sim = fleet_start(count, flags->str);
    for (int i = 0; i < count; i++)
        stations[i] = fleet_run(sim, i, FLM2_LABEL, text("--db %d.db", i));
    for (int i = 0; i < count; i++) {
        const char *what = text("%s with %s", faults[i], flags_of(mix));
        const char *dead = strstr(faults[i], ":dead") ? text("%.*s", (int)strcspn(faults[i], ":"), faults[i]) : NULL;
        Tested tested = station_wait(stations[i]);
        cr_assert(tested.status == PASS || tested.status == STATION_ERROR, "%s: %s", what, tested.err);
        expect_same_readings(mix, tested.record, reference, what);
        cr_expect(fleet_is_off(sim, i, dead), "%s left a rail on", what);
        cr_expect(dead || !strstr(tested.err, "LOCKED OUT"), "%s: %s", what, tested.err);
        *passes += tested.status == PASS;
    }
    const json_t *violations = sim_events(sim, "violation");
    for (size_t i = 0; i < json_array_size(violations); i++) {
        const json_t *violation = json_array_get(violations, i);
        cr_expect_fail("%s with %s: %s", faults[*string_at(violation, "fixture") - 'A'], flags_of(mix),
                       string_at(violation, "what"));
    }
    test_cleanup();
}

/* Every kind of fault at each request of these roles, and at their first polls. */
static void sweep(const Mix *mix, const char *const *roles)
{
    static const char *const KINDS[] = {"timeout", "late", "drop", "garbage", "overrange", "reboot", "dead"};
    require_long_run();
    g_autoptr(GPtrArray) faults = g_ptr_array_new_with_free_func(g_free);
    const Sim *sim = fleet_start(1, flags_of(mix));
    Tested tested = station_wait(fleet_run(sim, 0, FLM2_LABEL, "--db runs.db"));
    expect_verdict(tested, PASS, NULL);
    json_t *reference = json_incref(tested.record);
    for (; *roles; roles++) {
        int requests = (int)strtol(sim_control(sim, text("count %s", *roles)), NULL, 10);
        for (int number = 1; number <= requests + POLLS_STRUCK; number++)
            for (size_t i = 0; i < G_N_ELEMENTS(KINDS); i++)
                g_ptr_array_add(faults, g_strdup_printf("%s:%s@%s%d", *roles, KINDS[i], number > requests ? "p" : "",
                                                        number > requests ? number - requests : number));
    }
    test_cleanup();
    int passes = 0;
    for (guint i = 0; i < faults->len; i += FLEET_SIZE)
        strike(mix, reference, (char **)faults->pdata + i, (int)MIN(FLEET_SIZE, faults->len - i), &passes);
    json_decref(reference);
    cr_expect(passes > 0 && passes < (int)faults->len);
    fprintf(stderr, "sweep with %s: %u cases, %d passes\n", flags_of(mix), faults->len, passes);
}

Test(supplies, sweep_of_hmp_ea_and_adam)
{
    sweep(&MIXES[0], (const char *const[]){"vlcd", "vbl", "io", NULL});
}

Test(supplies, sweep_of_ngp_and_a_riden_on_a_serial_port)
{
    sweep(&MIXES[1], (const char *const[]){"vlcd", "vbl", NULL});
}

Test(supplies, sweep_of_riden_and_genesys)
{
    sweep(&MIXES[3], (const char *const[]){"vlcd", "vbl", NULL});
}
