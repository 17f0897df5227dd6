/* Every kind of fault, at every request of a line run in turn. */
#include "tests/system/fleet.h"

#include <math.h>

#define SIM_FLAGS "--speed 1000 --noise 0"
#define SAMPLE_PER_KIND 2
/* Of each role's polls: the first few, which fall on the way up. */
#define POLLS_STRUCK 4
/* The instruments are exact, so this is only for the digits of a reply. */
#define SAME_WITHIN 1e-6

static const char *const ROLES[] = {"vlcd", "vbl", "video", "io", "meter", "ambient", "probe", "handler", "operator"};
static const char *const POLLED[] = {"vlcd", "vbl", "io", "ambient", "probe"};
#define POWER_ROLE_COUNT 4
/* The number of warm-up readings varies. So that the sample is always the same and always strikes, it is drawn from the
 * meter's requests that every run makes: six to set it up, two to warm up, and 27 colours, grays and points. */
#define CERTAIN_METER_REQUESTS (6 + 2 + 27)

typedef struct {
    const char *role;
    const char *kind;
    bool on_poll;
    int number;
} Case;

typedef struct {
    const char *suffix;
    double typical_cd_m2;
    size_t role_count; /* the first of ROLES */
    const char *kinds[6];
    json_t *truth; /* the record of a run without a fault */
    int requests[G_N_ELEMENTS(ROLES)];
    int passes;
    int errors;
    int missed; /* the run ended without making that request */
} Sweep;

TestSuite(sweep, .fini = test_cleanup);

static void run_without_faults(Sweep *sweep)
{
    const Sim *sim = fleet_start(1, SIM_FLAGS);
    Tested tested = station_wait(fleet_run(sim, 0, label_of(sweep->suffix), "--db runs.db"));
    expect_verdict(tested, PASS, NULL);
    cr_assert_float_eq(value_of(tested.record, "luminance.white"), sweep->typical_cd_m2, 0.01,
                       "the datasheet's typical module");
    sweep->truth = json_incref(tested.record);
    for (size_t i = 0; i < G_N_ELEMENTS(ROLES); i++) {
        sweep->requests[i] = (int)strtol(sim_control(sim, text("count %s", ROLES[i])), NULL, 10);
        if (!is_long_run() && g_str_equal(ROLES[i], "meter")) {
            cr_assert_geq(sweep->requests[i], CERTAIN_METER_REQUESTS);
            sweep->requests[i] = CERTAIN_METER_REQUESTS;
        }
    }
    test_cleanup();
}

static void add_cases(GArray *cases, const Sweep *sweep, const char *kind, GRand *random)
{
    g_autoptr(GArray) all = g_array_new(FALSE, FALSE, sizeof(Case));
    for (size_t i = 0; i < sweep->role_count; i++)
        for (int number = 1; number <= sweep->requests[i]; number++)
            g_array_append_vals(all, &(Case){ROLES[i], kind, false, number}, 1);
    if (!is_long_run()) {
        for (int i = 0; i < SAMPLE_PER_KIND; i++)
            g_array_append_vals(cases, (Case *)(void *)all->data + g_rand_int_range(random, 0, (gint32)all->len), 1);
        return;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(POLLED); i++)
        for (int number = 1; number <= POLLS_STRUCK; number++)
            g_array_append_vals(all, &(Case){POLLED[i], kind, true, number}, 1);
    g_array_append_vals(cases, all->data, all->len);
}

static const char *describe(const Case *fault)
{
    return text("%s:%s@%s%d", fault->role, fault->kind, fault->on_poll ? "p" : "", fault->number);
}

/* Whatever the verdict, a value that was recorded is the true one; and a pass has them all. */
static void expect_true_values(const json_t *record, const json_t *truth, bool passed, const char *fault)
{
    const json_t *wanted = json_at(truth, "measurements");
    for (size_t i = 0; i < json_array_size(wanted); i++) {
        const char *name = string_at(json_array_get(wanted, i), "name");
        double value = number_at(json_array_get(wanted, i), "value");
        const json_t *found = json_object_get(find_named(json_at(record, "measurements"), name), "value");
        if (!json_is_number(found) && passed)
            cr_expect_fail("%s: a pass without %s", fault, name);
        if (json_is_number(found) && !g_str_equal(name, "warm_up.time") &&
            fabs(json_number_value(found) - value) > SAME_WITHIN * fabs(value))
            cr_expect_fail("%s: %s is %g, not %g (%s)", fault, name, json_number_value(found), value,
                           string_at(record, "verdict"));
    }
}

