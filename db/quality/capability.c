/* Capability, the individuals chart, and the table of all measurements. */
#include "db/quality/readings.h"

#define CHART_POINTS 1000

static json_t *series_to_json(const Series *series)
{
    const Spec *spec = &series->spec;
    return json_pack("{ss ss? ss? s{so so so ss} sb sI sI sI sI}", "measurement", spec->name, "suffix", series->suffix,
                     "unit", spec->unit, "limits", "min", json_number_or_null(spec->limits.min), "typ",
                     json_number_or_null(spec->limits.typ), "max", json_number_or_null(spec->limits.max), "basis",
                     BASIS_NAMES[spec->basis], "limits_changed", series->limits_changed, "n",
                     (json_int_t)series->sums.spread.n, "invalid", (json_int_t)series->sums.invalid, "waived",
                     (json_int_t)series->sums.waived, "simulated", (json_int_t)series->sums.simulated);
}

static json_t *figures_to_json(const Series *series)
{
    Capability capability = capability_of(&series->sums.spread, series->spec.limits);
    json_t *json = series_to_json(series);
    json_object_set_new(json, "out_of_limits", json_integer(series->sums.out_of_limits));
    json_set_number(json, "mean", capability.mean);
    json_set_number(json, "stdev", capability.stdev);
    json_set_number(json, "sigma_within", capability.sigma_within);
    json_set_number(json, "min", series->sums.spread.n ? series->sums.spread.min : NAN);
    json_set_number(json, "max", series->sums.spread.n ? series->sums.spread.max : NAN);
    json_set_number(json, "cp", capability.cp);
    json_set_number(json, "cpk", capability.cpk);
    json_set_number(json, "pp", capability.pp);
    json_set_number(json, "ppk", capability.ppk);
    return json;
}

json_t *quality_capability(Database *database, const RunFilter *filter, const char *measurement, Attempts attempts,
                           GError **error)
{
    RunFilter chosen = attempts_default_purpose(filter);
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GArray) values = g_array_new(FALSE, FALSE, sizeof(double));
    Series series;
    if (!readings_gather_one(database, &(ReadingQuery){&chosen, attempts, measurement, .values = values}, arena,
                             &series, error))
        return NULL;
    g_autoptr(GArray) bins = histogram_of((const double *)values->data, values->len);
    json_t *histogram = json_array();
    for (guint i = 0; i < bins->len; i++) {
        const Bin *bin = &g_array_index(bins, Bin, i);
        json_array_append_new(histogram, json_pack("{so so sI}", "from", json_number_or_null(bin->from), "to",
                                                   json_number_or_null(bin->to), "count", (json_int_t)bin->count));
    }
    json_t *answer = figures_to_json(&series);
    json_object_set_new(answer, "histogram", histogram);
    return answer;
}

static void add_chart(json_t *answer, const GArray *newest_first)
{
    guint count = newest_first->len;
    double values[CHART_POINTS] = {0};
    for (guint i = 0; i < count; i++)
        values[i] = g_array_index(newest_first, Reading, count - 1 - i).value;
    Spread spread = spread_of(values, count);
    Capability chart = capability_of(&spread, RANGE_NONE);
    json_set_number(answer, "center", chart.mean);
    json_set_number(answer, "sigma", chart.sigma_within);
    json_set_number(answer, "mean_moving_range", chart.mean_moving_range);
    json_set_number(answer, "lcl", chart.mean - 3 * chart.sigma_within);
    json_set_number(answer, "ucl", chart.mean + 3 * chart.sigma_within);

    json_t *points = json_array();
    json_t *violations = json_array();
    for (guint i = 0; i < count; i++) {
        const Reading *reading = &g_array_index(newest_first, Reading, count - 1 - i);
        unsigned completed = nelson_rules_at(values, i, chart.mean, chart.sigma_within);
        json_t *rules = json_array();
        for (int rule = 1; rule <= NELSON_RULES; rule++)
            if (completed & NELSON_BIT(rule)) {
                json_array_append_new(rules, json_integer(rule));
                json_array_append_new(violations,
                                      json_pack("{si ss si}", "rule", rule, "run", reading->run, "index", (int)i));
            }
        json_array_append_new(points,
                              json_pack("{ss ss so ss? sf ss so}", "run", reading->run, "serial", reading->serial,
                                        "time", json_time(reading->started_ms), "lot", reading->lot, "value",
                                        reading->value, "outcome", OUTCOME_NAMES[reading->outcome], "rules", rules));
    }
    json_object_set_new(answer, "points", points);
    json_object_set_new(answer, "violations", violations);
}

json_t *quality_control(Database *database, const RunFilter *filter, const char *measurement, Attempts attempts,
                        GError **error)
{
    RunFilter chosen = attempts_default_purpose(filter);
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GArray) readings = g_array_new(FALSE, FALSE, sizeof(Reading));
    ReadingQuery request = {&chosen, attempts, measurement, .details = readings, .detailed = CHART_POINTS};
    Series series;
    if (!readings_gather_one(database, &request, arena, &series, error))
        return NULL;
    json_t *answer = series_to_json(&series);
    add_chart(answer, readings);
    return answer;
}

static double rank_of(const Series *series)
{
    double cpk = capability_of(&series->sums.spread, series->spec.limits).cpk;
    return isnan(cpk) ? INFINITY : cpk;
}

static int compare_worst_first(const void *a, const void *b)
{
    const Series *left = *(const Series *const *)a;
    const Series *right = *(const Series *const *)b;
    int order = (rank_of(left) > rank_of(right)) - (rank_of(left) < rank_of(right));
    order = order ? order : strcmp(left->spec.name, right->spec.name);
    return order ? order : strcmp(left->suffix, right->suffix);
}

json_t *quality_measurements(Database *database, const RunFilter *filter, Attempts attempts, GError **error)
{
    RunFilter chosen = attempts_default_purpose(filter);
    g_autoptr(Arena) arena = arena_new();
    GPtrArray *all = readings_gather(database, &(ReadingQuery){.filter = &chosen, .attempts = attempts}, arena, error);
    if (!all)
        return NULL;
    g_ptr_array_sort(all, compare_worst_first);
    json_t *measurements = json_array();
    for (guint i = 0; i < all->len; i++)
        json_array_append_new(measurements, figures_to_json(all->pdata[i]));
    return json_pack("{so}", "measurements", measurements);
}
