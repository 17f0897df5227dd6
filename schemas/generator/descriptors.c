#include "schemas/generator/descriptors.h"

#include "common/text.h"
#include "instruments/core/driver.h"
#include "station/bench/roles.h"
#include "station/engine/plan.h"
#include "station/steps/table.h"

/* Makes the schema demand `then` of a map that has all of `values`. It takes over both references. */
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

static void add_step(Site site, json_t *schema, json_t *names, const StepKind *kind)
{
    json_t *own = json_object();
    site.path = kind->name;
    outline_add_keys(site, own, kind->fields, NULL);
    for (const Field *field = STEP_FIELDS; field->key; field++)
        json_object_set_new(json_object_get(own, "properties"), field->key, json_true());
    add_case(schema, json_pack("{ss}", "step", kind->name), own);
    if (!kind->help)
        outline_refuse(site, "has no help in its StepKind");
    json_array_append_new(names, json_pack("{ss ss}", "const", kind->name, "description", kind->help));
}

void descriptors_add_steps(Site site, json_t *schema)
{
    json_t *kind = json_object_get(json_object_get(schema, "properties"), "step");
    json_t *names = json_pack("[{ss}]", "$ref", "#/definitions/variable");
    json_object_del(kind, "type");
    json_object_set_new(kind, "anyOf", names);
    json_object_del(schema, "additionalProperties");
    json_object_set_new(schema, "required", json_pack("[s]", "step"));
    add_step(site, schema, names, &STEP_GROUP);
    add_step(site, schema, names, &STEP_LOOP);
    for (size_t i = 0; STEP_KINDS[i]; i++)
        add_step(site, schema, names, STEP_KINDS[i]);
}

Field descriptors_role_field(const RoleType *type)
{
    return (Field){.type = FIELD_MAP, .fields = ROLE_FIELDS, .more_fields = type->keys};
}

void descriptors_add_roles(Site site, json_t *schema, const Node *keys)
{
    for (const RoleType *const *type = ROLE_TYPES; *type; type++) {
        Field fields[] = {descriptors_role_field(*type), END_FIELDS};
        fields[0].key = arena_printf(site.arena, "%.*s", (int)strcspn((*type)->name, "."), (*type)->name);
        fields[0].help = (*type)->help;
        site.role = *type;
        outline_add_keys(site, schema, fields, keys);
    }
}

json_t *descriptors_profiles_for(const RoleType *type)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Catalog) catalog = catalog_open(NULL, steps_compile_plan, &error);
    g_autoptr(GPtrArray) profiles = catalog ? catalog_profiles(catalog, &error) : NULL;
    if (!profiles) {
        g_printerr("%s\n", error->message);
        exit(1);
    }
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (guint i = 0; i < profiles->len; i++) {
        const Profile *profile = profiles->pdata[i];
        if (profile->type == type->instrument)
            g_ptr_array_add(names, (void *)profile->name);
    }
    g_ptr_array_sort(names, text_compare_entries);
    json_t *list = json_array();
    for (guint i = 0; i < names->len; i++)
        json_array_append_new(list, json_string(names->pdata[i]));
    return list;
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

/* Each setting is written as {value, source}. */
static json_t *schema_of_settings(Site site, const DriverSettings *form, const char *protocol)
{
    json_t *schema = json_object();
    site.path = arena_printf(site.arena, "settings/%s", protocol);
    outline_add_keys(site, schema, form ? form->fields : NULL, NULL);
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

void descriptors_add_drivers(Site site, json_t *schema)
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
