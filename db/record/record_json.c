#include "db/record/record_json.h"

#include "common/clock.h"

static json_t *count_or_null(int count)
{
    return count ? json_integer(count) : json_null();
}

static json_t *time_or_null(gint64 wall_ms)
{
    g_autofree char *text = clock_format(wall_ms);
    return wall_ms ? json_string(text) : json_null();
}

json_t *unit_to_json(const Unit *unit)
{
    return json_pack("{ss ss? ss? so so so ss?}", "serial", unit->serial, "suffix", unit->suffix, "model", unit->model,
                     "size_inch", json_number_or_null(unit->size_inch), "year", count_or_null(unit->year), "month",
                     count_or_null(unit->month), "scanned", unit->scanned);
}

json_t *record_head_to_json(const RecordHead *head)
{
    json_t *recipe =
        json_pack("{ss? ss? ss?}", "plan", head->plan, "revision", head->revision, "sha256", head->recipe_sha256);
    return json_pack("{si ss ss ss? sb ss? ss? ss so so so so so ss ss?}", "format", RECORD_FORMAT, "id", head->id,
                     "station", head->station, "fixture", head->fixture, "simulated", head->simulated, "operator",
                     head->operator_name, "work_order", head->work_order, "purpose", head->purpose, "attempt",
                     count_or_null(head->attempt), "unit", unit_to_json(&head->unit), "recipe", recipe, "started_at",
                     time_or_null(head->started_ms), "finished_at", time_or_null(head->finished_ms), "verdict",
                     VERDICT_NAMES[head->verdict], "reason", head->reason);
}

/* Leaves out NULL. Most of a record is measurements, and json_pack() is slow over so many. */
static void set(json_t *object, const char *name, json_t *value)
{
    if (value)
        json_object_set_new_nocheck(object, name, value);
}

static json_t *with_limits(json_t *json, const Spec *spec)
{
    set(json, "unit", json_string(spec->unit));
    set(json, "min", json_number_or_null(spec->limits.min));
    set(json, "typ", json_number_or_null(spec->limits.typ));
    set(json, "max", json_number_or_null(spec->limits.max));
    set(json, "basis", json_string(BASIS_NAMES[spec->basis]));
    return json;
}

static json_t *named(const char *name)
{
    json_t *json = json_object();
    set(json, "name", json_string(name));
    return json;
}

json_t *spec_to_json(const Spec *spec)
{
    return with_limits(named(spec->name), spec);
}

json_t *measurement_to_json(const Measurement *measurement)
{
    json_t *json = named(measurement->spec.name);
    set(json, "value", json_number_or_null(measurement->value));
    with_limits(json, &measurement->spec);
    set(json, "outcome", json_string(OUTCOME_NAMES[measurement->outcome]));
    set(json, "text", json_string(measurement->text));
    return json;
}

static json_t *instrument_item(const void *item)
{
    const InstrumentUsed *used = item;
    return json_pack("{ss ss? ss? ss? ss?}", "role", used->role, "model", used->model, "serial", used->serial,
                     "firmware", used->firmware, "calibration_due", used->calibration_due);
}

static json_t *deviation_item(const void *item)
{
    return json_string(*(const char *const *)item);
}

json_t *step_to_json(const StepTry *step)
{
    return json_pack("{ss si sI sI ss ss*}", "name", step->name, "try", step->try_number, "start_ms",
                     (json_int_t)step->start_ms, "duration_ms", (json_int_t)step->duration_ms, "outcome",
                     OUTCOME_NAMES[step->outcome], "message", step->message);
}

static json_t *step_item(const void *item)
{
    return step_to_json(item);
}

static json_t *gap_item(const void *item)
{
    const Gap *gap = item;
    return json_pack("{ss sf sf so so}", "name", gap->spec.name, "at_least_ms", (double)gap->least_us / 1000,
                     "at_most_ms", (double)gap->most_us / 1000, "min_ms", json_number_or_null(gap->spec.limits.min),
                     "max_ms", json_number_or_null(gap->spec.limits.max));
}

json_t *waveform_to_json(const PackedWaveform *waveform)
{
    return json_pack("{ss ss sf sf si sf sf}", "name", waveform->name, "unit", waveform->unit, "start_s",
                     waveform->start_s, "interval_s", waveform->interval_s, "count", waveform->count, "low",
                     waveform->low, "high", waveform->high);
}

static json_t *waveform_item(const void *item)
{
    return waveform_to_json(item);
}

static json_t *list_of(GArray *items, json_t *(*convert)(const void *))
{
    json_t *list = json_array();
    for (size_t i = 0; i < items->len; i++)
        json_array_append_new(list, convert(items->data + i * g_array_get_element_size(items)));
    return list;
}

json_t *record_to_json(const Record *record)
{
    json_t *steps = list_of(record->parts[PART_STEPS], step_item);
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
    json_object_set_new(json, "instruments", list_of(record->parts[PART_INSTRUMENTS], instrument_item));
    json_object_set_new(json, "deviations", list_of(record->parts[PART_DEVIATIONS], deviation_item));
    json_object_set_new(json, "power_sequence", list_of(record->parts[PART_GAPS], gap_item));
    json_object_set_new(json, "steps", steps);
    json_object_set_new(json, "measurements", measurements);
    if (record_count(record, PART_WAVEFORMS) > 0)
        json_object_set_new(json, "waveforms", list_of(record->parts[PART_WAVEFORMS], waveform_item));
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
        json_object_set_new(json, "ordered_at", time_or_null(record->head.order_ms));
    return json;
}

/* As text, because a record that has been exported keeps only the digits that were printed. */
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
