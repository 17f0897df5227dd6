#include "instruments/sim/devices/supply.h"

#include "instruments/sim/core/event_log.h"
#include "instruments/sim/model/random.h"

#include <math.h>

static bool delivering(const Supply *supply)
{
    return supply->live && !supply->trips && !rail_inhibited(supply->rail);
}

bool supply_regulates(const Supply *supply)
{
    return supply->traits->lacks_inhibit ? supply->live && !supply->trips : delivering(supply);
}

bool supply_limits(const Supply *supply)
{
    return delivering(supply) && (supply->stuck_limiting || rail_limiting(supply->rail));
}

static double wanted_v(const Supply *supply)
{
    return supply->override_v < 0 ? supply->settings.volts : supply->override_v;
}

static double with_noise(const Supply *supply, double value)
{
    return value + (2e-4 * value + 2e-4) * random_deviate(supply->device->noise);
}

double supply_measure_v(const Supply *supply)
{
    bool is_cut_off = supply_regulates(supply) && rail_inhibited(supply->rail);
    return with_noise(supply, is_cut_off ? wanted_v(supply) : rail_terminal_v(supply->rail));
}

static double limit_a(const Supply *supply)
{
    const SupplySettings *settings = &supply->settings;
    return supply->traits->limits_power ? fmin(settings->limit_a, settings->limit_w / wanted_v(supply))
                                        : settings->limit_a;
}

double supply_measure_a(const Supply *supply)
{
    return with_noise(supply, supply_limits(supply) ? limit_a(supply) : rail_current_a(supply->rail));
}

static void drive_rail(Supply *supply, bool failed)
{
    const SupplySettings *settings = &supply->settings;
    double slewing_s = wanted_v(supply) / settings->slew_v_per_s;
    double ramp_s = settings->ramp ? settings->ramp_s : 0;
    rail_drive(supply->rail, &(RailDrive){.on = delivering(supply),
                                          .failed = failed,
                                          .volts = wanted_v(supply),
                                          .limit_a = limit_a(supply),
                                          .rise_s = fmax(fmax(slewing_s, ramp_s), supply->traits->rise_s),
                                          .rise_is_fixed = supply->traits->has_fixed_rise,
                                          .fall_s = fmax(slewing_s, supply->traits->fall_s)});
}

static void latch(Supply *supply, int trip)
{
    supply->trips |= trip;
    if (supply->traits->trip_switches_off)
        supply->live = supply->settings.output = false;
}

static bool is_overloaded(const Supply *supply)
{
    if (supply->traits->has_current_threshold)
        return delivering(supply) && rail_current_a(supply->rail) > supply->settings.over_a;
    return supply->settings.ocp && rail_limiting(supply->rail);
}

static void regulate(void *data)
{
    Supply *supply = data;
    if (delivering(supply) && !supply->settings.ovp_disarmed && wanted_v(supply) > supply->settings.over_v) {
        latch(supply, TRIP_OVER_VOLTAGE);
        log_event(device_fixture_name(supply->device), "trip", "%s is set above its over-voltage level",
                  supply->device->model->role);
    }
    /* A watchdog trip is no excuse for a wrong power-down order, since the station itself set the watchdog up. */
    drive_rail(supply, supply->trips & ~TRIP_WATCHDOG);
    if (!is_overloaded(supply))
        timer_stop(&supply->over_current);
    else if (!timer_running(&supply->over_current))
        timer_start(&supply->over_current, supply->settings.ocp_delay_s);
}

void supply_apply(Supply *supply)
{
    regulate(supply);
}

void supply_override_voltage(Device *device, double volts)
{
    Supply *supply = device->state;
    supply->override_v = volts;
    regulate(supply);
}

void supply_trip(Device *device, int trip)
{
    Supply *supply = device->state;
    latch(supply, trip);
    regulate(supply);
}

static void switched(void *data)
{
    Supply *supply = data;
    supply->live = supply->settings.output;
    regulate(supply);
}

