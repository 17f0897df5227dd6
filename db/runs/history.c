#include "db/runs/history.h"

#include "common/text.h"
#include "db/record/record_json.h"

#define RECORDS_AT_A_TIME 32

#define SELECT_HEADS                                                                                                   \
    "SELECT runs.number, order_ms, id, station, fixture, simulated, operator, work_order, purpose, attempt, serial, "  \
    "suffix, model, size_inch, year, month, scanned, plan, revision, sha256, started_ms, finished_ms, verdict, "       \
    "reason FROM runs LEFT JOIN recipes ON recipes.number = recipe "

/* A damaged file must not index past a table of names. */
static int known_or(const char *const *names, const char *name, int fallback)
{
    int index = name ? text_index(names, name) : -1;
    return index < 0 ? fallback : index;
}

static Outcome outcome_at(const Row *row, int column)
{
    int number = column_int(row, column);
    return number >= 0 && number <= OUTCOME_SKIPPED ? (Outcome)number : OUTCOME_INVALID;
}

/* Its text is good until the next row. */
static RecordHead head_at(const Row *row)
{
    return (RecordHead){
        .id = column_text(row, 2),
        .station = column_text(row, 3),
        .fixture = column_text(row, 4),
        .simulated = column_int(row, 5),
        .operator_name = column_text(row, 6),
        .work_order = column_text(row, 7),
        .purpose = column_text(row, 8),
        .attempt = column_int(row, 9),
        .unit = {column_text(row, 10), column_text(row, 11), column_text(row, 12), column_real(row, 13),
                 column_int(row, 14), column_int(row, 15), column_text(row, 16)},
        .plan = column_text(row, 17),
        .revision = column_text(row, 18),
        .recipe_sha256 = column_text(row, 19),
        .order_ms = column_integer(row, 1),
        .started_ms = column_integer(row, 20),
        .finished_ms = column_integer(row, 21),
        .verdict = (Verdict)known_or(VERDICT_NAMES, column_text(row, 22), VERDICT_ERROR),
        .reason = column_text(row, 23),
    };
}

static Spec spec_at(const Row *row)
{
    return (Spec){column_text(row, 0),
                  column_text(row, 1),
                  {column_real(row, 2), column_real(row, 3), column_real(row, 4)},
                  (Basis)known_or(BASIS_NAMES, column_text(row, 5), BASIS_NONE)};
}

static void read_instrument(const Row *row, void *record)
{
    record_add_instrument(record, (InstrumentUsed){column_text(row, 0), column_text(row, 1), column_text(row, 2),
                                                   column_text(row, 3), column_text(row, 4)});
}

static void read_deviation(const Row *row, void *record)
{
    record_add_deviation(record, column_text(row, 0));
}

static void read_step(const Row *row, void *record)
{
    record_add_step(record, (StepTry){column_text(row, 0), column_int(row, 1), column_integer(row, 2),
                                      column_integer(row, 3), outcome_at(row, 4), column_text(row, 5)});
}

static void read_measurement(const Row *row, void *record)
{
    record_add_measurement(record, (Measurement){spec_at(row), column_real(row, 6), outcome_at(row, 7),
                                                 column_text(row, 8), column_int(row, 9)});
}

static void read_gap(const Row *row, void *record)
{
    record_add_gap(record, (Gap){spec_at(row), column_integer(row, 6), column_integer(row, 7)});
}

#define WAVEFORM_COLUMNS "name, unit, start_s, interval_s, count, low, high"

static void read_waveform(const Row *row, void *record)
{
    const void *bytes = column_blob(row, 7);
    g_autofree char *packed =
        column_type(row, 7) == SQL_NULL ? NULL : g_base64_encode(bytes, (gsize)column_size(row, 7));
    record_add(record, PART_WAVEFORMS,
               &(PackedWaveform){column_text(row, 0), column_text(row, 1), column_real(row, 2), column_real(row, 3),
                                 column_int(row, 4), column_real(row, 5), column_real(row, 6), packed});
}

static const struct {
    const char *sql;
    RowReader reader;
} PARTS[PART_COUNT] = {
    {"SELECT role, model, serial, firmware, calibration_due FROM run_instruments "
     "JOIN instruments ON number = instrument WHERE run = ? ORDER BY position",
     read_instrument},
    {"SELECT text FROM deviations WHERE run = ? ORDER BY position", read_deviation},
    {"SELECT n.name, try, start_ms, duration_ms, outcome, message FROM steps JOIN step_names n ON number = steps.name "
     "WHERE run = ? ORDER BY position",
     read_step},
    {"SELECT name, unit, min, typ, max, basis, value, outcome, text, step FROM measurements "
     "JOIN specs ON number = spec WHERE run = ? ORDER BY position",
     read_measurement},
    {"SELECT name, unit, min, typ, max, basis, least_us, most_us FROM gaps JOIN specs ON number = spec "
     "WHERE run = ? ORDER BY position",
     read_gap},
    {"SELECT " WAVEFORM_COLUMNS ", NULL FROM waveforms WHERE run = ? ORDER BY position", read_waveform},
};

