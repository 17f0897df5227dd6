#include "common/fields.h"

#include "common/text.h"

static bool read_flag(const Node *value, const Field *field, bool *flag, GError **error)
{
    static const char *const WORDS[] = {"no", "yes", "false", "true", "off", "on", NULL};
    int index = text_index(WORDS, value->text);
    *flag = index % 2 == 1;
    return index >= 0 || node_fail(value, error, "%s must be yes or no, not \"%s\"", field->key, value->text);
}

static bool read_integer(const Node *value, const Field *field, int *integer, GError **error)
{
    bool hex = g_ascii_strncasecmp(value->text, "0x", 2) == 0;
    gint64 number = 0;
    if (!g_ascii_string_to_signed(value->text + (hex ? 2 : 0), hex ? 16 : 10, field->least, field->most, &number, NULL))
        return node_fail(value, error, "%s must be a whole number from %d to %d, not \"%s\"", field->key, field->least,
                         field->most, value->text);
    *integer = (int)number;
    return true;
}

static bool read_choice(const Node *value, const Field *field, int *choice, GError **error)
{
    *choice = text_index(field->choices, value->text);
    if (*choice >= 0)
        return true;
    g_autofree char *hint = text_suggest(value->text, field->choices);
    return node_fail(value, error, "unknown %s \"%s\"%s", field->key, value->text, hint);
}

static bool read_number(const Node *value, const Field *field, double *number, GError **error)
{
    if (!quantity_parse(value->text, field->unit ? field->unit : "", false, number, error))
        return fail_within(error, "%s:%d: %s: ", value->file, value->line, field->key);
    if (field->type == FIELD_POSITIVE && *number <= 0)
        return node_fail(value, error, "%s must be above zero", field->key);
    if (field->type == FIELD_AMOUNT && *number < 0)
        return node_fail(value, error, "%s cannot be negative", field->key);
    return true;
}

bool fields_check_range(const Node *map, Range range, const char *unit, GError **error)
{
    const char *gap = *unit ? " " : "";
    if (range.min > range.max) {
        /* Under `extends` the two may be in different files; the map's own file is the one being edited. */
        const Node *max = node_place(map, "max");
        const Node *min = node_place(map, "min");
        return node_fail(min->file == map->file ? min : max, error, "min %g%s%s is above max %g%s%s", range.min, gap,
                         unit, range.max, gap, unit);
    }
    if (!isnan(range.typ) && !range_admits(range, range.typ))
        return node_fail(map, error, "typ %g%s%s is not between min and max", range.typ, gap, unit);
    return true;
}

static bool read_range(const Node *value, const Field *field, Range *range, GError **error)
{
    const char *unit = field->unit ? field->unit : "";
    *range = RANGE_NONE;
    if (value->kind == NODE_TEXT) {
        bool read = read_number(value, field, &range->typ, error);
        range->min = range->max = range->typ;
        return read;
    }
    const Field bounds[] = {
        {"min", FIELD_NUMBER, AT(Range, min), .unit = unit},
        {"typ", FIELD_NUMBER, AT(Range, typ), .unit = unit},
        {"max", FIELD_NUMBER, AT(Range, max), .unit = unit},
        NOTE("source"),
        NOTE("note"),
        END_FIELDS,
    };
    return fields_read(value, bounds, range, error) && fields_check_range(value, *range, unit, error);
}

static bool check_shape(const Node *value, const Field *field, GError **error)
{
    switch (field->type) {
    case FIELD_ANY:
    case FIELD_RANGE:
        return true;
    case FIELD_RECORD:
    case FIELD_MAP:
        return value->kind == NODE_MAP || node_fail(value, error, "%s must hold keys and values", field->key);
    case FIELD_LIST:
    case FIELD_WORDS:
        for (guint i = 0; field->type == FIELD_WORDS && i < node_count(value); i++)
            if (node_item(value, i)->kind != NODE_TEXT)
                return node_fail(node_item(value, i), error, "%s must be a list of single values", field->key);
        return value->kind == NODE_LIST || node_fail(value, error, "%s must be a list, as in [a, b]", field->key);
    default:
        return value->kind == NODE_TEXT || node_fail(value, error, "%s must be a single value", field->key);
    }
}

