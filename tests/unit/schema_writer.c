#include "tests/unit/schema_writer.h"

#include "common/document.h"
#include "common/text.h"
#include "station/recipe/catalog.h"
#include "station/steps/table.h"
#include "tests/support/scratch.h"

/* No comma, a digit, and then a unit. */
#define QUANTITY "^[^,]*[0-9][^,]*[^0-9., ][0-9]?$"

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
    return json_pack("{ss}", "$ref", text("#/definitions/%s", name));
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
        const char *advice = text("Give a number with its unit, as in 1.5 %s.", field->unit);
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
    schema_add_keys(site, schema, ends, NULL);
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

void schema_add_keys(Site site, json_t *schema, const Field *fields, const Node *keys)
{
    if (!json_object_get(schema, "properties"))
        json_object_update_new(schema, json_pack("{s{} sb}", "properties", "additionalProperties", false));
    for (; fields && fields->key; fields++) {
        Site within = site;
        within.path = text("%s/%s", site.path, fields->key);
        const Node *entry = node_get(keys, fields->key);
        if (!entry)
            entry = node_get(node_get(site.document, "common"), fields->key);
        cr_expect_not_null(entry, "%s is not described in %s", within.path, site.document->file);
        json_object_set_new(json_object_get(schema, "properties"), fields->key, schema_of(within, fields, entry));
        if (fields->required && site.is_required && !json_object_get(schema, "required"))
            json_object_set_new(schema, "required", json_array());
        if (fields->required && site.is_required)
            json_array_append_new(json_object_get(schema, "required"), json_string(fields->key));
    }
}

static void add_members(Site site, json_t *schema, const Field *field, const Node *entry)
{
    const Node *tables = node_get(entry, "tables");
    const Node *keys = node_get(entry, "keys");
    const Node *each = node_get(entry, "each");
    if (field->fields)
        schema_add_keys(site, schema, field->fields, keys);
    for (guint i = 0; i < node_count(tables); i++)
        schema_add_keys(site, schema, schema_table(node_item(tables, i)->text), keys);
    for (guint i = 0; i < node_count(keys); i++) {
        const char *key = node_key(keys, i)->text;
        if (!tables && !field->fields)
            schema_add_keys(site, schema, (Field[]){{key, .type = FIELD_ANY}, END_FIELDS}, keys);
        cr_expect(json_object_get(json_object_get(schema, "properties"), key), "%s has no key %s", site.path, key);
    }
    bool is_list = field->type == FIELD_LIST || field->type == FIELD_WORDS;
    if (each)
        json_object_set_new(schema, is_list ? "items" : "additionalProperties", schema_of(site, NULL, each));
}

static json_t *words_of(const Node *words)
{
    g_autoptr(Arena) arena = arena_new();
    return list_of(words->text ? schema_words(words->text) : node_words(arena, words));
}

static json_t *profiles_for(const char *role)
{
    g_autoptr(Catalog) catalog = catalog_open(NULL, steps_compile_plan, NULL);
    g_autoptr(GDir) folder = g_dir_open(SOURCE_DIR "/instruments/profiles", 0, NULL);
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (const char *file; (file = g_dir_read_name(folder));) {
        const Profile *profile = catalog_profile(catalog, replaced(file, ".yaml", ""), NULL);
        if (profile_is(profile, role))
            g_ptr_array_add(names, (void *)profile->name);
    }
    g_ptr_array_sort(names, text_compare_entries);
    g_ptr_array_add(names, NULL);
    return list_of((const char *const *)names->pdata);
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
    if (field && field->type != FIELD_ANY)
        return *field;
    return (Field){.type = node_get(entry, "tables") || node_get(entry, "keys") ? FIELD_MAP : FIELD_ANY};
}

static json_t *body_of(Site site, const Field *given, const Node *entry)
{
    const Node *choices = node_get(entry, "choices");
    const Node *options = node_get(entry, "or");
    const Node *suggested = node_get(entry, "suggest");
    if (node_get(entry, "ref"))
        return json_pack("{s[o]}", "allOf", reference(node_get_text(entry, "ref")));
    if (choices)
        return choice_of(words_of(choices));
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
        json_object_update_new(schema,
                               json_pack("{s[ss] so}", "type", "string", "null", "examples",
                                         suggested->text ? profiles_for(suggested->text) : words_of(suggested)));
    if (node_get(entry, "pattern"))
        json_object_update_new(schema, json_pack("{ss ss}", "pattern", node_get_text(entry, "pattern"),
                                                 "patternErrorMessage", node_get_text(entry, "advice")));
    if (node_get(entry, "made"))
        (g_str_equal(node_get_text(entry, "made"), "step") ? schema_add_steps : schema_add_drivers)(site, schema);
    return schema;
}

json_t *schema_of(Site site, const Field *field, const Node *entry)
{
    entry = schema_complete_entry(entry);
    site.is_required = is_set(entry, "required", site.is_required);
    site.is_in_step = is_set(entry, "in_step", site.is_in_step);
    json_t *body = body_of(site, field, entry);
    bool takes_any_text = !json_object_get(body, "pattern") && json_is_string(json_at(body, "type/0")) &&
                          g_str_equal(string_at(body, "type/0"), "string");
    if (site.is_in_step && !takes_any_text && !node_get(entry, "made"))
        body = json_pack("{s[oo]}", "anyOf", body, reference("variable"));
    json_t *schema =
        json_pack("{ss*}", "description", entry && entry->text ? entry->text : node_get_text(entry, "about"));
    json_object_update_new(schema, body);
    return schema;
}

json_t *schema_write(const char *kind)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GError) error = NULL;
    const Node *document = document_load(arena, text(SOURCE_DIR "/schemas/outlines/%s.yaml", kind), &error);
    cr_assert_not_null(document, "%s", error->message);
    json_t *schema = json_pack("{ss ss ss}", "$schema", "http://json-schema.org/draft-07/schema#", "$comment",
                               text("Generated from the loaders' tables and schemas/outlines/%s.yaml.", kind), "title",
                               node_get_text(document, "title"));
    json_object_update_new(schema, schema_of((Site){document, .path = ""}, NULL, node_get(document, "root")));
    json_object_set_new(schema, "type", json_string("object"));
    if (!json_object_get(schema, "required"))
        json_object_set_new(schema, "required", json_array());
    json_array_insert_new(json_object_get(schema, "required"), 0, json_string("format"));
    json_object_set_new(json_object_get(schema, "properties"), "format",
                        json_pack("{ss si}", "description", "The version of this file's format.", "const", 1));
    const Node *definitions = node_get(document, "definitions");
    json_t *defined = json_object();
    for (guint i = 0; i < node_count(definitions); i++) {
        const char *name = node_key(definitions, i)->text;
        json_object_set_new(defined, name, schema_of((Site){document, .path = name}, NULL, node_item(definitions, i)));
    }
    if (node_get(document, "steps"))
        json_object_set_new(defined, "variable",
                            json_pack("{ss ss ss}", "type", "string", "pattern", "\\$", "patternErrorMessage",
                                      "Give one of the values that are offered, or a $variable."));
    json_object_set_new(schema, "definitions", defined);
    return keep_json(schema);
}
