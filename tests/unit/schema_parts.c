/* The loaders' tables by name, and the parts of a schema that are made from the steps and the drivers. */
#include "common/document.h"
#include "instruments/core/driver.h"
#include "instruments/core/profile_tables.h"
#include "instruments/roles/table.h"
#include "station/recipe/tables.h"
#include "station/steps/table.h"
#include "tests/support/scratch.h"
#include "tests/unit/schema_writer.h"

#define NAMED(thing)                                                                                                   \
    {                                                                                                                  \
#thing, thing                                                                                                  \
    }

const Field *schema_table(const char *name)
{
    static const struct {
        const char *name;
        const Field *fields;
    } TABLES[] = {
        NAMED(RECIPE_FIELDS),      NAMED(RECIPE_SECTIONS),    NAMED(LIMIT_FIELDS),
        NAMED(PANEL_FIELDS),       NAMED(RAILS_FIELDS),       NAMED(CONDITION_FIELDS),
        NAMED(OPERATING_FIELDS),   NAMED(CONTROL_PIN_FIELDS), NAMED(ENVIRONMENT_TEST_FIELDS),
        NAMED(SEQUENCE_FIELDS),    NAMED(LINK_FIELDS),        NAMED(TIMING_FIELDS),
        NAMED(FRAME_FIELDS),       NAMED(LINK_PARTS),         NAMED(OPTION_PIN_FIELDS),
        NAMED(DIMMING_FIELDS),     NAMED(DIMMING_PARTS),      NAMED(CHAMBER_RULE_FIELDS),
        NAMED(PATTERN_FIELDS),     NAMED(PATTERN_PARTS),      NAMED(STEP_FIELDS),
        NAMED(GROUP_FIELDS),       NAMED(LOOP_FIELDS),        NAMED(PICTURE_FIELDS),
        NAMED(VARIATION_FIELDS),   NAMED(LOT_MARK_FIELDS),    NAMED(BENCH_FIELDS),
        NAMED(BENCH_PARTS),        NAMED(FIXTURE_FIELDS),     NAMED(FIXTURE_PARTS),
        NAMED(SCANNER_FIELDS),     NAMED(OPERATION_FIELDS),   NAMED(OPERATION_PARTS),
        NAMED(ROLE_FIELDS),        NAMED(GOLDEN_FIELDS),      NAMED(GOLDEN_READING_FIELDS),
        NAMED(TRAFFIC_FIELDS),     NAMED(UPLINK_FIELDS),      NAMED(ENDPOINT_FIELDS),
        NAMED(DESTINATION_FIELDS), NAMED(ROUTE_CHECK_FIELDS), NAMED(PROFILE_SECTIONS),
        NAMED(COMMAND_FIELDS),     NAMED(SETUP_FIELDS),       NAMED(REGISTER_FIELDS),
        NAMED(RATING_FIELDS),      NAMED(SOURCE_FIELDS),      NAMED(SETTING_FIELDS),
        NAMED(IDENTITY_FIELDS),    NAMED(LINK_ENTRY_FIELDS),  NAMED(PROGRAM_FIELDS),
        NAMED(CONVERTER_FIELDS),   NAMED(IMAGE_FIELDS),
    };
    for (size_t i = 0; i < G_N_ELEMENTS(TABLES); i++)
        if (g_str_equal(TABLES[i].name, name))
            return TABLES[i].fields;
    if (g_str_equal(name, "PROFILE_FIELDS"))
        return profile_fields(keep(arena_new(), (GDestroyNotify)arena_free), driver_table());
    if (role_type_find(name) != &OTHER_ROLE || g_str_equal(name, OTHER_ROLE.name))
        return role_type_find(name)->keys;
    cr_assert_fail("no table %s", name);
    return NULL;
}

const char *const *schema_words(const char *name)
{
    static const struct {
        const char *name;
        const char *const *words;
    } LISTS[] = {NAMED(LEVEL_NAMES), NAMED(MAPPING_NAMES), NAMED(PURPOSE_NAMES)};
    for (size_t i = 0; i < G_N_ELEMENTS(LISTS); i++)
        if (g_str_equal(LISTS[i].name, name))
            return LISTS[i].words;
    cr_assert_fail("no list %s", name);
    return NULL;
}