bool field_read(const Node *value, Field field, void *target, GError **error)
{
    if (!check_shape(value, &field, error))
        return false;
    switch (field.type) {
    case FIELD_NOTE:
        return true;
    case FIELD_TEXT:
        *(const char **)target = value->text;
        return true;
    case FIELD_FLAG:
        return read_flag(value, &field, target, error);
    case FIELD_INTEGER:
        return read_integer(value, &field, target, error);
    case FIELD_CHOICE:
        return read_choice(value, &field, target, error);
    case FIELD_NUMBER:
    case FIELD_AMOUNT:
    case FIELD_POSITIVE:
        return read_number(value, &field, target, error);
    case FIELD_RANGE:
        return read_range(value, &field, target, error);
    case FIELD_RECORD:
        return fields_read(value, field.fields, target, error);
    default:
        *(const Node **)target = value;
        return true;
    }
}

static void add_keys(GPtrArray *known, const Field *fields)
{
    for (; fields && fields->key; fields++)
        g_ptr_array_add(known, (void *)fields->key);
}

bool fields_check_keys(const Node *map, const Field *fields, const Field *more_fields, GError **error)
{
    g_autoptr(GPtrArray) known = g_ptr_array_sized_new(32);
    add_keys(known, fields);
    add_keys(known, more_fields);
    for (guint i = 0; i < node_count(map); i++) {
        const Node *key = node_key(map, i);
        if (text_list_has(known, key->text))
            continue;
        /* Inside braces a comma ends the value, and what follows it turns up as a key without one. */
        if (i > 0 && node_item(map, i)->is_blank && node_item(map, i - 1)->kind == NODE_TEXT &&
            node_item(map, i - 1)->line == key->line)
            return node_fail(key, error, "the comma in \"%s,%s\" ends the value: put quotes around the text",
                             node_item(map, i - 1)->text, key->text);
        g_autofree char *hint = text_suggest_among(key->text, known);
        return node_fail(key, error, "unknown key \"%s\"%s", key->text, hint);
    }
    return true;
}

bool fields_check_distinct(const Node *map, GError **error)
{
    for (guint i = 0; i < node_count(map); i++)
        for (guint j = 0; j < i; j++)
            if (g_ascii_strcasecmp(node_key(map, i)->text, node_key(map, j)->text) == 0)
                return node_fail(node_key(map, i), error, "duplicate key \"%s\", first given on line %d",
                                 node_key(map, i)->text, node_key(map, j)->line);
    return true;
}

/* An unstored value is read into a Range, which is the largest of the types. */
static bool read_values(const Node *map, const Field *fields, void *target, GError **error)
{
    for (; fields && fields->key; fields++) {
        const Node *value = node_get(map, fields->key);
        if (fields->required && (!value || (value->text && !*value->text)))
            return node_fail(node_place(map, fields->key), error, "\"%s\" is missing", fields->key);
        void *member = fields->unstored ? (void *)&(Range){0} : (char *)target + fields->offset;
        if (value && !field_read(value, *fields, member, error))
            return false;
    }
    return true;
}

bool fields_read_both(const Node *map, const Field *fields, void *target, const Field *more_fields, void *more_target,
                      GError **error)
{
    if (map->kind != NODE_MAP)
        return node_fail(map, error, "expected keys and values here");
    return fields_check_keys(map, fields, more_fields, error) && read_values(map, fields, target, error) &&
           read_values(map, more_fields, more_target, error);
}

bool fields_read(const Node *map, const Field *fields, void *target, GError **error)
{
    return fields_read_both(map, fields, target, NULL, NULL, error);
}

bool field_check_items(const Node *items, Field field, GError **error)
{
    for (guint i = 0; i < node_count(items); i++)
        if (!field_read(node_item(items, i), field, &(Range){0}, error))
            return false;
    return true;
}
