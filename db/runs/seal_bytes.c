#include "db/runs/seal_bytes.h"

/* What a seal covers. Stored seals depend on every word of this: a later schema adds to the second list, and
 * leaves this one alone. */
static const char *const SEALED[] = {
    ("SELECT runs.number, id, station, fixture, simulated, operator, work_order, purpose, attempt, serial, suffix, "
     "model, size_inch, year, month, scanned, plan, revision, sha256, started_ms, finished_ms, order_ms, verdict, "
     "reason, imported, document IS NULL FROM runs LEFT JOIN recipes ON recipes.number = recipe WHERE runs.number = ?"),
    ("SELECT position, role, model, serial, firmware, calibration_due FROM run_instruments "
     "LEFT JOIN instruments ON number = instrument WHERE run = ? ORDER BY position"),
    "SELECT position, text FROM deviations WHERE run = ? ORDER BY position",
    ("SELECT position, n.name, try, start_ms, duration_ms, outcome, o.name, message FROM steps "
     "LEFT JOIN step_names n ON n.number = steps.name LEFT JOIN outcomes o ON o.number = outcome "
     "WHERE run = ? ORDER BY position"),
    ("SELECT position, step, s.name, unit, min, typ, max, basis, value, outcome, o.name, text FROM measurements "
     "LEFT JOIN specs s ON s.number = spec LEFT JOIN outcomes o ON o.number = outcome WHERE run = ? ORDER BY position"),
    ("SELECT position, name, unit, min, typ, max, basis, least_us, most_us FROM gaps LEFT JOIN specs ON number = spec "
     "WHERE run = ? ORDER BY position"),
};

/* These add nothing for a run without such rows, so a seal from before their tables still holds. */
static const char *const SEALED_IF_PRESENT[] = {
    ("SELECT 'waveform', position, name, unit, start_s, interval_s, count, low, high, packed FROM waveforms "
     "WHERE run = ? ORDER BY position"),
};

/* Each value goes in with its type and length, so that no two rows give the same bytes. */
static void add_value(GString *bytes, SqlType type, guint64 word)
{
    guint64 big_endian = GUINT64_TO_BE(word);
    char tagged[1 + sizeof word] = {(char)type};
    memcpy(tagged + 1, &big_endian, sizeof word);
    g_string_append_len(bytes, tagged, type == SQL_NULL ? 1 : sizeof tagged);
}

static void add_integer(GString *bytes, gint64 value)
{
    add_value(bytes, SQL_INTEGER, (guint64)value);
}

static void add_real(GString *bytes, double value)
{
    guint64 bits = 0;
    memcpy(&bits, &value, sizeof bits);
    add_value(bytes, isnan(value) ? SQL_NULL : SQL_REAL, bits);
}

static void add_content(GString *bytes, SqlType type, const char *content, size_t length)
{
    add_value(bytes, type, length);
    g_string_append_len(bytes, content, (gssize)length);
}

void seal_bytes_add_row(const Row *row, void *bytes)
{
    for (int column = 0, count = column_count(row); column < count; column++) {
        SqlType type = column_type(row, column);
        if (type == SQL_INTEGER) {
            add_integer(bytes, column_integer(row, column));
        } else if (type == SQL_REAL || type == SQL_NULL) {
            add_real(bytes, column_real(row, column));
        } else {
            const char *content = column_blob(row, column);
            add_content(bytes, type, content, (size_t)column_size(row, column));
        }
    }
}

/* From here on, items as the statements above would give them back. */

static void add_text(GString *bytes, const char *text)
{
    add_content(bytes, text ? SQL_TEXT : SQL_NULL, text, text ? strlen(text) : 0);
}

/* SQLite keeps a whole number as an integer, and so drops the sign of a zero. */
static void add_number(GString *bytes, double value)
{
    add_real(bytes, value == 0 ? 0 : value);
}

static void add_outcome(GString *bytes, Outcome outcome)
{
    add_integer(bytes, outcome);
    add_text(bytes, OUTCOME_NAMES[outcome]);
}

static void add_spec(GString *bytes, const Spec *spec)
{
    add_text(bytes, spec->name);
    add_text(bytes, spec->unit);
    add_number(bytes, spec->limits.min);
    add_number(bytes, spec->limits.typ);
    add_number(bytes, spec->limits.max);
    add_text(bytes, BASIS_NAMES[spec->basis]);
}

static void add_instrument(GString *bytes, const void *item)
{
    const InstrumentUsed *used = item;
    add_text(bytes, used->role);
    add_text(bytes, used->model);
    add_text(bytes, used->serial);
    add_text(bytes, used->firmware);
    add_text(bytes, used->calibration_due);
}

static void add_deviation(GString *bytes, const void *item)
{
    add_text(bytes, *(const char *const *)item);
}

static void add_step(GString *bytes, const void *item)
{
    const StepTry *step = item;
    add_text(bytes, step->name);
    add_integer(bytes, step->try_number);
    add_integer(bytes, step->start_ms);
    add_integer(bytes, step->duration_ms);
    add_outcome(bytes, step->outcome);
    add_text(bytes, step->message);
}

static void add_measurement(GString *bytes, const void *item)
{
    const Measurement *measurement = item;
    add_integer(bytes, measurement->step);
    add_spec(bytes, &measurement->spec);
    add_number(bytes, measurement->value);
    add_outcome(bytes, measurement->outcome);
    add_text(bytes, measurement->text);
}

static void add_gap(GString *bytes, const void *item)
{
    const Gap *gap = item;
    add_spec(bytes, &gap->spec);
    add_integer(bytes, gap->least_us);
    add_integer(bytes, gap->most_us);
}

static void add_part(GString *bytes, const Record *record, RecordPart part)
{
    static void (*const ADD[])(GString *, const void *) = {add_instrument, add_deviation, add_step, add_measurement,
                                                           add_gap};
    G_STATIC_ASSERT(G_N_ELEMENTS(ADD) == G_N_ELEMENTS(SEALED) - 1);
    GArray *items = record->parts[part];
    for (guint i = 0; i < items->len; i++) {
        add_integer(bytes, i);
        ADD[part](bytes, items->data + (size_t)i * g_array_get_element_size(items));
    }
}

bool seal_bytes_add_run(GString *bytes, Database *database, gint64 run, const Record *stored, GError **error)
{
    const SqlValue *values = SQL_VALUES(sql_integer(run));
    for (size_t i = 0; i < G_N_ELEMENTS(SEALED); i++) {
        if (stored && i > 0)
            add_part(bytes, stored, (RecordPart)(i - 1));
        else if (!database_each(database, SEALED[i], values, seal_bytes_add_row, bytes, error))
            return false;
        g_string_append_c(bytes, 0);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(SEALED_IF_PRESENT); i++)
        if (!database_each(database, SEALED_IF_PRESENT[i], values, seal_bytes_add_row, bytes, error))
            return false;
    return true;
}
