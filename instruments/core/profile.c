#include "instruments/core/profile.h"

#include "common/document.h"
#include "common/fields.h"
#include "common/text.h"
#include "instruments/core/driver.h"

const char *const TABLE_NAMES[] = {"coil", "discrete", "input", "holding", NULL};

typedef struct {
    const Node *sources;
    const Node *identity;
    const Node *ratings;
    const Node *setup;
    const Node *commands;
    const Node *registers;
    const Node *settings;
} Sections;

typedef struct {
    Profile profile; /* first, so that the offsets of its members hold for the whole */
    int type;        /* its position in the DriverTable */
    Sections sections;
} ParsedProfile;

static const Field IDENTITY_FIELDS[] = {
    {"query", FIELD_TEXT, AT(Profile, identity_query)},
    {"pattern", FIELD_NOTE, .required = true},
    END_FIELDS,
};

static const Field COMMAND_FIELDS[] = {
    {"set", FIELD_TEXT, AT(Command, set)},
    {"get", FIELD_TEXT, AT(Command, get)},
    {"bits", FIELD_MAP, AT(Command, bits)},
    {"words", FIELD_MAP, AT(Command, words)},
    {"reply", FIELD_WORDS, AT(Command, reply)},
    {"margin", FIELD_POSITIVE, AT(Command, margin)},
    {"takes", FIELD_AMOUNT, AT(Command, takes_s), .unit = "s"},
    {"least", FIELD_POSITIVE, AT(Command, least_s), .unit = "s"},
    {"same_line", FIELD_FLAG, AT(Command, same_line)},
    {"until_on", FIELD_FLAG, AT(Command, until_on)},
    END_FIELDS,
};

static const Field SETUP_FIELDS[] = {
    {"set", FIELD_TEXT, AT(Command, set), .required = true},
    {"get", FIELD_TEXT, AT(Command, get), .required = true},
    {"value", FIELD_TEXT, AT(Command, value), .required = true},
    END_FIELDS,
};

static const Field REGISTER_FIELDS[] = {
    {"table", FIELD_CHOICE, AT(Register, table), .required = true, .choices = TABLE_NAMES},
    {"address", FIELD_INTEGER, AT(Register, address), .required = true, .most = G_MAXUINT16},
    {"count", FIELD_INTEGER, AT(Register, count), .least = 1, .most = REGISTER_MOST_WORDS},
    {"signed", FIELD_FLAG, AT(Register, is_signed)},
    {"float", FIELD_FLAG, AT(Register, is_float)},
    {"low_word_first", FIELD_FLAG, AT(Register, low_word_first)},
    {"scale", FIELD_POSITIVE, AT(Register, scale)},
    {"valid", FIELD_RANGE, AT(Register, valid)},
    {"bits", FIELD_MAP, AT(Register, bits)},
    {"write", FIELD_WORDS, AT(Register, write)},
    {"expect", FIELD_WORDS, AT(Register, expect)},
    {"refuse", FIELD_WORDS, AT(Register, refuse)},
    {"otherwise", FIELD_TEXT, AT(Register, otherwise)},
    {"codes", FIELD_MAP, AT(Register, codes)},
    {"mask", FIELD_INTEGER, AT(Register, mask), .least = 1, .most = G_MAXINT},
    {"until_on", FIELD_FLAG, AT(Register, until_on)},
    {"full_scale", FIELD_POSITIVE, AT(Register, full_scale)},
    {"names", FIELD_MAP, AT(Register, names)},
    {"as", FIELD_CHOICE, AT(Register, spelling), .choices = (const char *const[]){"text", "dotted", "number", NULL}},
    END_FIELDS,
};

static const Field RATING_FIELDS[] = {
    {"voltage", FIELD_POSITIVE, AT(Rating, voltage_v), .required = true, .unit = "V"},
    {"current", FIELD_POSITIVE, AT(Rating, current_a), .required = true, .unit = "A"},
    {"power", FIELD_POSITIVE, AT(Rating, power_w), .required = true, .unit = "W"},
    {"voltage_step", FIELD_POSITIVE, AT(Rating, voltage_step_v), .unit = "V"},
    {"current_step", FIELD_POSITIVE, AT(Rating, current_step_a), .unit = "A"},
    END_FIELDS,
};

