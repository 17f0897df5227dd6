#include "station/report/record_reader.h"

#include "common/text.h"
#include "db/record/record_json.h"
#include "station/label/lot_mark.h"
#include "station/report/record_field_reader.h"

#include <float.h>

#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct {
    Record *record;
    GHashTable *ignored;
    GHashTable *last_tries; /* the names in "measurements" */
    int step;               /* whose earlier tries are being read, or -1 */
} Reader;

typedef bool (*ItemReader)(Reader *reader, json_t *item, GError **error);

static bool read_list(Reader *reader, json_t *object, const char *name, ItemReader read_item, GError **error)
{
    json_t *list = NULL;
    if (!record_list_find(object, name, false, &list, error))
        return false;
    for (size_t i = 0; i < json_array_size(list); i++)
        if (!read_item(reader, json_array_get(list, i), error))
            return fail_within(error, "%s[%zu]: ", name, i);
    return true;
}

static bool read_instrument(Reader *reader, json_t *item, GError **error)
{
    InstrumentUsed used = {0};
    if (!record_fields_read(item, PART_INSTRUMENTS, &used, NULL, reader->ignored, error))
        return false;
    record_add_instrument(reader->record, used);
    return true;
}

static bool read_deviation(Reader *reader, json_t *item, GError **error)
{
    const char *deviation = json_string_value(item);
    if (deviation)
        record_add_deviation(reader->record, deviation);
    return deviation || fail(error, ERROR_INPUT, "must be text");
}

static bool read_gap(Reader *reader, json_t *item, GError **error)
{
    Gap gap = {.spec = {.unit = "ms", .limits = RANGE_NONE}};
    if (!record_fields_read(item, PART_GAPS, &gap, NULL, reader->ignored, error))
        return false;
    record_add_gap(reader->record, gap);
    return true;
}

static bool add_samples(Reader *reader, const PackedWaveform *head, const json_t *list, GError **error)
{
    size_t count = json_array_size(list);
    g_autofree float *samples = g_new(float, count + 1);
    for (size_t i = 0; i < count; i++) {
        const json_t *sample = json_array_get(list, i);
        if (!json_is_null(sample) && (!json_is_number(sample) || fabs(json_number_value(sample)) > FLT_MAX))
            return fail(error, ERROR_INPUT, "samples[%zu] must be a number or null", i);
        samples[i] = json_is_null(sample) ? NAN : (float)json_number_value(sample);
    }
    record_add_waveform(reader->record,
                        (Waveform){head->name, head->unit, head->start_s, head->interval_s, samples, count});
    return true;
}

static bool read_waveform(Reader *reader, json_t *item, GError **error)
{
    PackedWaveform waveform = {.unit = "", .low = NAN, .high = NAN};
    json_t *listed = NULL;
    if (!record_fields_read(item, PART_WAVEFORMS, &waveform, KEYS("samples"), reader->ignored, error) ||
        !record_list_find(item, "samples", false, &listed, error))
        return false;
    if (waveform.interval_s <= 0)
        return fail(error, ERROR_INPUT, "\"interval_s\" must be above 0");
    if (listed)
        return add_samples(reader, &waveform, listed, error);
    if (!waveform.packed)
        return fail(error, ERROR_INPUT, "%s has neither \"samples\" nor \"packed\"; an export has them", waveform.name);
    if (!(waveform.low <= waveform.high && isfinite(waveform.high - waveform.low)))
        return fail(error, ERROR_INPUT, "\"packed\" needs \"low\" and \"high\", in that order of size");
    g_autofree double *samples = waveform_unpack(&waveform, error);
    if (samples)
        record_add(reader->record, PART_WAVEFORMS, &waveform);
    return samples != NULL;
}

static Outcome outcome_by_limits(const Measurement *measurement)
{
    Range limits = measurement->spec.limits;
    if (isnan(measurement->value))
        return OUTCOME_INVALID;
    if (isnan(limits.min) && isnan(limits.max))
        return OUTCOME_RECORDED;
    return range_admits(limits, measurement->value) ? OUTCOME_PASS : OUTCOME_FAIL;
}

/* Turns figures written as "1053 mA" into numbers in the measurement's unit, which is else the first figure's. */
static bool take_quantities(json_t *item, GError **error)
{
    for (const char *const *key = (const char *const[]){"value", "min", "typ", "max", NULL}; *key; key++) {
        const char *text = json_text(item, *key);
        if (!text || !strpbrk(text, G_CSET_DIGITS) || !text_is_plain(text) || strlen(text) > LONGEST_NAME)
            continue;
        const char *stated = json_text(item, "unit");
        const char *unit = stated ? quantity_spelling(stated) : quantity_unit_of(text);
        double number = 0;
        if (!quantity_parse(text, unit, true, &number, error))
            return fail_within(error, "\"%s\": ", *key);
        json_object_set_new(item, *key, json_real(number));
        if (!stated && *unit)
            json_object_set_new(item, "unit", json_string(unit));
    }
    return true;
}

