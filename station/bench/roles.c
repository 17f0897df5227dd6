#include "station/bench/roles.h"

#include "common/clock.h"
#include "common/text.h"
#include "instruments/core/scope.h"
#include "instruments/core/supply.h"
#include "instruments/core/video_aids.h"
#include "station/bench/sharing.h"
#include "station/bench/wiring.h"
#include "station/recipe/tables.h"

/* The most that a drive's 32-bit position can count. */
#define MOST_PULSES 2e9
/* Anything longer was meant in ms, and would pass for a slow enough VBL. */
#define SLOWEST_RISE_S 2.0

typedef struct {
    Role role;
    Wiring wiring;
    const char *address;
    const char *line;
    int sense;
} Written;

typedef struct {
    Bench *bench;
    Catalog *catalog;
    Fixture *fixture;
    double timeout_s;
} Reader;

const Field ROLE_FIELDS[] = {
    {"profile", FIELD_NOTE, .required = true},
    {"address", FIELD_TEXT, AT(Written, address), .required = true},
    {"line", FIELD_TEXT, AT(Written, line)},
    {"channel", FIELD_INTEGER, AT(Written, role.config.channel), .least = 1, .most = 64},
    {"unit", FIELD_INTEGER, AT(Written, role.config.unit), .most = 255},
    {"timeout", FIELD_POSITIVE, AT(Written, role.config.timeout_s), .unit = "s"},
    {"serial", FIELD_TEXT, AT(Written, role.config.serial)},
    {"calibration_due", FIELD_TEXT, AT(Written, role.config.calibration_due)},
    END_FIELDS,
};

const Field SUPPLY_FIELDS[] = {
    {"sense", FIELD_CHOICE, AT(Written, sense), .choices = (const char *const[]){"local", "remote", NULL}},
    {"lead_resistance", FIELD_AMOUNT, AT(Written, role.lead_resistance_ohm), .unit = "ohm"},
    {"rise", FIELD_POSITIVE, AT(Written, role.config.rise_s), .unit = "s"},
    END_FIELDS,
};

const Field VIDEO_FIELDS[] = {
    {"gate", FIELD_CHOICE, AT(Written, role.config.aids.gate),
     .choices = (const char *const[]){"generator", "io", NULL}},
    {"settle", FIELD_AMOUNT, AT(Written, role.config.aids.settle_s), .unit = "s"},
    {"allow_8_bit_levels", FIELD_FLAG, AT(Written, role.config.aids.allows_8_bit_levels)},
    {"programs", FIELD_LIST, AT(Written, role.config.aids.programs)},
    {"converters", FIELD_LIST, AT(Written, role.config.aids.converters)},
    {"images", FIELD_LIST, AT(Written, role.config.aids.images)},
    END_FIELDS,
};

const Field AXIS_FIELDS[] = {
    {"pulses_per_mm", FIELD_NUMBER, AT(Written, role.geometry.pulses_per_mm), .required = true},
    {"centre", FIELD_AMOUNT, AT(Written, role.geometry.centre_mm), .required = true, .unit = "mm"},
    {"travel", FIELD_POSITIVE, AT(Written, role.geometry.travel_mm), .required = true, .unit = "mm"},
    {"rpm", FIELD_INTEGER, AT(Written, role.geometry.rpm), .required = true, .least = 1, .most = 6000},
    END_FIELDS,
};

const Field ROTARY_FIELDS[] = {
    {"pulses_per_degree", FIELD_NUMBER, AT(Written, role.geometry.pulses_per_mm), .required = true},
    {"centre", FIELD_AMOUNT, AT(Written, role.geometry.centre_mm), .required = true, .unit = "deg"},
    {"travel", FIELD_POSITIVE, AT(Written, role.geometry.travel_mm), .required = true, .unit = "deg"},
    {"rpm", FIELD_INTEGER, AT(Written, role.geometry.rpm), .required = true, .least = 1, .most = 6000},
    END_FIELDS,
};

const char *const GONIOMETER_ROLES[] = {"goniometer.horizontal", "goniometer.vertical", NULL};

