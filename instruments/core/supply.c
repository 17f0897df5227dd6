#include "instruments/core/supply_driver.h"
#include "instruments/link/tap.h"

/* Of a straight ramp, from 10 to 90 %. */
#define RISE_OF_RAMP 0.8
/* A supply that holds its current at the limit would never pass a threshold at that limit. */
#define THRESHOLD_OF_LIMIT 0.98

const char *const TRIP_NAMES[] = {"over_voltage", "over_current", "mains", "over_temperature", "inhibit", "shutdown",
                                  "over_power",   "alarm",        NULL};
const char *const MODE_NAMES[] = {"regulating", "limiting", NULL};

static const SupplyDriver *driver_of(const Instrument *supply)
{
    return supply->driver->functions;
}

/* A supply rounds a setting to its programming resolution. */
static bool set_level(Instrument *supply, const char *name, double value, GError **error)
{
    return driver_of(supply)->set_number(supply, name, value, 0.002 * value + 0.005, error);
}

double supply_highest_setting_v(const Profile *profile, double over_voltage_v)
{
    const Command *command = profile_command(profile, "over_voltage");
    return over_voltage_v / fmax(command ? command->margin : 1, 1);
}

double supply_nearest_setting_v(const Instrument *supply, double volts, Range allowed_v)
{
    const SupplyDriver *driver = driver_of(supply);
    double step_v = driver->voltage_step_v ? driver->voltage_step_v(supply) : NAN;
    if (isnan(step_v))
        return volts;
    double nearest_v = number_tidy(round(volts / step_v) * step_v);
    if (range_admits(allowed_v, nearest_v) || !range_admits(allowed_v, volts))
        return nearest_v;
    return number_tidy(nearest_v + copysign(step_v, volts - nearest_v));
}

bool supply_shapes_rise(const Profile *profile)
{
    return profile_has(profile, "slew") || profile_has(profile, "ramp_time");
}

static double ramp_s(const Profile *profile, double wanted_s)
{
    const Command *command = profile_command(profile, "ramp_time");
    return command && wanted_s < command->least_s ? command->least_s : wanted_s;
}

double supply_rise_s(const InstrumentConfig *config, double wanted_ramp_s)
{
    const Profile *profile = config->profile;
    if (supply_shapes_rise(profile))
        return RISE_OF_RAMP * ramp_s(profile, wanted_ramp_s);
    return config->rise_s > 0 ? config->rise_s : profile->rise_s > 0 ? profile->rise_s : NAN;
}

bool supply_has_watchdog(const Profile *profile)
{
    return profile_has(profile, "watchdog_delay");
}

static const char *rated_name(const Instrument *supply)
{
    return supply->identity.module ? supply->identity.module : supply->identity.model;
}

const Rating *supply_rating(const Instrument *supply)
{
    if (supply_state(supply)->reported.voltage_v > 0)
        return &supply_state(supply)->reported;
    return rated_name(supply) ? profile_rating(supply->config->profile, rated_name(supply)) : NULL;
}

bool supply_check_rating(const Instrument *supply, const SupplySettings *settings, GError **error)
{
    const Profile *profile = supply->config->profile;
    const char *model = rated_name(supply);
    const Rating *rating = supply_rating(supply);
    if (!rating)
        return instrument_fail(supply, error, ERROR_UNSAFE, "profile %s has no rating for \"%s\"", profile->name,
                               model ? model : "");
    double watts = settings->highest_volts * settings->current_limit_a;
    if (settings->highest_volts > rating->voltage_v || settings->current_limit_a > rating->current_a ||
        watts > rating->power_w)
        return instrument_fail(supply, error, ERROR_UNSAFE,
                               "too small: %s gives %g V, %g A and %g W, and the recipe needs %g V, %g A and %g W",
                               model ? model : "it", rating->voltage_v, rating->current_a, rating->power_w,
                               settings->highest_volts, settings->current_limit_a, watts);
    return true;
}

static bool trips_stay_until_on(const Profile *profile)
{
    const Command *command = profile_command(profile, "trips");
    return command ? command->until_on : profile_register(profile, "trips")->until_on;
}

/* Where only switching on clears a trip, one that stands now must not be held against this module. */
static bool clear_trips(Instrument *supply, GError **error)
{
    const SupplyDriver *driver = driver_of(supply);
    unsigned trips = 0;
    if (!driver->perform(supply, "clear_trip", error) || !driver->perform(supply, "clear_over_current", error) ||
        (trips_stay_until_on(supply->config->profile) && !driver->read_trips(supply, &trips, error)))
        return false;
    supply_state(supply)->stale_trips =
        trips & (TRIP_OVER_VOLTAGE | TRIP_OVER_CURRENT | TRIP_SHUTDOWN | TRIP_OVER_POWER);
    return true;
}

static bool set_protected_voltage(Instrument *supply, const SupplySettings *settings, GError **error)
{
    const SupplyDriver *driver = driver_of(supply);
    return set_level(supply, "low_limit", 0, error) &&
           (!driver->lift_voltage_limit || driver->lift_voltage_limit(supply, error)) &&
           set_level(supply, "voltage", settings->volts, error) &&
           set_level(supply, "over_voltage", settings->over_voltage_v, error) &&
           driver->set_switch(supply, "over_voltage_state", true, error);
}