static void judge(Sweep *sweep, const Sim *sim, int fixture, const Case *fault, Process *station)
{
    Tested tested = station_wait(station);
    const char *name = describe(fault);
    cr_assert_not_null(tested.record, "%s left no record: %s", name, tested.err);
    cr_expect(tested.status == PASS || tested.status == STATION_ERROR, "%s: exit code %d: %s", name, tested.status,
              tested.err);
    expect_true_values(tested.record, sweep->truth, tested.status == PASS, name);
    bool is_dead = g_str_equal(fault->kind, "dead");
    cr_expect(fleet_is_off(sim, fixture, is_dead ? fault->role : NULL), "%s left a rail on", name);
    cr_expect(is_dead || !strstr(tested.err, "LOCKED OUT"), "%s: %s", name, tested.err);
    sweep->passes += tested.status == PASS;
    sweep->errors += tested.status == STATION_ERROR;
}

static void run_batch(Sweep *sweep, const Case *cases, int count)
{
    g_autoptr(GString) flags = g_string_new(SIM_FLAGS);
    for (int i = 0; i < count; i++)
        g_string_append_printf(flags, " --fault %s/%s", fixture_name(i), describe(&cases[i]));
    const Sim *sim = fleet_start(count, flags->str);
    Process *stations[FLEET_SIZE] = {0};
    for (int i = 0; i < count; i++)
        stations[i] = fleet_run(sim, i, label_of(sweep->suffix), text("--db %d.db", i));
    for (int i = 0; i < count; i++)
        judge(sweep, sim, i, &cases[i], stations[i]);
    for (int i = 0; i < count; i++)
        fleet_await_off(sim, i);

    const json_t *struck = sim_events(sim, "fault");
    const json_t *violations = sim_events(sim, "violation");
    for (int i = 0; i < count; i++) {
        const json_t *violation = json_array_get(fleet_events(violations, i), 0);
        if (violation)
            cr_expect_fail("%s: %s", describe(&cases[i]), string_at(violation, "what"));
        sweep->missed += json_array_size(fleet_events(struck, i)) == 0;
    }
    test_cleanup();
}

static void run_sweep(Sweep sweep)
{
    g_autoptr(GRand) random = seeded_random();
    g_autoptr(GArray) cases = g_array_new(FALSE, FALSE, sizeof(Case));
    run_without_faults(&sweep);
    for (const char **kind = sweep.kinds; *kind; kind++)
        add_cases(cases, &sweep, *kind, random);
    for (guint i = 0; i < cases->len; i += FLEET_SIZE)
        run_batch(&sweep, &g_array_index(cases, Case, i), (int)MIN(FLEET_SIZE, cases->len - i));
    json_decref(sweep.truth);
    cr_expect_lt(sweep.missed, (int)cases->len / 2, "%d of %u faults never struck", sweep.missed, cases->len);
    if (is_long_run())
        fprintf(stderr, "sweep of %s, from %s on: %u cases, %d passes, %d errors, %d never struck\n", sweep.suffix,
                sweep.kinds[0], cases->len, sweep.passes, sweep.errors, sweep.missed);
}

Test(sweep, a_fault_of_the_link_gives_the_truth_or_an_error)
{
    run_sweep((Sweep){"FLM2", 350, G_N_ELEMENTS(ROLES), .kinds = {"timeout", "late", "drop", "garbage", "overrange"}});
}

Test(sweep, a_lost_instrument_gives_the_truth_or_an_error)
{
    run_sweep((Sweep){"FLM2", 350, G_N_ELEMENTS(ROLES), .kinds = {"reboot", "dead"}});
    if (!is_long_run())
        return;
    /* The other two power sequences: one has a long power-down, the other a gap with a maximum. */
    run_sweep((Sweep){"SCA1", 700, POWER_ROLE_COUNT, .kinds = {"reboot", "dead"}});
    run_sweep((Sweep){"ZMA3", 700, POWER_ROLE_COUNT, .kinds = {"timeout", "late"}});
}
