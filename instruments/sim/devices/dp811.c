/* A Rigol DP811A in its 20 V range. No profile is installed for it: the manual's "Add an instrument" writes one. */
#include "instruments/sim/devices/supply.h"
#include "instruments/sim/protocols/scpi_syntax.h"
#include "instruments/sim/protocols/scpi_values.h"

#define QUESTIONABLE "STATus:QUEStionable:CONDition"
#define OVP_QUERY "OUTPut:OVP:QUES"
#define OCP_QUERY "OUTPut:OCP:QUES"

static bool serve_switch(ScpiCall *call, bool *on)
{
    if (call->query)
        g_string_append(call->reply, *on ? "ON" : "OFF");
    return !call->query && scpi_switch_setting(call, on);
}

static void output(ScpiCall *call)
{
    bool on = ((Supply *)call->state)->settings.output;
    if (serve_switch(call, &on))
        supply_switch(call->state, on);
}

static void over_voltage_state(ScpiCall *call)
{
    Supply *supply = call->state;
    bool armed = !supply->settings.ovp_disarmed;
    if (serve_switch(call, &armed)) {
        supply->settings.ovp_disarmed = !armed;
        supply_apply(supply);
    }
}

static void over_current_state(ScpiCall *call)
{
    if (serve_switch(call, &((Supply *)call->state)->settings.ocp))
        supply_apply(call->state);
}

static void tripped(ScpiCall *call)
{
    g_string_append(call->reply, ((Supply *)call->state)->trips & (int)call->tag ? "YES" : "NO");
}

static void questionable(ScpiCall *call)
{
    scpi_reply_integer(call, ((Supply *)call->state)->trips & TRIP_OVER_TEMPERATURE);
}

static const ScpiCommand commands[] = {
    {"OUTPut[:STATe]", SCPI_SETTING, .handle = output},
    {"OUTPut:MODE", SCPI_QUERY, supply_serve_mode, .text = "UR"},
    {"OUTPut:OVP[:STATe]", SCPI_SETTING, .handle = over_voltage_state},
    {"OUTPut:OVP:VALue", SCPI_SETTING, .handle = supply_serve_over_voltage},
    {OVP_QUERY, SCPI_QUERY, tripped, .tag = TRIP_OVER_VOLTAGE},
    {"OUTPut:OVP:CLEar", SCPI_EVENT, supply_serve_clear, .tag = TRIP_OVER_VOLTAGE},
    {"OUTPut:OCP[:STATe]", SCPI_SETTING, .handle = over_current_state},
    {"OUTPut:OCP:VALue", SCPI_SETTING, supply_serve_real, offsetof(SupplySettings, over_a), .range = {0.001, 11}},
    {OCP_QUERY, SCPI_QUERY, tripped, .tag = TRIP_OVER_CURRENT},
    {"OUTPut:OCP:CLEar", SCPI_EVENT, supply_serve_clear, .tag = TRIP_OVER_CURRENT},
    {QUESTIONABLE, SCPI_QUERY, .handle = questionable},
    {0},
};

/* Its times are assumed. */
static const SupplyTraits traits = {
    .defaults = {.limit_a = 5, .ovp_disarmed = true, .ocp_delay_s = 0.010, .slew_v_per_s = SCPI_INFINITY},
    .rise_s = 0.020,
    .fall_s = 0.050,
    .has_fixed_rise = true,
    .lacks_inhibit = true,
    .has_current_threshold = true,
    .trip_switches_off = true,
};

static int classify(Device *device, const GString *request)
{
    const char *line = request->str;
    return scpi_is_query(line, QUESTIONABLE) || scpi_is_query(line, OVP_QUERY) || scpi_is_query(line, OCP_QUERY)
               ? REQUEST_GUARD_POLL
               : supply_classify_reading(device, line);
}

static const ScpiDialect dialect = {
    .identity = "RIGOL TECHNOLOGIES,DP811A,%s,00.01.16",
    .commands = {commands, supply_commands},
    .reset = supply_reset,
    .decimals = 4,
};

const DeviceModel dp811_model = {
    .profile = "rigol-dp811",
    .protocol = &scpi_protocol,
    .dialect = &dialect,
    .state_size = sizeof(Supply),
    .latency_s = 0.005,
    .slowest_s = 0.020,
    .traits = &traits,
    SUPPLY_LIFE_CYCLE,
    .classify = classify,
    .describe = supply_describe,
};
