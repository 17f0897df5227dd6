/* The values that the filters can take, from one pass over the runs. */
#include "db/quality/attempts.h"

/* The first of these are facts as they stand. */
enum {
    PLANS,
    STATIONS,
    WORK_ORDERS,
    PURPOSES,
    VERDICTS,
    LOTS,
    INSTRUMENTS,
    SUFFIXES,
    GAUGE_WORK_ORDERS,
    MEASUREMENTS,
    LIST_COUNT
};
static const Fact FACTS[] = {FACT_PLAN,    FACT_STATION, FACT_WORK_ORDER, FACT_PURPOSE,
                             FACT_VERDICT, FACT_LOT,     FACT_INSTRUMENTS};
static const char *const LIST_NAMES[LIST_COUNT] = {
    "plans", "stations",    "work_orders", "purposes",          "verdicts",
    "lots",  "instruments", "suffixes",    "gauge_work_orders", "measurements"};

typedef struct {
    bool with_simulated;
    GHashTable *lists[LIST_COUNT]; /* sets of text */
    json_t *instruments;
    gint64 real_runs;
    gint64 simulated_runs;
    gint64 first_ms;
    gint64 last_ms;
} Survey;

static void note(GHashTable *list, const char *value)
{
    if (value && *value && !g_hash_table_contains(list, value))
        g_hash_table_add(list, g_strdup(value));
}

static void note_words(GHashTable *list, Block *block, Fact fact)
{
    const GPtrArray *entries = block->dictionaries[fact];
    bool are_all_chosen = block->chosen_count == block->count;
    g_autofree bool *is_used = g_new0(bool, entries->len);
    for (guint i = 0; !are_all_chosen && i < block->chosen_count; i++)
        is_used[block_fact(block, fact)[block->chosen[i]]] = true;
    for (guint entry = 0; entry < entries->len; entry++)
        for (const char *word = entries->pdata[entry]; *word && (are_all_chosen || is_used[entry]);
             word = word_next(word)) {
            note(list, word_text(word));
            if (fact == FACT_LOT)
                break;
        }
}

static bool survey_block(Walk *walk, Block *block, G_GNUC_UNUSED GError **error)
{
    Survey *survey = walk->data;
    const gint64 *states = block_fact(block, FACT_STATE);
    for (guint i = 0; i < block->count; i++)
        *(states[i] & STATE_SIMULATED ? &survey->simulated_runs : &survey->real_runs) += 1;
    g_autoptr(GPtrArray) names = block_texts(block, BLOCK_NAMES, 0);
    for (guint i = 0; i < names->len; i++)
        note(survey->lists[MEASUREMENTS], names->pdata[i]);

    block_choose(block, &(RunFilter){.with_simulated = survey->with_simulated});
    note(survey->lists[SUFFIXES], block->chosen_count ? block->suffix : NULL);
    for (size_t list = 0; list < G_N_ELEMENTS(FACTS); list++)
        note_words(survey->lists[list], block, FACTS[list]);
    const gint64 *started_ms = block_fact(block, FACT_STARTED_MS);
    for (guint i = 0; i < block->chosen_count; i++) {
        gint64 at_ms = started_ms[block->chosen[i]];
        survey->first_ms = survey->first_ms ? MIN(survey->first_ms, at_ms) : at_ms;
        survey->last_ms = MAX(survey->last_ms, at_ms);
    }
    block_choose(block, &(RunFilter){.purpose = "gauge", .with_simulated = true});
    note_words(survey->lists[GAUGE_WORK_ORDERS], block, FACT_WORK_ORDER);
    return true;
}

static json_t *sorted_list(GHashTable *set)
{
    g_autoptr(GList) values = g_list_sort(g_hash_table_get_keys(set), (GCompareFunc)g_strcmp0);
    json_t *list = json_array();
    for (const GList *value = values; value; value = value->next)
        json_array_append_new(list, json_string(value->data));
    return list;
}

static void read_instrument(const Row *row, void *data)
{
    Survey *survey = data;
    if (g_hash_table_contains(survey->lists[INSTRUMENTS], column_text(row, 0)))
        json_array_append_new(survey->instruments, json_pack("{ss ss? ss}", "serial", column_text(row, 0), "model",
                                                             column_text(row, 1), "role", column_text(row, 2)));
}

json_t *quality_filter_values(Database *database, bool with_simulated, GError **error)
{
    Survey survey = {with_simulated, .instruments = json_array()};
    for (int list = 0; list < LIST_COUNT; list++)
        survey.lists[list] = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Walk walk = {database, &(RunFilter){.with_simulated = true}, NEED_INSTRUMENTS | NEED_NAMES, .visit = survey_block,
                 .data = &survey};
    bool done =
        walk_blocks_alone(&walk, error) &&
        database_each(
            database,
            "SELECT serial, min(model), min(role) FROM instruments WHERE serial <> '' GROUP BY serial ORDER BY 1", NULL,
            read_instrument, &survey, error);
    g_autoptr(json_t) answer =
        json_pack("{so so sb sI sI}", "first_at", json_time(survey.first_ms), "last_at", json_time(survey.last_ms),
                  "with_simulated", with_simulated, "real_runs", (json_int_t)survey.real_runs, "simulated_runs",
                  (json_int_t)survey.simulated_runs);
    for (int list = 0; list < LIST_COUNT; list++) {
        json_object_set_new(answer, LIST_NAMES[list],
                            list == INSTRUMENTS ? survey.instruments : sorted_list(survey.lists[list]));
        g_hash_table_unref(survey.lists[list]);
    }
    return done ? g_steal_pointer(&answer) : NULL;
}
