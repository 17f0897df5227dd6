/* What a supply does on a trigger: it records its output, or steps it through a list. */
#include "common/clock.h"
#include "common/wait.h"
#include "instruments/core/driver.h"
#include "instruments/core/supply.h"
#include "instruments/scpi/commands.h"

#define POLL_S 0.002
#define TIMEOUT_S 1.0
#define POINTS 1024
#define POINTS_BEFORE 192
#define INTERVAL_S 20.48e-6
/* The voltage takes a moment to rise again, and the whole dip must stay within the time asked for. */
#define DIP_DWELL_SHARE 0.95

const char *const TRIGGER_STATE_NAMES[] = {"waiting", "active", NULL};
enum { IDLE, WAITING };

static bool await_state(Instrument *supply, const char *name, int state, const char *otherwise, GError **error)
{
    double give_up_s = clock_now_s() + TIMEOUT_S;
    for (;;) {
        bool is_last_poll = clock_now_s() > give_up_s;
        unsigned bits = 0;
        if (!scpi_get_bits(supply, name, TRIGGER_STATE_NAMES, &bits, error))
            return false;
        if (state == IDLE ? bits == 0 : (bits & WAITING) != 0)
            return true;
        if (is_last_poll)
            return instrument_fail(supply, error, ERROR_READING, "%s", otherwise);
        if (!wait_seconds(POLL_S, error))
            return false;
    }
}

static bool set_sweep(Instrument *supply, const Sweep *sweep, GError **error)
{
    /* The offset may not reach back further than there are points. */
    return scpi_set_number(supply, "sweep_offset", 0, 0, error) &&
           scpi_set_number(supply, "sweep_interval", sweep->interval_s, 1e-3 * sweep->interval_s, error) &&
           scpi_set_number(supply, "sweep_points", sweep->points, 0, error) &&
           scpi_set_number(supply, "sweep_offset", sweep->offset, 0, error);
}

bool supply_can_capture(const Profile *profile)
{
    return profile_command(profile, "capture_arm") != NULL;
}

bool supply_arm_capture(Instrument *supply, double volts, Sweep *before, GError **error)
{
    g_autofree char *channel = g_strdup_printf("%d", supply->config->channel);
    const char *source = node_get_text(scpi_find(supply, "capture_source")->words, channel);
    if (!source)
        return instrument_fail(supply, error, ERROR_INSTRUMENT, "its profile has no trigger for channel %s", channel);
    return scpi_do(supply, "capture_abort", NULL, error) &&
           await_state(supply, "capture_state", IDLE, "its digitizer does not stop", error) &&
           scpi_get_number(supply, "sweep_interval", &before->interval_s, error) &&
           scpi_get_number(supply, "sweep_points", &before->points, error) &&
           scpi_get_number(supply, "sweep_offset", &before->offset, error) &&
           set_sweep(supply, &(Sweep){INTERVAL_S, POINTS, -POINTS_BEFORE}, error) &&
           scpi_set(supply, "capture_voltage", "ON", error) && scpi_set(supply, "capture_current", "ON", error) &&
           scpi_set(supply, "capture_compensation", "ON", error) && scpi_set(supply, "capture_source", source, error) &&
           scpi_set_number(supply, "capture_level", volts, 0.02 * volts, error) &&
           scpi_set_word(supply, "capture_slope", "rising", error) && scpi_do(supply, "capture_arm", NULL, error) &&
           scpi_check_errors(supply, error) &&
           await_state(supply, "capture_state", WAITING, "its digitizer does not wait for its trigger", error);
}

static bool fetch(Instrument *supply, const char *name, Capture *capture, GError **error)
{
    double values[POINTS] = {0};
    if (!scpi_get_numbers(supply, name, values, POINTS, G_STRINGIFY(POINTS) " numbers", error))
        return false;
    *capture = (Capture){g_new(float, POINTS), POINTS, -POINTS_BEFORE * INTERVAL_S, INTERVAL_S, false};
    for (size_t i = 0; i < POINTS; i++)
        capture->samples[i] = (float)values[i];
    return true;
}

bool supply_collect_capture(Instrument *supply, const Sweep *before, Capture *volts, Capture *amperes, GError **error)
{
    return await_state(supply, "capture_state", IDLE, "its digitizer was not triggered", error) &&
           fetch(supply, "fetch_voltage", volts, error) && fetch(supply, "fetch_current", amperes, error) &&
           set_sweep(supply, before, error);
}

bool supply_can_dip(const Profile *profile)
{
    return profile_command(profile, "list_arm") && profile_command(profile, "slew");
}

bool supply_dip(Instrument *supply, const SupplyDip *dip, GError **error)
{
    double slew_v_per_s = 0;
    double limit_a = 0;
    double dwell_s = DIP_DWELL_SHARE * dip->for_s;
    double edge_v_per_s = round(dip->depth_v / (dip->for_s - dwell_s));
    return scpi_do(supply, "list_abort", NULL, error) && scpi_get_number(supply, "slew", &slew_v_per_s, error) &&
           scpi_get_number(supply, "current_limit", &limit_a, error) &&
           scpi_set_number(supply, "current_limit", fmax(limit_a, dip->current_a), 0.01 * limit_a, error) &&
           scpi_set_number(supply, "slew", edge_v_per_s, 0.1 * edge_v_per_s, error) &&
           scpi_set_number(supply, "list_voltage", dip->to_v, 0.002 * dip->to_v, error) &&
           scpi_set_number(supply, "list_dwell", dwell_s, 0.01 * dwell_s, error) &&
           scpi_set_number(supply, "list_count", 1, 0, error) && scpi_set(supply, "list_keeps_last", "OFF", error) &&
           scpi_set_word(supply, "voltage_mode", "list", error) && scpi_do(supply, "list_arm", NULL, error) &&
           await_state(supply, "list_state", WAITING, "its list does not wait for its trigger", error) &&
           scpi_do(supply, "list_trigger", NULL, error) &&
           await_state(supply, "list_state", IDLE, "its list does not end", error) &&
           scpi_check_errors(supply, error) && wait_seconds(dip->for_s, error) &&
           scpi_set_word(supply, "voltage_mode", "fixed", error) &&
           scpi_set_number(supply, "slew", slew_v_per_s, 0.1 * slew_v_per_s, error) &&
           scpi_set_number(supply, "current_limit", limit_a, 0.01 * limit_a, error);
}