const Field IO_FIELDS[] = {
    {"outputs", FIELD_MAP, AT(Written, wiring.outputs), .required = true},
    {"inputs", FIELD_MAP, AT(Written, wiring.inputs), .required = true},
    {"straps", FIELD_MAP, AT(Written, wiring.straps)},
    {"inverted", FIELD_WORDS, AT(Written, wiring.inverted)},
    {"watchdog", FIELD_POSITIVE, AT(Written, wiring.watchdog_s), .required = true, .unit = "s"},
    {"gate_delay", FIELD_AMOUNT, AT(Written, wiring.gate_delay_s), .unit = "s"},
    END_FIELDS,
};

static const Field SCOPE_INPUT_FIELDS[] = {
    {"vbl_current", FIELD_INTEGER, AT(Role, inputs[PROBED_VBL_CURRENT]), .least = 1, .most = SCOPE_INPUTS},
    {"vbl_voltage", FIELD_INTEGER, AT(Role, inputs[PROBED_VBL_VOLTAGE]), .least = 1, .most = SCOPE_INPUTS},
    {"lockn", FIELD_INTEGER, AT(Role, inputs[PROBED_LOCKN]), .least = 1, .most = SCOPE_INPUTS},
    {"video_on", FIELD_INTEGER, AT(Role, inputs[PROBED_VIDEO_ON]), .least = 1, .most = SCOPE_INPUTS},
    END_FIELDS,
};

static const Field SCOPE_RATIO_FIELDS[] = {
    {"vbl_current", FIELD_POSITIVE, AT(Role, ratios[PROBED_VBL_CURRENT])},
    {"vbl_voltage", FIELD_POSITIVE, AT(Role, ratios[PROBED_VBL_VOLTAGE])},
    {"lockn", FIELD_POSITIVE, AT(Role, ratios[PROBED_LOCKN])},
    {"video_on", FIELD_POSITIVE, AT(Role, ratios[PROBED_VIDEO_ON])},
    END_FIELDS,
};

const Field SCOPE_FIELDS[] = {
    {"channels", FIELD_RECORD, AT(Written, role), .required = true, .fields = SCOPE_INPUT_FIELDS},
    {"probes", FIELD_RECORD, AT(Written, role), .fields = SCOPE_RATIO_FIELDS},
    END_FIELDS,
};

const Field TOWER_FIELDS[] = {{"outputs", FIELD_MAP, AT(Written, wiring.outputs), .required = true}, END_FIELDS};

static const char *const ROLE_NAMES[] = {"vlcd",    "vbl",     "video",    "meter",      "io",      "probe",
                                         "ambient", "handler", "operator", "tower",      "chamber", "surface",
                                         "scope",   "pwm",     "waveform", "goniometer", NULL};
static const InstrumentKind ROLE_KINDS[] = {
    KIND_SUPPLY,   KIND_SUPPLY, KIND_VIDEO,   KIND_METER,       KIND_IO,    KIND_AXIS, KIND_CLIMATE, KIND_HANDLER,
    KIND_OPERATOR, KIND_IO,     KIND_CHAMBER, KIND_THERMOMETER, KIND_SCOPE, KIND_PWM,  KIND_METER,   KIND_AXIS};

static const Profile *read_profile(Catalog *catalog, const Node *map, GError **error)
{
    const Node *name = node_get(map, "profile");
    g_autoptr(GError) cause = NULL;
    const Profile *profile = catalog_profile(catalog, name->text, &cause);
    if (error_is(cause, ERROR_NOT_FOUND))
        node_fail(name, error, "%s", cause->message);
    else if (cause)
        g_propagate_error(error, g_steal_pointer(&cause));
    return profile;
}

