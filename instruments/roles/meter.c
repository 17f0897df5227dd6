/* The colorimeter, and a second one that records waveforms where the first cannot. */
#include "instruments/drivers/drivers.h"
#include "instruments/roles/descriptor.h"

static const Term SCPI_TERMS[] = {
    {"measure", TERM_GET, .key = "reply", MEANINGS("Y", "x", "y", "X", "Z", "clip", "noise", "other"), 1},
    END_SCPI_TERMS,
};

static const Term MODBUS_TERMS[] = {
    {"luminance", NUMBER_REGISTER},
    {"x", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "y"},
    {"y", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "x"},
    {"tristimulus_x", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "tristimulus_z"},
    {"tristimulus_z", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "tristimulus_x"},
    {"trigger", ACTION_REGISTER},
    {"counter", TERM_OPTIONAL, .tables = WORD_TABLES, .most_words = 1},
    {"status", TERM_OPTIONAL, .key = "bits", MEANINGS("busy", "over_range", "under_range", "fault"),
     .tables = WORD_TABLES, .most_words = 1},
    END_MODBUS_TERMS,
};

static const Driver DRIVERS[] = {
    {&SCPI_PROTOCOL, SCPI_TERMS, .functions = &SCPI_METER},
    {&MODBUS_PROTOCOL, MODBUS_TERMS, &MODBUS_METER, .settings = &MODBUS_METER_SETTINGS},
    {&CR_PROTOCOL.base, .functions = &CR_METER},
    {&CA410_PROTOCOL.base, .functions = &CA410_METER, .settings = &CA410_SETTINGS},
    {0},
};
static const InstrumentType TYPE = {"meter", DRIVERS, .needs_calibration = true};

const RoleType METER_ROLE = {
    "meter", &TYPE, "The colorimeter.", .sharing = SHARED_ALWAYS, .golden_rank = 1, .access = &ACCESS_FULL};

const RoleType WAVEFORM_ROLE = {"waveform",
                                &TYPE,
                                "A meter of luminance against time.",
                                .traits = ROLE_MAY_BE_OTHER,
                                .sharing = SHARED_OPTIONALLY,
                                .access = &ACCESS_FULL};
