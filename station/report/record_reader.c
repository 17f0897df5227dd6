#include "station/report/record_reader.h"

#include "common/text.h"
#include "db/record/record_json.h"
#include "station/label/lot_mark.h"
#include "station/report/record_members.h"

#include <float.h>

typedef struct {
    Record *record;
    GHashTable *ignored;
    GHashTable *last_tries; /* the names in "measurements" */
    int step;               /* whose earlier tries are being read, or -1 */
} Reader;

typedef bool (*ItemReader)(Reader *reader, json_t *item, GError **error);

static bool read_list(Reader *reader, const char *name, const json_t *list, ItemReader read_item, GError **error)
{
    for (size_t i = 0; i < json_array_size(list); i++)
        if (!read_item(reader, json_array_get(list, i), error))
            return fail_within(error, "%s[%zu]: ", name, i);
    return true;
}

static bool read_instrument(Reader *reader, json_t *item, GError **error)
{
    static const Member MEMBERS[] = {
        MUST("role", AS_NAME, InstrumentUsed, role),
        MAY("model", AS_TEXT, InstrumentUsed, model),
        MAY("serial", AS_TEXT, InstrumentUsed, serial),
        MAY("firmware", AS_TEXT, InstrumentUsed, firmware),
        MAY("calibration_due", AS_TEXT, InstrumentUsed, calibration_due),
        {0},
    };
    InstrumentUsed used = {0};
    if (!read_members(item, MEMBERS, &used, reader->ignored, error))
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
    typedef struct {
        Spec spec;
        double least_ms;
        double most_ms;
    } Written;
    static const Member MEMBERS[] = {
        MUST("name", AS_NAME, Written, spec.name),          MUST("at_least_ms", AS_MS, Written, least_ms),
        MUST("at_most_ms", AS_MS, Written, most_ms),        MAY("min_ms", AS_NUMBER, Written, spec.limits.min),
        MAY("max_ms", AS_NUMBER, Written, spec.limits.max), {0},
    };
    Written gap = {.spec = {.unit = "ms", .limits = RANGE_NONE}};
    if (!read_members(item, MEMBERS, &gap, reader->ignored, error))
        return false;
    record_add_gap(reader->record, (Gap){gap.spec, llround(gap.least_ms * 1000), llround(gap.most_ms * 1000)});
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
    typedef struct {
        PackedWaveform kept;
        json_t *samples;
    } Written;
    static const Member MEMBERS[] = {
        MUST("name", AS_NAME, Written, kept.name),        MAY("unit", AS_TEXT, Written, kept.unit),
        MAY("start_s", AS_NUMBER, Written, kept.start_s), MUST("interval_s", AS_NUMBER, Written, kept.interval_s),
        MAY("count", AS_COUNT, Written, kept.count),      MAY("low", AS_NUMBER, Written, kept.low),
        MAY("high", AS_NUMBER, Written, kept.high),       MAY("packed", AS_TEXT, Written, kept.packed),
        MAY("samples", AS_LIST, Written, samples),        {0},
    };
    Written written = {.kept = {.unit = "", .low = NAN, .high = NAN}};
    const PackedWaveform *kept = &written.kept;
    if (!read_members(item, MEMBERS, &written, reader->ignored, error))
        return false;
    if (kept->interval_s <= 0)
        return fail(error, ERROR_INPUT, "\"interval_s\" must be above 0");
    if (written.samples)
        return add_samples(reader, kept, written.samples, error);
    if (!kept->packed)
        return fail(error, ERROR_INPUT, "%s has neither \"samples\" nor \"packed\"; an export has them", kept->name);
    if (!(kept->low <= kept->high && isfinite(kept->high - kept->low)))
        return fail(error, ERROR_INPUT, "\"packed\" needs \"low\" and \"high\", in that order of size");
    g_autofree double *samples = waveform_unpack(kept, error);
    if (samples)
        record_add(reader->record, PART_WAVEFORMS, kept);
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
    static const Member MEMBERS[] = {
        MUST("name", AS_TEXT, Measurement, spec.name),
        MAY("value", AS_NUMBER, Measurement, value),
        MAY("unit", AS_TEXT, Measurement, spec.unit),
        MAY("min", AS_NUMBER, Measurement, spec.limits.min),
        MAY("typ", AS_NUMBER, Measurement, spec.limits.typ),
        MAY("max", AS_NUMBER, Measurement, spec.limits.max),
        CHOICE("basis", false, Measurement, spec.basis, BASIS_NAMES),
        CHOICE("outcome", false, Measurement, outcome, OUTCOME_NAMES),
        MAY("text", AS_TEXT, Measurement, text),
        {0},
    };
    Measurement read = {{.unit = "", .limits = RANGE_NONE}, NAN, .step = reader->step};
    if (!read_members(item, MEMBERS, &read, reader->ignored, NULL) &&
        !(take_quantities(item, error) && read_members(item, MEMBERS, &read, reader->ignored, error)))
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
    typedef struct {
        StepTry step;
        double start_ms;
        double duration_ms;
        json_t *earlier_tries;
    } Written;
    static const Member MEMBERS[] = {
        MUST("name", AS_TEXT, Written, step.name),
        MAY("try", AS_COUNT, Written, step.try_number),
        MAY("start_ms", AS_MS, Written, start_ms),
        MAY("duration_ms", AS_MS, Written, duration_ms),
        CHOICE("outcome", true, Written, step.outcome, OUTCOME_NAMES),
        MAY("message", AS_TEXT, Written, step.message),
        MAY("measurements", AS_LIST, Written, earlier_tries),
        {0},
    };
    Written written = {.step.try_number = 1};
    if (!read_members(item, MEMBERS, &written, reader->ignored, error))
        return false;
    written.step.start_ms = llround(written.start_ms);
    written.step.duration_ms = llround(written.duration_ms);
    reader->step = (int)record_count(reader->record, PART_STEPS);
    record_add_step(reader->record, written.step);
    bool done = read_list(reader, "measurements", written.earlier_tries, read_measurement, error);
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

typedef struct {
    RecordHead head;
    int format;
    int purpose;
    json_t *unit;
    json_t *recipe;
    json_t *lists[PART_COUNT];
} Outline;

static const Member OUTLINE[] = {
    MUST("format", AS_COUNT, Outline, format),
    MUST("id", AS_NAME, Outline, head.id),
    MUST("station", AS_NAME, Outline, head.station),
    MAY("fixture", AS_TEXT, Outline, head.fixture),
    MAY("simulated", AS_FLAG, Outline, head.simulated),
    MAY("operator", AS_TEXT, Outline, head.operator_name),
    MAY("work_order", AS_TEXT, Outline, head.work_order),
    CHOICE("purpose", false, Outline, purpose, PURPOSE_NAMES),
    MAY("attempt", AS_COUNT, Outline, head.attempt),
    MUST("unit", AS_OBJECT, Outline, unit),
    MAY("recipe", AS_OBJECT, Outline, recipe),
    CHOICE("verdict", true, Outline, head.verdict, VERDICT_NAMES),
    MUST("started_at", AS_TIME, Outline, head.started_ms),
    MUST("finished_at", AS_TIME, Outline, head.finished_ms),
    MAY("ordered_at", AS_TIME, Outline, head.order_ms),
    MAY("reason", AS_TEXT, Outline, head.reason),
    MAY("instruments", AS_LIST, Outline, lists[PART_INSTRUMENTS]),
    MAY("deviations", AS_LIST, Outline, lists[PART_DEVIATIONS]),
    MAY("power_sequence", AS_LIST, Outline, lists[PART_GAPS]),
    MAY("waveforms", AS_LIST, Outline, lists[PART_WAVEFORMS]),
    MAY("steps", AS_LIST, Outline, lists[PART_STEPS]),
    MUST("measurements", AS_LIST, Outline, lists[PART_MEASUREMENTS]),
    {0},
};

static const Member UNIT[] = {
    MUST("serial", AS_NAME, Unit, serial),  MUST("suffix", AS_NAME, Unit, suffix),
    MAY("model", AS_TEXT, Unit, model),     MAY("size_inch", AS_NUMBER, Unit, size_inch),
    MAY("year", AS_COUNT, Unit, year),      MAY("month", AS_COUNT, Unit, month),
    MAY("scanned", AS_TEXT, Unit, scanned), {0},
};

static const Member RECIPE[] = {
    MAY("plan", AS_TEXT, RecordHead, plan),
    MAY("revision", AS_TEXT, RecordHead, revision),
    MAY("sha256", AS_NAME, RecordHead, recipe_sha256),
    MAY("document", AS_TEXT, RecordHead, recipe_document),
    {0},
};

static bool check_document(const RecordHead *head, GError **error)
{
    if (!head->recipe_document)
        return true;
    g_autofree char *sha256 = g_compute_checksum_for_string(G_CHECKSUM_SHA256, head->recipe_document, -1);
    return g_strcmp0(sha256, head->recipe_sha256) == 0 ||
           fail(error, ERROR_INPUT, "recipe: \"sha256\" is not the hash of \"document\"");
}

static bool read_outline(json_t *json, Outline *outline, GHashTable *ignored, GError **error)
{
    RecordHead *head = &outline->head;
    /* First, because anything else about a newer record may have changed. */
    double format = json_number_value(json_object_get(json, "format"));
    if (format > RECORD_FORMAT)
        return fail(error, ERROR_INPUT, "format %g is from a newer lcmstation; this one reads format %d", format,
                    RECORD_FORMAT);
    if (g_strcmp0(json_text(json, "verdict"), VERDICT_NAMES[VERDICT_RUNNING]) == 0)
        head->verdict = VERDICT_RUNNING;
    else if (!read_members(json, OUTLINE, outline, ignored, error))
        return false;
    if (head->verdict == VERDICT_RUNNING)
        return fail(error, ERROR_INPUT, "this run is still running; only finished records can be imported");
    if (!read_members(outline->unit, UNIT, &head->unit, ignored, error))
        return fail_within(error, "unit: ");
    if (outline->recipe && !read_members(outline->recipe, RECIPE, head, ignored, error))
        return fail_within(error, "recipe: ");
    head->purpose = PURPOSE_NAMES[outline->purpose];
    return (outline->format > 0 || fail(error, ERROR_INPUT, "\"format\" must be %d", RECORD_FORMAT)) &&
           (head->unit.month <= 12 || fail(error, ERROR_INPUT, "unit: \"month\" must be from 1 to 12")) &&
           (head->finished_ms >= head->started_ms ||
            fail(error, ERROR_INPUT, "\"finished_at\" is before \"started_at\"")) &&
           check_document(head, error);
}

Record *record_from_json(json_t *json, GHashTable *ignored, GError **error)
{
    Outline outline = {.head.unit.size_inch = NAN};
    if (!read_outline(json, &outline, ignored, error))
        return NULL;
    /* In the spelling that a scan of the same module gets, or it would count as another. */
    Unit *unit = &outline.head.unit;
    g_autofree char *serial = lot_mark_serial(unit->serial);
    g_autofree char *suffix = g_ascii_strup(unit->suffix, -1);
    unit->serial = serial;
    unit->suffix = suffix;

    g_autoptr(Record) record = record_new(&outline.head);
    g_autoptr(GHashTable) last_tries = g_hash_table_new(g_str_hash, g_str_equal);
    Reader reader = {record, ignored, last_tries, .step = -1};
    json_t **lists = outline.lists;
    bool done = read_list(&reader, "instruments", lists[PART_INSTRUMENTS], read_instrument, error) &&
                read_list(&reader, "deviations", lists[PART_DEVIATIONS], read_deviation, error) &&
                read_list(&reader, "power_sequence", lists[PART_GAPS], read_gap, error) &&
                read_list(&reader, "waveforms", lists[PART_WAVEFORMS], read_waveform, error) &&
                read_list(&reader, "steps", lists[PART_STEPS], read_step, error) &&
                read_list(&reader, "measurements", lists[PART_MEASUREMENTS], read_measurement, error) &&
                check_earlier_tries(&reader, error);
    return done ? g_steal_pointer(&record) : NULL;
}
