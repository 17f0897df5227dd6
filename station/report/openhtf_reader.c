#include "station/report/openhtf_reader.h"

#include "common/text.h"
#include "station/label/identify.h"
#include "station/report/openhtf.h"
#include "station/report/openhtf_limits.h"
#include "station/report/record_field_reader.h"
#include "station/report/record_reader.h"

#define LONGEST_VALUE_TEXT 4096
/* Our own form takes a little more, so that what is imported can be exported and imported again. */
#define LONGEST_RUN_MS (30LL * 366 * 24 * 3600 * 1000)

static const char *const RUN_OUTCOMES[] = {"PASS", "FAIL", "ERROR", "TIMEOUT", "ABORTED", NULL};
static const Verdict VERDICTS[] = {VERDICT_PASS, VERDICT_FAIL, VERDICT_ERROR, VERDICT_ERROR, VERDICT_ABORTED};

typedef struct {
    OpenhtfReader *reader;
    Arena *arena;
    Record *record;
    GHashTable *owners; /* a measurement's name -> that of its phase; "" if several phases use it */
    GHashTable *tries;  /* a phase's name -> how often it has run */
} Reading;

static const char *text_at_key(const json_t *object, const char *key)
{
    const char *text = json_text(object, key);
    return text && *text ? text : NULL;
}

static bool is_given(const json_t *value)
{
    return value && json_typeof(value) != JSON_NULL;
}

/* Text or a whole number; otherwise NULL. */
static const char *word_at_key(Arena *arena, const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    return json_is_integer(value) ? arena_printf(arena, "%" JSON_INTEGER_FORMAT, json_integer_value(value))
                                  : text_at_key(object, key);
}

static bool read_name(Arena *arena, const json_t *object, const char *key, const char **name, GError **error)
{
    /* A scanner's line end often stays in a dut_id. */
    const char *word = word_at_key(arena, object, key);
    *name = word ? g_strstrip(arena_keep(arena, g_strdup(word), g_free)) : "";
    return (**name && strlen(*name) <= LONGEST_NAME && text_is_plain(*name)) ||
           record_key_refuse(object, key, "one line of text, of 1 to " G_STRINGIFY(LONGEST_NAME) " bytes", NULL, error);
}

static bool read_time(const json_t *object, const char *key, gint64 *wall_ms, GError **error)
{
    double ms = json_number_value(json_object_get(object, key));
    /* A number of ten digits is almost certainly in seconds. */
    if (ms < 1 || ms >= YEAR_10000_MS || (ms >= 1e9 && ms < 1e10))
        return record_key_refuse(object, key, "milliseconds since 1970", NULL, error);
    *wall_ms = llround(ms);
    return true;
}

static bool read_outcome(const json_t *object, const char *const *words, int *index, GError **error)
{
    const char *word = text_at_key(object, "outcome");
    if (word && (*index = text_index(words, word)) >= 0)
        return true;
    return record_key_refuse(object, "outcome", "one of: ", words, error);
}

/* A value that is neither a number nor a boolean is kept as text. */
static void take_value(Arena *arena, const json_t *value, Measurement *measurement)
{
    if (json_is_number(value) || json_is_boolean(value)) {
        measurement->value = json_is_true(value) ? 1 : json_number_value(value);
    } else if (json_is_string(value)) {
        measurement->text = json_string_value(value);
    } else if (is_given(value)) {
        const char *text = arena_keep(arena, json_dumps(value, JSON_STYLE | JSON_COMPACT), free);
        measurement->text =
            strlen(text) <= LONGEST_VALUE_TEXT
                ? text
                : arena_printf(arena, "%zu entries, not imported", json_array_size(value) + json_object_size(value));
    }
}

/* A failure that no limit explains says what was expected. */
static void explain_failure(Arena *arena, const json_t *validators, Measurement *measurement)
{
    if (!isnan(measurement->value) && !range_admits(measurement->spec.limits, measurement->value))
        return;
    for (size_t i = 0; i < json_array_size(validators); i++) {
        const char *rule = json_string_value(json_array_get(validators, i));
        const char *before = measurement->text;
        if (rule)
            measurement->text = arena_printf(arena, "%s%sexpected %s", before ? before : "", before ? "; " : "", rule);
    }
}

