#include "schemas/generator/outline.h"

#include "common/text.h"
#include "instruments/roles/table.h"
#include "schemas/generator/descriptors.h"
#include "station/engine/plan.h"

/* No comma, a digit, and then a unit. */
#define QUANTITY "^[^,]*[0-9][^,]*[^0-9., ][0-9]?$"

static json_t *schema_of(Site site, const Field *field, const Node *entry);

void outline_refuse(Site site, const char *fault)
{
    g_printerr("%s: %s %s\n", site.outline->file, *site.path ? site.path : "the root", fault);
    exit(1);
}

static bool is_made_of(const Node *entry, const char *descriptors)
{
    return g_strcmp0(node_get_text(entry, "made"), descriptors) == 0;
}

static bool is_set(const Node *entry, const char *key, bool otherwise)
{
    const char *word = node_get_text(entry, key);
    return word ? g_str_equal(word, "yes") : otherwise;
}

static json_t *list_of(const char *const *words)
{
    json_t *list = json_array();
    for (; words && *words; words++)
        json_array_append_new(list, json_string(*words));
    return list;
}

static json_t *reference(const char *name)
{
    return json_pack("{ss+}", "$ref", "#/definitions/", name);
}

/* A YAML 1.1 reader makes a truth value of yes and no. Null removes a key that was inherited. */
static json_t *choice_of(json_t *words)
{
    for (size_t i = json_array_size(words); i-- > 0;)
        if (text_index((const char *[]){"yes", "no", NULL}, json_string_value(json_array_get(words, i))) >= 0)
            json_array_append_new(words, json_boolean(*json_string_value(json_array_get(words, i)) == 'y'));
    json_array_append_new(words, json_null());
    return json_pack("{so}", "enum", words);
}

static json_t *number_of(const Field *field)
{
    if (field->unit && *field->unit) {
        g_autofree char *advice = g_strdup_printf("Give a number with its unit, as in 1.5 %s.", field->unit);
        return json_pack("{s[ss] ss ss}", "type", "string", "null", "pattern", QUANTITY, "errorMessage", advice);
    }
    json_t *schema = json_pack("{s[sss] ss}", "type", "number", "string", "null", "pattern", "^[^,]*[0-9][^,]*$");
    if (field->type == FIELD_POSITIVE || field->type == FIELD_AMOUNT)
        json_object_set_new(schema, field->type == FIELD_POSITIVE ? "exclusiveMinimum" : "minimum", json_integer(0));
    return schema;
}

static json_t *typed(const char *type)
{
    return json_pack("{s[ss]}", "type", type, "null");
}

static json_t *range_of(Site site, const Field *field)
{
    const Field ends[] = {{"min", FIELD_NUMBER, .unit = field->unit},
                          {"typ", FIELD_NUMBER, .unit = field->unit},
                          {"max", FIELD_NUMBER, .unit = field->unit},
                          NOTE("source"),
                          NOTE("note"),
                          END_FIELDS};
    json_t *schema = number_of(field);
    json_array_append_new(json_object_get(schema, "type"), json_string("object"));
    json_object_del(schema, "errorMessage");
    outline_add_keys(site, schema, ends, NULL);
    return schema;
}

static json_t *shape_of(Site site, const Field *field)
{
    switch (field->type) {
    case FIELD_NOTE:
    case FIELD_TEXT:
        return json_pack("{s[ssss]}", "type", "string", "number", "boolean", "null");
    case FIELD_FLAG:
        return choice_of(list_of((const char *[]){"yes", "no", "on", "off", NULL}));
    case FIELD_INTEGER:
        return json_pack("{s[sss] si si ss}", "type", "integer", "string", "null", "minimum", field->least, "maximum",
                         field->most, "pattern", "^(-?[0-9]+|0[xX][0-9a-fA-F]+)$");
    case FIELD_CHOICE:
        return choice_of(list_of(field->choices));
    case FIELD_RANGE:
        return range_of(site, field);
    case FIELD_RECORD:
    case FIELD_MAP:
        return typed("object");
    case FIELD_LIST:
        return typed("array");
    case FIELD_WORDS:
        return json_pack("{s[ss] s{s[sss]}}", "type", "array", "null", "items", "type", "string", "number", "boolean");
    case FIELD_ANY:
        return json_object();
    default:
        return number_of(field);
    }
}

