/* The oscilloscope. */
#include "instruments/core/scope.h"
#include "instruments/roles/descriptor.h"

static const Term TERMS[] = {
    {"probe", .needs = TERM_SETTING},
    {"scale", .needs = TERM_SETTING},
    {"offset", .needs = TERM_SETTING},
    {"time_scale", .needs = TERM_SETTING},
    {"time_offset", .needs = TERM_SETTING},
    {"depth", .needs = TERM_SETTING},
    {"trigger_level", .needs = TERM_SETTING},
    {"data_first", .needs = TERM_SETTING},
    {"data_last", .needs = TERM_SETTING},
    {"trigger_source", TERM_SETTING, .key = "words", MEANINGS("1", "2", "3", "4"), 4},
    {"data_source", TERM_SETTING, .key = "words", MEANINGS("1", "2", "3", "4"), 4},
    {"trigger_slope", TERM_SETTING, .key = "words", MEANINGS("rising", "falling"), 2},
    {"run", .needs = TERM_SET},
    {"stop", .needs = TERM_SET},
    {"single", .needs = TERM_SET},
    {"state", TERM_GET, .key = "words", MEANINGS("waiting", "stopped"), 2},
    {"preamble", .needs = TERM_GET},
    {"data", .needs = TERM_GET},
    END_SCPI_TERMS,
};

static const InstrumentType TYPE = {"scope", ONLY_DRIVER(SCPI_PROTOCOL, TERMS), .needs_calibration = true};

static const Field INPUT_KEYS[] = {
    {"vbl_current", FIELD_INTEGER, AT(Role, inputs[PROBED_VBL_CURRENT]), .least = 1, .most = SCOPE_INPUTS},
    {"vbl_voltage", FIELD_INTEGER, AT(Role, inputs[PROBED_VBL_VOLTAGE]), .least = 1, .most = SCOPE_INPUTS},
    {"lockn", FIELD_INTEGER, AT(Role, inputs[PROBED_LOCKN]), .least = 1, .most = SCOPE_INPUTS},
    {"video_on", FIELD_INTEGER, AT(Role, inputs[PROBED_VIDEO_ON]), .least = 1, .most = SCOPE_INPUTS},
    END_FIELDS,
};

static const Field RATIO_KEYS[] = {
    {"vbl_current", FIELD_POSITIVE, AT(Role, ratios[PROBED_VBL_CURRENT])},
    {"vbl_voltage", FIELD_POSITIVE, AT(Role, ratios[PROBED_VBL_VOLTAGE])},
    {"lockn", FIELD_POSITIVE, AT(Role, ratios[PROBED_LOCKN])},
    {"video_on", FIELD_POSITIVE, AT(Role, ratios[PROBED_VIDEO_ON])},
    END_FIELDS,
};

static const Field KEYS[] = {
    {"channels", FIELD_RECORD, .required = true, .fields = INPUT_KEYS, .help = "The input that each signal is on."},
    {"probes", FIELD_RECORD, .fields = RATIO_KEYS, .help = "Each probe's ratio."},
    END_FIELDS,
};

static bool check(Role *role, GError **error)
{
    for (int i = 0; i < PROBED_COUNT; i++)
        for (int j = 0; role->inputs[i] && j < i; j++)
            if (role->inputs[i] == role->inputs[j])
                return node_fail(node_get(role->place, "channels"), error, "two signals are on channel %d",
                                 role->inputs[i]);
    return true;
}

const RoleType SCOPE_ROLE = {"scope",
                             &TYPE,
                             "An oscilloscope, for inrush and lock time.",
                             KEYS,
                             .check = check,
                             .discovery_hint = "add its channels",
                             .access = &ACCESS_FULL};
