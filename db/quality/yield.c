/* Yield, the station's error rate and cycle time, in all and by group. */
#include "db/quality/attempts.h"
#include "db/quality/sample.h"

const char *const GROUPING_NAMES[] = {"hour", "day", "week", "month", "suffix", "lot", "station", NULL};

#define HOUR_MS (G_TIME_SPAN_HOUR / 1000)

typedef struct {
    char *key;      /* NULL for runs that have none */
    gint64 from_ms; /* of a period; otherwise 0 */
    gint64 to_ms;
    gint64 units;
    gint64 first_passed;
    gint64 final_passed;
    gint64 runs;
    gint64 errors;
    gint64 aborted;
    gint64 simulated;
    Sample cycles_ms;
} Tally;

typedef struct {
    Grouping by;
    GTimeZone *zone;
    GTree *groups; /* a set of Tally */
    Tally *recent; /* the next run is most likely in the same period */
} Census;

static void tally_free(void *data)
{
    Tally *tally = data;
    g_free(tally->cycles_ms.values);
    g_free(tally->key);
    g_free(tally);
}

static int compare_groups(const void *a, const void *b, G_GNUC_UNUSED void *data)
{
    const Tally *left = a;
    const Tally *right = b;
    int order = (left->from_ms > right->from_ms) - (left->from_ms < right->from_ms);
    return order ? order : g_strcmp0(left->key, right->key);
}

static Tally *find_group(Census *census, const Tally *wanted)
{
    Tally *group = g_tree_lookup(census->groups, wanted);
    if (!group) {
        group = g_memdup2(wanted, sizeof *wanted);
        group->key = g_strdup(wanted->key);
        g_tree_insert(census->groups, group, group);
    }
    return group;
}

static gint64 midnight_ms(const GDate *date, GTimeZone *zone)
{
    g_autoptr(GDateTime) midnight =
        g_date_time_new(zone, g_date_get_year(date), (int)g_date_get_month(date), g_date_get_day(date), 0, 0, 0);
    return midnight ? g_date_time_to_unix(midnight) * 1000 : 0;
}

/* By the calendar, since a day on which the clocks change has not 24 hours. */
static void bound_days(GDateTime *local, Grouping by, Tally *period)
{
    GDate date = {0};
    g_date_set_dmy(&date, by == BY_MONTH ? 1 : (GDateDay)g_date_time_get_day_of_month(local),
                   (GDateMonth)g_date_time_get_month(local), (GDateYear)g_date_time_get_year(local));
    if (by == BY_WEEK)
        g_date_subtract_days(&date, g_date_get_weekday(&date) - G_DATE_MONDAY);
    period->from_ms = midnight_ms(&date, g_date_time_get_timezone(local));
    if (by == BY_MONTH)
        g_date_add_months(&date, 1);
    else
        g_date_add_days(&date, by == BY_WEEK ? 7 : 1);
    period->to_ms = midnight_ms(&date, g_date_time_get_timezone(local));
}

static Tally *find_period(Census *census, gint64 wall_ms)
{
    static const char *const KEYS[] = {"%FT%H:00%:z", "%F", "%G-W%V", "%Y-%m"};
    if (census->recent && wall_ms >= census->recent->from_ms && wall_ms < census->recent->to_ms)
        return census->recent;
    GTreeNode *next = g_tree_upper_bound(census->groups, &(Tally){.from_ms = wall_ms + 1});
    GTreeNode *node = next ? g_tree_node_previous(next) : g_tree_node_last(census->groups);
    census->recent = node ? g_tree_node_value(node) : NULL;
    if (census->recent && wall_ms >= census->recent->from_ms && wall_ms < census->recent->to_ms)
        return census->recent;
    gint64 wall_s = (gint64)floor((double)wall_ms / 1000);
    g_autoptr(GDateTime) utc = g_date_time_new_from_unix_utc(wall_s);
    g_autoptr(GDateTime) local = utc ? g_date_time_to_timezone(utc, census->zone) : NULL;
    g_autofree char *key = local ? g_date_time_format(local, KEYS[census->by]) : NULL;
    Tally period = {.key = key};
    if (local && census->by == BY_HOUR) {
        period.from_ms = (wall_s - (gint64)g_date_time_get_minute(local) * 60 - g_date_time_get_second(local)) * 1000;
        period.to_ms = period.from_ms + HOUR_MS;
    } else if (local) {
        bound_days(local, census->by, &period);
    }
    census->recent = find_group(census, &period);
    return census->recent;
}