static bool check_link(const InstrumentConfig *config, const Node *map, GError **error)
{
    LinkKind link = config->address.kind;
    const Profile *profile = config->profile;
    const Node *address = node_get(map, "address");
    bool is_modbus = profile->protocol == PROTOCOL_MODBUS;
    if (config->unit > 247 && config->unit < 255)
        return node_fail(node_place(map, "unit"), error, "a Modbus unit is 0 to 247, or 255");
    if (link != LINK_TCP && is_modbus && (config->unit == 0 || config->unit == 255))
        return node_fail(node_place(map, "unit"), error, "%s, a Modbus unit is 1 to 247%s",
                         link == LINK_RTU_OVER_TCP ? "over rtu+tcp" : "on a serial port",
                         node_get(map, "unit") ? "" : ", and the profile's is not: give \"unit\"");
    if (is_modbus && (link == LINK_UDP || link == LINK_VXI11))
        return node_fail(address, error,
                         "%s speaks Modbus, which needs HOST:PORT, rtu+tcp://HOST:PORT or a serial port",
                         profile->name);
    if (is_modbus && link == LINK_SERIAL &&
        (config->address.line.data_bits != 8 || config->address.line.flow == FLOW_XON_XOFF))
        return node_fail(map, error, "Modbus RTU needs a \"line\" of 8 data bits, without XON/XOFF");
    if (!is_modbus && link == LINK_RTU_OVER_TCP)
        return node_fail(address, error, "%s does not speak Modbus: give its serial device server as HOST:PORT",
                         profile->name);
    return link != LINK_VXI11 || profile->protocol == PROTOCOL_SCPI ||
           node_fail(address, error, "VXI-11 carries SCPI only, and %s needs HOST:PORT or a serial port",
                     profile->name);
}

static bool names_a_channel(const Profile *profile)
{
    return profile_command(profile, "select") || profile_has_channels(profile);
}

static bool check_particulars(Written *written, const Node *map, GError **error)
{
    const InstrumentConfig *config = &written->role.config;
    const AxisGeometry *axis = &written->role.geometry;
    InstrumentKind kind = config->profile->kind;
    gint64 due_ms = 0;
    if (config->calibration_due &&
        (strlen(config->calibration_due) != 10 || !clock_parse(config->calibration_due, &due_ms)))
        return node_fail(node_get(map, "calibration_due"), error, "calibration_due must be a date, as in 2027-03-31");
    if (kind == KIND_SUPPLY && (written->sense == 1) == (node_get(map, "lead_resistance") != NULL))
        return node_fail(map, error,
                         "a supply needs either \"sense: remote\" or its \"lead_resistance\", both leads together");
    /* It would pass for another supply than channel 1, in the lock and in the check of serials. */
    if (kind == KIND_SUPPLY && config->channel != 1 && !names_a_channel(config->profile))
        return node_fail(node_place(map, "channel"), error, "profile %s drives one output; leave \"channel\" out%s",
                         config->profile->name,
                         config->profile->protocol == PROTOCOL_MODBUS ? ". A Modbus address is \"unit\"" : "");
    if (config->rise_s > SLOWEST_RISE_S)
        return node_fail(node_place(map, "rise"), error, "a rise time is at most %g s; did you mean %g ms?",
                         SLOWEST_RISE_S, config->rise_s);
    if (config->rise_s > 0 && supply_shapes_rise(config->profile))
        return node_fail(node_get(map, "rise"), error, "the station sets the rise time of a %s; leave \"rise\" out",
                         config->profile->name);
    if (kind == KIND_AXIS && (axis->pulses_per_mm == 0 || fabs(axis->pulses_per_mm) * axis->travel_mm > MOST_PULSES ||
                              axis->centre_mm > axis->travel_mm))
        return node_fail(map, error, "an axis needs a possible pulses_per_%s, and its centre within its travel",
                         axis->is_rotary ? "degree" : "mm");
    for (int i = 0; i < PROBED_COUNT; i++)
        for (int j = 0; written->role.inputs[i] && j < i; j++)
            if (written->role.inputs[i] == written->role.inputs[j])
                return node_fail(node_get(map, "channels"), error, "two signals are on channel %d",
                                 written->role.inputs[i]);
    if (kind == KIND_VIDEO)
        return video_aids_check(config, map, error);
    if (g_str_equal(config->role, "tower"))
        return lamps_read(written->wiring.outputs, config->profile, &written->role.lamps, error);
    return kind != KIND_IO || wiring_check(&written->wiring, config, map, error);
}

