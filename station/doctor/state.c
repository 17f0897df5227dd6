/* Checks the present state of the fixture: what is on, what has tripped, and what its inputs and sensors say. */
#include "instruments/core/climate.h"
#include "instruments/core/io.h"
#include "instruments/core/supply.h"
#include "station/bench/calibration.h"
#include "station/doctor/checks.h"
#include "station/fixture/power_down.h"

#define PROFILE_REMEDY "Hold its profile against the instrument's manual."

static void blame(Examined *examined, const char *check, const char *remedy, const GError *error)
{
    finding_add(examined->findings, check, LEVEL_PROBLEM, remedy, "%s", finding_cause(examined->role, error->message));
}

static void check_supply(Examined *examined, Instrument *supply)
{
    const Rating *rating = supply_rating(supply);
    g_autoptr(GError) error = NULL;
    unsigned trips = 0;
    if (rating)
        finding_add(examined->findings, "rating", LEVEL_OK, NULL, "rated %g V, %g A, %g W", rating->voltage_v,
                    rating->current_a, rating->power_w);
    else
        finding_add(examined->findings, "rating", LEVEL_PROBLEM, "Extend its profile with this model's \"ratings\".",
                    "its profile has no rating for this model");
    if (!supply_read_trips(supply, &trips, &error))
        blame(examined, "state", PROFILE_REMEDY, error);
    /* Between runs the inhibit is meant to be on. */
    g_autofree char *cause = supply_describe_trips(trips &= ~(unsigned)TRIP_INHIBIT);
    if (trips)
        finding_add(examined->findings, "state", LEVEL_WARNING, "The next run clears it. Find out why it tripped.",
                    "it has tripped: %s", cause);
}

static void check_io(Examined *examined, Instrument *io, const Wiring *wiring)
{
    g_autoptr(GError) error = NULL;
    uint32_t inputs = 0;
    uint32_t outputs = 0;
    if (!io_read_inputs(io, &inputs, &error) || !io_read_outputs(io, &outputs, &error)) {
        blame(examined, "state", PROFILE_REMEDY, error);
        return;
    }
    bool is_closed = wiring_is_active(wiring, "interlock", inputs);
    finding_add(examined->findings, "state", is_closed ? LEVEL_OK : LEVEL_WARNING,
                is_closed ? NULL
                          : "Close the enclosure. If it is closed, check the contact, its channel and \"inverted\".",
                "the interlock is %s%s", is_closed ? "closed" : "open",
                !wiring_input(wiring, "seated")              ? ""
                : wiring_is_active(wiring, "seated", inputs) ? ", and a module is seated"
                                                             : ", and no module is seated");
    /* The vbl_permit output is not wired to the module, so it may be on. */
    outputs &= wiring_all_outputs(wiring) & ~wiring_output(wiring, "vbl_permit");
    if (outputs)
        finding_add(examined->findings, "state", LEVEL_PROBLEM,
                    "Plug in no module. Run \"lcmstation off\"; if it comes back, set the output's power-on and safe "
                    "values to off on the I/O module.",
                    "output %d is on, although no run is going on", g_bit_nth_lsf(outputs, -1));
}

static void check_air(Examined *examined, Instrument *sensor, const GPtrArray *recipes)
{
    g_autoptr(GError) error = NULL;
    double celsius = 0;
    double percent = 0;
    if (!climate_read_temperature(sensor, &celsius, &error) || !climate_read_humidity(sensor, &percent, &error)) {
        blame(examined, "state", PROFILE_REMEDY, error);
        return;
    }
    const Recipe *barred = NULL;
    for (guint i = recipes->len; i-- > 0;) {
        const Operating *operating = &((const Recipe *)recipes->pdata[i])->panel.operating;
        if (!range_admits(operating->temperature_c, celsius) || !range_admits(operating->humidity_percent, percent))
            barred = recipes->pdata[i];
    }
    finding_add(examined->findings, "state", barred ? LEVEL_WARNING : LEVEL_OK,
                barred ? "See to the room. If the room is right, check the sensor." : NULL, "%.1f degC, %.1f %%RH%s%s",
                celsius, percent, barred ? ", which is outside the operating range of " : "",
                barred ? barred->suffix : "");
}

static void check_corrections(Examined *examined, const Instrument *meter, const Fixture *fixture)
{
    const char *serial = instrument_identity(meter)->serial;
    for (guint i = 0; i < fixture->recipes->len; i++) {
        const Correction *correction = fixture_correction(fixture, fixture->recipes->pdata[i]);
        const char *made_for = correction ? correction->ccmx.instrument_serial : NULL;
        if (made_for && serial && !g_str_equal(made_for, serial))
            finding_add(examined->findings, "correction", LEVEL_PROBLEM, "Make a new correction with this colorimeter.",
                        "%s is for colorimeter %s, and this is %s", correction->name, made_for, serial);
    }
}

static void check_state(Examined *examined, Instrument *instrument, const Fixture *fixture)
{
    const InstrumentConfig *config = &examined->role->config;
    g_autoptr(GError) error = NULL;
    if (profile_is(config->profile, "supply"))
        check_supply(examined, instrument);
    else if (g_str_equal(config->role, "io"))
        check_io(examined, instrument, &fixture->wiring);
    else if (g_str_equal(config->role, "ambient"))
        check_air(examined, instrument, fixture->recipes);
    else if (g_str_equal(config->role, "meter"))
        check_corrections(examined, instrument, fixture);
    else if (config->profile->type->check_faults && !config->profile->type->check_faults(instrument, &error)) {
        g_autofree char *remedy = g_strdup_printf("See to it on the %s's own panel.", config->role);
        blame(examined, "state", remedy, error);
    }
}

bool examine_state(Examination *examination, Rig *rig)
{
    for (Examined *examined = examination->roles; examined->role; examined++) {
        const char *role = examined->role->config.role;
        g_autoptr(GError) error = NULL;
        if (examined->has_answered && rig_connect(rig, role, &error))
            check_state(examined, rig_instrument(rig, role), examination->fixture);
        else if (error)
            blame(examined, "reachable", "Look for a bad cable, or a second client.", error);
    }
    for (const char *const *role = POWER_ROLES; *role; role++)
        if (!rig_instrument(rig, *role))
            return false;
    for (const Role *source = NULL; (source = fixture_next_role(examination->fixture, ROLE_SIGNAL_SOURCE, source));)
        if (!rig_instrument(rig, source->config.role))
            return false;
    g_autoptr(GError) error = NULL;
    bool is_on = false;
    if (!power_is_found_on(rig, &is_on, &error) && !is_on)
        finding_add(examination->findings, "off", LEVEL_PROBLEM, PROFILE_REMEDY, "%s", error->message);
    else if (is_on)
        finding_add(examination->findings, "off", LEVEL_PROBLEM,
                    "Do not plug or unplug a module. Run \"lcmstation off\".",
                    "a rail, the video or the backlight is switched on");
    else
        finding_add(examination->findings, "off", LEVEL_OK, NULL, "the rails, the video and the backlight are off");
    return !error && !is_on;
}
