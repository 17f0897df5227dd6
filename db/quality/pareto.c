/* The Pareto of failures. */
#include "db/quality/attempts.h"

typedef struct {
    char *name;
    gint64 count;
    GHashTable *units; /* a set of suffixes with serials */
} Bar;

typedef struct {
    GHashTable *bars; /* by name */
    GStringChunk *units;
    gint64 failures; /* the sum of the bars */
    gint64 failed_runs;
    gint64 unexplained;
    gint64 simulated;
} Pareto;

static void bar_free(void *data)
{
    Bar *bar = data;
    g_hash_table_unref(bar->units);
    g_free(bar->name);
    g_free(bar);
}

static void count_failure(Pareto *pareto, const char *name, char *unit)
{
    Bar *bar = g_hash_table_lookup(pareto->bars, name);
    if (!bar) {
        bar = g_new(Bar, 1);
        *bar = (Bar){g_strdup(name), 0, g_hash_table_new(g_str_hash, g_str_equal)};
        g_hash_table_insert(pareto->bars, bar->name, bar);
    }
    bar->count++;
    pareto->failures++;
    g_hash_table_add(bar->units, unit);
}

static bool count_block(Walk *walk, Block *block, G_GNUC_UNUSED GError **error)
{
    Pareto *pareto = walk->data;
    const gint64 *states = block_fact(block, FACT_STATE);
    const gint64 *failures = block_fact(block, FACT_FAILURES);
    g_autoptr(GPtrArray) serials = block_texts(block, BLOCK_FAILED_SERIALS, block->count);
    g_autoptr(GString) unit = g_string_new(NULL);
    g_string_printf(unit, "%zu %s", strlen(block->suffix), block->suffix);
    size_t suffix_length = unit->len;
    for (guint i = 0; i < block->chosen_count; i++) {
        guint at = block->chosen[i];
        const char *word = block->dictionaries[FACT_FAILURES]->pdata[failures[at]];
        pareto->failed_runs++;
        pareto->unexplained += !*word;
        pareto->simulated += (states[at] & STATE_SIMULATED) != 0;
        g_string_append(g_string_truncate(unit, suffix_length), serials->pdata[at]);
        for (char *kept = g_string_chunk_insert(pareto->units, unit->str); *word; word = word_next(word))
            count_failure(pareto, word_text(word), kept);
    }
    return true;
}

static int compare_bars(const void *a, const void *b)
{
    const Bar *left = a;
    const Bar *right = b;
    return left->count == right->count ? strcmp(left->name, right->name) : left->count > right->count ? -1 : 1;
}

static json_t *bars_to_json(GHashTable *by_name, gint64 total)
{
    g_autoptr(GList) bars = g_list_sort(g_hash_table_get_values(by_name), compare_bars);
    json_t *failures = json_array();
    gint64 so_far = 0;
    for (const GList *link = bars; link; link = link->next) {
        const Bar *bar = link->data;
        so_far += bar->count;
        json_array_append_new(failures,
                              json_pack("{ss sI sI so so}", "name", bar->name, "count", (json_int_t)bar->count, "units",
                                        (json_int_t)g_hash_table_size(bar->units), "share",
                                        json_share(bar->count, total), "cumulative", json_share(so_far, total)));
    }
    return failures;
}

json_t *quality_pareto(Database *database, const RunFilter *filter, GError **error)
{
    RunFilter chosen = attempts_default_purpose(filter);
    chosen.verdict = VERDICT_NAMES[VERDICT_FAIL];
    g_autoptr(GHashTable) bars = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, bar_free);
    g_autoptr(GStringChunk) units = g_string_chunk_new(4096);
    Pareto pareto = {bars, .units = units};
    bool admits_failures = !filter->verdict || g_str_equal(filter->verdict, chosen.verdict);
    if (admits_failures &&
        !walk_blocks_alone(&(Walk){database, &chosen, NEED_FAILURES, .visit = count_block, .data = &pareto}, error))
        return NULL;
    return json_pack("{so sI sI sI}", "failures", bars_to_json(bars, pareto.failures), "failed_runs",
                     (json_int_t)pareto.failed_runs, "unexplained", (json_int_t)pareto.unexplained, "simulated",
                     (json_int_t)pareto.simulated);
}
