#include "db/runs/run_filter.h"

#include "common/clock.h"
#include "db/record/record.h"

#define DAY_MS (G_TIME_SPAN_DAY / 1000)

static bool check_word(const char *name, const char *word, const char *const *known, GError **error)
{
    if (!word || g_strv_contains(known, word))
        return true;
    g_autofree char *choices = g_strjoinv(", ", (char **)known);
    return fail(error, ERROR_INPUT, "%s must be one of: %s", name, choices);
}

static bool read_time(const char *name, const char *text, gint64 after_a_date_ms, gint64 *wall_ms, GError **error)
{
    if (!text)
        return true;
    if (!clock_parse(text, wall_ms))
        return fail(error, ERROR_INPUT,
                    "%s must be a date or time, as in 2026-03-02 or 2026-03-02T08:15:00Z (in a URL, + is %%2B)", name);
    if (!strpbrk(text, "Tt "))
        *wall_ms += after_a_date_ms;
    if (*wall_ms == 0)
        *wall_ms = -1; /* 0 would mean no bound */
    return true;
}

static bool read_lot(const char *lot, RunFilter *filter, GError **error)
{
    if (!lot)
        return true;
    if (!g_regex_match_simple("^[12][0-9]{3}(-(0[1-9]|1[0-2]))?$", lot, G_REGEX_DOLLAR_ENDONLY | G_REGEX_RAW, 0))
        return fail(error, ERROR_INPUT, "lot must be a year and month, as in 2018-03, or a year");
    char *rest = NULL;
    filter->lot_year = (int)g_ascii_strtoll(lot, &rest, 10);
    filter->lot_month = *rest ? (int)g_ascii_strtoll(rest + 1, NULL, 10) : 0;
    return true;
}

bool run_filter_parse(const FilterText *words, RunFilter *filter, GError **error)
{
    *filter = words->plain;
    if (words->simulated)
        filter->with_simulated = g_str_equal(words->simulated, "true");
    return check_word("verdict", filter->verdict, VERDICT_NAMES, error) &&
           check_word("purpose", filter->purpose, PURPOSE_NAMES, error) &&
           check_word("simulated", words->simulated, (const char *[]){"true", "false", NULL}, error) &&
           read_lot(words->lot, filter, error) && read_time("from", words->from, 0, &filter->from_ms, error) &&
           read_time("to", words->to, DAY_MS, &filter->to_ms, error);
}

RunFilter run_filter_copy(const RunFilter *filter, GStringChunk *text)
{
    RunFilter copy = *filter;
    const char **members[] = {&copy.serial,  &copy.suffix,  &copy.plan,       &copy.station, &copy.work_order,
                              &copy.verdict, &copy.purpose, &copy.instrument, &copy.failed};
    for (size_t i = 0; i < G_N_ELEMENTS(members); i++)
        if (*members[i])
            *members[i] = g_string_chunk_insert(text, *members[i]);
    return copy;
}

/* Only what is asked for goes into the statement, so that the planner can choose an index. */
void query_add_filter_within_range(Query *query, const RunFilter *filter)
{
    const struct {
        const char *sql;
        SqlValue value;
    } conditions[] = {
        {" AND runs.serial >= ?", sql_text(filter->serial)},
        {" AND runs.serial < ? || '\U0010FFFF'", sql_text(filter->serial)},
        {" AND runs.suffix = ?",
         sql_text(filter->suffix ? query_keep(query, g_ascii_strup(filter->suffix, -1)) : NULL)},
        {" AND runs.plan = ?", sql_text(filter->plan)},
        {" AND runs.station = ?", sql_text(filter->station)},
        {" AND runs.work_order = ?", sql_text(filter->work_order)},
        {" AND runs.verdict = ?", sql_text(filter->verdict)},
        {" AND runs.purpose = ?", sql_text(filter->purpose)},
        {" AND runs.year = ?", sql_nonzero(filter->lot_year)},
        {" AND runs.month = ?", sql_nonzero(filter->lot_month)},
        {" AND runs.started_ms >= ?", sql_nonzero(filter->from_ms)},
        {" AND runs.started_ms < ?", sql_nonzero(filter->to_ms)},
        {" AND EXISTS (SELECT 1 FROM run_instruments used JOIN instruments i ON i.number = used.instrument "
         "WHERE used.run = runs.number AND i.serial = ?)",
         sql_text(filter->instrument)},
        {" AND runs.verdict = 'fail' AND EXISTS (SELECT 1 FROM measurements m JOIN specs s ON s.number = m.spec "
         "WHERE m.run = runs.number AND m.outcome = 3 AND s.name = ? AND " SQL_IS_LAST_TRY ")",
         sql_text(filter->failed)},
    };
    G_STATIC_ASSERT(OUTCOME_FAIL == 3);
    query_add(query, filter->with_simulated ? " (1 = 1" : " (runs.simulated = 0", NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(conditions); i++)
        if (conditions[i].value.type != SQL_NULL)
            query_add(query, conditions[i].sql, SQL_VALUES(conditions[i].value));
    query_add(query, ") ", NULL);
}

void query_add_filter(Query *query, const RunFilter *filter)
{
    /* It follows from the filter, and has an index. */
    if (filter->from_ms)
        query_add(query, " runs.order_ms >= ? AND", SQL_VALUES(sql_integer(filter->from_ms)));
    query_add_filter_within_range(query, filter);
}