static void add_case(json_t *schema, json_t *values, json_t *then)
{
    json_t *keys = json_array();
    json_t *constants = json_object();
    for (void *member = json_object_iter(values); member; member = json_object_iter_next(values, member)) {
        json_array_append_new(keys, json_string(json_object_iter_key(member)));
        json_object_set_new(constants, json_object_iter_key(member),
                            json_pack("{sO}", "const", json_object_iter_value(member)));
    }
    json_decref(values);
    if (!json_object_get(schema, "allOf"))
        json_object_set_new(schema, "allOf", json_array());
    json_array_append_new(json_object_get(schema, "allOf"),
                          json_pack("{s{so so} so}", "if", "required", keys, "properties", constants, "then", then));
}

static void add_step(Site site, json_t *schema, const char *name, const Field *fields)
{
    const Node *entry = node_get(node_get(site.document, "steps"), name);
    const Node *table = node_get(entry, "tables") ? node_item(node_get(entry, "tables"), 0) : NULL;
    cr_assert_not_null(entry, "step %s is not described in %s", name, site.document->file);
    site.path = name;
    json_t *own = json_object();
    schema_add_keys(site, own, table ? schema_table(table->text) : fields, node_get(entry, "keys"));
    for (const Field *field = STEP_FIELDS; field->key; field++)
        json_object_set_new(json_object_get(own, "properties"), field->key, json_true());
    add_case(schema, json_pack("{ss}", "step", name), own);
    json_array_append_new(json_at(schema, "properties/step/anyOf"),
                          json_pack("{ss ss}", "const", name, "description", node_get_text(entry, "about")));
}

void schema_add_steps(Site site, json_t *schema)
{
    json_t *kind = json_at(schema, "properties/step");
    json_object_del(kind, "type");
    json_object_set_new(kind, "anyOf", json_pack("[{ss}]", "$ref", "#/definitions/variable"));
    json_object_del(schema, "additionalProperties");
    json_object_set_new(schema, "required", json_pack("[s]", "step"));
    add_step(site, schema, "group", NULL);
    add_step(site, schema, "loop", NULL);
    for (size_t i = 0; STEP_KINDS[i]; i++)
        add_step(site, schema, STEP_KINDS[i]->name, STEP_KINDS[i]->fields);
}

static json_t *closed_map(void)
{
    return json_pack("{s{} sb}", "properties", "additionalProperties", false);
}

static json_t *schema_of_term(const Term *term)
{
    g_autoptr(GString) about = g_string_new(term->needs & TERM_OPTIONAL ? "Optional." : "The driver needs it.");
    if (term->needs & (TERM_SET | TERM_GET))
        g_string_append_printf(about, " Give %s.",
                               !(term->needs & TERM_GET) ? "set"
                               : term->needs & TERM_SET  ? "set and get"
                                                         : "get");
    if (term->partner)
        g_string_append_printf(about, " It goes with %s.", term->partner);
    json_t *schema = json_pack("{ss}", "description", about->str);
    if (!term->meanings || !term->meanings[0] || g_str_equal(term->key, "reply") || g_str_equal(term->key, "write"))
        return schema;
    json_t *meanings = closed_map();
    /* Validators do not agree on whether a key such as 1 is text. */
    json_object_set_new(meanings, "additionalProperties", json_boolean(g_ascii_isdigit(*term->meanings[0])));
    for (const char *const *meaning = term->meanings; *meaning; meaning++)
        json_object_set_new(json_object_get(meanings, "properties"), *meaning, json_true());
    json_t *keys = json_pack("{so}", term->key, meanings);
    if (term->other_key)
        json_object_set(keys, term->other_key, meanings);
    json_object_set_new(schema, "properties", keys);
    return schema;
}

