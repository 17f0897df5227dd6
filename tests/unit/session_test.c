/* A fixture session drives a simulated bench by itself, with no plan, run or record. */
#include "station/fixture/optics.h"
#include "station/fixture/session_owner.h"
#include "tests/support/sim.h"
#include "tests/unit/mock.h"
#include "tests/unit/written.h"

TestSuite(session, .fini = test_cleanup);

typedef struct {
    const Sim *sim;
    Session *session;
    Cancel *stop;
    GAsyncQueue *alarms;
    int gaps;
    int instruments;
} Owner;

static void on_alarm(void *data, const char *reason, bool is_hazard)
{
    Owner *owner = data;
    cancel_fire(owner->stop);
    g_async_queue_push(owner->alarms, g_strconcat(is_hazard ? "hazard: " : "silence: ", reason, NULL));
}

static void ignore(G_GNUC_UNUSED void *data, G_GNUC_UNUSED const char *line)
{
}

static void on_gap(void *owner, G_GNUC_UNUSED GapId gap, double at_least_s, double at_most_s)
{
    cr_expect_leq(at_least_s, at_most_s);
    ((Owner *)owner)->gaps++;
}

static void on_connected(void *owner, G_GNUC_UNUSED const Instrument *instrument)
{
    ((Owner *)owner)->instruments++;
}

static Owner *power_a_module(void)
{
    static const double HIGHEST_V[RAIL_COUNT] = {13, 24};
    static const char *const ROLES[] = {
        "io", "vlcd", "vbl", "video", "meter", "probe.x", "probe.y", "goniometer.horizontal", "goniometer.vertical"};
    g_setenv("LCMSTATION_LOCK_DIR", scratch(""), TRUE);
    Owner *owner = keep(g_new0(Owner, 1), g_free);
    owner->sim = sim_start("--panel FLM2 --noise 0 --speed 1000");
    owner->stop = keep(cancel_new(), (GDestroyNotify)cancel_free);
    owner->alarms = keep(g_async_queue_new_full(g_free), (GDestroyNotify)g_async_queue_unref);
    Catalog *catalog = open_catalog(NULL);
    const Bench *bench = load_bench(catalog, read_file(owner->sim->bench));
    const Fixture *fixture = bench->fixtures->pdata[0];
    GPtrArray *roles = keep(g_ptr_array_new(), (GDestroyNotify)g_ptr_array_unref);
    for (size_t i = 0; i < G_N_ELEMENTS(ROLES); i++)
        g_ptr_array_add(roles, (void *)ROLES[i]);
    FixtureLock *lock = NULL;
    expect_done(lock = fixture_lock_take(fixture, &error));
    keep(lock, (GDestroyNotify)fixture_lock_release);
    const SessionConfig config = {bench,
                                  fixture,
                                  catalog_recipe(catalog, "FLM2", NULL),
                                  roles,
                                  HIGHEST_V,
                                  owner->stop,
                                  {owner, on_alarm, ignore, ignore, on_gap, .connected = on_connected}};
    owner->session = keep(session_new(&config), (GDestroyNotify)session_free);
    session_attach_lock(owner->session, lock);
    expect_done(session_connect(owner->session, true, &error) && session_power_on(owner->session, NULL, &error));
    cr_expect_eq(owner->instruments, G_N_ELEMENTS(ROLES));
    return owner;
}

Test(session, powers_shows_and_reads_without_a_run)
{
    Owner *owner = power_a_module();
    Session *session = owner->session;
    Light light = {0};
    bool is_dark = true;
    double volts = 0;
    double amperes = 0;
    expect_done(
        session_read_light(session, &(LightTarget){pattern_gray(1023), POINT_CENTRE}, &light, &is_dark, &error));
    cr_expect_not(is_dark);
    cr_expect_float_eq(light.luminance, 350, 0.5, "the datasheet's typical white");
    expect_done(session_set_rail(session, RAIL_VLCD, 13, &error) &&
                session_read_rail(session, RAIL_VLCD, &volts, &amperes, &error));
    cr_expect_float_eq(volts, 13, 0.02);
    expect_done(session_confirm(session, &error) && session_power_off(session, false, &error));
    cr_expect_not(fixture_lock_is_live(session_lock(session)));
    cr_expect_eq(owner->gaps, 6, "three on the way up, and three on the way down");
    sim_expect_no_violation(owner->sim);
}

Test(session, its_guard_raises_the_alarm_for_any_owner)
{
    Owner *owner = power_a_module();
    sim_control(owner->sim, "interlock open");
    cr_expect_str_eq(keep(g_async_queue_pop(owner->alarms), g_free), "hazard: the interlock is open");
    expect_done(session_power_off(owner->session, true, &error));
    cr_expect_not(session_is_guarded(owner->session));
    sim_expect_no_violation(owner->sim);
}