static const Field SETTING_FIELDS[] = {{"value", FIELD_ANY, .required = true}, END_FIELDS};
static const Field SOURCE_FIELDS[] = {{"source", FIELD_TEXT, .required = true}, END_FIELDS};

static const Field PROFILE_FIELDS[] = {
    NOTE("format"),
    NOTE("extends"),
    {"profile", FIELD_TEXT, AT(Profile, name), .required = true},
    NOTE("title"),
    NOTE("template"),
    {"role", FIELD_CHOICE, AT(ParsedProfile, type), .required = true},
    {"protocol", FIELD_CHOICE, AT(Profile, protocol), .required = true},
    {"link", FIELD_CHOICE, AT(Profile, link), .choices = USUAL_LINK_NAMES},
    {"port", FIELD_INTEGER, AT(Profile, port), .least = 1, .most = G_MAXUINT16},
    {"line", FIELD_TEXT, AT(Profile, line)},
    {"timeout", FIELD_POSITIVE, AT(Profile, timeout_s), .unit = "s"},
    {"unit", FIELD_INTEGER, AT(Profile, unit), .most = 255},
    {"pause", FIELD_AMOUNT, AT(Profile, pause_s), .unit = "s"},
    {"rise", FIELD_POSITIVE, AT(Profile, rise_s), .unit = "s"},
    {"model", FIELD_TEXT, AT(Profile, model)},
    {"sources", FIELD_MAP, AT(ParsedProfile, sections.sources), .required = true},
    {"identity", FIELD_MAP, AT(ParsedProfile, sections.identity), .fields = IDENTITY_FIELDS, SOURCE_FIELDS},
    {"ratings", FIELD_MAP, AT(ParsedProfile, sections.ratings), EACH_HAS(RATING_FIELDS, SOURCE_FIELDS)},
    {"setup", FIELD_LIST, AT(ParsedProfile, sections.setup), EACH_HAS(SETUP_FIELDS, SOURCE_FIELDS)},
    {"settings", FIELD_MAP, AT(ParsedProfile, sections.settings), EACH_HAS(SETTING_FIELDS, SOURCE_FIELDS)},
    {"commands", FIELD_MAP, AT(ParsedProfile, sections.commands), EACH_HAS(COMMAND_FIELDS, SOURCE_FIELDS)},
    {"registers", FIELD_MAP, AT(ParsedProfile, sections.registers), EACH_HAS(REGISTER_FIELDS, SOURCE_FIELDS)},
    END_FIELDS,
};

const Field *profile_fields(Arena *arena, const DriverTable *table)
{
    Field *fields = memcpy(arena_alloc(arena, sizeof PROFILE_FIELDS), PROFILE_FIELDS, sizeof PROFILE_FIELDS);
    for (Field *field = fields; field->key; field++)
        if (field->type == FIELD_CHOICE && !field->choices)
            field->choices = g_str_equal(field->key, "role") ? table->type_names : table->protocol_names;
    return fields;
}

/* Every fact in a profile says which of the profile's sources it rests on. */
static bool read_sourced(const Node *entry, const Field *fields, void *target, const Node *sources, GError **error)
{
    const char *source = NULL;
    if (!fields_read_both(entry, fields, target, SOURCE_FIELDS, &source, error))
        return false;
    if (node_get(sources, source))
        return true;
    g_autofree char *hint = node_suggest_key(sources, source);
    return node_fail(entry, error, "source \"%s\" is not listed under sources%s", source, hint);
}