static bool read_measurement(Reading *reading, const json_t *phase, const char *key, const char *name, GError **error)
{
    enum { PASSED, FAILED, UNSET, PARTIALLY_SET, SKIPPED };
    static const char *const OUTCOMES[] = {"PASS", "FAIL", "UNSET", "PARTIALLY_SET", "SKIPPED", NULL};
    const json_t *item = json_object_get(json_object_get(phase, "measurements"), key);
    int outcome = 0;
    if (!*key || !text_is_plain(key))
        return fail(error, ERROR_INPUT, "its name must be one line of text");
    if (!read_outcome(item, OUTCOMES, &outcome, error))
        return false;
    json_t *validators = NULL;
    if (!record_list_find(item, "validators", false, &validators, error))
        return false;
    if (outcome == SKIPPED)
        return true;

    /* Early releases kept the values apart, and named a unit's parts otherwise. */
    const json_t *units = json_object_get(item, "units");
    const char *unit = text_at_key(units, json_object_get(units, "uom_suffix") ? "uom_suffix" : "suffix");
    const json_t *value = json_object_get(item, "measured_value");
    double number = 0;
    OpenhtfLimits stated = openhtf_read_limits(validators);
    bool is_limited = !isnan(stated.limits.min) || !isnan(stated.limits.max);
    Measurement read = {
        {name, unit ? quantity_spelling(unit) : "", stated.limits, is_limited ? BASIS_PLANT : BASIS_NONE},
        NAN,
        .step = (int)record_count(reading->record, PART_STEPS)};
    take_value(reading->arena, value ? value : json_object_get(json_object_get(phase, "measured_values"), key), &read);
    if (is_limited && read.text && number_parse(read.text, &number))
        read = (Measurement){read.spec, number, .step = read.step};
    bool is_marginal = read.value <= stated.non_marginal.min || read.value >= stated.non_marginal.max;
    read.outcome = outcome == FAILED                  ? OUTCOME_FAIL
                   : outcome != PASSED                ? OUTCOME_INVALID
                   : is_marginal                      ? OUTCOME_MARGINAL
                   : json_array_size(validators) == 0 ? OUTCOME_RECORDED
                                                      : OUTCOME_PASS;
    if (outcome == FAILED)
        explain_failure(reading->arena, validators, &read);
    record_add_measurement(reading->record, read);
    return true;
}

static bool read_step(Reading *reading, const json_t *phase, StepTry *step, GError **error)
{
    static const char *const WORDS[] = {"PASS", "FAIL", "SKIP", "ERROR", NULL};
    static const Outcome OUTCOMES[] = {OUTCOME_PASS, OUTCOME_FAIL, OUTCOME_SKIPPED, OUTCOME_ERROR};
    int outcome = 0;
    gint64 start_ms = 0;
    gint64 end_ms = 0;
    /* Early releases gave a phase no outcome, and one that is cut short has no end. */
    if (!read_name(reading->arena, phase, "name", &step->name, error) ||
        (is_given(json_object_get(phase, "outcome")) && !read_outcome(phase, WORDS, &outcome, error)) ||
        !read_time(phase, "start_time_millis", &start_ms, error) ||
        (is_given(json_object_get(phase, "end_time_millis")) && !read_time(phase, "end_time_millis", &end_ms, error)))
        return false;
    step->try_number = GPOINTER_TO_INT(g_hash_table_lookup(reading->tries, step->name)) + 1;
    g_hash_table_insert(reading->tries, (void *)step->name, GINT_TO_POINTER(step->try_number));
    step->start_ms = start_ms - reading->record->head.started_ms;
    step->duration_ms = MAX(end_ms - start_ms, 0);
    step->outcome = OUTCOMES[outcome];
    if (ABS(step->start_ms) > LONGEST_RUN_MS || step->duration_ms > LONGEST_RUN_MS)
        return record_key_refuse(phase, ABS(step->start_ms) > LONGEST_RUN_MS ? "start_time_millis" : "end_time_millis",
                                 "within 30 years of the run", NULL, error);

    const json_t *result = json_object_get(json_object_get(phase, "result"), "phase_result");
    if (step->outcome == OUTCOME_PASS && json_is_true(json_object_get(phase, "marginal")))
        step->outcome = OUTCOME_MARGINAL;
    if (step->outcome == OUTCOME_ERROR && g_strcmp0(json_string_value(result), "") == 0)
        step->outcome = OUTCOME_ABORTED;
    if (step->outcome == OUTCOME_ERROR)
        step->message = json_is_null(result) ? "timed out" : text_at_key(result, "exc_val");
    return true;
}

