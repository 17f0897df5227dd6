/* The units that an instrument measured. */
#include "db/quality/attempts.h"

/* A matching run. After merge_into_units() it stands for a unit, and `key` is that of the unit's latest run. */
typedef struct {
    const char *serial;
    const char *suffix;
    RunKey key;
    gint64 first_ms;
    gint64 runs;
} Found;

typedef struct {
    /* The request: up to `limit` units that follow `after`, whose serial is NULL for the first page. */
    Found after;
    guint limit;
    RecallReader reader;
    void *data;
    /* The result. */
    guint total;
    bool has_more;
    /* Valid only within recall_units(). */
    GArray *found;
    GStringChunk *strings;
    RecalledUnit *units;
} Recall;

static bool take_block(Walk *walk, Block *block, G_GNUC_UNUSED GError **error)
{
    Recall *recall = walk->data;
    const char *suffix = g_string_chunk_insert_const(recall->strings, block->suffix);
    g_autoptr(GPtrArray) serials = block_texts(block, BLOCK_SERIALS, block->count);
    for (guint i = 0; i < block->chosen_count; i++) {
        guint at = block->chosen[i];
        Found run = {g_string_chunk_insert(recall->strings, serials->pdata[at]), suffix, block_key(block, at),
                     block_fact(block, FACT_STARTED_MS)[at], 1};
        g_array_append_val(recall->found, run);
    }
    return true;
}

static int compare_units(const Found *left, const Found *right)
{
    int order = strcmp(left->serial, right->serial);
    return order ? order : strcmp(left->suffix, right->suffix);
}

static int compare_latest_first(const void *a, const void *b)
{
    int order = compare_units(a, b);
    return order ? order : key_precedes(((const Found *)a)->key, ((const Found *)b)->key) ? 1 : -1;
}

static void merge_into_units(GArray *found)
{
    g_array_sort(found, compare_latest_first);
    Found *all = (Found *)found->data;
    guint units = 0;
    for (guint i = 0; i < found->len; i++)
        if (units && compare_units(&all[units - 1], &all[i]) == 0) {
            all[units - 1].runs++;
            all[units - 1].first_ms = all[i].first_ms;
        } else {
            all[units++] = all[i];
        }
    g_array_set_size(found, units);
}

static void read_latest_run(const Row *row, guint index, void *data)
{
    const Recall *recall = data;
    RecalledUnit *unit = &recall->units[index];
    char lot[LOT_SIZE];
    unit->run = g_string_chunk_insert(recall->strings, column_text(row, 1));
    unit->verdict = g_string_chunk_insert_const(recall->strings, column_text(row, 2));
    unit->last_ms = column_integer(row, 3);
    unit->simulated = column_int(row, 4);
    if (lot_text(column_int(row, 5), column_int(row, 6), lot))
        unit->lot = g_string_chunk_insert_const(recall->strings, lot);
}

static bool report_units(Database *database, Recall *recall, GError **error)
{
    merge_into_units(recall->found);
    const Found *all = (const Found *)recall->found->data;
    guint first = 0;
    recall->total = recall->found->len;
    while (recall->after.serial && first < recall->total && compare_units(&all[first], &recall->after) <= 0)
        first++;
    guint count = MIN(recall->limit, recall->total - first);
    recall->has_more = first + count < recall->total;
    g_autoptr(GArray) numbers = g_array_new(FALSE, FALSE, sizeof(gint64));
    g_autofree RecalledUnit *units = recall->units = g_new0(RecalledUnit, count);
    for (guint i = 0; i < count; i++) {
        const Found *found = &all[first + i];
        units[i] = (RecalledUnit){found->serial, found->suffix, .runs = found->runs, .first_ms = found->first_ms};
        g_array_append_vals(numbers, &found->key.number, 1);
    }
    if (!query_each_numbered(database,
                             "SELECT number, id, verdict, started_ms, simulated, year, month FROM runs WHERE number IN",
                             numbers, read_latest_run, recall, error))
        return false;
    for (guint i = 0; i < count; i++)
        recall->reader(&units[i], recall->data);
    return true;
}

static bool recall_units(Database *database, const RunFilter *filter, Recall *recall, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GArray) found = recall->found = g_array_new(FALSE, FALSE, sizeof(Found));
    G_GNUC_UNUSED g_autoptr(GStringChunk) strings = recall->strings = g_string_chunk_new(65536);
    bool done = database_begin_read(database, error) &&
                walk_blocks(&(Walk){database, filter, NEED_SERIALS, .visit = take_block, .data = recall}, error) &&
                report_units(database, recall, error);
    return database_end_transaction(database, done, error);
}

bool quality_recall_each(Database *database, const RunFilter *filter, RecallReader reader, void *data, GError **error)
{
    return recall_units(database, filter, &(Recall){.limit = G_MAXUINT, reader, data}, error);
}

static void add_to_page(const RecalledUnit *unit, void *units)
{
    json_array_append_new(units, json_pack("{ss ss ss? sI so so ss ss sb}", "serial", unit->serial, "suffix",
                                           unit->suffix, "lot", unit->lot, "runs", (json_int_t)unit->runs, "first_at",
                                           json_time(unit->first_ms), "last_at", json_time(unit->last_ms), "run",
                                           unit->run, "verdict", unit->verdict, "simulated", unit->simulated));
}

/* The cursor is a run of the page's last unit, so that a unit tested meanwhile shifts nothing. */
json_t *quality_recall(Database *database, const RunFilter *filter, const char *cursor, int limit, GError **error)
{
    g_autoptr(GPtrArray) after = g_ptr_array_new_with_free_func(g_free);
    if (cursor && (!database_each(database, "SELECT serial, suffix FROM runs WHERE id = ?",
                                  SQL_VALUES(sql_text(cursor)), row_add_texts, after, error) ||
                   !(after->len > 0 || fail(error, ERROR_INPUT, "cursor must be the \"next\" of an earlier page"))))
        return NULL;
    g_autoptr(json_t) units = json_array();
    Recall page = {.limit = (guint)limit, add_to_page, units};
    if (cursor)
        page.after = (Found){after->pdata[0], .suffix = after->pdata[1]};
    if (!recall_units(database, filter, &page, error))
        return NULL;
    json_t *last = page.has_more ? json_array_get(units, page.limit - 1) : NULL;
    return json_pack("{ss? sI sO sO?}", "instrument", filter->instrument, "total", (json_int_t)page.total, "units",
                     units, "next", json_object_get(last, "run"));
}
