/* Lays out a work order's readings as a gauge study, and says what an incomplete one lacks. */
#include "common/text.h"
#include "db/quality/anova.h"
#include "db/quality/readings.h"

/* Far above any study. A production order named by mistake is refused, not laid out. */
#define MOST_READINGS 10000
#define MOST_GAPS_NAMED 8

typedef struct {
    GPtrArray *parts; /* sorted names, as are the appraisers */
    GPtrArray *appraisers;
    const GArray *readings; /* by part, appraiser and time */
    guint trials;
} Layout;

static int compare_readings(const void *a, const void *b)
{
    const Reading *left = a;
    const Reading *right = b;
    int order = strcmp(left->serial, right->serial);
    order = order ? order : strcmp(left->operator_name, right->operator_name);
    return order ? order : (left->started_ms > right->started_ms) - (left->started_ms < right->started_ms);
}

static bool lay_out(GArray *readings, Layout *layout, GError **error)
{
    if (readings->len == 0)
        return fail(error, ERROR_INPUT, "no run of this work order that passed or failed has a valid reading of it");
    if (readings->len > MOST_READINGS)
        return fail(error, ERROR_INPUT, "a study can have at most %d readings", MOST_READINGS);
    for (guint i = 0; i < readings->len; i++) {
        const Reading *reading = &g_array_index(readings, Reading, i);
        if (!reading->operator_name || !*reading->operator_name)
            return fail(error, ERROR_INPUT, "run %s names no operator, so its appraiser is not known", reading->run);
    }
    g_array_sort(readings, compare_readings);
    for (guint i = 0; i < readings->len; i++) {
        text_list_add_once(layout->parts, g_array_index(readings, Reading, i).serial);
        text_list_add_once(layout->appraisers, g_array_index(readings, Reading, i).operator_name);
    }
    g_ptr_array_sort(layout->appraisers, text_compare_entries);
    if (layout->parts->len < 2 || layout->appraisers->len < 2)
        return fail(error, ERROR_INPUT,
                    "it needs at least 2 parts (serials) and 2 appraisers (operators), and has %u and %u",
                    layout->parts->len, layout->appraisers->len);
    return true;
}

/* How many readings from `first` on are of this part and appraiser. */
static guint count_trials(const GArray *readings, guint first, const char *part, const char *appraiser)
{
    guint end = first;
    while (end < readings->len && g_str_equal(g_array_index(readings, Reading, end).serial, part) &&
           g_str_equal(g_array_index(readings, Reading, end).operator_name, appraiser))
        end++;
    return end - first;
}

/* Returns the most common number of trials, at least 2, so that an extra trial is blamed on its own cell alone. */
static guint usual_trials(const GArray *readings)
{
    g_autofree guint *cells_with = g_new0(guint, readings->len + 1);
    guint usual = 0;
    for (guint i = 0, trials = 0; i < readings->len; i += trials) {
        const Reading *reading = &g_array_index(readings, Reading, i);
        trials = count_trials(readings, i, reading->serial, reading->operator_name);
        cells_with[trials]++;
        if (cells_with[trials] > cells_with[usual] || (cells_with[trials] == cells_with[usual] && trials > usual))
            usual = trials;
    }
    return MAX(usual, 2);
}

static bool check_balance(Layout *layout, GError **error)
{
    layout->trials = usual_trials(layout->readings);
    g_autoptr(GString) gaps = g_string_new(NULL);
    guint count = 0;
    guint next = 0;
    for (guint cell = 0; cell < layout->parts->len * layout->appraisers->len; cell++) {
        const char *part = layout->parts->pdata[cell / layout->appraisers->len];
        const char *appraiser = layout->appraisers->pdata[cell % layout->appraisers->len];
        guint trials = count_trials(layout->readings, next, part, appraiser);
        next += trials;
        if (trials != layout->trials && count++ < MOST_GAPS_NAMED)
            g_string_append_printf(gaps, "%s%s by %s has %u", gaps->len ? ", " : "", part, appraiser, trials);
    }
    if (count > MOST_GAPS_NAMED)
        g_string_append_printf(gaps, ", and %u more differ", count - MOST_GAPS_NAMED);
    return count == 0 || fail(error, ERROR_INPUT, "every part needs %u valid readings by every appraiser, but %s",
                              layout->trials, gaps->str);
}

