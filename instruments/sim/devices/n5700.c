/* A Keysight N5700. On VBL, its inhibit input hangs on the I/O module. */
#include "instruments/sim/devices/supply.h"
#include "instruments/sim/protocols/scpi_values.h"

static const SupplyTraits traits = {
    .defaults = {.ocp_delay_s = 0.050, .slew_v_per_s = SCPI_INFINITY},
    .rise_s = 0.080,
    .fall_s = 0.050,
    .cv_bit = 256,
    .cc_bit = 1024,
    .accepts = supply_keeps_margins,
    .has_fixed_rise = true,
};

static const ScpiCommand commands[] = {
    {"[SOURce:]VOLTage:LIMit:LOW", SCPI_SETTING, .handle = supply_serve_low_limit},
    {"SYSTem:COMMunicate:RLSTate", SCPI_SETTING, scpi_serve_word, offsetof(Supply, settings.remote_state),
     .text = "LOCal|REMote|RWLock"},
    {0},
};

static const ScpiDialect dialect = {
    .identity = "Agilent Technologies,%m,%s,A.05.05,REV:E",
    .commands = {supply_commands, keysight_commands, commands},
    .reset = supply_reset,
    .model_name = supply_unit_name,
    .signs_integers = true,
};

const DeviceModel n5700_model = {
    .profile = "keysight-n5700",
    .dialect = &dialect,
    .state_size = sizeof(Supply),
    .latency_s = 0.055,
    .slowest_s = 0.055,
    .traits = &traits,
    SUPPLY_MODEL,
};
