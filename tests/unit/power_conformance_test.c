/* What the engine relies on in a supply and in an I/O module, held against every installed profile of those roles,
 * each with its counterpart in the simulator. */
#include "instruments/core/io.h"
#include "instruments/core/supply.h"
#include "station/bench/wiring.h"
#include "station/steps/table.h"
#include "tests/support/sim.h"
#include "tests/unit/mock.h"

/* Small enough for every model. */
static const SupplySettings SETTINGS = {12, 13, 5, 13.9, 0.004};
/* The coarsest supply counts 10 mV and 10 mA. */
#define STEP 0.01

typedef struct {
    const char *profile;
    const Sim *sim;
    const Fixture *fixture;
} Subject;

TestSuite(power_conformance, .fini = test_cleanup);

static Catalog *open_catalog(void)
{
    Catalog *catalog = NULL;
    expect_done(catalog = catalog_open(NULL, steps_compile_plan, &error));
    return keep(catalog, (GDestroyNotify)catalog_close);
}

static GPtrArray *profiles_of(Catalog *catalog, const char *type)
{
    GPtrArray *names = keep(g_ptr_array_new(), (GDestroyNotify)g_ptr_array_unref);
    g_autoptr(GDir) folder = g_dir_open(SOURCE_DIR "/instruments/profiles", 0, NULL);
    for (const char *file; (file = g_dir_read_name(folder));) {
        const Profile *profile =
            g_str_has_suffix(file, ".yaml") ? catalog_profile(catalog, replaced(file, ".yaml", ""), NULL) : NULL;
        if (profile && profile_is(profile, type))
            g_ptr_array_add(names, (void *)profile->name);
    }
    return names;
}

static Subject subject_of(Catalog *catalog, const char *profile, const char *flags)
{
    const Sim *sim = sim_start("--speed 1000 --noise 0 --panel ZMA3 %s", flags);
    Bench *bench = NULL;
    expect_done(bench = bench_load(catalog, sim->bench, &error));
    keep(bench, (GDestroyNotify)bench_free);
    return (Subject){profile, sim, bench->fixtures->pdata[0]};
}

static Instrument *greet(const Subject *subject, const char *role)
{
    InstrumentConfig *config = keep(g_memdup2(&fixture_role(subject->fixture, role)->config, sizeof *config), g_free);
    config->timeout_s = PATIENT_S;
    Instrument *instrument = keep(instrument_new(config), (GDestroyNotify)instrument_free);
    expect_done(instrument_initialize(instrument, &error));
    return instrument;
}

static void order(const Subject *subject, const char *line)
{
    cr_assert_str_eq(sim_control(subject->sim, line), "ok", "%s: %s", subject->profile, line);
}

static double truth(const Subject *subject, const char *what)
{
    return number_at(parse_json(sim_control(subject->sim, "state")), what);
}

static void await_reading(const Subject *subject, Instrument *supply, double wanted_v)
{
    double volts = NAN;
    for (gint64 since = g_get_monotonic_time(); !(fabs(volts - wanted_v) < STEP / 10);) {
        be_patient(since, text("%g V from %s", wanted_v, subject->profile));
        expect_done(supply_read_voltage(supply, &volts, &error));
    }
}

static void bring_up(const Subject *subject, Instrument *supply)
{
    unsigned trips = 1;
    instrument_forget_settings(supply);
    expect_done(supply_prepare(supply, &SETTINGS, &error) && supply_read_trips(supply, &trips, &error));
    cr_expect_eq(trips, 0, "%s shows an earlier trip", subject->profile);
    expect_done(supply_check_prepared(supply, &error) && supply_switch(supply, true, &error));
    await_reading(subject, supply, 12);
    expect_done(supply_read_trips(supply, &trips, &error));
    cr_expect_eq(trips, 0, "%s", subject->profile);
}

static void it_tells_what_it_is_and_refuses_too_much_unasked(const Subject *subject, Instrument *supply)
{
    const Rating *rating = supply_rating(supply);
    const char *requests = sim_control(subject->sim, "count vlcd");
    cr_assert(instrument_identity(supply)->model && instrument_identity(supply)->serial && rating, "%s",
              subject->profile);
    const SupplySettings too_much[] = {{1, rating->voltage_v + 1, 0.1, 100, NAN},
                                       {1, 1, rating->current_a + 1, 2, NAN}};
    for (size_t i = 0; i < G_N_ELEMENTS(too_much); i++)
        expect_error(supply_prepare(supply, &too_much[i], &error), ERROR_UNSAFE, "too small");
    cr_expect_str_eq(sim_control(subject->sim, "count vlcd"), requests, "%s", subject->profile);
}