static bool read_phase(Reading *reading, const json_t *phase, GError **error)
{
    StepTry step = {0};
    json_t *measurements = json_object_get(phase, "measurements");
    if (!json_is_object(phase))
        return fail(error, ERROR_INPUT, "must be an object");
    if (!read_step(reading, phase, &step, error))
        return false;
    if (is_given(measurements) && !json_is_object(measurements))
        return record_key_refuse(phase, "measurements", "an object", NULL, error);
    for (void *at = json_object_iter(measurements); at; at = json_object_iter_next(measurements, at)) {
        const char *key = json_object_iter_key(at);
        bool is_shared = g_str_equal(g_hash_table_lookup(reading->owners, key), "");
        g_autofree char *shown = text_printable(key);
        if (!read_measurement(reading, phase, key,
                              is_shared ? arena_printf(reading->arena, "%s.%s", step.name, key) : key, error))
            return fail_within(error, "measurement %s: ", shown);
        if (step.outcome == OUTCOME_PASS && g_strcmp0(text_at_key(json_object_iter_value(at), "outcome"), "FAIL") == 0)
            step.outcome = OUTCOME_FAIL;
    }
    if (json_object_size(json_object_get(phase, "attachments")) > 0)
        g_hash_table_add(reading->reader->ignored, g_strdup("attachments"));
    record_add_step(reading->record, step);
    return true;
}

/* A name in two phases is two measurements, where in two tries of one phase it is a retry. */
static void find_owners(const json_t *phases, GHashTable *owners)
{
    for (size_t i = 0; i < json_array_size(phases); i++) {
        const char *phase = text_at_key(json_array_get(phases, i), "name");
        json_t *measurements = json_object_get(json_array_get(phases, i), "measurements");
        for (void *at = json_object_iter(measurements); at; at = json_object_iter_next(measurements, at)) {
            const char *owner = g_hash_table_lookup(owners, json_object_iter_key(at));
            g_hash_table_insert(owners, (void *)json_object_iter_key(at),
                                (void *)(phase && (!owner || g_str_equal(owner, phase)) ? phase : ""));
        }
    }
}

static const char *reason_of(Arena *arena, const json_t *json, Record *record)
{
    g_autoptr(GPtrArray) parts = g_ptr_array_new();
    g_autoptr(GPtrArray) last = record_last_tries(record);
    for (guint i = 0; record->head.verdict == VERDICT_FAIL && i < last->len; i++)
        if (((const Measurement *)last->pdata[i])->outcome == OUTCOME_FAIL)
            g_ptr_array_add(parts,
                            (void *)arena_printf(arena, "%s failed", ((Measurement *)last->pdata[i])->spec.name));
    const json_t *details = json_object_get(json, "outcome_details");
    for (size_t i = 0; i < json_array_size(details); i++) {
        const char *code = word_at_key(arena, json_array_get(details, i), "code");
        const char *description = text_at_key(json_array_get(details, i), "description");
        if (code && description)
            g_ptr_array_add(parts, (void *)arena_printf(arena, "%s: %s", code, description));
        else if (code || description)
            g_ptr_array_add(parts, (void *)(code ? code : description));
    }
    g_ptr_array_add(parts, NULL);
    return parts->len > 1 ? arena_keep(arena, g_strjoinv("; ", (char **)parts->pdata), g_free) : NULL;
}

/* A lot mark gives the lot, and counts as the module that a scan of it would. */
static bool identify(const Reading *reading, const json_t *metadata, Unit *unit, GError **error)
{
    Arena *arena = reading->arena;
    const char *suffix = reading->reader->suffix ? reading->reader->suffix : word_at_key(arena, metadata, "suffix");
    const char *part = word_at_key(arena, metadata, "part_number");
    Identified *found = arena_alloc(arena, sizeof *found);
    Catalog *catalog = reading->reader->catalog;
    if ((!suffix && part && identify_unit(catalog, NULL, unit->serial, part, found, NULL)) ||
        (identify_unit(catalog, NULL, unit->serial, suffix, found, NULL) && found->recipe)) {
        *unit = found->unit;
        return true;
    }
    suffix = suffix ? suffix : part ? part : text_at_key(metadata, "test_name");
    if (!suffix || strlen(suffix) > LONGEST_NAME || !text_is_plain(suffix))
        return fail(error, ERROR_INPUT, "nothing says what was tested: give --suffix");
    *unit = (Unit){arena_keep(arena, lot_mark_serial(unit->serial), g_free),
                   arena_keep(arena, g_ascii_strup(suffix, -1), g_free), text_at_key(metadata, "part_name"),
                   .size_inch = NAN};
    return true;
}

/* OpenHTF gives a run no id. This one is the same however the file was written out. */
static const char *derive_id(Arena *arena, const RecordHead *head)
{
    g_autofree char *key = g_strdup_printf("%s\n%s\n%" G_GINT64_FORMAT "\n%s", head->station, head->unit.serial,
                                           head->started_ms, head->plan ? head->plan : "");
    g_autofree char *hash = g_compute_checksum_for_string(G_CHECKSUM_SHA256, key, -1);
    return arena_printf(arena, "openhtf-%.32s", hash);
}