static bool read_measurement(Reader *reader, json_t *item, GError **error)
{
    Measurement read = {{.unit = "", .limits = RANGE_NONE}, NAN, .step = reader->step};
    if (!record_fields_read(item, PART_MEASUREMENTS, &read, NULL, reader->ignored, NULL) &&
        !(take_quantities(item, error) &&
          record_fields_read(item, PART_MEASUREMENTS, &read, NULL, reader->ignored, error)))
        return false;
    /* Statistics would keep cd/m² apart from cd/m2. */
    if (!quantity_is_unprefixed(read.spec.unit))
        read.spec.unit = quantity_spelling(read.spec.unit);
    if (!*read.spec.name || !text_is_plain(read.spec.name))
        return fail(error, ERROR_INPUT, "\"name\" must be one line of text");
    if (read.spec.limits.min > read.spec.limits.max)
        return fail(error, ERROR_INPUT, "\"min\" is above \"max\"");
    if (read.outcome > OUTCOME_INVALID)
        return fail(error, ERROR_INPUT, "\"%s\" is the outcome of a step, not of a measurement",
                    OUTCOME_NAMES[read.outcome]);
    if (!json_is_string(json_object_get(item, "outcome")))
        read.outcome = outcome_by_limits(&read);
    if (reader->step < 0 && !g_hash_table_add(reader->last_tries, (void *)read.spec.name))
        return fail(error, ERROR_INPUT, "%s is here twice; an earlier try belongs to its step", read.spec.name);
    record_add_measurement(reader->record, read);
    return true;
}

static bool read_step(Reader *reader, json_t *item, GError **error)
{
    StepTry step = {.try_number = 1};
    if (!record_fields_read(item, PART_STEPS, &step, KEYS("measurements"), reader->ignored, error))
        return false;
    reader->step = (int)record_count(reader->record, PART_STEPS);
    record_add_step(reader->record, step);
    bool done = read_list(reader, item, "measurements", read_measurement, error);
    reader->step = -1;
    return done;
}

static bool check_earlier_tries(const Reader *reader, GError **error)
{
    for (guint i = 0; i < record_count(reader->record, PART_MEASUREMENTS); i++) {
        const Measurement *tried = record_measurement(reader->record, i);
        if (tried->step >= 0 && !g_hash_table_contains(reader->last_tries, tried->spec.name))
            return fail(error, ERROR_INPUT, "steps[%d] has an earlier try of %s, but \"measurements\" lacks the last",
                        tried->step, tried->spec.name);
    }
    return true;
}

static bool check_document(const RecordHead *head, GError **error)
{
    if (!head->recipe_document)
        return true;
    g_autofree char *sha256 = g_compute_checksum_for_string(G_CHECKSUM_SHA256, head->recipe_document, -1);
    return g_strcmp0(sha256, head->recipe_sha256) == 0 ||
           fail(error, ERROR_INPUT, "recipe: \"sha256\" is not the hash of \"document\"");
}

static bool read_head(json_t *json, RecordHead *head, GHashTable *ignored, GError **error)
{
    static const RecordField FORMAT = {.size = sizeof(int), AS_INT, "format", .flags = IS_REQUIRED};
    const char *const *other_keys =
        KEYS("format", "instruments", "deviations", "power_sequence", "waveforms", "steps", "measurements");
    /* First, because anything else about a newer record may have changed. */
    double format = json_number_value(json_object_get(json, "format"));
    if (format > RECORD_FORMAT)
        return fail(error, ERROR_INPUT, "format %g is from a newer lcmstation; this one reads format %d", format,
                    RECORD_FORMAT);
    if (g_strcmp0(json_text(json, "verdict"), VERDICT_NAMES[VERDICT_RUNNING]) == 0)
        head->verdict = VERDICT_RUNNING;
    else if ((json_is_object(json) && !record_field_read(json, &FORMAT, &(int){0}, error)) ||
             !record_fields_read(json, RECORD_HEAD, head, other_keys, ignored, error) ||
             !record_list_find(json, "measurements", true, &(json_t *){NULL}, error))
        return false;
    if (head->verdict == VERDICT_RUNNING)
        return fail(error, ERROR_INPUT, "this run is still running; only finished records can be imported");
    return (format > 0 || fail(error, ERROR_INPUT, "\"format\" must be %d", RECORD_FORMAT)) &&
           (head->unit.month <= 12 || fail(error, ERROR_INPUT, "unit: \"month\" must be from 1 to 12")) &&
           (head->finished_ms >= head->started_ms ||
            fail(error, ERROR_INPUT, "\"finished_at\" is before \"started_at\"")) &&
           check_document(head, error);
}

Record *record_from_json(json_t *json, GHashTable *ignored, GError **error)
{
    RecordHead head = {.purpose = PURPOSE_NAMES[0], .unit.size_inch = NAN};
    if (!read_head(json, &head, ignored, error))
        return NULL;
    /* In the spelling that a scan of the same module gets, or it would count as another. */
    Unit *unit = &head.unit;
    g_autofree char *serial = lot_mark_serial(unit->serial);
    g_autofree char *suffix = g_ascii_strup(unit->suffix, -1);
    unit->serial = serial;
    unit->suffix = suffix;

    g_autoptr(Record) record = record_new(&head);
    g_autoptr(GHashTable) last_tries = g_hash_table_new(g_str_hash, g_str_equal);
    Reader reader = {record, ignored, last_tries, .step = -1};
    bool done = read_list(&reader, json, "instruments", read_instrument, error) &&
                read_list(&reader, json, "deviations", read_deviation, error) &&
                read_list(&reader, json, "power_sequence", read_gap, error) &&
                read_list(&reader, json, "waveforms", read_waveform, error) &&
                read_list(&reader, json, "steps", read_step, error) &&
                read_list(&reader, json, "measurements", read_measurement, error) &&
                check_earlier_tries(&reader, error);
    return done ? g_steal_pointer(&record) : NULL;
}