/* Two roles on one output would undo each other's settings, and get round the checks on what a recipe may send. */
static bool check_not_taken(const Reader *reader, Role *role, GError **error)
{
    const InstrumentConfig *mine = &role->config;
    bool has_channels = profile_has_channels(mine->profile);
    for (guint i = 0; i < reader->bench->fixtures->len; i++) {
        const Fixture *fixture = reader->bench->fixtures->pdata[i];
        for (guint j = 0; j < fixture->roles->len; j++) {
            Role *other = fixture->roles->pdata[j];
            const InstrumentConfig *theirs = &other->config;
            if (!address_same(&mine->address, &theirs->address))
                continue;
            bool is_bus = theirs->profile->protocol == PROTOCOL_MODBUS && mine->profile->protocol == PROTOCOL_MODBUS;
            if (is_bus && mine->address.kind != theirs->address.kind)
                return node_fail(role->place, error,
                                 "%s is also on this port; write rtu+tcp:// for both or for neither", theirs->role);
            if (!serial_line_equal(&mine->address.line, &theirs->address.line))
                return node_fail(role->place, error,
                                 "%s is also on this port, with other line settings; give both the same \"line\"",
                                 theirs->role);
            bool same_model = theirs->profile == mine->profile;
            if (is_bus && (theirs->unit != mine->unit || (same_model && mine->profile->kind == KIND_CLIMATE)))
                continue;
            /* Several fixtures' towers may hang on one module. */
            if (role->lamps.all && other->lamps.all && !(role->lamps.all & other->lamps.all))
                continue;
            if (same_model && fixture != reader->fixture && g_str_equal(mine->role, theirs->role) &&
                sharing_goes_with_meter(mine->role))
                continue;
            if (!same_model || !has_channels || theirs->channel == mine->channel)
                return node_fail(role->place, error, "this is the same instrument as %s of fixture %s (line %d)",
                                 theirs->role, fixture->name, other->place->line);
            if (fixture != reader->fixture)
                role->shares_mainframe = other->shares_mainframe = true;
        }
    }
    return true;
}

static bool read_role(const Reader *reader, const Node *key, const char *name, InstrumentKind kind, const Node *map,
                      GError **error)
{
    Arena *arena = reader->bench->arena;
    Written *written = arena_alloc(arena, sizeof(Written));
    InstrumentConfig *config = &written->role.config;
    written->role.place = map;
    *config = (InstrumentConfig){name, .channel = 1, .unit = 1, .timeout_s = reader->timeout_s,
                                 .speed = reader->bench->speed};
    bool is_tower = g_str_equal(name, "tower");
    written->role.geometry.is_rotary = g_strv_contains(GONIOMETER_ROLES, name);
    const Field *particulars = is_tower              ? TOWER_FIELDS
                               : kind == KIND_SUPPLY ? SUPPLY_FIELDS
                               : kind == KIND_AXIS   ? (written->role.geometry.is_rotary ? ROTARY_FIELDS : AXIS_FIELDS)
                               : kind == KIND_VIDEO  ? VIDEO_FIELDS
                               : kind == KIND_SCOPE  ? SCOPE_FIELDS
                               : kind == KIND_IO     ? IO_FIELDS
                                                     : NULL;
    const Profile *profile = node_get_text(map, "profile") ? read_profile(reader->catalog, map, NULL) : NULL;
    /* A plant may have given these names to instruments that only its own steps drive. */
    if ((kind == KIND_CHAMBER || kind == KIND_THERMOMETER || g_str_equal(name, "waveform")) && profile &&
        profile->kind == KIND_OTHER)
        kind = KIND_OTHER;
    if (kind == KIND_OTHER && (!profile || profile->kind != KIND_OTHER)) {
        g_autofree char *hint = text_suggest(name, ROLE_NAMES);
        return node_fail(key, error, "unknown role \"%s\"%s", name, hint);
    }
    if (kind == KIND_OTHER && (!text_is_name(name) || strchr(name, '.')))
        return node_fail(key, error, "a role's name is letters, digits, dashes and underscores");
    if (!fields_read_both(map, ROLE_FIELDS, written, particulars, written, error) ||
        !(config->profile = profile ? profile : read_profile(reader->catalog, map, error)))
        return false;
    profile = config->profile;
    if (profile->kind != kind)
        return node_fail(node_get(map, "profile"), error, "%s is a profile for role %s, and %s needs one for role %s",
                         profile->name, KIND_NAMES[profile->kind], name, KIND_NAMES[kind]);
    if (!node_get(map, "unit"))
        config->unit = profile->unit;
    if (config->timeout_s == 0)
        config->timeout_s = profile->timeout_s;
    AddressDefaults usual = {profile->link, profile->port, written->line ? written->line : profile->line};
    if (!address_read(arena, written->address, usual, &config->address, error))
        return node_locate(node_get(map, "address"), error);
    config->address.role = config->role;
    if (!check_link(config, map, error) || !check_particulars(written, map, error) ||
        !check_not_taken(reader, &written->role, error))
        return false;
    if (kind == KIND_IO && !is_tower)
        reader->fixture->wiring = written->wiring;
    g_ptr_array_add(reader->fixture->roles, &written->role);
    return true;
}