/* Reads each entry into a copy of `blank`, a struct that starts with its name. */
static GPtrArray *read_entries(Arena *arena, const Node *entries, const Field *fields, const void *blank, size_t size,
                               const Node *sources, GError **error)
{
    GPtrArray *read = arena_array(arena);
    for (guint i = 0; i < node_count(entries); i++) {
        const char **entry = memcpy(arena_alloc(arena, size), blank, size);
        *entry = entries->kind == NODE_MAP ? node_key(entries, i)->text : "setup";
        if (!read_sourced(node_item(entries, i), fields, entry, sources, error))
            return NULL;
        g_ptr_array_add(read, entry);
    }
    return read;
}

static bool read_identity(Arena *arena, Profile *profile, const ProtocolDriver *protocol, const Sections *sections,
                          GError **error)
{
    bool scpi = profile->protocol == PROTOCOL_SCPI;
    if (protocol->has_no_identity)
        return !sections->identity ||
               node_fail(sections->identity, error, "protocol %s has no identity to ask for", protocol->name);
    if (!sections->identity)
        return profile->protocol == PROTOCOL_MODBUS || node_fail(profile->root, error, "\"identity\" is missing");
    if (!read_sourced(sections->identity, IDENTITY_FIELDS, profile, sections->sources, error))
        return false;
    if (scpi && (!profile->identity_query || !*profile->identity_query))
        return node_fail(node_place(sections->identity, "query"), error, "\"query\" is missing");
    if (scpi && !vocabulary_check_template(node_get(sections->identity, "query"), (const char *const[]){NULL}, error))
        return false;
    const Node *pattern = node_get(sections->identity, "pattern");
    g_autoptr(GError) cause = NULL;
    profile->identity = arena_keep(arena, g_regex_new(pattern->text, 0, 0, &cause), (GDestroyNotify)g_regex_unref);
    return profile->identity || node_fail(pattern, error, "%s", cause->message);
}

/* Checks `expect` and `refuse`. A fault register without either would never report its fault. */
static bool check_codes(const Term *term, const Register *entry, const Node *place, GError **error)
{
    const Field code = {"code", FIELD_INTEGER, .most = G_MAXUINT16};
    if (!field_check_items(entry->expect, code, error) || !field_check_items(entry->refuse, code, error))
        return false;
    bool is_needed = term->needs & TERM_CODES;
    return is_needed == (node_count(entry->expect) + node_count(entry->refuse) > 0) ||
           node_fail(place, error, "%s %s \"expect\" or \"refuse\"", entry->name, is_needed ? "needs" : "takes no");
}

static bool check_names(const Register *entry, const Node *place, GError **error)
{
    int number = 0;
    for (guint i = 0; i < node_count(entry->names); i++)
        if (!field_read(node_key(entry->names, i), (Field){"a model's number", FIELD_INTEGER, .most = G_MAXINT},
                        &number, error) ||
            !field_read(node_item(entry->names, i), (Field)NOTE("a model's name"), NULL, error))
            return false;
    return (!entry->names && entry->spelling != SPELLING_NUMBER) || entry->count <= 2 ||
           node_fail(place, error, "a number has a count of 1 or 2");
}

/* Refuses a key on an entry where no driver reads it. An entry's own term may always ask for one. */
static bool check_key_places(const Term *terms, const Node *entries, GError **error)
{
    static const struct {
        const char *key;
        const char *owners;
    } PLACES[] = {{"least", "ramp_time"},
                  {"same_line", "select"},
                  {"until_on", "trips"},
                  {"codes", "mode, trips, link, mapping, pattern"},
                  {"mask", "mode, trips"},
                  {"names", "model"},
                  {"as", "model, serial, firmware"}};
    for (size_t i = 0; i < G_N_ELEMENTS(PLACES); i++) {
        g_auto(GStrv) owners = g_strsplit(PLACES[i].owners, ", ", -1);
        for (guint j = 0; j < node_count(entries); j++) {
            const Node *value = node_get(node_item(entries, j), PLACES[i].key);
            const Term *term = vocabulary_find(terms, node_key(entries, j)->text);
            if (value && g_strcmp0(term->key, PLACES[i].key) != 0 &&
                !g_strv_contains((const char *const *)owners, term->name))
                return node_fail(value, error, "\"%s\" is for %s only", PLACES[i].key, PLACES[i].owners);
        }
    }
    return true;
}