void supply_switch(Supply *supply, bool on)
{
    if (on == supply->settings.output)
        return;
    supply->settings.output = on;
    supply->awaited = true;
    if (on)
        supply->trips &= ~supply->traits->cleared_by_on;
    timer_start(&supply->switching, on ? supply->traits->on_delay_s : supply->traits->off_delay_s);
}

void supply_clear(Supply *supply, int trips)
{
    /* The output returns to its setting, not to a switch-off that is still under way. */
    supply->live &= !supply->trips || supply->settings.output;
    supply->trips &= ~trips;
    regulate(supply);
}

static void limited_too_long(void *device)
{
    supply_trip(device, TRIP_OVER_CURRENT);
}

static void starved(void *data)
{
    Device *device = data;
    log_event(device_fixture_name(device), "watchdog", "%s", device->model->role);
    supply_trip(device, TRIP_WATCHDOG);
}

void supply_heard(Device *device, double at_s)
{
    Supply *supply = device->state;
    if (supply->settings.watchdog)
        timer_start_at(&supply->watchdog, at_s + supply->settings.watchdog_s);
    else
        timer_stop(&supply->watchdog);
}

static void restore_defaults(Supply *supply)
{
    supply->settings = supply->traits->defaults;
    supply->settings.over_v = supply->unit->over_v.max;
    supply->settings.over_a = 1.1 * supply->unit->rated_a;
    supply->override_v = -1;
}

static void stop_timers(Supply *supply)
{
    timer_stop(&supply->switching);
    timer_stop(&supply->over_current);
    timer_stop(&supply->watchdog);
}

void supply_start_output(Supply *supply, Device *device, Rail *rail)
{
    stop_timers(supply);
    *supply = (Supply){.device = device,
                       .traits = device->model->traits,
                       .rail = rail,
                       .unit = supply_unit(device),
                       .switching = timer_for(switched, supply),
                       .over_current = timer_for(limited_too_long, device),
                       .watchdog = timer_for(starved, device)};
    restore_defaults(supply);
    rail_attach_supply(supply->rail, regulate, supply);
}

void supply_start(Device *device)
{
    const SupplyTraits *traits = device->model->traits;
    supply_start_output(device->state, device, device->fixture->rails[supply_rail_id(device)]);
    if (traits->reset)
        traits->reset(device);
}

void supply_stop(Device *device)
{
    Supply *supply = device->state;
    stop_timers(supply);
    if (supply->traits->reset)
        supply->traits->reset(device);
}

void supply_reset(Device *device)
{
    Supply *supply = device->state;
    supply_stop(device);
    restore_defaults(supply);
    switched(supply);
}

void supply_reboot(Device *device)
{
    Supply *supply = device->state;
    supply_stop(device);
    supply_start(device);
    drive_rail(supply, true);
}

void supply_describe_with(const Device *device, GString *yaml, const char *key)
{
    const Supply *supply = device->state;
    const SupplyTraits *traits = supply->traits;
    double lead_ohm = device->fixture->scenario->lead_ohm;
    g_autoptr(GString) settings = g_string_new(NULL);
    if (key)
        g_string_printf(settings, "%s: %u, ", key, device_unit(device, 1));
    /* Sense leads cannot reach past a contactor. */
    if (lead_ohm > 0 || traits->lacks_inhibit)
        g_string_append_printf(settings, "lead_resistance: %.10g ohm", lead_ohm);
    else
        g_string_append(settings, "sense: remote");
    /* A real bench file gives the rise time measured at commissioning. The default VBL supply relies on its profile. */
    bool is_reference = supply->unit->family == &n5700_model && supply_rail_id(device) == RAIL_VBL;
    if (traits->has_fixed_rise && !is_reference)
        g_string_append_printf(settings, ", rise: %.10g ms", 0.8 * traits->rise_s * 1e3);
    device_describe_line(device, yaml, settings->str);
}