typedef struct {
    Database *database;
    GPtrArray *records;
    gint64 last_number;
    GError *error;
} Loader;

/* While the outer statement is open, these see the same state of the database as it does. */
static void load_record(const Row *row, void *data)
{
    Loader *loader = data;
    RecordHead head = head_at(row);
    Record *record = record_new(&head);
    g_ptr_array_add(loader->records, record);
    loader->last_number = column_integer(row, 0);
    for (int part = 0; part < PART_COUNT && !loader->error; part++)
        database_each(loader->database, PARTS[part].sql, SQL_VALUES(sql_integer(loader->last_number)),
                      PARTS[part].reader, record, &loader->error);
}

static GPtrArray *load_chosen(Database *database, const Query *query, gint64 *last_number, GError **error)
{
    g_autoptr(GPtrArray) records = g_ptr_array_new_with_free_func((GDestroyNotify)record_free);
    Loader loader = {database, .records = records};
    bool done = query_each(database, query, load_record, &loader, error) &&
                (!loader.error || fail(error, ERROR_STORAGE, "%s", loader.error->message));
    g_clear_error(&loader.error);
    *last_number = loader.last_number;
    return done ? g_steal_pointer(&records) : NULL;
}

static GPtrArray *load_records(Database *database, const char *condition, const char *key, GError **error)
{
    g_autoptr(Query) query = query_new(SELECT_HEADS);
    query_add(query, condition, SQL_VALUES(sql_text(key)));
    return load_chosen(database, query, &(gint64){0}, error);
}

Record *history_run(Database *database, const char *id, GError **error)
{
    g_autoptr(GPtrArray) records = load_records(database, "WHERE id = ?", id, error);
    if (records && records->len == 0)
        fail(error, ERROR_NOT_FOUND, "no run has this id");
    return records && records->len ? g_ptr_array_steal_index(records, 0) : NULL;
}

bool history_load_samples(Database *database, Record *record, const char *name, GError **error)
{
    if (record_count(record, PART_WAVEFORMS) == 0)
        return true;
    g_array_set_size(record->parts[PART_WAVEFORMS], 0);
    return database_each(
        database,
        "SELECT " WAVEFORM_COLUMNS ", packed FROM waveforms "
        "WHERE run = (SELECT number FROM runs WHERE id = ?) AND name = coalesce(?, name) ORDER BY position",
        SQL_VALUES(sql_text(record->head.id), sql_text(name)), read_waveform, record, error);
}

GPtrArray *history_unit(Database *database, const char *serial, GError **error)
{
    return load_records(database, "WHERE serial = ? ORDER BY order_ms, coalesce(attempt, 0), runs.number", serial,
                        error);
}

json_t *history_unit_to_json(const char *serial, const GPtrArray *records)
{
    json_t *runs = json_array();
    for (guint i = 0; i < records->len; i++)
        json_array_append_new(runs, record_to_json(records->pdata[i]));
    return json_pack("{ss so}", "serial", serial, "runs", runs);
}

static void set_head(const Row *row, guint index, void *heads)
{
    RecordHead head = head_at(row);
    json_array_set_new(heads, index, record_head_to_json(&head));
}

json_t *history_heads_to_json(Database *database, const GArray *numbers, GError **error)
{
    g_autoptr(json_t) heads = json_array();
    while (json_array_size(heads) < numbers->len)
        json_array_append_new(heads, json_null());
    bool done = query_each_numbered(database, SELECT_HEADS "WHERE runs.number IN", numbers, set_head, heads, error);
    return done ? g_steal_pointer(&heads) : NULL;
}

GPtrArray *history_next(Database *database, const RunFilter *filter, Bookmark *bookmark, GError **error)
{
    if (!bookmark->newest &&
        !database_integer(database, "SELECT max(position) FROM seals", NULL, &bookmark->newest, error))
        return NULL;
    g_autoptr(Query) query = query_new(SELECT_HEADS "WHERE");
    query_add_filter(query, filter);
    query_add(query,
              "AND (order_ms, runs.number) > (?, ?) AND (SELECT position FROM seals WHERE run = runs.number) <= ? "
              "ORDER BY order_ms, runs.number LIMIT ?",
              SQL_VALUES(sql_integer(bookmark->order_ms), sql_integer(bookmark->number), sql_integer(bookmark->newest),
                         sql_integer(RECORDS_AT_A_TIME)));
    gint64 number = 0;
    GPtrArray *records = load_chosen(database, query, &number, error);
    if (records && records->len) {
        bookmark->order_ms = ((const Record *)records->pdata[records->len - 1])->head.order_ms;
        bookmark->number = number;
    }
    return records;
}

bool history_recipe(Database *database, const char *sha256, char **document, GError **error)
{
    return database_text(database, "SELECT document FROM recipes WHERE sha256 = ? AND document IS NOT NULL",
                         SQL_VALUES(sql_text(sha256)), document, error);
}
