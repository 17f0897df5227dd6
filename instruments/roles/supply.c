/* The two supplies: VLCD for the module's logic, and VBL for its backlight. */
#include "instruments/roles/descriptor.h"
#include "instruments/scpi/header.h"

/* A longer rise time was surely meant in ms, and would wrongly pass as slow enough for VBL. */
#define SLOWEST_RISE_S 2.0

static const Term SCPI_TERMS[] = {
    {"output", .needs = TERM_SETTING},
    {"voltage", .needs = TERM_SETTING},
    {"current_limit", .needs = TERM_SETTING},
    {"over_voltage", .needs = TERM_SETTING},
    {"measure_voltage", .needs = TERM_GET},
    {"measure_current", .needs = TERM_GET},
    {"mode", TERM_GET, .key = "bits", .meanings = MODE_NAMES, 2, .other_key = "words"},
    {"trips", TERM_GET, .key = "bits", .meanings = TRIP_NAMES},
    {"module", .needs = TERM_GET | TERM_OPTIONAL},
    {"over_current", .needs = TERM_SETTING | TERM_OPTIONAL},
    {"select", .needs = TERM_SET | TERM_GET | TERM_OPTIONAL | TERM_SELECTS},
    {"over_current_level", .needs = TERM_SETTING | TERM_OPTIONAL},
    {"over_voltage_state", .needs = TERM_SETTING | TERM_OPTIONAL},
    {"over_voltage_tripped", .needs = TERM_GET | TERM_OPTIONAL},
    {"over_current_tripped", .needs = TERM_GET | TERM_OPTIONAL},
    {"clear_over_current", .needs = TERM_SET | TERM_OPTIONAL},
    {"power_limit", .needs = TERM_SETTING | TERM_OPTIONAL},
    {"ramp", TERM_SETTING | TERM_OPTIONAL, .partner = "ramp_time"},
    {"ramp_time", .needs = TERM_SETTING | TERM_OPTIONAL},
    {"low_limit", .needs = TERM_SETTING | TERM_OPTIONAL},
    {"slew", .needs = TERM_SETTING | TERM_OPTIONAL},
    {"watchdog", TERM_SETTING | TERM_OPTIONAL, .partner = "watchdog_delay"},
    {"watchdog_delay", TERM_SETTING | TERM_OPTIONAL, .partner = "watchdog"},
    {"clear_trip", .needs = TERM_SET | TERM_OPTIONAL},
    {"capture_compensation", .needs = TERM_SETTING | TERM_OPTIONAL},
    /* The partners form two rings, so a profile has the whole digitizer or none of it, and likewise the list. */
    {"capture_voltage", TERM_SETTING | TERM_OPTIONAL, .partner = "capture_current"},
    {"capture_current", TERM_SETTING | TERM_OPTIONAL, .partner = "sweep_interval"},
    {"sweep_interval", TERM_SETTING | TERM_OPTIONAL, .partner = "sweep_points"},
    {"sweep_points", TERM_SETTING | TERM_OPTIONAL, .partner = "sweep_offset"},
    {"sweep_offset", TERM_SETTING | TERM_OPTIONAL, .partner = "capture_source"},
    {"capture_source", TERM_SETTING | TERM_OPTIONAL, .key = "words", MEANINGS("1", "2", "3", "4"),
     .partner = "capture_level"},
    {"capture_level", TERM_SETTING | TERM_OPTIONAL, .partner = "capture_slope"},
    {"capture_slope", TERM_SETTING | TERM_OPTIONAL, .key = "words", MEANINGS("rising"), 1, .partner = "capture_arm"},
    {"capture_arm", TERM_SET | TERM_OPTIONAL, .partner = "capture_abort"},
    {"capture_abort", TERM_SET | TERM_OPTIONAL, .partner = "capture_state"},
    {"capture_state", TERM_GET | TERM_OPTIONAL, .key = "bits", .meanings = TRIGGER_STATE_NAMES, 2,
     .partner = "fetch_voltage"},
    {"fetch_voltage", TERM_GET | TERM_OPTIONAL, .partner = "fetch_current"},
    {"fetch_current", TERM_GET | TERM_OPTIONAL, .partner = "capture_voltage"},
    {"list_voltage", TERM_SETTING | TERM_OPTIONAL, .partner = "list_dwell"},
    {"list_dwell", TERM_SETTING | TERM_OPTIONAL, .partner = "list_count"},
    {"list_count", TERM_SETTING | TERM_OPTIONAL, .partner = "list_keeps_last"},
    {"list_keeps_last", TERM_SETTING | TERM_OPTIONAL, .partner = "voltage_mode"},
    {"voltage_mode", TERM_SETTING | TERM_OPTIONAL, .key = "words", MEANINGS("fixed", "list"), 2, .partner = "list_arm"},
    {"list_arm", TERM_SET | TERM_OPTIONAL, .partner = "list_trigger"},
    {"list_trigger", TERM_SET | TERM_OPTIONAL, .partner = "list_abort"},
    {"list_abort", TERM_SET | TERM_OPTIONAL, .partner = "list_state"},
    {"list_state", TERM_GET | TERM_OPTIONAL, .key = "bits", .meanings = TRIGGER_STATE_NAMES, 2,
     .partner = "list_voltage"},
    END_SCPI_TERMS,
};

#define LEVEL .tables = HOLDING, .most_words = 2
#define SWITCH .tables = 1U << TABLE_COIL | HOLDING, .most_words = 1
#define STATUS .key = "bits", .tables = WORD_TABLES | BIT_TABLES, .most_words = 2