void outline_add_keys(Site site, json_t *schema, const Field *fields, const Node *keys)
{
    if (!json_object_get(schema, "properties"))
        json_object_update_new(schema, json_pack("{s{} sb}", "properties", "additionalProperties", false));
    for (; fields && fields->key; fields++) {
        Site within = site;
        within.path = arena_printf(site.arena, "%s/%s", site.path, fields->key);
        const Node *entry = node_get(keys, fields->key);
        if (!entry && !fields->help)
            entry = node_get(node_get(site.outline, "common"), fields->key);
        if (!entry && !fields->help)
            outline_refuse(within, "has no help, in its Field or in the outline");
        json_object_set_new(json_object_get(schema, "properties"), fields->key, schema_of(within, fields, entry));
        if (fields->required && site.is_required && !json_object_get(schema, "required"))
            json_object_set_new(schema, "required", json_array());
        if (fields->required && site.is_required)
            json_array_append_new(json_object_get(schema, "required"), json_string(fields->key));
    }
}

static void add_members(Site site, json_t *schema, const Field *field, const Node *entry)
{
    const Node *keys = node_get(entry, "keys");
    const Node *each = node_get(entry, "each");
    if (field->fields) {
        outline_add_keys(site, schema, field->fields, keys);
        outline_add_keys(site, schema, field->more_fields, keys);
    }
    if (is_made_of(entry, "roles"))
        descriptors_add_roles(site, schema, keys);
    for (guint i = 0; i < node_count(keys); i++) {
        const char *key = node_key(keys, i)->text;
        if (!field->fields && !is_made_of(entry, "roles"))
            outline_add_keys(site, schema, (Field[]){{key, .type = FIELD_ANY}, END_FIELDS}, keys);
        if (!json_object_get(json_object_get(schema, "properties"), key))
            outline_refuse(site, arena_printf(site.arena, "has no key %s", key));
    }
    bool is_list = field->type == FIELD_LIST || field->type == FIELD_WORDS;
    if (each || field->each)
        json_object_set_new(schema, is_list ? "items" : "additionalProperties", schema_of(site, field->each, each));
}

/* A definition is made from the Field at which it is first referred to. */
static json_t *refer_to(Site site, const Field *field, const char *name)
{
    const Node *entry = node_get(node_get(site.outline, "definitions"), name);
    if (!entry)
        outline_refuse(site, arena_printf(site.arena, "refers to %s, which is not defined", name));
    if (!json_object_get(site.definitions, name)) {
        Site own = {site.arena, site.outline, site.definitions, .path = name};
        Field shape = field ? *field : (Field){.type = FIELD_ANY};
        shape.help = NULL;
        /* The name is taken first, since a definition may refer to itself. */
        json_object_set_new(site.definitions, name, json_true());
        json_object_set_new(site.definitions, name, schema_of(own, &shape, entry));
    }
    return json_pack("{s[o]}", "allOf", reference(name));
}

/* What the table says, unless the outline knows better. */
static Field field_of(const Field *field, const Node *entry)
{
    static const FieldType TYPES[] = {FIELD_TEXT, FIELD_FLAG, FIELD_INTEGER, FIELD_LIST, FIELD_MAP, FIELD_RANGE};
    const char *is = node_get_text(entry, "is");
    if (is)
        return (Field){
            .type = TYPES[text_index((const char *[]){"text", "flag", "integer", "list", "map", "range", NULL}, is)],
            .most = G_MAXINT};
    if (node_get(entry, "role"))
        return descriptors_role_field(role_type_find(node_get_text(entry, "role")));
    if (is_made_of(entry, "step"))
        return (Field){.type = FIELD_MAP, .fields = STEP_FIELDS};
    if (field && field->type != FIELD_ANY)
        return *field;
    return (Field){.type = node_get(entry, "keys") ? FIELD_MAP : FIELD_ANY};
}

