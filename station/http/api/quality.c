/* The quality engineer's statistics, the recall, and a unit's certificate. */
#include "db/quality/quality.h"
#include "common/text.h"
#include "station/http/api/resources.h"
#include "station/label/lot_mark.h"
#include "station/report/certificate.h"
#include "station/report/csv.h"

/* Leaves `choice` as it is if `word` is NULL. */
static bool read_choice(const char *name, const char *word, const char *const *known, int *choice, GError **error)
{
    if (!word)
        return true;
    *choice = text_index(known, word);
    g_autofree char *choices = g_strjoinv(", ", (char **)known);
    return *choice >= 0 || fail(error, ERROR_INPUT, "%s must be one of: %s", name, choices);
}

static bool require(const char *name, const char *value, GError **error)
{
    return (value && *value) || fail(error, ERROR_INPUT, "%s is required", name);
}

/* Only a name or an offset reaches GLib, which would also take the path of any file. */
static GTimeZone *read_zone(const char *name, GError **error)
{
    if (!name)
        return g_time_zone_new_utc();
    GTimeZone *zone = NULL;
    if (g_regex_match_simple("^([A-Za-z_-]+(/[A-Za-z0-9_+-]+){0,2}|[+-](0[0-9]|1[0-4]):[0-5][0-9])$", name,
                             G_REGEX_DOLLAR_ENDONLY | G_REGEX_RAW, 0))
        zone = g_time_zone_new_identifier(name);
    if (!zone)
        fail(error, ERROR_INPUT, "tz must be a time zone, as in Asia/Seoul, UTC or -05:00 (in a URL, + is %%2B)");
    return zone;
}

/* Gives an ERROR_INPUT this problem code, for a query that can be refused in one way only. */
static json_t *refused_as(const char *code, Request *request, json_t *answer, GError **error)
{
    if (!answer && error_is(*error, ERROR_INPUT))
        api_set_problem(request, 0, code);
    return answer;
}

static json_t *yield_get(Request *request, GError **error)
{
    const char *grouping = NULL;
    const char *zone_name = NULL;
    RunFilter filter;
    int by = BY_DAY;
    if (!filter_read(request, PARAMETERS({"by", &grouping}, {"tz", &zone_name}), &filter, error) ||
        !read_choice("by", grouping, GROUPING_NAMES, &by, error))
        return NULL;
    g_autoptr(GTimeZone) zone = read_zone(zone_name, error);
    if (!zone || !api_open_database(request, error))
        return NULL;
    return quality_yield(request->database, &filter, (Grouping)by, zone, error);
}

static json_t *pareto_get(Request *request, GError **error)
{
    RunFilter filter;
    return filter_read(request, NULL, &filter, error) && api_open_database(request, error)
               ? quality_pareto(request->database, &filter, error)
               : NULL;
}

typedef json_t *(*SeriesQuestion)(Database *database, const RunFilter *filter, const char *measurement,
                                  Attempts attempts, GError **error);

static json_t *series_get(Request *request, SeriesQuestion ask, GError **error)
{
    const char *measurement = NULL;
    const char *which = NULL;
    RunFilter filter;
    int attempts = ATTEMPTS_FIRST;
    if (!filter_read(request, PARAMETERS({"measurement", &measurement}, {"attempts", &which}), &filter, error) ||
        !require("measurement", measurement, error) ||
        !read_choice("attempts", which, ATTEMPTS_NAMES, &attempts, error) || !api_open_database(request, error))
        return NULL;
    json_t *answer = ask(request->database, &filter, measurement, (Attempts)attempts, error);
    return refused_as("several_suffixes", request, answer, error);
}

static json_t *capability_get(Request *request, GError **error)
{
    return series_get(request, quality_capability, error);
}

static json_t *control_get(Request *request, GError **error)
{
    return series_get(request, quality_control, error);
}

static json_t *measurements_get(Request *request, GError **error)
{
    const char *which = NULL;
    RunFilter filter;
    int attempts = ATTEMPTS_FIRST;
    if (!filter_read(request, PARAMETERS({"attempts", &which}), &filter, error) ||
        !read_choice("attempts", which, ATTEMPTS_NAMES, &attempts, error) || !api_open_database(request, error))
        return NULL;
    return quality_measurements(request->database, &filter, (Attempts)attempts, error);
}