static void count_run(Tally *tally, gint64 state, gint64 cycle_ms, bool with_simulated)
{
    Verdict verdict = (Verdict)(state & STATE_VERDICT);
    gint64 place = state_place(state, with_simulated);
    tally->runs++;
    tally->simulated += (state & STATE_SIMULATED) != 0;
    if (verdict == VERDICT_ERROR)
        tally->errors++;
    else if (verdict == VERDICT_ABORTED)
        tally->aborted++;
    else if (cycle_ms >= 0)
        sample_add(&tally->cycles_ms, cycle_ms);
    /* A unit is counted once, at its first attempt. */
    if (place & STATE_FIRST) {
        tally->units++;
        tally->first_passed += verdict == VERDICT_PASS;
        tally->final_passed += (place & STATE_FINALLY_PASSED) != 0;
    }
}

static bool count_block(Walk *walk, Block *block, G_GNUC_UNUSED GError **error)
{
    Census *census = walk->data;
    const gint64 *states = block_fact(block, FACT_STATE);
    const gint64 *cycles_ms = block_fact(block, FACT_CYCLE_MS);
    Fact fact = census->by == BY_LOT ? FACT_LOT : FACT_STATION;
    const GPtrArray *entries = block->dictionaries[fact];
    const gint64 *keys = block_fact(block, census->by <= BY_MONTH ? FACT_STARTED_MS : fact);
    g_autofree Tally **of_entry = g_new0(Tally *, entries->len);
    for (guint i = 0; i < block->chosen_count; i++) {
        guint at = block->chosen[i];
        if ((states[at] & STATE_VERDICT) == VERDICT_RUNNING)
            continue;
        Tally *tally = census->by <= BY_MONTH ? find_period(census, keys[at]) : of_entry[keys[at]];
        if (!tally) {
            char *key = census->by == BY_SUFFIX ? block->suffix : word_text((char *)entries->pdata[keys[at]]);
            tally = of_entry[keys[at]] = find_group(census, &(Tally){.key = key});
        }
        count_run(tally, states[at], cycles_ms[at], walk->filter->with_simulated);
    }
    return true;
}

static json_t *tally_to_json(const Tally *tally)
{
    const Sample *cycles_ms = &tally->cycles_ms;
    json_t *cycle_time = json_pack("{so so so}", "mean_s", json_share(cycles_ms->sum, (gint64)cycles_ms->count * 1000),
                                   "median_s", json_number_or_null(sample_quantile(cycles_ms, 0.5) / 1000), "p95_s",
                                   json_number_or_null(sample_quantile(cycles_ms, 0.95) / 1000));
    return json_pack("{sI so so sI sI sI sI sI so sI so}", "units", (json_int_t)tally->units, "first_pass",
                     json_share(tally->first_passed, tally->units), "final",
                     json_share(tally->final_passed, tally->units), "first_passed", (json_int_t)tally->first_passed,
                     "final_passed", (json_int_t)tally->final_passed, "runs", (json_int_t)tally->runs, "errors",
                     (json_int_t)tally->errors, "aborted", (json_int_t)tally->aborted, "error_rate",
                     json_share(tally->errors + tally->aborted, tally->runs), "simulated", (json_int_t)tally->simulated,
                     "cycle_time", cycle_time);
}

static void add_to_total(Tally *total, const Tally *group)
{
    total->units += group->units;
    total->first_passed += group->first_passed;
    total->final_passed += group->final_passed;
    total->runs += group->runs;
    total->errors += group->errors;
    total->aborted += group->aborted;
    total->simulated += group->simulated;
    sample_join(&total->cycles_ms, &group->cycles_ms);
}

json_t *quality_yield(Database *database, const RunFilter *filter, Grouping by, GTimeZone *zone, GError **error)
{
    RunFilter chosen = attempts_default_purpose(filter);
    g_autoptr(GTree) groups = g_tree_new_full(compare_groups, NULL, tally_free, NULL);
    if (!walk_blocks_alone(
            &(Walk){database, &chosen, NEED_PLACES, .visit = count_block, .data = &(Census){by, zone, groups, NULL}},
            error))
        return NULL;
    json_t *series = json_array();
    Tally *total = g_new0(Tally, 1);
    for (GTreeNode *node = g_tree_node_first(groups); node; node = g_tree_node_next(node)) {
        const Tally *group = g_tree_node_value(node);
        json_t *item = json_pack("{ss? so so}", "key", group->key, "from", json_time(group->from_ms), "to",
                                 json_time(group->to_ms));
        json_object_update_new(item, tally_to_json(group));
        json_array_append_new(series, item);
        add_to_total(total, group);
    }
    json_t *answer = tally_to_json(total);
    json_object_update_new(answer, json_pack("{ss ss so}", "by", GROUPING_NAMES[by], "tz",
                                             g_time_zone_get_identifier(zone), "series", series));
    tally_free(total);
    return answer;
}
