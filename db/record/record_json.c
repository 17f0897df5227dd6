#include "db/record/record_json.h"

#include "common/clock.h"
#include "db/record/record_fields.h"

json_t *json_time(gint64 wall_ms)
{
    g_autofree char *text = clock_format(wall_ms);
    return wall_ms ? json_string(text) : json_null();
}

static json_t *present_value(const RecordField *field, const void *item)
{
    if (record_field_is_text(field))
        return json_string(record_member(char *, item, field));
    if (field->type == AS_NUMBER)
        return json_number_or_null(record_member(double, item, field));
    gint64 value = record_field_integer(field, item);
    switch (field->type) {
    case AS_FLAG:
        return json_boolean(value);
    case AS_TIME:
        return json_time(value);
    case AS_US:
        return json_real((double)value / 1000);
    default:
        return field->choices ? json_string_nocheck(field->choices[value]) : json_integer(value);
    }
}

/* Adds to `json` the item's fields that have all of `flags`, and returns it. */
static json_t *add_fields(json_t *json, RecordPart part, const void *item, unsigned flags)
{
    for (const RecordField *field = RECORD_LAYOUTS[part].fields; field->type; field++) {
        bool is_absent = record_field_is_absent(field, item);
        if (!field->key || (field->flags & (flags | EXPORT_ONLY)) != flags ||
            (is_absent && field->flags & OMIT_IF_ABSENT))
            continue;
        json_t *holder = field->group ? json_object_get(json, field->group) : json;
        if (!holder)
            json_object_set_new_nocheck(json, field->group, holder = json_object());
        json_object_set_new_nocheck(holder, field->key, is_absent ? json_null() : present_value(field, item));
    }
    return json;
}

static json_t *item_to_json(RecordPart part, const void *item)
{
    return part == PART_DEVIATIONS ? json_string(*(char *const *)item) : add_fields(json_object(), part, item, 0);
}

json_t *record_head_to_json(const RecordHead *head)
{
    return add_fields(json_pack("{si}", "format", RECORD_FORMAT), RECORD_HEAD, head, 0);
}

json_t *unit_to_json(const Unit *unit)
{
    g_autoptr(json_t) head = item_to_json(RECORD_HEAD, &(RecordHead){.unit = *unit});
    return json_incref(json_object_get(head, "unit"));
}

json_t *spec_to_json(const Spec *spec)
{
    return add_fields(json_object(), PART_MEASUREMENTS, &(Measurement){.spec = *spec}, IN_SHARED_TABLE);
}

json_t *measurement_to_json(const Measurement *measurement)
{
    return item_to_json(PART_MEASUREMENTS, measurement);
}

json_t *step_to_json(const StepTry *step)
{
    return item_to_json(PART_STEPS, step);
}

json_t *waveform_to_json(const PackedWaveform *waveform)
{
    return item_to_json(PART_WAVEFORMS, waveform);
}

static json_t *list_of(const Record *record, RecordPart part)
{
    json_t *list = json_array();
    for (guint i = 0; i < record_count(record, part); i++)
        json_array_append_new(list, item_to_json(part, record_item(record->parts[part], i)));
    return list;
}

json_t *record_to_json(const Record *record)
{
    json_t *steps = list_of(record, PART_STEPS);
    json_t *measurements = json_array();
    g_autoptr(GPtrArray) last = record_last_tries(record);
    for (guint i = 0, next = 0; i < record_count(record, PART_MEASUREMENTS); i++) {
        const Measurement *measurement = record_measurement(record, i);
        json_t *step = json_array_get(steps, (size_t)measurement->step);
        bool is_last = last->pdata[next] == measurement;
        next += is_last;
        if (!is_last && !json_object_get(step, "measurements"))
            json_object_set_new(step, "measurements", json_array());
        json_array_append_new(is_last ? measurements : json_object_get(step, "measurements"),
                              measurement_to_json(measurement));
    }
    json_t *json = record_head_to_json(&record->head);
    json_object_set_new(json, "instruments", list_of(record, PART_INSTRUMENTS));
    json_object_set_new(json, "deviations", list_of(record, PART_DEVIATIONS));
    json_object_set_new(json, "power_sequence", list_of(record, PART_GAPS));
    json_object_set_new(json, "steps", steps);
    json_object_set_new(json, "measurements", measurements);
    if (record_count(record, PART_WAVEFORMS) > 0)
        json_object_set_new(json, "waveforms", list_of(record, PART_WAVEFORMS));
    return json;
}

json_t *record_to_json_with_samples(const Record *record)
{
    json_t *json = record_to_json(record);
    for (guint i = 0; i < record_count(record, PART_WAVEFORMS); i++)
        json_object_set_new(json_array_get(json_object_get(json, "waveforms"), i), "packed",
                            json_string(record_waveform(record, i)->packed));
    return json;
}

json_t *record_to_portable_json(const Record *record, const char *recipe_document)
{
    json_t *json = record_to_json_with_samples(record);
    if (recipe_document)
        json_object_set_new(json_object_get(json, "recipe"), "document", json_string(recipe_document));
    if (record->head.order_ms && record->head.order_ms != record->head.started_ms)
        json_object_set_new(json, "ordered_at", json_time(record->head.order_ms));
    return json;
}

/* Falls back on comparing text, because an exported record keeps only the digits that were printed. */
bool record_reads_the_same(const Record *one, const Record *other)
{
    g_autoptr(json_t) one_json = record_to_json_with_samples(one);
    g_autoptr(json_t) other_json = record_to_json_with_samples(other);
    if (json_equal(one_json, other_json))
        return true;
    g_autofree char *one_text = json_dumps(one_json, JSON_STYLE | JSON_COMPACT);
    g_autofree char *other_text = json_dumps(other_json, JSON_STYLE | JSON_COMPACT);
    return g_str_equal(one_text, other_text);
}
