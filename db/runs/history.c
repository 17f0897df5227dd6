#include "db/runs/history.h"

#include "db/record/record_json.h"
#include "db/runs/columns.h"

#define RECORDS_AT_A_TIME 32

/* Starts a query of heads, which goes on with `condition`. Its first column is the run's number. */
static Query *query_heads(const char *condition, const SqlValue *values)
{
    Query *query = query_new(columns_statements(RECORD_HEAD)->select);
    query_add(query, condition, values);
    return query;
}

/* The head's text is valid as long as the row. */
static RecordHead head_at(const Row *row)
{
    RecordHead head;
    g_free(columns_read(RECORD_HEAD, row, 1, &head));
    return head;
}

typedef struct {
    Record *record;
    RecordPart part;
} ListLoader;

static void read_item(const Row *row, void *data)
{
    const ListLoader *loader = data;
    void *item = g_alloca(RECORD_LAYOUTS[loader->part].size);
    char *base64 = columns_read(loader->part, row, 0, item);
    record_add(loader->record, loader->part, item);
    g_free(base64);
}

typedef struct {
    Database *database;
    GPtrArray *records;
    gint64 last_number;
    GError *error;
} Loader;

/* The lists are read while the statement of the heads is still open, so they see the same state of the database. */
static void load_record(const Row *row, void *data)
{
    Loader *loader = data;
    RecordHead head = head_at(row);
    Record *record = record_new(&head);
    g_ptr_array_add(loader->records, record);
    loader->last_number = column_integer(row, 0);
    for (RecordPart part = 0; part < PART_COUNT && !loader->error; part++)
        database_each(loader->database, columns_statements(part)->select, SQL_VALUES(sql_integer(loader->last_number)),
                      read_item, &(ListLoader){record, part}, &loader->error);
}

/* Loads the records whose heads the query selects. `cursor`, if not NULL, is moved to the last of them. */
static GPtrArray *load_records(Database *database, const Query *query, HistoryCursor *cursor, GError **error)
{
    g_autoptr(GPtrArray) records = g_ptr_array_new_with_free_func((GDestroyNotify)record_free);
    Loader loader = {database, .records = records};
    bool done = query_each(database, query, load_record, &loader, error) &&
                (!loader.error || fail(error, ERROR_STORAGE, "%s", loader.error->message));
    g_clear_error(&loader.error);
    if (done && cursor && records->len) {
        cursor->order_ms = ((const Record *)records->pdata[records->len - 1])->head.order_ms;
        cursor->number = loader.last_number;
    }
    return done ? g_steal_pointer(&records) : NULL;
}

Record *history_run(Database *database, const char *id, GError **error)
{
    g_autoptr(Query) query = query_heads("WHERE id = ?", SQL_VALUES(sql_text(id)));
    g_autoptr(GPtrArray) records = load_records(database, query, NULL, error);
    if (records && records->len == 0)
        fail(error, ERROR_NOT_FOUND, "no run has this id");
    return records && records->len ? g_ptr_array_steal_index(records, 0) : NULL;
}

bool history_load_samples(Database *database, Record *record, const char *name, GError **error)
{
    if (record_count(record, PART_WAVEFORMS) == 0)
        return true;
    g_array_set_size(record->parts[PART_WAVEFORMS], 0);
    g_autoptr(Query) query = query_new(columns_statements(PART_WAVEFORMS)->select_whole);
    query_add(query,
              "WHERE run = (SELECT number FROM runs WHERE id = ?) AND name = coalesce(?, name) ORDER BY position",
              SQL_VALUES(sql_text(record->head.id), sql_text(name)));
    return query_each(database, query, read_item, &(ListLoader){record, PART_WAVEFORMS}, error);
}

GPtrArray *history_unit(Database *database, const char *serial, GError **error)
{
    g_autoptr(Query) query = query_heads("WHERE serial = ? ORDER BY order_ms, coalesce(attempt, 0), runs.number",
                                         SQL_VALUES(sql_text(serial)));
    return load_records(database, query, NULL, error);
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
    g_autofree char *sql = g_strconcat(columns_statements(RECORD_HEAD)->select, "WHERE runs.number IN", NULL);
    bool done = query_each_numbered(database, sql, numbers, set_head, heads, error);
    return done ? g_steal_pointer(&heads) : NULL;
}

GPtrArray *history_next(Database *database, const RunFilter *filter, HistoryCursor *cursor, GError **error)
{
    if (!cursor->newest && !database_integer(database, "SELECT max(position) FROM seals", NULL, &cursor->newest, error))
        return NULL;
    g_autoptr(Query) query = query_heads("WHERE", NULL);
    query_add_filter(query, filter);
    query_add(query,
              "AND (order_ms, runs.number) > (?, ?) AND (SELECT position FROM seals WHERE run = runs.number) <= ? "
              "ORDER BY order_ms, runs.number LIMIT ?",
              SQL_VALUES(sql_integer(cursor->order_ms), sql_integer(cursor->number), sql_integer(cursor->newest),
                         sql_integer(RECORDS_AT_A_TIME)));
    return load_records(database, query, cursor, error);
}

bool history_recipe(Database *database, const char *sha256, char **document, GError **error)
{
    return database_text(database, "SELECT document FROM recipes WHERE sha256 = ? AND document IS NOT NULL",
                         SQL_VALUES(sql_text(sha256)), document, error);
}