static json_t *body_of(Site site, const Field *given, const Node *entry)
{
    const Node *choices = node_get(entry, "choices");
    const Node *options = node_get(entry, "or");
    const Node *suggested = node_get(entry, "suggest");
    if (node_get(entry, "ref"))
        return refer_to(site, given, node_get_text(entry, "ref"));
    if (choices)
        return choice_of(list_of(node_words(site.arena, choices)));
    if (options) {
        json_t *list = json_array();
        for (guint i = 0; i < node_count(options); i++)
            json_array_append_new(list, schema_of(site, NULL, node_item(options, i)));
        return json_pack("{so}", "anyOf", list);
    }
    Field field = field_of(given, entry);
    json_t *schema = shape_of(site, &field);
    add_members(site, schema, &field, entry);
    if (suggested)
        json_object_update_new(schema, json_pack("{s[ss] so}", "type", "string", "null", "examples",
                                                 suggested->text ? descriptors_profiles_for(site.role)
                                                                 : list_of(node_words(site.arena, suggested))));
    if (node_get(entry, "pattern"))
        json_object_update_new(schema, json_pack("{ss ss}", "pattern", node_get_text(entry, "pattern"),
                                                 "patternErrorMessage", node_get_text(entry, "advice")));
    if (is_made_of(entry, "step"))
        descriptors_add_steps(site, schema);
    if (is_made_of(entry, "drivers"))
        descriptors_add_drivers(site, schema);
    return schema;
}

/* Either of `field` and `entry` may be NULL. */
static json_t *schema_of(Site site, const Field *field, const Node *entry)
{
    if (node_get(entry, "role"))
        site.role = role_type_find(node_get_text(entry, "role"));
    site.is_required = is_set(entry, "required", site.is_required);
    site.is_in_step = is_set(entry, "in_step", site.is_in_step);
    json_t *body = body_of(site, field, entry);
    const char *type = json_string_value(json_array_get(json_object_get(body, "type"), 0));
    bool takes_any_text = !json_object_get(body, "pattern") && g_strcmp0(type, "string") == 0;
    if (site.is_in_step && !takes_any_text && !node_get(entry, "made"))
        body = json_pack("{s[oo]}", "anyOf", body, reference("variable"));
    const char *about = entry && entry->text ? entry->text : node_get_text(entry, "about");
    json_t *schema = json_pack("{ss*}", "description", field && field->help ? field->help : about);
    json_object_update_new(schema, body);
    return schema;
}

json_t *outline_to_schema(Arena *arena, const Node *outline, const Field *root)
{
    json_t *defined = json_object();
    json_t *schema =
        json_pack("{ss ss ss}", "$schema", "http://json-schema.org/draft-07/schema#", "$comment",
                  arena_printf(arena, "Generated from the loaders' tables and schemas/outlines/%s.yaml.", root->key),
                  "title", node_get_text(outline, "title"));
    json_object_update_new(schema,
                           schema_of((Site){arena, outline, defined, .path = ""}, root, node_get(outline, "root")));
    json_object_set_new(schema, "type", json_string("object"));
    if (!json_object_get(schema, "required"))
        json_object_set_new(schema, "required", json_array());
    json_array_insert_new(json_object_get(schema, "required"), 0, json_string("format"));
    json_object_set_new(json_object_get(schema, "properties"), "format",
                        json_pack("{ss si}", "description", "The version of this file's format.", "const", 1));
    if (json_object_get(defined, "step"))
        json_object_set_new(defined, "variable",
                            json_pack("{ss ss ss}", "type", "string", "pattern", "\\$", "patternErrorMessage",
                                      "Give one of the values that are offered, or a $variable."));
    json_object_set_new(schema, "definitions", defined);
    return schema;
}