static bool check_register_shapes(const Profile *profile, const Term *terms, const Node *registers, GError **error)
{
    for (const Term *term = terms; term->name; term++) {
        const Register *entry = profile_register(profile, term->name);
        const Node *place = node_get(registers, term->name);
        if (entry && !(term->tables >> entry->table & 1))
            return node_fail(node_get(place, "table"), error, "%s cannot be in the %s table", entry->name,
                             TABLE_NAMES[entry->table]);
        if (entry && term->most_words && entry->count > term->most_words)
            return node_fail(node_get(place, "count"), error, "the count of %s is at most %d", entry->name,
                             term->most_words);
        if (entry && entry->is_float && entry->count != 2)
            return node_fail(place, error, "a float has a count of 2");
        if (entry && !(check_codes(term, entry, place, error) && check_names(entry, place, error)))
            return false;
        if (entry && node_count(entry->write) > REGISTER_MOST_WORDS)
            return node_fail(entry->write, error, "more than %d words to write", REGISTER_MOST_WORDS);
    }
    return true;
}

/* Refuses sections that the driver would ignore, since the author must believe that they are used. */
static bool check_all_is_used(const Profile *profile, const Sections *sections, GError **error)
{
    const Node *model = node_get(sections->registers, "model");
    if (profile->protocol == PROTOCOL_SCPI)
        return !sections->registers || node_fail(sections->registers, error, "a SCPI profile has no registers");
    if (sections->commands || sections->setup)
        return node_fail(sections->commands ? sections->commands : sections->setup, error,
                         "a Modbus profile has no commands and no setup");
    return !model == !sections->identity ||
           node_fail(model ? model : sections->identity, error, "\"identity\" and a \"model\" register go together");
}

static bool check_setup(const Node *setup, GError **error)
{
    bool good = true;
    for (guint i = 0; good && i < node_count(setup); i++)
        good = vocabulary_check_setting(node_item(setup, i), error);
    return good;
}

static bool check_driver(const Profile *profile, const ProtocolDriver *protocol, const Sections *sections,
                         GError **error)
{
    const Node *root = profile->root;
    bool scpi = profile->protocol == PROTOCOL_SCPI;
    const Node *entries = scpi ? sections->commands : sections->registers;
    SerialLine line;
    if (profile->line && !serial_line_parse(profile->line, &line, error))
        return node_locate(node_get(root, "line"), error);
    if (!profile->driver)
        return node_fail(node_get(root, "protocol"), error, "no driver for role %s speaks %s", profile->type->name,
                         protocol->name);
    if (profile->protocol >= PROTOCOL_FIRST_VENDOR)
        return !(sections->commands || sections->registers || sections->setup) ||
               node_fail(root, error, "the driver of protocol %s takes no commands, registers or setup",
                         protocol->name);
    const Term *terms = profile->driver->terms;
    if (!entries && !vocabulary_is_optional(terms))
        return node_fail(root, error, "\"%s\" is missing", scpi ? "commands" : "registers");
    return (!profile->type->check_profile || profile->type->check_profile(profile, root, error)) &&
           check_all_is_used(profile, sections, error) && check_setup(sections->setup, error) &&
           vocabulary_check(terms, entries, error) && check_key_places(terms, entries, error) &&
           check_register_shapes(profile, terms, sections->registers, error);
}

/* Text in a setting goes to the instrument, as one line. */
static bool check_plain(const Node *value, GError **error)
{
    for (guint i = 0; i < MAX(node_count(value), 1); i++) {
        const Node *item = node_count(value) ? node_item(value, i) : value;
        if (item->kind == NODE_TEXT && (!*item->text || !text_is_plain(item->text)))
            return node_fail(item, error, "a setting is one line of text");
    }
    return true;
}

