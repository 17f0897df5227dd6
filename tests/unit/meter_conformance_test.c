/* What every colorimeter must do. The simulated room's light is of equal energy: x and y are 1/3. */
#include "common/wait.h"
#include "instruments/core/meter.h"
#include "tests/unit/optical_rig.h"

#include <math.h>

/* The CR-100 gives four digits, and is the coarsest. */
#define RESOLUTION 5e-4
#define STRUCK_FROM 14

TestSuite(meter_conformance, .fini = test_cleanup);

static bool read_at(const Counterpart *counterpart, guint fixture, Instrument *meter, double cd_m2, GError **error)
{
    Light light;
    cr_assert_str_eq(counterpart_control(counterpart, fixture, text("light %g", cd_m2)), "ok");
    if (!meter_read(meter, &light, error))
        return false;
    cr_expect(fabs(light.luminance / cd_m2 - 1) < RESOLUTION && fabs(light.x - 1.0 / 3) < RESOLUTION &&
                  fabs(light.y - 1.0 / 3) < RESOLUTION,
              "%s reads %g cd/m2 as %g, %g, %g after \"%s\"", counterpart->profile, cd_m2, light.luminance, light.x,
              light.y, counterpart_last(counterpart, fixture, "fault"));
    return true;
}

static void check_readings(const Counterpart *counterpart)
{
    static const double LEVELS[] = {0.25, 700, 12.5, 1000, 0.5};
    Instrument *meter = counterpart_driver(counterpart, 0, "meter");
    cr_expect_not_null(instrument_identity(meter)->model, "%s", counterpart->profile);
    for (size_t i = 0; i < G_N_ELEMENTS(LEVELS); i++)
        expect_done(read_at(counterpart, 0, meter, LEVELS[i], &error));

    expect_error(read_at(counterpart, 0, meter, 0, &error), ERROR_TOO_DARK, "meter (");
    expect_error(read_at(counterpart, 0, meter, 0.0002, &error), ERROR_TOO_DARK, "meter (");
    expect_done(read_at(counterpart, 0, meter, 350, &error));

    Cancel *cancel = keep(cancel_new(), (GDestroyNotify)cancel_free);
    cancel_fire(cancel);
    WaitScope outer = wait_swap_scope((WaitScope){cancel, INFINITY});
    expect_error(read_at(counterpart, 0, meter, 1, &error), ERROR_CANCELLED, "");
    wait_swap_scope(outer);
    expect_done(read_at(counterpart, 0, meter, 2, &error));

    InstrumentConfig other = *instrument_config(meter);
    other.serial = "ANOTHER";
    Instrument *stranger = instrument_new(&other);
    if (instrument_identity(meter)->serial)
        expect_error(instrument_initialize(stranger, &error), ERROR_UNSAFE, "but the bench file says ANOTHER");
    instrument_free(stranger);
}

Test(meter_conformance, it_reads_cd_m2_and_calls_darkness_no_reading)
{
    for_each_profile("meter", "", check_readings);
}

/* The light changes for each reading, so an old or a late one shows. */
static void check_faults(const Counterpart *counterpart)
{
    for (guint fixture = 0; fixture < PASSING_FAULTS; fixture++) {
        Instrument *meter = counterpart_driver(counterpart, fixture, "meter");
        gint64 since_us = g_get_monotonic_time();
        for (int step = 1, sound = 0; sound < 2; step++) {
            g_autoptr(GError) error = NULL;
            bool was_struck = *counterpart_last(counterpart, fixture, "fault");
            sound += read_at(counterpart, fixture, meter, 10 + 7 * (step % 100), &error) && was_struck;
            cr_assert(!error_is(error, ERROR_TOO_DARK), "%s takes a fault for darkness", counterpart->profile);
            /* It may refuse to go on with an instrument that has lost its settings. The next run must work. */
            if (error_is(error, ERROR_UNSAFE))
                meter = counterpart_driver(counterpart, fixture, "meter");
            be_patient(since_us, counterpart->profile);
        }
    }
}

Test(meter_conformance, a_fault_gives_the_truth_or_an_error_and_then_the_truth)
{
    for (int place = 0; place < fault_places(); place++) {
        for_each_profile("meter", fault_flags("meter", STRUCK_FROM + place), check_faults);
        test_cleanup();
    }
}
