#include "station/report/exporter.h"

#include "common/text.h"
#include "db/record/record_json.h"
#include "station/report/csv.h"
#include "station/report/junit.h"
#include "station/report/openhtf.h"

typedef struct {
    const char *file_name;
    const char *content_type;
    const char *start;
    bool (*append)(Exporter *exporter, Record *record, GError **error);
    const char *end;
    json_t *(*to_json)(const Record *record, const char *recipe_document); /* for append_json_line() */
} Format;

struct Exporter {
    const Format *format;
    Database *database;
    RunFilter filter;
    GStringChunk *filter_text;
    HistoryCursor cursor;
    GHashTable *recipes_sent;
    GString *piece;
    Csv csv;
    bool begun;
    bool ended;
};

/* Writes into the string's spare capacity, and a second time if the string had to grow first. */
static void append_json(GString *text, const json_t *json)
{
    size_t start = text->len;
    size_t room = text->allocated_len - start - 1;
    size_t length = json_dumpb(json, text->str + start, room, JSON_STYLE | JSON_COMPACT);
    g_string_set_size(text, start + length);
    if (length > room)
        json_dumpb(json, text->str + start, length, JSON_STYLE | JSON_COMPACT);
}

/* Each recipe goes out once, with the first record that used it. */
static bool append_json_line(Exporter *exporter, Record *record, GError **error)
{
    const char *sha256 = record->head.recipe_sha256;
    g_autofree char *document = NULL;
    if (!history_load_samples(exporter->database, record, NULL, error) ||
        (sha256 && g_hash_table_add(exporter->recipes_sent, g_strdup(sha256)) &&
         !history_recipe(exporter->database, sha256, &document, error)))
        return false;
    g_autoptr(json_t) json = exporter->format->to_json(record, document);
    append_json(exporter->piece, json);
    g_string_append_c(exporter->piece, '\n');
    return true;
}

static const char *const CSV_TITLES[] = {
    "serial", "suffix",  "lot",       "started_utc", "seconds", "station", "fixture",    "operator", "work_order",
    "plan",   "purpose", "simulated", "attempt",     "verdict", "reason",  "deviations", "run_id",   "measurement",
    "value",  "unit",    "min",       "typ",         "max",     "basis",   "outcome",    "text",     NULL};

static void append_run_cells(Csv *csv, const Record *record)
{
    const RecordHead *head = &record->head;
    const Unit *unit = &head->unit;
    g_autofree char *lot = unit->year && unit->month ? g_strdup_printf("%d-%02d", unit->year, unit->month) : NULL;
    g_autoptr(GString) deviations = g_string_new(NULL);
    for (guint i = 0; i < record_count(record, PART_DEVIATIONS); i++)
        g_string_append(g_string_append(deviations, i ? "; " : ""), record_deviation(record, i));
    csv_text(csv, unit->serial);
    csv_text(csv, unit->suffix);
    csv_text(csv, lot);
    csv_time(csv, head->started_ms);
    csv_number(csv, (double)(head->finished_ms - head->started_ms) / 1000);
    csv_text(csv, head->station);
    csv_text(csv, head->fixture);
    csv_text(csv, head->operator_name);
    csv_text(csv, head->work_order);
    csv_text(csv, head->plan);
    csv_text(csv, head->purpose);
    csv_text(csv, head->simulated ? "yes" : "no");
    csv_number(csv, head->attempt ? (double)head->attempt : NAN);
    csv_text(csv, VERDICT_NAMES[head->verdict]);
    csv_text(csv, head->reason);
    csv_text(csv, deviations->str);
    csv_text(csv, head->id);
}

static void append_measurement_cells(Csv *csv, const Measurement *measurement)
{
    const Spec *spec = &measurement->spec;
    csv_text(csv, spec->name);
    csv_number(csv, measurement->value);
    csv_text(csv, spec->unit);
    csv_number(csv, spec->limits.min);
    csv_number(csv, spec->limits.typ);
    csv_number(csv, spec->limits.max);
    csv_text(csv, spec->name ? BASIS_NAMES[spec->basis] : NULL);
    csv_text(csv, spec->name ? OUTCOME_NAMES[measurement->outcome] : NULL);
    csv_text(csv, measurement->text);
}