static json_t *gauge_get(Request *request, GError **error)
{
    const char *measurement = NULL;
    RunFilter filter;
    if (!filter_read(request, PARAMETERS({"measurement", &measurement}), &filter, error) ||
        !require("measurement", measurement, error) || !require("work_order", filter.work_order, error))
        return NULL;
    json_t *answer =
        api_open_database(request, error) ? quality_gauge(request->database, &filter, measurement, error) : NULL;
    return refused_as("incomplete_study", request, answer, error);
}

static void write_recalled_unit(const RecalledUnit *unit, void *csv)
{
    csv_text(csv, unit->serial);
    csv_text(csv, unit->suffix);
    csv_text(csv, unit->lot);
    csv_number(csv, (double)unit->runs);
    csv_time(csv, unit->first_ms);
    csv_time(csv, unit->last_ms);
    csv_text(csv, unit->run);
    csv_text(csv, unit->verdict);
    csv_text(csv, unit->simulated ? "yes" : "no");
    csv_end_row(csv);
}

static json_t *recall_as_csv(Request *request, const RunFilter *filter, bool decimal_comma, GError **error)
{
    static const char *const TITLES[] = {"serial",      "suffix", "lot",     "runs",      "first_at_utc",
                                         "last_at_utc", "run",    "verdict", "simulated", NULL};
    g_autoptr(GString) text = g_string_new(NULL);
    Csv csv = csv_begin(text, decimal_comma, TITLES);
    if (!quality_recall_each(request->database, filter, write_recalled_unit, &csv, error))
        return NULL;
    g_autofree char *name = g_strdup_printf("recall-%s.csv", filter->instrument);
    return api_answer_text(request, CSV_CONTENT_TYPE, name, g_steal_pointer(&text));
}

static json_t *recall_get(Request *request, GError **error)
{
    const char *cursor = NULL;
    const char *limit = NULL;
    const char *format = NULL;
    const char *decimal = NULL;
    RunFilter filter;
    int as_csv = 0;
    bool decimal_comma = false;
    int count = 0;
    if (!filter_read(request,
                     PARAMETERS({"cursor", &cursor}, {"limit", &limit}, {"format", &format}, {"decimal", &decimal}),
                     &filter, error) ||
        !require("instrument", filter.instrument, error) ||
        !read_choice("format", format, (const char *[]){"json", "csv", NULL}, &as_csv, error) ||
        !csv_read_decimal(decimal, &decimal_comma, error) || !api_read_limit(limit, &count, error) ||
        !api_open_database(request, error))
        return NULL;
    return as_csv ? recall_as_csv(request, &filter, decimal_comma, error)
                  : quality_recall(request->database, &filter, cursor, count, error);
}

static json_t *filters_get(Request *request, GError **error)
{
    RunFilter filter;
    return filter_read(request, NULL, &filter, error) && api_open_database(request, error)
               ? quality_filter_values(request->database, filter.with_simulated, error)
               : NULL;
}

static json_t *certificate_get(Request *request, GError **error)
{
    const char *run = NULL;
    if (!api_read_parameters(request->query, PARAMETERS({"run", &run}), error))
        return NULL;
    g_autofree char *serial = lot_mark_serial(request->argument);
    g_autoptr(GPtrArray) records =
        api_open_database(request, error) ? history_unit(request->database, serial, error) : NULL;
    GString *page = records ? certificate_html(records, run, error) : NULL;
    return page ? api_answer_text(request, "text/html; charset=utf-8", NULL, page) : NULL;
}

const Route QUALITY_ROUTES[] = {
    {"GET", "/api/v1/quality/yield", ROLE_VIEWER, yield_get, QUEUE_QUERY},
    {"GET", "/api/v1/quality/pareto", ROLE_VIEWER, pareto_get, QUEUE_QUERY},
    {"GET", "/api/v1/quality/capability", ROLE_VIEWER, capability_get, QUEUE_QUERY},
    {"GET", "/api/v1/quality/control", ROLE_VIEWER, control_get, QUEUE_QUERY},
    {"GET", "/api/v1/quality/measurements", ROLE_VIEWER, measurements_get, QUEUE_QUERY},
    {"GET", "/api/v1/quality/gauge", ROLE_VIEWER, gauge_get, QUEUE_QUERY},
    {"GET", "/api/v1/quality/recall", ROLE_VIEWER, recall_get, QUEUE_QUERY},
    {"GET", "/api/v1/quality/filters", ROLE_VIEWER, filters_get, QUEUE_QUERY},
    {"GET", "/api/v1/units/*/certificate", ROLE_VIEWER, certificate_get, QUEUE_QUICK},
    {0},
};