/* Returns the current. */
static double it_switches_and_measures(const Subject *subject, Instrument *supply)
{
    bool on = true;
    double amperes = 0;
    double off_a = 0;
    expect_done(supply_prepare(supply, &SETTINGS, &error) && supply_is_on(supply, &on, &error));
    cr_expect(!on && truth(subject, "vlcd") == 0, "%s", subject->profile);
    expect_error(supply_read_current(supply, &off_a, &error), ERROR_READING, "off or unregulated");
    bring_up(subject, supply);
    expect_done(supply_is_on(supply, &on, &error) && supply_read_current(supply, &amperes, &error));
    cr_expect(on && fabs(truth(subject, "vlcd") - 12) < STEP / 2, "%s", subject->profile);
    expect_done(supply_set_voltage(supply, 13, &error));
    await_reading(subject, supply, 13);
    expect_done(instrument_check_settings(supply, &error) && supply_switch(supply, false, &error));
    await_reading(subject, supply, 0);
    return amperes;
}

/* A supply that cannot name a trip must still show that something is wrong, and must not blame the module. */
static void it_shows_a_trip(const Subject *subject, Instrument *supply, const char *cause)
{
    unsigned trips = 0;
    g_autoptr(GError) error = NULL;
    bring_up(subject, supply);
    order(subject, text("trip vlcd %s", cause));
    bool read = supply_read_trips(supply, &trips, &error);
    const char *seen = read ? keep(supply_describe_trips(trips), g_free) : error->message;
    bool is_heat = g_str_equal(cause, "over-temperature");
    expect_contains(seen, g_str_equal(subject->profile, "ea-ps9000")               ? "alarm"
                          : is_heat && g_str_equal(subject->profile, "riden-rd60") ? "output is 0, not 1"
                                                                                   : cause);
    cr_expect(read || error_is(error, ERROR_UNSAFE), "%s: %s", subject->profile, seen);
}

static void it_shows_limiting_and_a_reboot(const Subject *subject, Instrument *supply)
{
    double amperes = 0;
    unsigned trips = 0;
    order(subject, "reboot vlcd");
    bring_up(subject, supply);
    order(subject, "limit vlcd");
    expect_error(supply_read_current(supply, &amperes, &error), ERROR_READING, "limiting the current, at 5");
    order(subject, "reboot vlcd");
    expect_error(supply_read_trips(supply, &trips, &error), ERROR_UNSAFE, "lost its settings");
    instrument_forget_settings(supply);
    expect_done(supply_switch(supply, false, &error));
}

static void its_watchdog_is_as_the_profile_says(const Subject *subject, Instrument *supply)
{
    unsigned trips = 0;
    bool has_one = g_str_equal(subject->profile, "keysight-n6700") || g_str_equal(subject->profile, "keysight-n7900");
    cr_expect_eq(supply_has_watchdog(instrument_config(supply)->profile), has_one, "%s", subject->profile);
    expect_done(supply_set_watchdog(supply, 1, &error));
    if (!has_one)
        return;
    sim_await(subject->sim, "watchdog", true);
    expect_done(supply_read_trips(supply, &trips, &error));
    cr_expect_eq(trips, TRIP_SHUTDOWN, "%s", subject->profile);
}

static void a_short_trips_it_and_is_not_held_against_the_next(const Subject *subject, Instrument *supply)
{
    unsigned trips = 0;
    expect_done(supply_prepare(supply, &SETTINGS, &error) && supply_switch(supply, true, &error));
    for (gint64 since = g_get_monotonic_time(); !trips; be_patient(since, subject->profile))
        expect_done(supply_read_trips(supply, &trips, &error));
    instrument_forget_settings(supply);
    expect_done(supply_switch(supply, false, &error) && supply_read_trips(supply, &trips, &error));
    cr_expect_str_eq(keep(supply_describe_trips(trips), g_free),
                     g_str_equal(subject->profile, "ea-ps9000") ? "alarm" : "over-current", "%s", subject->profile);
    expect_done(supply_prepare(supply, &SETTINGS, &error) && supply_read_trips(supply, &trips, &error));
    cr_expect_eq(trips, 0, "%s", subject->profile);
}

static void a_reboot_on_a_serial_port_is_found_before_power(const Subject *subject, Instrument *supply)
{
    expect_done(supply_check_prepared(supply, &error));
    order(subject, "reboot vbl");
    expect_error(supply_check_prepared(supply, &error), ERROR_UNSAFE, "lost its settings");
}

