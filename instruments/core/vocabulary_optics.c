/* The terms of pattern generators and colorimeters. */
#include "instruments/core/meter_driver.h"
#include "instruments/core/video_driver.h"
#include "instruments/core/vocabulary_private.h"

static const Term SCPI_VIDEO_TERMS[] = {
    {"output", .needs = SETTING | TERM_OPTIONAL},
    {"pattern", SETTING, .key = "words", .meanings = PATTERN_NAMES},
    {"link", SETTING | TERM_OPTIONAL, .key = "words", .meanings = LINK_NAMES},
    {"mapping", SETTING | TERM_OPTIONAL, .key = "words", .meanings = MAPPING_NAMES},
    {"pixels_per_clock", .needs = SETTING | TERM_OPTIONAL},
    {"bits", .needs = SETTING | TERM_OPTIONAL},
    {"clock", .needs = SETTING},
    {"h_active", .needs = SETTING},
    {"h_total", .needs = SETTING},
    {"v_active", .needs = SETTING},
    {"v_total", .needs = SETTING},
    SCPI_TERMS,
};

static const Term SCPI_METER_TERMS[] = {
    {"measure", TERM_GET, .key = "reply", MEANINGS("Y", "x", "y", "X", "Z", "clip", "noise", "other"), 1},
    SCPI_TERMS,
};

#define HOLDING (1U << TABLE_HOLDING)
#define FIGURE TERM_OPTIONAL, .tables = HOLDING, .most_words = 1
#define ACTION TERM_OPTIONAL, .key = "write", MEANINGS(NULL), .tables = HOLDING | 1U << TABLE_COIL, .most_words = 1

static const Term MODBUS_VIDEO_TERMS[] = {
    {"output", TERM_OPTIONAL, .tables = HOLDING | 1U << TABLE_COIL, .most_words = 1},
    {"pattern", 0, .key = "codes", .meanings = PATTERN_NAMES, .tables = HOLDING, .most_words = 1},
    {"link", FIGURE, .key = "codes", .meanings = LINK_NAMES},
    {"mapping", FIGURE, .key = "codes", .meanings = MAPPING_NAMES},
    {"pixels_per_clock", FIGURE},
    {"bits", FIGURE},
    {"program", FIGURE},
    /* A ring: the whole timing, or none of it. In the input table it only shows what a program has loaded. */
    {"clock", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "h_active"},
    {"h_active", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "h_total"},
    {"h_total", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "v_active"},
    {"v_active", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "v_total"},
    {"v_total", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "clock"},
    {"red", FIGURE, .partner = "green"},
    {"green", FIGURE, .partner = "blue"},
    {"blue", FIGURE, .partner = "red"},
    {"columns", FIGURE, .partner = "rows"},
    {"rows", FIGURE, .partner = "columns"},
    {"first", FIGURE, .partner = "second"},
    {"second", FIGURE, .partner = "first"},
    {"frames", FIGURE, .partner = "first"},
    {"apply", ACTION},
    {"status", TERM_OPTIONAL, .key = "bits", MEANINGS("fault"), 1, .tables = WORD_TABLES, .most_words = 1},
    MODBUS_TERMS,
};

static const Term MODBUS_METER_TERMS[] = {
    {"luminance", NUMBER_REGISTER},
    {"x", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "y"},
    {"y", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "x"},
    {"tristimulus_x", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "tristimulus_z"},
    {"tristimulus_z", TERM_OPTIONAL, NUMBER_REGISTER, .partner = "tristimulus_x"},
    {"trigger", ACTION},
    {"counter", TERM_OPTIONAL, .tables = WORD_TABLES, .most_words = 1},
    {"status", TERM_OPTIONAL, .key = "bits", MEANINGS("busy", "over_range", "under_range", "fault"),
     .tables = WORD_TABLES, .most_words = 1},
    MODBUS_TERMS,
};

static const Term NO_TERMS[] = {{.name = NULL}};

const Term *vocabulary_of_video(Protocol protocol)
{
    static const Term *const TERMS[PROTOCOL_COUNT] = {
        SCPI_VIDEO_TERMS, MODBUS_VIDEO_TERMS, [PROTOCOL_ASTRO] = NO_TERMS, [PROTOCOL_QUANTUM] = NO_TERMS};
    return TERMS[protocol];
}

const Term *vocabulary_of_meter(Protocol protocol)
{
    static const Term *const TERMS[PROTOCOL_COUNT] = {
        SCPI_METER_TERMS, MODBUS_METER_TERMS, [PROTOCOL_CR] = NO_TERMS, [PROTOCOL_CA410] = NO_TERMS};
    return TERMS[protocol];
}

const SettingsForm *vocabulary_settings(InstrumentKind kind, Protocol protocol)
{
    static const SettingsForm *const FORMS[KIND_OTHER + 1][PROTOCOL_COUNT] = {
        [KIND_METER] = {[PROTOCOL_MODBUS] = &MODBUS_METER_SETTINGS, [PROTOCOL_CA410] = &CA410_SETTINGS},
        [KIND_VIDEO] = {[PROTOCOL_MODBUS] = &MODBUS_VIDEO_SETTINGS,
                        [PROTOCOL_ASTRO] = &ASTRO_SETTINGS,
                        [PROTOCOL_QUANTUM] = &QUANTUM_SETTINGS},
    };
    return FORMS[kind][protocol];
}