static bool set_protected_current(Instrument *supply, const SupplySettings *settings, GError **error)
{
    return set_level(supply, "current_limit", settings->current_limit_a, error) &&
           set_level(supply, "over_current_level", THRESHOLD_OF_LIMIT * settings->current_limit_a, error) &&
           driver_of(supply)->set_switch(supply, "over_current", true, error) &&
           set_level(supply, "power_limit", supply_rating(supply)->power_w, error);
}

static bool shape_rise(Instrument *supply, const SupplySettings *settings, GError **error)
{
    const SupplyDriver *driver = driver_of(supply);
    double slew_v_per_s = round(settings->volts / settings->rise_s);
    double seconds = round(ramp_s(supply->config->profile, settings->rise_s) * 1e3) / 1e3;
    return !isfinite(slew_v_per_s) || (driver->set_number(supply, "slew", slew_v_per_s, 0.1 * slew_v_per_s, error) &&
                                       driver->set_number(supply, "ramp_time", seconds, 0.1 * seconds, error) &&
                                       driver->set_switch(supply, "ramp", true, error));
}

bool supply_prepare(Instrument *supply, const SupplySettings *settings, GError **error)
{
    /* Clearing a trip may restore the output's earlier state, so it is switched off first. */
    return supply_check_rating(supply, settings, error) && supply_switch(supply, false, error) &&
           clear_trips(supply, error) && set_protected_voltage(supply, settings, error) &&
           set_protected_current(supply, settings, error) && shape_rise(supply, settings, error) &&
           (!driver_of(supply)->check_errors || driver_of(supply)->check_errors(supply, error));
}

bool supply_check_prepared(Instrument *supply, GError **error)
{
    const InstrumentConfig *config = supply->config;
    /* A serial device server stays connected while the supply behind it restarts. */
    bool reboot_hangs_up = config->profile->protocol == PROTOCOL_SCPI && !config->profile->line &&
                           (config->address.kind == LINK_TCP || config->address.kind == LINK_VXI11);
    return reboot_hangs_up || instrument_check_settings(supply, error);
}

bool supply_set_voltage(Instrument *supply, double volts, GError **error)
{
    return set_level(supply, "voltage", volts, error);
}

bool supply_set_watchdog(Instrument *supply, int seconds, GError **error)
{
    const SupplyDriver *driver = driver_of(supply);
    /* Without a switch of its own, a delay of 0 disarms it. */
    bool keeps_delay = seconds == 0 && profile_has(supply->config->profile, "watchdog");
    return (keeps_delay || driver->set_number(supply, "watchdog_delay", seconds, 0, error)) &&
           driver->set_switch(supply, "watchdog", seconds != 0, error);
}

bool supply_switch(Instrument *supply, bool on, GError **error)
{
    supply_state(supply)->was_switched_on = false;
    bool done = driver_of(supply)->set_switch(supply, "output", on, error);
    supply_state(supply)->was_switched_on = done && on;
    return done;
}

bool supply_is_on(Instrument *supply, bool *on, GError **error)
{
    return driver_of(supply)->is_on(supply, on, error);
}

bool supply_read_voltage(Instrument *supply, double *volts, GError **error)
{
    return driver_of(supply)->get_number(supply, "measure_voltage", volts, error);
}

bool supply_read_current(Instrument *supply, double *amperes, GError **error)
{
    unsigned mode = 0;
    if (!driver_of(supply)->get_number(supply, "measure_current", amperes, error) ||
        !driver_of(supply)->read_mode(supply, &mode, error))
        return false;
    if (mode & MODE_LIMITING)
        return instrument_fail(supply, error, ERROR_READING, "it is limiting the current, at %g A", *amperes);
    return mode == MODE_REGULATING || instrument_fail(supply, error, ERROR_READING, "its output is off or unregulated");
}

/* An earlier run's trip counts again once it has been seen to clear, or has taken the output off once more. */
bool supply_read_trips(Instrument *supply, unsigned *trips, GError **error)
{
    SupplyState *state = supply_state(supply);
    if (!trips_stay_until_on(supply->config->profile))
        return driver_of(supply)->read_trips(supply, trips, error);
    /* Taken first: the answer may be from before it was switched on. */
    unsigned stale = (unsigned)tap_recall(supply->config->role, "stale trips", state->stale_trips);
    bool should_be_on = state->was_switched_on;
    bool on = true;
    if (!driver_of(supply)->read_trips(supply, trips, error) ||
        (should_be_on && (*trips & stale) && !supply_is_on(supply, &on, error)))
        return false;
    if (!on && state->was_switched_on)
        stale = 0;
    state->stale_trips &= stale & *trips;
    *trips &= ~stale;
    return true;
}

char *supply_describe_trips(unsigned trips)
{
    return g_strdelimit(g_strdup(trips ? TRIP_NAMES[g_bit_nth_lsf(trips, -1)] : "none"), "_", '-');
}
