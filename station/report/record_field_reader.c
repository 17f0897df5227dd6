#include "station/report/record_field_reader.h"

#include "common/clock.h"
#include "common/text.h"

#define MOST_IGNORED 20
#define LARGEST_MS 1e12

static bool read_time(const char *text, gint64 *wall_ms)
{
    /* Without its zone, a time would be a guess that can never be put right. */
    const char *time_of_day = text ? strpbrk(text, "Tt ") : NULL;
    return time_of_day && strpbrk(time_of_day, "Zz+-") && clock_parse(text, wall_ms) && *wall_ms > 0 &&
           *wall_ms < YEAR_10000_MS;
}

/* This and the next return what was expected instead of `value`, or NULL if they stored it. */
static const char *read_text(const RecordField *field, const json_t *value, void *item)
{
    const char *text = json_string_value(value);
    if (field->choices) {
        int index = text ? text_index(field->choices, text) : -1;
        if (index < 0)
            return "one of: ";
        text = field->choices[index];
        if (!record_field_is_text(field)) {
            record_field_set_integer(field, item, index);
            return NULL;
        }
    }
    record_member(const char *, item, field) = text;
    if (field->type == AS_NAME && !(text && *text && strlen(text) <= LONGEST_NAME && text_is_plain(text)))
        return "one line of text, of 1 to " G_STRINGIFY(LONGEST_NAME) " bytes";
    return text ? NULL : "text";
}

static const char *read_number(const RecordField *field, const json_t *value, void *item)
{
    double number = json_number_value(value);
    switch (field->type) {
    case AS_FLAG:
        record_member(bool, item, field) = json_is_true(value);
        return json_is_boolean(value) ? NULL : "true or false";
    case AS_INT:
        if (!json_is_number(value) || number < 0 || number > G_MAXINT || number != floor(number))
            return "a whole number, not below 0";
        record_member(int, item, field) = (int)number;
        return NULL;
    case AS_MS:
    case AS_US:
        if (!json_is_number(value) || fabs(number) > LARGEST_MS)
            return "a number of milliseconds";
        record_member(gint64, item, field) = llround(field->type == AS_US ? number * 1000 : number);
        return NULL;
    case AS_TIME:
        return read_time(json_string_value(value), &record_member(gint64, item, field))
                   ? NULL
                   : "a time after 1970 with its zone, as in 2026-03-02T08:15:00Z";
    default:
        record_member(double, item, field) = number;
        return json_is_number(value) ? NULL : "a number";
    }
}

bool record_key_refuse(const json_t *object, const char *key, const char *expected, const char *const *choices,
                       GError **error)
{
    const json_t *value = json_object_get(object, key);
    if (!value || json_is_null(value))
        return fail(error, ERROR_INPUT, "\"%s\" is missing", key);
    g_autofree char *listed = choices ? g_strjoinv(", ", (char **)choices) : g_strdup("");
    g_autofree char *written = json_dumps(value, JSON_ENCODE_ANY | JSON_STYLE);
    g_autofree char *shown = text_printable(written);
    return fail(error, ERROR_INPUT, "\"%s\" is %s; it must be %s%s", key, shown, expected, listed);
}

bool record_list_find(const json_t *object, const char *key, bool is_required, json_t **list, GError **error)
{
    json_t *value = json_object_get(object, key);
    *list = json_is_array(value) ? value : NULL;
    return *list || (!is_required && (!value || json_is_null(value))) ||
           record_key_refuse(object, key, "a list", NULL, error);
}

/* `value` is what `object` has under the field's key, or NULL. */
static bool read_value(json_t *object, json_t *value, const RecordField *field, void *item, GError **error)
{
    if (!value || json_is_null(value))
        return !(field->flags & IS_REQUIRED) || fail(error, ERROR_INPUT, "\"%s\" is missing", field->key);
    bool is_text = record_field_is_text(field);
    if (json_is_integer(value) && is_text && !field->choices) {
        value = json_sprintf("%" JSON_INTEGER_FORMAT, json_integer_value(value));
        json_object_set_new(object, field->key, value);
    }
    const char *expected = (is_text || field->choices ? read_text : read_number)(field, value, item);
    return !expected || record_key_refuse(object, field->key, expected, field->choices, error);
}

bool record_field_read(json_t *object, const RecordField *field, void *item, GError **error)
{
    json_t *holder = field->group ? json_object_get(object, field->group) : object;
    bool is_given = holder && !json_is_null(holder);
    if (!json_is_object(holder) && (is_given || field->flags & IS_REQUIRED))
        return record_key_refuse(object, field->group, "an object", NULL, error);
    return read_value(holder, json_object_get(holder, field->key), field, item, error) ||
           (field->group && fail_within(error, "%s: ", field->group));
}

/* `object` is the one that holds the fields of `group`. */
static void note_unknown(json_t *object, RecordPart part, const char *group, const char *const *other_keys,
                         GHashTable *ignored)
{
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        const char *key = json_object_iter_key(at);
        bool is_known = other_keys && g_strv_contains(other_keys, key);
        for (const RecordField *field = RECORD_LAYOUTS[part].fields; field->type && !is_known; field++) {
            bool is_group = !group && g_strcmp0(field->group, key) == 0;
            if (is_group)
                note_unknown(json_object_iter_value(at), part, key, NULL, ignored);
            is_known = is_group || (g_strcmp0(field->key, key) == 0 && g_strcmp0(field->group, group) == 0);
        }
        if (!is_known && g_hash_table_size(ignored) < MOST_IGNORED)
            g_hash_table_add(ignored, text_printable(key));
    }
}

bool record_fields_read(json_t *object, RecordPart part, void *item, const char *const *other_keys, GHashTable *ignored,
                        GError **error)
{
    if (!json_is_object(object))
        return fail(error, ERROR_INPUT, "must be an object");
    size_t found = 0;
    for (const RecordField *field = RECORD_LAYOUTS[part].fields; field->type; field++) {
        json_t *value = field->key && !field->group ? json_object_get(object, field->key) : NULL;
        found += value != NULL;
        if (field->key && !(field->group ? record_field_read(object, field, item, error)
                                         : read_value(object, value, field, item, error)))
            return false;
    }
    if (found < json_object_size(object))
        note_unknown(object, part, NULL, other_keys, ignored);
    return true;
}
