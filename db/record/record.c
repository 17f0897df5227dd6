#include "db/record/record.h"

#include "db/record/record_fields.h"

const char *const VERDICT_NAMES[] = {"running", "pass", "fail", "error", "aborted", NULL};
const char *const OUTCOME_NAMES[] = {"pass",    "recorded", "marginal", "fail",    "waived",
                                     "invalid", "error",    "aborted",  "skipped", NULL};
const char *const BASIS_NAMES[] = {"none", "datasheet", "provisional", "plant", NULL};
const char *const PURPOSE_NAMES[] = {"production", "audit", "gauge", "golden", NULL};

static const char *own_text(Record *record, const char *text)
{
    if (!text)
        return NULL;
    /* A message may quote an instrument's bytes, and JSON takes only valid text. */
    g_autofree char *mended = g_utf8_validate(text, -1, NULL) ? NULL : g_utf8_make_valid(text, -1);
    return g_string_chunk_insert(record->strings, mended ? mended : text);
}

/* Replaces the item's pointers to text with the record's own copies, in the fields that have all of `flags`. */
static void own_texts(Record *record, RecordPart part, void *item, unsigned flags)
{
    for (const RecordField *field = RECORD_LAYOUTS[part].fields; field->type; field++)
        if (record_field_is_text(field) && (field->flags & flags) == flags)
            record_member(const char *, item, field) = own_text(record, record_member(char *, item, field));
}

Record *record_new(const RecordHead *head)
{
    Record *record = g_new0(Record, 1);
    record->strings = g_string_chunk_new(2048);
    g_mutex_init(&record->lock);
    for (int part = 0; part < PART_COUNT; part++)
        record->parts[part] = g_array_new(FALSE, FALSE, (guint)RECORD_LAYOUTS[part].size);
    record->head = *head;
    own_texts(record, RECORD_HEAD, &record->head, 0);
    return record;
}

void record_free(Record *record)
{
    for (int part = 0; part < PART_COUNT; part++)
        g_array_unref(record->parts[part]);
    g_string_chunk_free(record->strings);
    g_mutex_clear(&record->lock);
    g_free(record);
}

void record_add(Record *record, RecordPart part, const void *item)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&record->lock);
    GArray *items = g_array_append_vals(record->parts[part], item, 1);
    own_texts(record, part, record_item(items, items->len - 1), 0);
}

void record_add_instrument(Record *record, InstrumentUsed instrument)
{
    record_add(record, PART_INSTRUMENTS, &instrument);
}

bool record_has_instrument(const Record *record, const InstrumentUsed *instrument)
{
    bool is_same = false;
    for (guint i = 0; !is_same && i < record_count(record, PART_INSTRUMENTS); i++) {
        const void *known = record_item(record->parts[PART_INSTRUMENTS], i);
        is_same = true;
        for (const RecordField *field = RECORD_LAYOUTS[PART_INSTRUMENTS].fields; field->type; field++)
            if (record_field_is_text(field))
                is_same &=
                    g_strcmp0(record_member(char *, known, field), record_member(char *, instrument, field)) == 0;
    }
    return is_same;
}

void record_add_deviation(Record *record, const char *deviation)
{
    g_autofree char *valid = g_utf8_make_valid(deviation, -1);
    for (guint i = 0; i < record_count(record, PART_DEVIATIONS); i++)
        if (g_str_equal(record_deviation(record, i), valid))
            return;
    record_add(record, PART_DEVIATIONS, &valid);
}

void record_add_step(Record *record, StepTry step)
{
    record_add(record, PART_STEPS, &step);
}

void record_add_measurement(Record *record, Measurement measurement)
{
    record_add(record, PART_MEASUREMENTS, &measurement);
}

void record_add_gap(Record *record, Gap gap)
{
    record_add(record, PART_GAPS, &gap);
}

void record_add_waveform(Record *record, Waveform waveform)
{
    PackedWaveform packed;
    /* The database would refuse it, and with it the whole record. */
    if (!isfinite(waveform.start_s) || !isfinite(waveform.interval_s) || waveform.interval_s <= 0)
        return;
    G_GNUC_UNUSED g_autofree char *text = waveform_pack(&waveform, &packed);
    packed.unit = packed.unit ? packed.unit : "";
    record_add(record, PART_WAVEFORMS, &packed);
}

void record_conclude(Record *record, Verdict verdict, const char *reason, gint64 finished_ms)
{
    record->head.verdict = verdict;
    record->head.reason = reason;
    record->head.finished_ms = finished_ms;
    own_texts(record, RECORD_HEAD, &record->head, SET_AT_END);
}

GArray *record_copy_part(Record *record, RecordPart part, guint first)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&record->lock);
    const GArray *items = record->parts[part];
    GArray *copy = g_array_new(FALSE, FALSE, (guint)RECORD_LAYOUTS[part].size);
    if (first < items->len)
        g_array_append_vals(copy, record_item(record->parts[part], first), items->len - first);
    return copy;
}

const Measurement *record_find(const Record *record, const char *name)
{
    for (guint i = record_count(record, PART_MEASUREMENTS); i-- > 0;)
        if (g_str_equal(record_measurement(record, i)->spec.name, name))
            return record_measurement(record, i);
    return NULL;
}

GPtrArray *record_last_tries(const Record *record)
{
    g_autoptr(GHashTable) latest = g_hash_table_new(g_str_hash, g_str_equal);
    GPtrArray *last = g_ptr_array_new();
    for (guint i = 0; i < record_count(record, PART_MEASUREMENTS); i++)
        g_hash_table_insert(latest, (void *)record_measurement(record, i)->spec.name, record_measurement(record, i));
    for (guint i = 0; i < record_count(record, PART_MEASUREMENTS); i++)
        if (g_hash_table_lookup(latest, record_measurement(record, i)->spec.name) == record_measurement(record, i))
            g_ptr_array_add(last, record_measurement(record, i));
    return last;
}

guint record_count_outcome(const GPtrArray *measurements, Outcome outcome)
{
    guint count = 0;
    for (guint i = 0; i < measurements->len; i++)
        count += ((const Measurement *)measurements->pdata[i])->outcome == outcome;
    return count;
}