static const Term MODBUS_TERMS[] = {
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
    END_MODBUS_TERMS,
};

static const Driver DRIVERS[] = {
    {&SCPI_PROTOCOL, SCPI_TERMS, .functions = &SCPI_SUPPLY},
    {&MODBUS_PROTOCOL, MODBUS_TERMS, &MODBUS_SUPPLY, .setup = &MODBUS_SUPPLY_SETUP, modbus_supply_state_new,
     modbus_supply_state_free},
    {0},
};

static bool check_profile(const Profile *profile, const Node *root, GError **error)
{
    return profile->ratings->len > 0 || profile_register(profile, "rated_voltage") ||
           node_fail(root, error, "a supply needs \"ratings\"%s",
                     profile->protocol == PROTOCOL_SCPI ? "" : ", or registers that tell them");
}

static const InstrumentType TYPE = {"supply", DRIVERS, sizeof(SupplyState), .needs_calibration = true,
                                    .check_profile = check_profile};

static const Field KEYS[] = {
    {"sense", FIELD_CHOICE, .unstored = true, .choices = (const char *const[]){"local", "remote", NULL},
     .help = "remote, if the sense leads end at the module's connector. Otherwise give lead_resistance."},
    {"lead_resistance", FIELD_AMOUNT, AT(Role, lead_resistance_ohm), .unit = "ohm",
     .help = "Of both power leads together, as measured."},
    {"rise", FIELD_POSITIVE, AT(Role, config.rise_s), .unit = "s",
     .help = "From 10 to 90 %, as measured, of a supply that cannot shape its edge."},
    END_FIELDS,
};

static bool check(Role *role, GError **error)
{
    const InstrumentConfig *config = &role->config;
    const Node *map = role->place;
    const char *sense = node_get_text(map, "sense");
    if ((sense && g_ascii_strcasecmp(sense, "remote") == 0) == (node_get(map, "lead_resistance") != NULL))
        return node_fail(map, error,
                         "a supply needs either \"sense: remote\" or its \"lead_resistance\", both leads together");
    /* Any other channel would be taken for a second supply, in the lock and in the check of serials. */
    if (config->channel != 1 && !profile_has_channels(config->profile))
        return node_fail(node_place(map, "channel"), error, "profile %s drives one output; leave \"channel\" out%s",
                         config->profile->name,
                         config->profile->protocol == PROTOCOL_MODBUS ? ". A Modbus address is \"unit\"" : "");
    if (config->rise_s > SLOWEST_RISE_S)
        return node_fail(node_place(map, "rise"), error, "a rise time is at most %g s; did you mean %g ms?",
                         SLOWEST_RISE_S, config->rise_s);
    if (config->rise_s > 0 && supply_shapes_rise(config->profile))
        return node_fail(node_get(map, "rise"), error, "the station sets the rise time of a %s; leave \"rise\" out",
                         config->profile->name);
    return true;
}

/* A supply has too many ways to move its output (lists, triggers, stored states, calibration) to list them. So only
 * what cannot is listed. */
#define HARMLESS_TO_A_RAIL                                                                                             \
    "^ *:?(\\*(CLS|ESE|SRE|WAI|OPC)\\b|DISP(LAY)?\\b|FORM(AT)?\\b|STAT(US)?:(OPER|QUES|PRES)|SENSE?:(SWE|FUNC|WIND)|"  \
    "SYST(EM)?:BEEP|(INIT(IATE)?(:IMM(EDIATE)?)?|ABORT?|TRIG(GER)?):ACQ)"

static bool read_volts(const Node *command, double *volts, GError **error)
{
    const char *parameters = header_parameters(command->text);
    const char *after = parameters + strcspn(parameters, ",");
    g_autofree char *value = g_strndup(parameters, (gsize)(after - parameters));
    if ((*after && !g_regex_match_simple("^, *\\(@(\\d+|\\{channel\\})\\) *$", after, 0, 0)) ||
        !quantity_parse(value, "V", true, volts, NULL))
        return node_fail(command, error,
                         "\"%s\" must give one voltage as a number, so that it can be held against the module's range",
                         command->text);
    return true;
}

static bool precheck_command(const char *role, const Node *command, double *volts, GError **error)
{
    g_autofree char *header = header_short_form(command->text);
    if (!access_check_single_command(role, command, error))
        return false;
    if (g_str_equal(header, "VOL"))
        return read_volts(command, volts, error);
    bool is_harmless = header_is_query(command->text)
                           ? !g_str_has_prefix(header, "CAL")
                           : g_regex_match_simple(HARMLESS_TO_A_RAIL, command->text, G_REGEX_CASELESS, 0);
    return access_check_harmless(command, is_harmless, error);
}

/* The precheck lets only harmless commands through, whatever the model. */
static const RecipeAccess ACCESS = {precheck_command, access_allow_any_command, .allows_register_reads = true};

const RoleType VLCD_ROLE = {"vlcd",
                            &TYPE,
                            "The logic rail's supply.",
                            KEYS,
                            .check = check,
                            .discovery_hint = "or vbl; add \"sense: remote\" or its lead_resistance",
                            .golden_rank = 3,
                            .access = &ACCESS};

const RoleType VBL_ROLE = {
    "vbl", &TYPE, "The backlight's supply.", KEYS, .check = check, .golden_rank = 4, .access = &ACCESS};
