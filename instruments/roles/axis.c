/* The motor axes that position the meter's probe: two of a gantry, and two of a goniometer. */
#include "instruments/roles/descriptor.h"

/* The most that a drive's 32-bit position can count. */
#define MOST_PULSES 2e9

static const Term TERMS[] = {
    {"status", 0, .key = "bits", MEANINGS("fault", "moving", "arrived", "homed"), 4, .tables = WORD_TABLES,
     .most_words = 1},
    {"move", 0, .key = "write", MEANINGS("target_high", "target_low", "rpm"), 2, .tables = HOLDING},
    {"home", 0, .key = "write", MEANINGS(NULL), .tables = HOLDING},
    {"stop", 0, .key = "write", MEANINGS(NULL), .tables = HOLDING},
    {"position", TERM_OPTIONAL, NUMBER_REGISTER},
    END_MODBUS_TERMS,
};

static const InstrumentType TYPE = {"axis", ONLY_DRIVER(MODBUS_PROTOCOL, TERMS)};

static const Field LINEAR_KEYS[] = {
    {"pulses_per_mm", FIELD_NUMBER, AT(Role, geometry.pulses_per_mm), .required = true,
     .help = "Negative where it counts leftwards or downwards."},
    {"centre", FIELD_AMOUNT, AT(Role, geometry.centre_mm), .required = true, .unit = "mm",
     .help = "From the axis's home to the screen's centre, or to its normal."},
    {"travel", FIELD_POSITIVE, AT(Role, geometry.travel_mm), .required = true, .unit = "mm",
     .help = "From home to the far end."},
    {"rpm", FIELD_INTEGER, AT(Role, geometry.rpm), .required = true, .least = 1, .most = 6000,
     .help = "The motor's speed."},
    END_FIELDS,
};

static const Field ROTARY_KEYS[] = {
    {"pulses_per_degree", FIELD_NUMBER, AT(Role, geometry.pulses_per_mm), .required = true,
     .help = "Negative where it counts leftwards or downwards."},
    {"centre", FIELD_AMOUNT, AT(Role, geometry.centre_mm), .required = true, .unit = "deg",
     .help = "From the axis's home to the screen's centre, or to its normal."},
    {"travel", FIELD_POSITIVE, AT(Role, geometry.travel_mm), .required = true, .unit = "deg",
     .help = "From home to the far end."},
    {"rpm", FIELD_INTEGER, AT(Role, geometry.rpm), .required = true, .least = 1, .most = 6000,
     .help = "The motor's speed."},
    END_FIELDS,
};

static bool check(Role *role, GError **error)
{
    AxisGeometry *axis = &role->geometry;
    axis->is_rotary = role->type->keys == ROTARY_KEYS;
    if (axis->pulses_per_mm == 0 || fabs(axis->pulses_per_mm) * axis->travel_mm > MOST_PULSES ||
        axis->centre_mm > axis->travel_mm)
        return node_fail(role->place, error, "an axis needs a possible pulses_per_%s, and its centre within its travel",
                         axis->is_rotary ? "degree" : "mm");
    return true;
}

#define GANTRY_AXIS                                                                                                    \
    &TYPE, "The gantry of the meter's probe; or manual, and the operator moves it.", LINEAR_KEYS,                      \
        .check = check, .traits = ROLE_USED_WITH_METER, .sharing = SHARED_ALWAYS, .access = &ACCESS_READ_ONLY
#define GONIOMETER_AXIS                                                                                                \
    &TYPE, "It turns the probe about its point; or manual.", ROTARY_KEYS,                                              \
        .check = check, .traits = ROLE_USED_WITH_METER | ROLE_MAY_BE_OTHER, .sharing = SHARED_IF_FITTED,               \
        .access = &ACCESS_READ_ONLY

const RoleType PROBE_X_ROLE = {"probe.x", GANTRY_AXIS};
const RoleType PROBE_Y_ROLE = {"probe.y", GANTRY_AXIS};
const RoleType GONIOMETER_HORIZONTAL_ROLE = {"goniometer.horizontal", GONIOMETER_AXIS};
const RoleType GONIOMETER_VERTICAL_ROLE = {"goniometer.vertical", GONIOMETER_AXIS};