/* The probe or the goniometer. */
static bool read_axes(const Reader *reader, const Node *key, const Node *pair, GError **error)
{
    static const char *const PROBE_ROLES[] = {"probe.x", "probe.y"};
    bool is_probe = g_ascii_strcasecmp(key->text, "probe") == 0;
    const char *const *roles = is_probe ? PROBE_ROLES : GONIOMETER_ROLES;
    const Field axes[] = {{strchr(roles[0], '.') + 1, FIELD_MAP, .required = true},
                          {strchr(roles[1], '.') + 1, FIELD_MAP, .required = true},
                          END_FIELDS};
    const Node *axis = NULL;
    if (pair->kind != NODE_MAP) {
        bool *is_manual = is_probe ? &reader->fixture->manual_probe : &reader->fixture->manual_goniometer;
        *is_manual = pair->text && g_ascii_strcasecmp(pair->text, "manual") == 0;
        return *is_manual || node_fail(pair, error, "%s is \"manual\", or has the axes %s and %s",
                                       is_probe ? "probe" : "goniometer", axes[0].key, axes[1].key);
    }
    return fields_read(pair, axes, &axis, error) &&
           read_role(reader, key, roles[0], KIND_AXIS, node_get(pair, axes[0].key), error) &&
           read_role(reader, key, roles[1], KIND_AXIS, node_get(pair, axes[1].key), error);
}

bool roles_read(Bench *bench, Catalog *catalog, const Node *roles, double timeout_s, Fixture *fixture, GError **error)
{
    Reader reader = {bench, catalog, fixture, timeout_s};
    fixture->roles = arena_array(bench->arena);
    if (!fields_check_distinct(roles, error))
        return false;
    for (guint i = 0; i < node_count(roles); i++) {
        const Node *key = node_key(roles, i);
        int known = text_index(ROLE_NAMES, key->text);
        InstrumentKind kind = known < 0 ? KIND_OTHER : ROLE_KINDS[known];
        if (g_str_equal(key->text, "goniometer") && node_get(node_item(roles, i), "profile"))
            kind = KIND_OTHER; /* a plant's own, likewise */
        if (!(kind == KIND_AXIS ? read_axes(&reader, key, node_item(roles, i), error)
                                : read_role(&reader, key, known < 0 ? key->text : ROLE_NAMES[known], kind,
                                            node_item(roles, i), error)))
            return false;
    }
    return !wiring_switches_video(fixture) || wiring_output(&fixture->wiring, "video_gate") ||
           node_fail(node_get(fixture_role(fixture, "video")->place, "gate"), error,
                     "\"gate: io\" needs the role io, with \"video_gate\" among its outputs");
}
