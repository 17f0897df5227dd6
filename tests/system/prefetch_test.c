/* What the engine does ahead of a step, or not twice: by the number and order of requests in the simulator's log. */
#include "tests/system/station.h"

#define LOGGED "--speed 1000 --noise 0 --log-requests "
#define READING "meter :MEAS"
/* Function 16 on the x axis's path. */
#define MOVE "probe bytes 01 10 62 00"
#define WHITE(name) "{step: light, luminance: " name ", reuse: yes}"
#define CORNER "{step: light, point: top_left, luminance: corner}"

TestSuite(prefetch, .fini = test_cleanup);

/* Where in the log the requests that begin so, or the events of that name, stand. */
static GArray *places_of(const Sim *sim, const char *start)
{
    GArray *places = keep(g_array_new(FALSE, FALSE, sizeof(int)), (GDestroyNotify)g_array_unref);
    json_t *log = sim_events(sim, NULL);
    for (int i = 0; i < (int)json_array_size(log); i++) {
        json_t *entry = json_array_get(log, (size_t)i);
        const char *event = string_at(entry, "event");
        if (g_str_has_prefix(g_str_equal(event, "request") ? string_at(entry, "what") : event, start))
            g_array_append_val(places, i);
    }
    return places;
}

static int count_of(const Sim *sim, const char *start)
{
    return (int)places_of(sim, start)->len;
}

static int place_of(const Sim *sim, const char *start, int index)
{
    cr_assert_lt(index, count_of(sim, start), "%s", start);
    return g_array_index(places_of(sim, start), int, index);
}

static Tested run_plan(const Sim *sim)
{
    return station_run(sim, ZMA3_LABEL, "--plan test");
}

Test(prefetch, line_reads_each_picture_once_and_visits_each_point_once)
{
    const Sim *sim = sim_start(LOGGED);
    Tested tested = station_run(sim, ZMA3_LABEL, "");
    expect_verdict(tested, PASS, NULL);
    int warm = place_of(sim, "video PATT FLAT,1023,0,0", 0);
    int readings = 0;
    for (int i = 0; i < count_of(sim, READING); i++)
        readings += place_of(sim, READING, i) > warm;
    /* From red on: three primaries, sixteen grays below white, white at twelve other points and black at four. */
    cr_expect_eq(readings, 3 + 16 + 12 + 4);
    cr_expect_eq(count_of(sim, MOVE), 13);
    cr_expect_eq(value_of(tested.record, "luminance.white.centre"), value_of(tested.record, "luminance.white"));
    expect_safely_off(sim);
}

Test(prefetch, a_reading_is_reused_only_while_nothing_that_bears_on_it_has_changed)
{
    const Sim *sim = sim_start(LOGGED "--defect drifting");
    write_plan("ZMA3", POWER_ON, WHITE("a"), "{step: light, pattern: red, luminance: red, reuse: yes}", CORNER,
               WHITE("reused"), "{step: light, luminance: not_asked}", "{step: wait, for: 1 ms}", WHITE("waited"),
               "{step: rail, rail: vbl, volts: 23.5 V}", WHITE("moved"),
               "{step: command, role: meter, command: ':SENS:AVER 2'}", WHITE("set"));
    Tested tested = run_plan(sim);
    expect_verdict(tested, PASS, NULL);
    cr_expect_eq(count_of(sim, READING), 7);
    cr_expect_eq(value_of(tested.record, "reused"), value_of(tested.record, "a"));
    cr_expect_gt(value_of(tested.record, "not_asked"), value_of(tested.record, "a"));
}

Test(prefetch, a_trimmed_rail_ends_the_reuse)
{
    const Sim *sim = sim_start(LOGGED "--lead-resistance 0.02");
    write_plan("ZMA3", POWER_ON, WHITE("a"), "{step: supply, rail: vbl, current: amperes}", WHITE("b"));
    expect_verdict(run_plan(sim), PASS, NULL);
    cr_expect_gt(place_of(sim, READING, count_of(sim, READING) - 1), place_of(sim, "vbl SOUR:VOLT 24.", 0));
}

