/* A Keysight N6700C mainframe with a module in its first slot. */
#include "instruments/sim/devices/digitizer.h"
#include "instruments/sim/protocols/scpi_values.h"

static const SupplyTraits traits = {
    .defaults = {.limit_a = 0.08, .ocp_delay_s = 0.020, .slew_v_per_s = SCPI_INFINITY, .watchdog_s = 60},
    .on_delay_s = 0.040,
    .off_delay_s = 0.022,
    .rise_s = 0.001,
    .fall_s = 0.001,
    .cv_bit = 1,
    .cc_bit = 2,
    .off_bit = 4,
    .reset = digitizer_reset,
    .activity = digitizer_activity,
    .measure = digitizer_measure,
};

static void channel_model(ScpiCall *call)
{
    g_string_assign(call->reply, supply_unit(call->device)->name);
}

static const ScpiCommand commands[] = {
    {"SYSTem:CHANnel[:COUNt]", SCPI_QUERY, scpi_serve_text, .text = "+1"},
    {"SYSTem:CHANnel:MODel", SCPI_QUERY | SCPI_CHANNEL, .handle = channel_model},
    {"SYSTem:CHANnel:OPTion", SCPI_QUERY | SCPI_CHANNEL, scpi_serve_text, .text = "\"\""},
    {0},
};

static const ScpiDialect dialect = {
    .identity = "Keysight Technologies,N6700C,%s,E.02.09.3271",
    .commands = {supply_commands, keysight_commands, fast_supply_commands, commands, digitizer_commands},
    .reset = supply_reset,
    .has_channels = true,
    .signs_integers = true,
};

const DeviceModel n6700_model = {
    .profile = "keysight-n6700",
    .dialect = &dialect,
    .state_size = sizeof(DigitizingSupply),
    .latency_s = 0.001,
    .slowest_s = 0.025,
    .traits = &traits,
    SUPPLY_MODEL,
};
