#include "station/bench/roles.h"

#include "common/clock.h"
#include "common/text.h"
#include "station/bench/wiring.h"

typedef struct {
    Bench *bench;
    Catalog *catalog;
    Fixture *fixture;
} Reader;

const Field ROLE_FIELDS[] = {
    {"profile", FIELD_NOTE, .required = true},
    {"address", FIELD_NOTE, .required = true},
    NOTE("line"),
    {"channel", FIELD_INTEGER, AT(Role, config.channel), .least = 1, .most = 64},
    {"unit", FIELD_INTEGER, AT(Role, config.unit), .most = 255},
    {"timeout", FIELD_POSITIVE, AT(Role, config.timeout_s), .unit = "s"},
    {"serial", FIELD_TEXT, AT(Role, config.serial)},
    {"calibration_due", FIELD_TEXT, AT(Role, config.calibration_due)},
    END_FIELDS,
};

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

static bool check_calibration_date(const Role *role, GError **error)
{
    const char *due = role->config.calibration_due;
    return !due || (strlen(due) == 10 && clock_parse(due, &(gint64){0})) ||
           node_fail(node_get(role->place, "calibration_due"), error,
                     "calibration_due must be a date, as in 2027-03-31");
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
            if (is_bus && (theirs->unit != mine->unit || (same_model && role_has(role->type, ROLE_COMMON_SENSOR))))
                continue;
            /* Several fixtures' towers may hang on one module. */
            if (role->lamps.all && other->lamps.all && !(role->lamps.all & other->lamps.all))
                continue;
            if (same_model && fixture != reader->fixture && g_str_equal(mine->role, theirs->role) &&
                role->type->sharing != SHARED_NEVER)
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

/* Returns the key that a role stands under in `roles`: "meter" for the meter, and "probe" for probe.x. */
static const char *key_of(Arena *arena, const RoleType *type)
{
    return arena_printf(arena, "%.*s", (int)strcspn(type->name, "."), type->name);
}

/* A name that no descriptor has is the plant's own, which is allowed only for a profile of type "other". */
static bool check_own_name(const Reader *reader, const Node *key, const char *name, const Profile *profile,
                           GError **error)
{
    if (profile && profile->type == OTHER_ROLE.instrument)
        return (text_is_name(name) && !strchr(name, '.')) ||
               node_fail(key, error, "a role's name is letters, digits, dashes and underscores");
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    for (const RoleType *const *type = ROLE_TYPES; *type; type++) {
        const char *known_key = key_of(reader->bench->arena, *type);
        text_list_add_once(known, known_key);
    }
    g_autofree char *hint = text_suggest_among(name, known);
    return node_fail(key, error, "unknown role \"%s\"%s", name, hint);
}

static bool read_role(const Reader *reader, const Node *key, const RoleType *type, const Node *map, GError **error)
{
    Arena *arena = reader->bench->arena;
    const char *name = type == &OTHER_ROLE ? key->text : type->name;
    Role *role = arena_alloc(arena, MAX(type->size, sizeof(Role)));
    InstrumentConfig *config = &role->config;
    *config = (InstrumentConfig){name, .channel = 1, .unit = 1, .timeout_s = reader->bench->timeout_s,
                                 .speed = reader->bench->speed};
    role->type = type;
    role->place = map;
    /* A fault in the profile is reported only after those in the keys. */
    const Profile *profile = node_get_text(map, "profile") ? read_profile(reader->catalog, map, NULL) : NULL;
    if ((type == &OTHER_ROLE && !check_own_name(reader, key, name, profile, error)) ||
        !fields_read_both(map, ROLE_FIELDS, role, type->keys, role, error) ||
        !(config->profile = profile = profile ? profile : read_profile(reader->catalog, map, error)))
        return false;
    bool may_be_other = role_has(type, ROLE_MAY_BE_OTHER) && !strchr(name, '.');
    if (profile->type != type->instrument && !(may_be_other && profile->type == OTHER_ROLE.instrument))
        return node_fail(node_get(map, "profile"), error, "%s is a profile for role %s, and %s needs one for role %s",
                         profile->name, profile->type->name, name, type->instrument->name);
    if (!node_get(map, "unit"))
        config->unit = profile->unit;
    if (config->timeout_s == 0)
        config->timeout_s = profile->timeout_s;
    const char *line = node_get_text(map, "line");
    AddressDefaults usual = {profile->link, profile->port, line ? line : profile->line};
    if (!address_read(arena, node_get_text(map, "address"), usual, &config->address, error))
        return node_locate(node_get(map, "address"), error);
    config->address.role = config->role;
    if (!check_link(config, map, error) || !check_calibration_date(role, error) ||
        (type->check && !type->check(role, error)) || !check_not_taken(reader, role, error))
        return false;
    g_ptr_array_add(reader->fixture->roles, role);
    return true;
}

/* Reads two roles that stand under one key, such as probe.x and probe.y, or the word "manual" in their place. */
static bool read_axes(const Reader *reader, const Node *key, const RoleType *const pair[2], const Node *value,
                      GError **error)
{
    const Field axes[] = {{strchr(pair[0]->name, '.') + 1, FIELD_MAP, .required = true},
                          {strchr(pair[1]->name, '.') + 1, FIELD_MAP, .required = true},
                          END_FIELDS};
    const Node *axis = NULL;
    if (value->kind != NODE_MAP)
        return (value->text && g_ascii_strcasecmp(value->text, "manual") == 0) ||
               node_fail(value, error, "%s is \"manual\", or has the axes %s and %s",
                         key_of(reader->bench->arena, pair[0]), axes[0].key, axes[1].key);
    return fields_read(value, axes, &axis, error) &&
           read_role(reader, key, pair[0], node_get(value, axes[0].key), error) &&
           read_role(reader, key, pair[1], node_get(value, axes[1].key), error);
}

static bool read_entry(const Reader *reader, const Node *key, const Node *value, GError **error)
{
    const RoleType *const *type = ROLE_TYPES;
    while (*type && g_ascii_strcasecmp(key_of(reader->bench->arena, *type), key->text) != 0)
        type++;
    if (!*type || !strchr((*type)->name, '.'))
        return read_role(reader, key, *type ? *type : &OTHER_ROLE, value, error);
    /* With a profile in place of the axes, and the key in lower case, it is one instrument of the plant's own. */
    if (role_has(*type, ROLE_MAY_BE_OTHER) && g_str_has_prefix((*type)->name, key->text) && node_get(value, "profile"))
        return read_role(reader, key, &OTHER_ROLE, value, error);
    return read_axes(reader, key, type, value, error);
}

/* Call it once the roles have been read, when "manual" is the only text that a key can have. */
static bool is_manual(const Node *roles, const char *key)
{
    for (guint i = 0; i < node_count(roles); i++)
        if (g_ascii_strcasecmp(node_key(roles, i)->text, key) == 0)
            return node_item(roles, i)->kind == NODE_TEXT;
    return false;
}

bool roles_read(Bench *bench, Catalog *catalog, const Node *roles, Fixture *fixture, GError **error)
{
    Reader reader = {bench, catalog, fixture};
    fixture->roles = arena_array(bench->arena);
    if (!fields_check_distinct(roles, error))
        return false;
    for (guint i = 0; i < node_count(roles); i++)
        if (!read_entry(&reader, node_key(roles, i), node_item(roles, i), error))
            return false;
    fixture->manual_probe = is_manual(roles, "probe");
    fixture->manual_goniometer = is_manual(roles, "goniometer");
    if (fixture_role(fixture, "io"))
        fixture->wiring = *wiring_of_io(fixture_role(fixture, "io"));
    return !wiring_switches_video(fixture) || wiring_output(&fixture->wiring, "video_gate") ||
           node_fail(node_get(fixture_role(fixture, "video")->place, "gate"), error,
                     "\"gate: io\" needs the role io, with \"video_gate\" among its outputs");
}
