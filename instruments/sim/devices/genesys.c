/* A TDK-Lambda Genesys with the LAN option. On VBL, its shut-off input hangs on the I/O module. */
#include "instruments/sim/devices/supply.h"
#include "instruments/sim/protocols/scpi_values.h"

enum { TOO_HOT = 4, FOLDED_BACK = 8, OVP_TRIPPED = 16, SHUT_OFF = 32 };

static const SupplyTraits traits = {
    .defaults = {.ocp_delay_s = 0.250, .slew_v_per_s = SCPI_INFINITY},
    .rise_s = 0.080,
    .fall_s = 0.050,
    .cv_bit = 1,
    .cc_bit = 2,
    .has_fixed_rise = true,
    .trip_switches_off = true,
    .cleared_by_on = TRIP_OVER_VOLTAGE | TRIP_OVER_CURRENT,
    .accepts = supply_keeps_margins,
};

static void questionable_status(ScpiCall *call)
{
    const Supply *supply = call->state;
    scpi_reply_integer(call, (supply->trips & TRIP_OVER_TEMPERATURE ? TOO_HOT : 0) |
                                 (supply->trips & TRIP_OVER_CURRENT ? FOLDED_BACK : 0) |
                                 (supply->trips & TRIP_OVER_VOLTAGE ? OVP_TRIPPED : 0) |
                                 (rail_inhibited(supply->rail) ? SHUT_OFF : 0));
}

static const ScpiCommand commands[] = {
    {"SOURce:MODe", SCPI_QUERY, supply_serve_mode, .text = "OFF"},
    {"STATus:OPERation:CONDition", SCPI_QUERY, .handle = supply_serve_operation_status},
    {"STATus:QUEStionable:CONDition", SCPI_QUERY, .handle = questionable_status},
    {"[SOURce:]VOLTage:LIMit:LOW", SCPI_SETTING, .handle = supply_serve_low_limit},
    {"[SOURce:]VOLTage:PROTection:TRIPped", SCPI_QUERY, supply_serve_tripped, .tag = TRIP_OVER_VOLTAGE},
    {"[SOURce:]CURRent:PROTection:STATe", SCPI_SETTING, .handle = supply_serve_over_current},
    {"[SOURce:]CURRent:PROTection:TRIPped", SCPI_QUERY, supply_serve_tripped, .tag = TRIP_OVER_CURRENT},
    {0},
};

static const ScpiDialect dialect = {
    .identity = "LAMBDA,%m-LAN,S/N:%s,2U5K:5.1.1-LAN:2.1",
    .commands = {commands, supply_commands},
    .reset = supply_reset,
    .model_name = supply_unit_name,
    .decimals = 3,
    .width = 6,
    .switches_in_words = true,
    .ends_in_crlf = true,
};

const DeviceModel genesys_model = {
    .profile = "tdk-genesys",
    .dialect = &dialect,
    .state_size = sizeof(Supply),
    .latency_s = 0.030,
    .slowest_s = 0.040,
    .traits = &traits,
    SUPPLY_MODEL,
};