static bool read_settings(Arena *arena, Profile *profile, const Node *root, const Sections *sections, GError **error)
{
    const DriverSettings *form = profile->driver->settings;
    if (!form)
        return !sections->settings || node_fail(sections->settings, error, "this profile's driver has no settings");
    Node *values = node_new(arena, NODE_MAP, node_place(root, "settings"));
    for (guint i = 0; i < node_count(sections->settings); i++) {
        const Node *value = NULL;
        if (!read_sourced(node_item(sections->settings, i), SETTING_FIELDS, &value, sections->sources, error) ||
            !check_plain(value, error))
            return false;
        node_append(values, node_key(sections->settings, i), value);
    }
    void *settings = arena_alloc(arena, form->size);
    profile->settings = settings;
    return fields_read(values, form->fields, settings, error) && (!form->check || form->check(settings, values, error));
}

const Profile *profile_parse(Arena *arena, const Node *root, const DriverTable *table, GError **error)
{
    const Command command = {0};
    const Rating rating = {0};
    const Register blank_register = {.count = 1, .scale = 1, .valid = RANGE_NONE, .spelling = SPELLING_USUAL};
    ParsedProfile *parsed = arena_alloc(arena, sizeof(ParsedProfile));
    Profile *profile = &parsed->profile;
    profile->root = root;
    profile->timeout_s = 2;
    profile->unit = 1;
    const Sections *in = &parsed->sections;
    if (!document_check_format(root, error) || !fields_read(root, profile_fields(arena, table), parsed, error))
        return NULL;
    const ProtocolDriver *protocol = table->protocols[profile->protocol];
    profile->type = table->types[parsed->type];
    for (const Driver *driver = profile->type->drivers; driver->protocol; driver++)
        if (driver->protocol == protocol)
            profile->driver = driver;
    bool read =
        read_identity(arena, profile, protocol, in, error) &&
        (profile->ratings =
             read_entries(arena, in->ratings, RATING_FIELDS, &rating, sizeof rating, in->sources, error)) &&
        (profile->setup = read_entries(arena, in->setup, SETUP_FIELDS, &command, sizeof command, in->sources, error)) &&
        (profile->commands =
             read_entries(arena, in->commands, COMMAND_FIELDS, &command, sizeof command, in->sources, error)) &&
        (profile->registers = read_entries(arena, in->registers, REGISTER_FIELDS, &blank_register, sizeof(Register),
                                           in->sources, error)) &&
        check_driver(profile, protocol, in, error) && read_settings(arena, profile, root, in, error);
    return read ? profile : NULL;
}

bool profile_is(const Profile *profile, const char *type)
{
    return g_str_equal(profile->type->name, type);
}

const char *profile_protocol_name(const Profile *profile)
{
    return profile->driver->protocol->name;
}

bool profile_fits_identity(const Profile *profile, const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    return profile->identity && g_regex_match(profile->identity, valid, 0, NULL);
}

static const void *find_named(const GPtrArray *entries, const char *name)
{
    for (guint i = 0; i < entries->len; i++)
        if (g_ascii_strcasecmp(*(const char **)entries->pdata[i], name) == 0)
            return entries->pdata[i];
    return NULL;
}

const Command *profile_command(const Profile *profile, const char *name)
{
    return find_named(profile->commands, name);
}

const Register *profile_register(const Profile *profile, const char *name)
{
    return find_named(profile->registers, name);
}

const Rating *profile_rating(const Profile *profile, const char *model)
{
    return find_named(profile->ratings, model);
}

bool profile_has(const Profile *profile, const char *name)
{
    return profile_command(profile, name) || profile_register(profile, name);
}

bool profile_has_channels(const Profile *profile)
{
    const Command *output = profile_command(profile, "output");
    return profile_command(profile, "select") || (output && output->set && strstr(output->set, "{channel}"));
}

unsigned profile_number(const Node *node)
{
    int number = 0;
    if (node)
        field_read(node, (Field){"number", FIELD_INTEGER, .most = G_MAXINT}, &number, NULL);
    return (unsigned)number;
}