static json_t *cells_to_json(const Layout *layout)
{
    json_t *cells = json_array();
    json_t *values = NULL;
    for (guint i = 0; i < layout->readings->len; i++) {
        const Reading *reading = &g_array_index(layout->readings, Reading, i);
        if (i % layout->trials == 0) {
            values = json_array();
            json_array_append_new(cells, json_pack("{ss ss so}", "part", reading->serial, "appraiser",
                                                   reading->operator_name, "values", values));
        }
        json_array_append_new(values, json_real(reading->value));
    }
    return cells;
}

static json_t *table_to_json(const AnovaRow *table)
{
    static const char *const SOURCES[SOURCE_COUNT] = {"part", "appraiser", "interaction", "repeatability"};
    json_t *rows = json_array();
    for (Source source = 0; source < SOURCE_COUNT; source++) {
        const AnovaRow *row = &table[source];
        json_array_append_new(rows,
                              json_pack("{ss si so so so so}", "source", SOURCES[source], "df", (int)row->freedom, "ss",
                                        json_number_or_null(row->squares), "ms", json_number_or_null(row->mean_square),
                                        "f", json_number_or_null(row->f), "p", json_number_or_null(row->p)));
    }
    return rows;
}

static void add_analysis(json_t *answer, const Layout *layout, Range limits)
{
    g_autofree double *values = g_new(double, layout->readings->len);
    for (guint i = 0; i < layout->readings->len; i++)
        values[i] = g_array_index(layout->readings, Reading, i).value;
    GaugeResult result =
        gauge_analyse(&(GaugeStudy){layout->parts->len, layout->appraisers->len, layout->trials, values});
    json_set_number(answer, "interaction_p", result.table[SOURCE_INTERACTION].p);
    json_set_number(answer, "ev", result.ev);
    json_set_number(answer, "av", result.av);
    json_set_number(answer, "interaction", result.interaction);
    json_set_number(answer, "grr", result.grr);
    json_set_number(answer, "pv", result.pv);
    json_set_number(answer, "tv", result.tv);
    json_set_number(answer, "percent_ev", 100 * result.ev / result.tv);
    json_set_number(answer, "percent_av", 100 * result.av / result.tv);
    json_set_number(answer, "percent_interaction", 100 * result.interaction / result.tv);
    json_set_number(answer, "percent_grr", 100 * result.grr / result.tv);
    json_set_number(answer, "percent_pv", 100 * result.pv / result.tv);
    json_set_number(answer, "percent_tolerance", 100 * 6 * result.grr / (limits.max - limits.min));
    json_object_set_new(answer, "interaction_pooled", json_boolean(result.pooled));
    json_object_set_new(answer, "ndc",
                        isfinite(result.categories) ? json_integer((json_int_t)result.categories) : json_null());
    json_object_set_new(answer, "anova", table_to_json(result.table));
}

json_t *quality_gauge(Database *database, const RunFilter *filter, const char *measurement, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GArray) readings = g_array_new(FALSE, FALSE, sizeof(Reading));
    ReadingQuery request = {filter, ATTEMPTS_ALL, measurement, .details = readings, .detailed = MOST_READINGS + 1};
    Series series;
    if (!readings_gather_one(database, &request, arena, &series, error))
        return NULL;
    Layout layout = {arena_array(arena), arena_array(arena), readings, 0};
    if (!lay_out(readings, &layout, error) || !check_balance(&layout, error)) {
        g_prefix_error(error, "the study of %s cannot be analysed: ", measurement);
        return NULL;
    }
    json_t *answer =
        json_pack("{ss ss? ss ss si si si sI sI}", "measurement", measurement, "work_order", filter->work_order,
                  "suffix", series.suffix, "unit", series.spec.unit, "parts", (int)layout.parts->len, "appraisers",
                  (int)layout.appraisers->len, "trials", (int)layout.trials, "invalid", (json_int_t)series.sums.invalid,
                  "simulated", (json_int_t)series.sums.simulated);
    add_analysis(answer, &layout, series.spec.limits);
    json_object_set_new(answer, "cells", cells_to_json(&layout));
    return answer;
}