Test(prefetch, a_retry_measures_again)
{
    const Sim *sim = sim_start(LOGGED);
    extend_recipe("ZMA3", "limits: {b: {max: 1 cd/m2}}\nplans:\n  test: [" POWER_ON
                          ", " WHITE("a") ", {step: light, luminance: b, reuse: yes, retry: 2}]\n");
    expect_verdict(run_plan(sim), FAIL, "b ");
    cr_expect_eq(count_of(sim, READING), 1 + 2);
}

Test(prefetch, the_meter_integrates_while_a_supply_is_read)
{
    const Sim *sim = sim_start(LOGGED);
    write_plan("SCA1", POWER_ON, "{step: light, luminance: a}", "{step: supply, rail: vlcd, current: amperes}",
               "{step: light, luminance: b}");
    sim_control(sim, "slow vlcd 0.3");
    expect_verdict(station_run(sim, SCA1_LABEL, "--plan test"), PASS, NULL);
    cr_expect_eq(count_of(sim, READING), 2);
    /* The mode is asked once the current has been answered. */
    cr_expect_lt(place_of(sim, READING, 1), place_of(sim, "vlcd STAT:OPER:COND?", 0));
}

Test(prefetch, the_probe_travels_in_the_gaps_and_the_waits_and_vbl_rises_in_the_logic_s)
{
    const Sim *sim = sim_start(LOGGED);
    write_plan("FLM2", POWER_ON, "{step: light, luminance: a}", "{step: wait, for: 500 s}",
               "{step: supply, rail: vlcd, current: amperes}", CORNER);
    sim_control(sim, "slow vlcd 0.3");
    expect_verdict(station_run(sim, FLM2_LABEL, "--plan test"), PASS, NULL);
    cr_expect_eq(count_of(sim, MOVE), 2);
    cr_expect_gt(place_of(sim, "probe bytes 01 06", 0), place_of(sim, "video OUTP ON", 0), "no motor before that");
    cr_expect_lt(place_of(sim, MOVE, 0), place_of(sim, "backlight", 0));
    cr_expect_lt(place_of(sim, MOVE, 1), place_of(sim, "vlcd STAT:OPER:COND?", 0));
    expect_safely_off(sim);
}

Test(prefetch, the_probe_stays_for_a_step_that_may_count_on_it)
{
    const Sim *sim = sim_start(LOGGED);
    write_plan("ZMA3", POWER_ON, "{step: light, luminance: a}", "{step: wait, for: 100 s}",
               "{step: light, point: top, luminance: skipped, when: a < 1 cd/m2}", "{step: wait, for: 100 s}",
               "{step: query, role: meter, command: ':MEAS:Y', field: 1, name: own}", CORNER);
    Tested tested = run_plan(sim);
    expect_verdict(tested, PASS, NULL);
    expect_value(tested.record, "own", value_of(tested.record, "a"));
    cr_expect_eq(count_of(sim, MOVE), 2);
    cr_expect_gt(place_of(sim, MOVE, 1), place_of(sim, "meter :MEAS:Y ", 0));
}

Test(prefetch, a_hazard_stops_a_probe_that_went_ahead)
{
    const Sim *sim = sim_start("--log-requests");
    write_plan("ZMA3", POWER_ON, "{step: wait, for: 15 s}", CORNER);
    edit_bench(sim, "travel: 2000 mm, rpm: 600", "travel: 2000 mm, rpm: 1");
    Process *station = station_start(sim, ZMA3_LABEL, "--plan test", NULL);
    sim_await(sim, "backlight", true);
    sim_control(sim, "interlock open");
    expect_verdict(station_wait(station), STATION_ERROR, "interlock");
    cr_expect_eq(count_of(sim, "probe bytes 01 06 60 02 00 40"), 1);
    expect_safely_off(sim);
}
