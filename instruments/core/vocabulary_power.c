/* The terms of supplies and I/O modules. */
#include "instruments/core/supply.h"
#include "instruments/core/vocabulary_private.h"

static const Term SCPI_SUPPLY[] = {
    {"output", .needs = SETTING},
    {"voltage", .needs = SETTING},
    {"current_limit", .needs = SETTING},
    {"over_voltage", .needs = SETTING},
    {"measure_voltage", .needs = TERM_GET},
    {"measure_current", .needs = TERM_GET},
    {"mode", TERM_GET, .key = "bits", .meanings = MODE_NAMES, 2, .other_key = "words"},
    {"trips", TERM_GET, .key = "bits", .meanings = TRIP_NAMES},
    {"module", .needs = TERM_GET | TERM_OPTIONAL},
    {"over_current", .needs = SETTING | TERM_OPTIONAL},
    {"select", .needs = TERM_SET | TERM_GET | TERM_OPTIONAL | TERM_SELECTS},
    {"over_current_level", .needs = SETTING | TERM_OPTIONAL},
    {"over_voltage_state", .needs = SETTING | TERM_OPTIONAL},
    {"over_voltage_tripped", .needs = TERM_GET | TERM_OPTIONAL},
    {"over_current_tripped", .needs = TERM_GET | TERM_OPTIONAL},
    {"clear_over_current", .needs = TERM_SET | TERM_OPTIONAL},
    {"power_limit", .needs = SETTING | TERM_OPTIONAL},
    {"ramp", SETTING | TERM_OPTIONAL, .partner = "ramp_time"},
    {"ramp_time", .needs = SETTING | TERM_OPTIONAL},
    {"low_limit", .needs = SETTING | TERM_OPTIONAL},
    {"slew", .needs = SETTING | TERM_OPTIONAL},
    {"watchdog", SETTING | TERM_OPTIONAL, .partner = "watchdog_delay"},
    {"watchdog_delay", SETTING | TERM_OPTIONAL, .partner = "watchdog"},
    {"clear_trip", .needs = TERM_SET | TERM_OPTIONAL},
    {"capture_compensation", .needs = SETTING | TERM_OPTIONAL},
    /* Two rings of partners: a profile has the whole digitizer or none of it, and likewise the list. */
    {"capture_voltage", SETTING | TERM_OPTIONAL, .partner = "capture_current"},
    {"capture_current", SETTING | TERM_OPTIONAL, .partner = "sweep_interval"},
    {"sweep_interval", SETTING | TERM_OPTIONAL, .partner = "sweep_points"},
    {"sweep_points", SETTING | TERM_OPTIONAL, .partner = "sweep_offset"},
    {"sweep_offset", SETTING | TERM_OPTIONAL, .partner = "capture_source"},
    {"capture_source", SETTING | TERM_OPTIONAL, .key = "words", MEANINGS("1", "2", "3", "4"),
     .partner = "capture_level"},
    {"capture_level", SETTING | TERM_OPTIONAL, .partner = "capture_slope"},
    {"capture_slope", SETTING | TERM_OPTIONAL, .key = "words", MEANINGS("rising"), 1, .partner = "capture_arm"},
    {"capture_arm", TERM_SET | TERM_OPTIONAL, .partner = "capture_abort"},
    {"capture_abort", TERM_SET | TERM_OPTIONAL, .partner = "capture_state"},
    {"capture_state", TERM_GET | TERM_OPTIONAL, .key = "bits", .meanings = TRIGGER_STATE_NAMES, 2,
     .partner = "fetch_voltage"},
    {"fetch_voltage", TERM_GET | TERM_OPTIONAL, .partner = "fetch_current"},
    {"fetch_current", TERM_GET | TERM_OPTIONAL, .partner = "capture_voltage"},
    {"list_voltage", SETTING | TERM_OPTIONAL, .partner = "list_dwell"},
    {"list_dwell", SETTING | TERM_OPTIONAL, .partner = "list_count"},
    {"list_count", SETTING | TERM_OPTIONAL, .partner = "list_keeps_last"},
    {"list_keeps_last", SETTING | TERM_OPTIONAL, .partner = "voltage_mode"},
    {"voltage_mode", SETTING | TERM_OPTIONAL, .key = "words", MEANINGS("fixed", "list"), 2, .partner = "list_arm"},
    {"list_arm", TERM_SET | TERM_OPTIONAL, .partner = "list_trigger"},
    {"list_trigger", TERM_SET | TERM_OPTIONAL, .partner = "list_abort"},
    {"list_abort", TERM_SET | TERM_OPTIONAL, .partner = "list_state"},
    {"list_state", TERM_GET | TERM_OPTIONAL, .key = "bits", .meanings = TRIGGER_STATE_NAMES, 2,
     .partner = "list_voltage"},
    SCPI_TERMS,
};

#define LEVEL .tables = 1U << TABLE_HOLDING, .most_words = 2
#define SWITCH .tables = 1U << TABLE_COIL | 1U << TABLE_HOLDING, .most_words = 1
#define STATUS .key = "bits", .tables = WORD_TABLES | BIT_TABLES, .most_words = 2

static const Term MODBUS_SUPPLY[] = {
    {"output", SWITCH},
    {"voltage", LEVEL},
    {"current_limit", LEVEL},
    {"over_voltage", LEVEL},
    {"measure_voltage", NUMBER_REGISTER},
    {"measure_current", NUMBER_REGISTER},
    {"mode", STATUS, .meanings = MODE_NAMES, 2, .other_key = "codes"},
    {"trips", STATUS, .meanings = TRIP_NAMES, .other_key = "codes"},
    {"state", TERM_OPTIONAL, STATUS, MEANINGS("output", "remote")},
    {"remote", TERM_OPTIONAL, SWITCH},
    {"block", TERM_OPTIONAL, .tables = WORD_TABLES},
    {"over_voltage_state", TERM_OPTIONAL, SWITCH},
    {"over_current", TERM_OPTIONAL, SWITCH},
    {"over_current_level", TERM_OPTIONAL, LEVEL},
    {"low_limit", TERM_OPTIONAL, LEVEL},
    {"power_limit", TERM_OPTIONAL, LEVEL},
    {"clear_trip", TERM_OPTIONAL, .key = "write", MEANINGS(NULL), SWITCH},
    {"slew", TERM_OPTIONAL, LEVEL},
    {"ramp", TERM_OPTIONAL, SWITCH, .partner = "ramp_time"},
    {"ramp_time", TERM_OPTIONAL, LEVEL},
    {"watchdog", TERM_OPTIONAL, SWITCH, .partner = "watchdog_delay"},
    {"watchdog_delay", TERM_OPTIONAL, LEVEL},
    {"rated_voltage", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "rated_current"},
    {"rated_current", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "rated_power"},
    {"rated_power", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "rated_voltage"},
    MODBUS_TERMS,
};

static const Term MODBUS_IO[] = {
    {"outputs", .tables = 1U << TABLE_COIL},
    {"inputs", .tables = BIT_TABLES},
    {"watchdog_alarm", TERM_OPTIONAL, .tables = 1U << TABLE_COIL, .most_words = 1},
    MODBUS_TERMS,
};

const Term *vocabulary_of_supply(Protocol protocol)
{
    return protocol == PROTOCOL_SCPI ? SCPI_SUPPLY : protocol == PROTOCOL_MODBUS ? MODBUS_SUPPLY : NULL;
}

const Term *vocabulary_of_io(Protocol protocol)
{
    return protocol == PROTOCOL_MODBUS ? MODBUS_IO : NULL;
}
