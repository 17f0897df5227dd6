/* Selects the runs that a list, an export or a statistic is about. */
#pragma once

#include "db/sql/query.h"

/* A member that is NULL or 0 matches every run. */
typedef struct {
    const char *serial; /* matches as a prefix */
    const char *suffix;
    const char *plan;
    const char *station;
    const char *work_order;
    const char *verdict;
    const char *purpose;
    const char *instrument; /* an instrument's serial */
    const char *failed;     /* a measurement whose last try is a `fail`, in a run that failed */
    int lot_year;
    int lot_month;
    gint64 from_ms; /* started at or after */
    gint64 to_ms;   /* started before */
    bool with_simulated;
} RunFilter;

/* A filter as a person gives it, in a query string or as flags. */
typedef struct {
    RunFilter plain; /* the members that need no parsing */
    const char *lot;
    const char *from;
    const char *to; /* a date alone includes that day */
    const char *simulated;
} FilterText;

/* Checks and converts the text, or fails with ERROR_INPUT. If `simulated` is NULL, `plain.with_simulated` applies. */
bool run_filter_parse(const FilterText *words, RunFilter *filter, GError **error);

/* Returns a copy whose strings belong to `text`. */
RunFilter run_filter_copy(const RunFilter *filter, GStringChunk *text);

/* Appends the filter as a condition on `runs`, after WHERE or AND. block_choose() must select the same runs. */
void query_add_filter(Query *query, const RunFilter *filter);
/* Like query_add_filter(), for a statement that already bounds order_ms. */
void query_add_filter_within_range(Query *query, const RunFilter *filter);

/* True if the row m of `measurements`, joined to its row s of `specs`, is the last try of its name in its run. */
#define SQL_IS_LAST_TRY                                                                                                \
    "NOT EXISTS (SELECT 1 FROM measurements later JOIN specs later_spec ON later_spec.number = later.spec "            \
    "WHERE later.run = m.run AND later.position > m.position AND later_spec.name = s.name)"
