/* Lists the runs that a filter matches, a page at a time. */
#include "db/quality/quality.h"
#include "db/quality/summary/walk.h"
#include "db/runs/history.h"

/* If fewer runs than this match a serial's prefix, the index on serials is faster than the summaries. */
#define FEW_RUNS 500

#define SQL_OF_SERIAL                                                                                                  \
    "FROM runs WHERE serial >= ? AND serial < ? || '\U0010FFFF' ORDER BY serial LIMIT " G_STRINGIFY(FEW_RUNS)

static int compare_newest_first(const void *a, const void *b)
{
    return key_precedes(*(const RunKey *)a, *(const RunKey *)b) - key_precedes(*(const RunKey *)b, *(const RunKey *)a);
}

static bool take_newest(Walk *walk, Block *block, G_GNUC_UNUSED GError **error)
{
    GArray *keys = walk->data;
    for (guint i = 0, taken = 0; i < block->chosen_count && taken < walk->most; i++) {
        RunKey key = block_key(block, block->chosen[i]);
        if (key_precedes(key, *walk->before)) {
            g_array_append_val(keys, key);
            taken++;
        }
    }
    g_array_sort(keys, compare_newest_first);
    if (keys->len >= walk->most) {
        g_array_set_size(keys, (guint)walk->most);
        walk->has_floor = true;
        walk->floor_ms = g_array_index(keys, RunKey, keys->len - 1).order_ms;
    }
    return true;
}

static void read_key(const Row *row, void *keys)
{
    g_array_append_vals(keys, &(RunKey){column_integer(row, 0), column_integer(row, 1)}, 1);
}

static bool find_by_serial(const Walk *walk, GError **error)
{
    g_autoptr(Query) query = query_new("SELECT order_ms, number FROM (SELECT number AS found ");
    query_add(query, SQL_OF_SERIAL ") few CROSS JOIN runs WHERE number = found AND",
              SQL_VALUES(sql_text(walk->filter->serial), sql_text(walk->filter->serial)));
    query_add_filter(query, walk->filter);
    query_add(
        query, "AND (order_ms + 0, number) < (?, ?) ORDER BY order_ms + 0 DESC, number DESC LIMIT ?",
        SQL_VALUES(sql_integer(walk->before->order_ms), sql_integer(walk->before->number), sql_integer(walk->most)));
    return query_each(walk->database, query, read_key, walk->data, error);
}

/* Adds to `keys` the RunKeys of the newest `count` matching runs that precede `before`, newest first. */
static bool find_runs(Database *database, const RunFilter *filter, RunKey before, guint count, GArray *keys,
                      GError **error)
{
    Walk walk = {database, filter, .visit = take_newest, .data = keys, .before = &before, .most = count};
    gint64 of_serial = FEW_RUNS;
    if (filter->serial &&
        !database_integer(database, "SELECT count(*) FROM (SELECT 1 " SQL_OF_SERIAL ") few",
                          SQL_VALUES(sql_text(filter->serial), sql_text(filter->serial)), &of_serial, error))
        return false;
    return of_serial < FEW_RUNS ? find_by_serial(&walk, error) : walk_blocks(&walk, error);
}

static bool parse_cursor(const char *cursor, gint64 *order_ms, gint64 *number, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(cursor, "_", 2);
    return (g_strv_length(parts) == 2 &&
            g_ascii_string_to_signed(parts[0], 10, G_MININT64, G_MAXINT64, order_ms, NULL) &&
            g_ascii_string_to_signed(parts[1], 10, 0, G_MAXINT64, number, NULL)) ||
           fail(error, ERROR_INPUT, "cursor must be the \"next\" of an earlier page");
}

json_t *quality_list_runs(Database *database, const RunFilter *filter, const char *cursor, int limit, GError **error)
{
    RunKey before = AFTER_ALL_RUNS;
    if ((cursor && !parse_cursor(cursor, &before.order_ms, &before.number, error)) ||
        !database_begin_read(database, error))
        return NULL;
    g_autoptr(GArray) keys = g_array_new(FALSE, FALSE, sizeof(RunKey));
    g_autoptr(GArray) numbers = g_array_new(FALSE, FALSE, sizeof(gint64));
    bool found = find_runs(database, filter, before, (guint)limit + 1, keys, error);
    RunKey last = {0};
    for (guint i = 0; i < MIN(keys->len, (guint)limit); i++) {
        last = g_array_index(keys, RunKey, i);
        g_array_append_val(numbers, last.number);
    }
    g_autoptr(json_t) runs = found ? history_heads_to_json(database, numbers, error) : NULL;
    g_autofree char *next = g_strdup_printf("%" G_GINT64_FORMAT "_%" G_GINT64_FORMAT, last.order_ms, last.number);
    return database_end_transaction(database, runs != NULL, error)
               ? json_pack("{sO ss?}", "runs", runs, "next", keys->len > numbers->len ? next : NULL)
               : NULL;
}
