#include "db/quality/summary/page.h"

#include "db/quality/summary/walk.h"

/* Up to so many runs of a serial's beginning are found sooner by its index. */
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

GArray *page_find_runs(Database *database, const RunFilter *filter, RunKey before, guint count, GError **error)
{
    g_autoptr(GArray) keys = g_array_new(FALSE, FALSE, sizeof(RunKey));
    Walk walk = {database, filter, .visit = take_newest, .data = keys, .before = &before, .most = count};
    gint64 of_serial = FEW_RUNS;
    if (filter->serial &&
        !database_integer(database, "SELECT count(*) FROM (SELECT 1 " SQL_OF_SERIAL ") few",
                          SQL_VALUES(sql_text(filter->serial), sql_text(filter->serial)), &of_serial, error))
        return NULL;
    if (!(of_serial < FEW_RUNS ? find_by_serial(&walk, error) : walk_blocks(&walk, error)))
        return NULL;
    GArray *numbers = g_array_new(FALSE, FALSE, sizeof(gint64));
    for (guint i = 0; i < keys->len; i++)
        g_array_append_val(numbers, g_array_index(keys, RunKey, i).number);
    return numbers;
}