static const Node *outline_of(json_t *json)
{
    Arena *arena = keep(arena_new(), (GDestroyNotify)arena_free);
    return document_parse(arena, "a descriptor", keep(json_dumps(keep_json(json), 0), g_free), NULL);
}

/* An outline's `keys` for these fields, each with its help. */
static json_t *described(const Field *fields, const KeyHelp *help)
{
    json_t *keys = json_object();
    for (; fields && fields->key; fields++)
        for (const KeyHelp *entry = help; entry && entry->key; entry++)
            if (g_str_equal(entry->key, fields->key))
                json_object_set_new(keys, entry->key, json_pack("{ss}", "about", entry->text));
    return keys;
}

static json_t *outline_of_role(const RoleType *type)
{
    json_t *keys = described(type->keys, type->key_help);
    json_object_set_new(keys, "profile",
                        json_pack("{ss ss}", "about", "The instrument's model.", "suggest", type->instrument->name));
    return json_pack("{s[ss] so}", "tables", "ROLE_FIELDS", type->name, "keys", keys);
}

static json_t *outline_of_roles(const Node *entry)
{
    json_t *keys = json_object();
    for (const RoleType *const *type = ROLE_TYPES; *type; type++) {
        const char *key = text("%.*s", (int)strcspn((*type)->name, "."), (*type)->name);
        const Node *own = node_get(node_get(entry, "keys"), key);
        json_t *role = node_get(own, "ref") || node_get(own, "or") ? json_object() : outline_of_role(*type);
        json_object_set_new(role, "about", json_string((*type)->help));
        json_object_set_new(keys, key, role);
    }
    return json_pack("{so}", "keys", keys);
}

const Node *schema_complete_entry(const Node *entry)
{
    const char *role = node_get_text(entry, "role");
    if (!role)
        return entry;
    json_t *made = g_str_equal(role, "all") ? outline_of_roles(entry) : outline_of_role(role_type_find(role));
    return node_merge(keep(arena_new(), (GDestroyNotify)arena_free), outline_of(made), entry);
}

/* Each setting is written as {value, source}. */
static json_t *schema_of_settings(Site site, const DriverSettings *form, const char *protocol)
{
    json_t *schema = json_object();
    site.path = text("settings/%s", protocol);
    schema_add_keys(site, schema, form ? form->fields : NULL,
                    form ? outline_of(described(form->fields, form->help)) : NULL);
    json_t *settings = json_object_get(schema, "properties");
    for (void *member = json_object_iter(settings); member; member = json_object_iter_next(settings, member)) {
        json_t *value = json_object_iter_value(member);
        json_object_iter_set_new(settings, member,
                                 json_pack("{sO? s{sO}}", "description", json_object_get(value, "description"),
                                           "properties", "value", value));
    }
    return schema;
}

static void add_driver(Site site, json_t *schema, const InstrumentType *type, const Driver *driver)
{
    const char *protocol = driver->protocol->name;
    json_t *entries = closed_map();
    for (const Term *term = driver->terms; term && term->name; term++)
        json_object_set_new(json_object_get(entries, "properties"), term->name, schema_of_term(term));
    json_t *sections = json_pack("{so so so}", "commands", closed_map(), "registers", closed_map(), "settings",
                                 schema_of_settings(site, driver->settings, protocol));
    json_object_set_new(sections, g_str_equal(protocol, "modbus") ? "registers" : "commands", entries);
    add_case(schema, json_pack("{ss ss}", "role", type->name, "protocol", protocol),
             json_pack("{so}", "properties", sections));
}

void schema_add_drivers(Site site, json_t *schema)
{
    for (const InstrumentType *const *type = driver_table()->types; *type; type++) {
        json_t *spoken = json_array();
        for (const Driver *driver = (*type)->drivers; driver->protocol; driver++) {
            json_array_append_new(spoken, json_string(driver->protocol->name));
            add_driver(site, schema, *type, driver);
        }
        add_case(schema, json_pack("{ss}", "role", (*type)->name),
                 json_pack("{s{s{so}}}", "properties", "protocol", "enum", spoken));
    }
}