static bool read_head(const Reading *reading, const json_t *json, RecordHead *head, GError **error)
{
    Arena *arena = reading->arena;
    const json_t *metadata = json_object_get(json, "metadata");
    int outcome = 0;
    if (json_is_null(json_object_get(json, "outcome")))
        return fail(error, ERROR_INPUT, "this run has no outcome yet; only finished records can be imported");
    if (!read_outcome(json, RUN_OUTCOMES, &outcome, error) ||
        !read_name(arena, json, "dut_id", &head->unit.serial, error) ||
        !read_name(arena, json, "station_id", &head->station, error) ||
        !read_time(json, "start_time_millis", &head->started_ms, error) ||
        !read_time(json, "end_time_millis", &head->finished_ms, error))
        return false;
    if (head->finished_ms < head->started_ms)
        return fail(error, ERROR_INPUT, "\"end_time_millis\" is before \"start_time_millis\"");
    head->verdict = VERDICTS[outcome];
    head->purpose = PURPOSE_NAMES[0];
    head->plan = text_at_key(metadata, "test_name");
    head->operator_name = word_at_key(arena, metadata, "operator");
    head->work_order = word_at_key(arena, metadata, "batch_number");
    head->id = derive_id(arena, head);
    return true;
}

static Record *read_foreign(OpenhtfReader *reader, const json_t *json, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GHashTable) owners = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) tries = g_hash_table_new(g_str_hash, g_str_equal);
    Reading reading = {reader, arena, NULL, owners, tries};
    json_t *phases = NULL;
    RecordHead head = {0};
    if (!record_list_find(json, "phases", true, &phases, error))
        return NULL;
    find_owners(phases, owners);
    /* OpenHTF writes such an empty record when it is stopped while it waits for a scan. */
    const char *outcome = text_at_key(json, "outcome");
    if (!word_at_key(arena, json, "dut_id") && g_hash_table_size(owners) == 0 && outcome &&
        text_index(RUN_OUTCOMES, outcome) > text_index(RUN_OUTCOMES, "FAIL")) {
        reader->without_unit++;
        return NULL;
    }
    if (!read_head(&reading, json, &head, error) ||
        !identify(&reading, json_object_get(json, "metadata"), &head.unit, error))
        return NULL;
    g_autoptr(Record) record = reading.record = record_new(&head);
    for (size_t i = 0; i < json_array_size(phases); i++)
        if (!read_phase(&reading, json_array_get(phases, i), error)) {
            g_prefix_error(error, "phases[%zu]: ", i);
            return NULL;
        }
    if (json_array_size(json_object_get(json, "log_records")) > 0)
        g_hash_table_add(reader->ignored, g_strdup("log_records"));
    record_conclude(record, head.verdict, reason_of(arena, json, record), head.finished_ms);
    return g_steal_pointer(&record);
}

/* Our own form does not say which step took a last try; the phases do. */
static void find_steps(const json_t *phases, Record *record)
{
    for (guint i = 0; i < record_count(record, PART_MEASUREMENTS); i++) {
        Measurement *taken = record_measurement(record, i);
        for (guint step = record_count(record, PART_STEPS); taken->step < 0 && step-- > 0;)
            if (json_object_get(json_object_get(json_array_get(phases, step), "measurements"), taken->spec.name))
                taken->step = (int)step;
    }
}

/* A viewer shows the outer record and an import takes the inner one, so they must tell the same story. */
static bool check_agrees(const json_t *json, const Record *record, GError **error)
{
    g_autoptr(json_t) expected = openhtf_from_record(record, NULL);
    for (const char *const *key = (const char *const[]){"dut_id", "station_id", "outcome", NULL}; *key; key++)
        if (!json_equal(json_object_get(json, *key), json_object_get(expected, *key)))
            return fail(error, ERROR_INPUT,
                        "\"%s\" differs from the record in metadata." OPENHTF_OWN_RECORD
                        "; remove that to import the rest",
                        *key);
    return true;
}

bool openhtf_is_record(const json_t *json)
{
    return !json_object_get(json, "format") && (json_object_get(json, "phases") || json_object_get(json, "dut_id"));
}

Record *openhtf_to_record(OpenhtfReader *reader, json_t *json, GError **error)
{
    json_t *own = json_object_get(json_object_get(json, "metadata"), OPENHTF_OWN_RECORD);
    if (!own)
        return read_foreign(reader, json, error);
    g_autoptr(Record) record = record_from_json(own, reader->ignored, error);
    if (!record) {
        g_prefix_error(error, "metadata." OPENHTF_OWN_RECORD ": ");
        return NULL;
    }
    find_steps(json_object_get(json, "phases"), record);
    return check_agrees(json, record, error) ? g_steal_pointer(&record) : NULL;
}