/* A row for each measurement, and one for a run that measured nothing. */
static bool append_csv_rows(Exporter *exporter, Record *record, G_GNUC_UNUSED GError **error)
{
    const Measurement none = {.spec.limits = RANGE_NONE, .value = NAN};
    g_autoptr(GPtrArray) measurements = record_last_tries(record);
    g_autoptr(GString) run_cells = g_string_new(NULL);
    append_run_cells(&(Csv){.text = run_cells, .decimal_comma = exporter->csv.decimal_comma}, record);
    for (guint i = 0; i < MAX(measurements->len, 1); i++) {
        g_string_append(exporter->piece, run_cells->str);
        exporter->csv.within_row = true;
        append_measurement_cells(&exporter->csv, measurements->len ? measurements->pdata[i] : &none);
        csv_end_row(&exporter->csv);
    }
    return true;
}

static bool append_suite(Exporter *exporter, Record *record, G_GNUC_UNUSED GError **error)
{
    junit_append_suite(exporter->piece, record);
    return true;
}

static const char *const FORMAT_NAMES[] = {"jsonl", "csv", "junit", "openhtf", NULL};
static const Format FORMATS[] = {
    {"runs.jsonl", "application/x-ndjson", "", append_json_line, "", record_to_portable_json},
    {"runs.csv", CSV_CONTENT_TYPE, "", append_csv_rows, "", NULL},
    {"runs.xml", "application/xml", JUNIT_START, append_suite, JUNIT_END, NULL},
    {"runs.openhtf.jsonl", "application/x-ndjson", "", append_json_line, "", openhtf_from_record},
};

static const Format *find_format(const char *name, GError **error)
{
    int index = name ? text_index(FORMAT_NAMES, name) : 0;
    if (index >= 0)
        return &FORMATS[index];
    g_autofree char *choices = g_strjoinv(", ", (char **)FORMAT_NAMES);
    return fail_null(error, ERROR_INPUT, "format must be one of: %s", choices);
}

Exporter *exporter_new(const char *database, const RunFilter *filter, const char *format, const char *decimal,
                       GError **error)
{
    g_autoptr(Exporter) exporter = g_new0(Exporter, 1);
    bool decimal_comma = false;
    exporter->filter_text = g_string_chunk_new(256);
    exporter->filter = run_filter_copy(filter, exporter->filter_text);
    exporter->recipes_sent = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    exporter->piece = g_string_new(NULL);
    if (!(exporter->format = find_format(format, error)) || !csv_read_decimal(decimal, &decimal_comma, error) ||
        !(exporter->database = database_open(database, false, error)))
        return NULL;
    g_string_append(exporter->piece, exporter->format->start);
    if (exporter->format->append == append_csv_rows)
        exporter->csv = csv_begin(exporter->piece, decimal_comma, CSV_TITLES);
    return g_steal_pointer(&exporter);
}

void exporter_free(Exporter *exporter)
{
    g_clear_pointer(&exporter->database, database_close);
    g_string_chunk_free(exporter->filter_text);
    g_hash_table_unref(exporter->recipes_sent);
    g_string_free(exporter->piece, TRUE);
    g_free(exporter);
}

const char *exporter_content_type(const Exporter *exporter)
{
    return exporter->format->content_type;
}

const char *exporter_file_name(const Exporter *exporter)
{
    return exporter->format->file_name;
}

const GString *exporter_next(Exporter *exporter, GError **error)
{
    if (exporter->begun)
        g_string_truncate(exporter->piece, 0);
    exporter->begun = true;
    if (exporter->ended)
        return exporter->piece;
    g_autoptr(GPtrArray) records = history_next(exporter->database, &exporter->filter, &exporter->cursor, error);
    if (!records)
        return NULL;
    for (guint i = 0; i < records->len; i++)
        if (!exporter->format->append(exporter, records->pdata[i], error))
            return NULL;
    exporter->ended = records->len == 0;
    return g_string_append(exporter->piece, exporter->ended ? exporter->format->end : "");
}