Test(power_conformance, every_supply)
{
    Catalog *catalog = open_catalog();
    const GPtrArray *profiles = profiles_of(catalog, "supply");
    double first_a = 0;
    cr_assert_geq(profiles->len, 8);
    for (guint i = 0; i < profiles->len; i++) {
        const char *name = profiles->pdata[i];
        Subject subject = subject_of(
            catalog, name, text("--use vlcd=%s --use vbl=%s --link vbl=serial --defect vbl-short", name, name));
        Instrument *vlcd = greet(&subject, "vlcd");
        it_tells_what_it_is_and_refuses_too_much_unasked(&subject, vlcd);
        double amperes = it_switches_and_measures(&subject, vlcd);
        first_a = i ? first_a : amperes;
        cr_expect(amperes > 0.1 && fabs(amperes - first_a) <= STEP, "%s reads %g A, not %g", name, amperes, first_a);
        it_shows_a_trip(&subject, vlcd, "over-voltage");
        it_shows_a_trip(&subject, vlcd, "over-current");
        it_shows_a_trip(&subject, vlcd, "over-temperature");
        it_shows_limiting_and_a_reboot(&subject, vlcd);
        its_watchdog_is_as_the_profile_says(&subject, vlcd);

        Instrument *vbl = greet(&subject, "vbl");
        a_short_trips_it_and_is_not_held_against_the_next(&subject, vbl);
        a_reboot_on_a_serial_port_is_found_before_power(&subject, vbl);
    }
}

static void each_output_drives_its_own_line(const Subject *subject, Instrument *io)
{
    /* The simulator's word for its lines, whichever channels they hang on. */
    static const struct {
        const char *name;
        unsigned line;
    } LINES[] = {{"backlight_enable", 1}, {"vbl_permit", 2},  {"video_gate", 4},
                 {"lvds_select", 16},     {"bit_select", 32}, {"local_dimming", 64}};
    const Wiring *wiring = &subject->fixture->wiring;
    unsigned lines = 0;
    uint32_t raised = 0;
    expect_done(io_write_outputs(io, wiring_all_outputs(wiring), 0, &error));
    for (size_t i = 0; i < G_N_ELEMENTS(LINES); i++) {
        uint32_t mask = wiring_output(wiring, LINES[i].name);
        uint32_t levels = 0;
        lines |= LINES[i].line;
        raised |= mask;
        expect_done(io_write_outputs(io, mask, UINT32_MAX, &error) && io_read_outputs(io, &levels, &error));
        cr_expect(levels == raised && truth(subject, "outputs") == lines, "%s: %s", subject->profile, LINES[i].name);
    }
}

static void each_input_follows_its_switch(const Subject *subject, Instrument *io)
{
    static const char *const CASES[][3] = {{"interlock", "open", "closed"}, {"seated", "no", "yes"}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        uint32_t levels[2] = {0};
        for (int state = 0; state < 2; state++) {
            order(subject, text("%s %s", CASES[i][0], CASES[i][1 + state]));
            expect_done(io_read_inputs(io, &levels[state], &error));
        }
        cr_expect(wiring_is_active(&subject->fixture->wiring, CASES[i][0], levels[1]));
        cr_expect_eq(levels[0] ^ levels[1], wiring_input(&subject->fixture->wiring, CASES[i][0]), "%s: %s",
                     subject->profile, CASES[i][0]);
    }
}

static void it_is_seen_to_have_dropped_and_obeys_again(const Subject *subject, Instrument *io)
{
    uint32_t all = wiring_all_outputs(&subject->fixture->wiring);
    uint32_t levels = 1;
    cr_expect_eq(truth(subject, "outputs"), 0, "%s", subject->profile);
    expect_done(io_read_outputs(io, &levels, &error));
    cr_expect_eq(levels, 0, "%s", subject->profile);
    expect_done(io_write_outputs(io, all, 0, &error) && io_clear_watchdog(io, &error) &&
                io_write_outputs(io, all, all, &error));
    cr_expect_gt(truth(subject, "outputs"), 0, "%s", subject->profile);
}

Test(power_conformance, every_io_module)
{
    Catalog *catalog = open_catalog();
    const GPtrArray *profiles = profiles_of(catalog, "io");
    cr_assert_geq(profiles->len, 2);
    for (guint i = 0; i < profiles->len; i++) {
        const char *name = profiles->pdata[i];
        Subject subject = subject_of(catalog, name, text("--use io=%s", name));
        order(&subject, "watchdog off");
        Instrument *io = greet(&subject, "io");
        cr_expect_not_null(instrument_identity(io)->model, "%s", name);
        each_output_drives_its_own_line(&subject, io);
        order(&subject, "reboot io");
        it_is_seen_to_have_dropped_and_obeys_again(&subject, io);

        uint32_t levels = 0;
        order(&subject, "watchdog 0.2");
        expect_done(io_read_inputs(io, &levels, &error));
        sim_await(subject.sim, "watchdog", true);
        order(&subject, "watchdog off");
        it_is_seen_to_have_dropped_and_obeys_again(&subject, io);
        each_input_follows_its_switch(&subject, io);
    }
}
