/* Which runs a list, an export or a statistic is about. */
#pragma once

#include "db/sql/query.h"

/* NULL and 0 match everything. */
typedef struct {
    const char *serial; /* or its beginning */
    const char *suffix;
    const char *plan;
    const char *station;
    const char *work_order;
    const char *verdict;
    const char *purpose;
    const char *instrument; /* its serial */
    const char *failed;     /* a measurement whose last try is a `fail`, in a run that failed */
    int lot_year;
    int lot_month;
    gint64 from_ms; /* started at or after */
    gint64 to_ms;   /* started before */
    bool with_simulated;
} RunFilter;

/* A filter as a person gives it, in a query string or as flags. */
typedef struct {
    RunFilter plain; /* the members that are text as they stand */
    const char *lot;
    const char *from;
    const char *to; /* a date alone includes that day */
    const char *simulated;
} FilterWords;

/* Fails with ERROR_INPUT. Without `simulated`, `plain.with_simulated` holds. */
bool run_filter_parse(const FilterWords *words, RunFilter *filter, GError **error);

/* The same filter, with its text in `text`. */
RunFilter run_filter_copy(const RunFilter *filter, GStringChunk *text);

/* Adds the filter as conditions on the table named `runs`: it can follow WHERE or AND. block_choose() must agree. */
void query_add_filter(Query *query, const RunFilter *filter);
/* The same, for a statement that has bounds on order_ms of its own. */
void query_add_filter_within_range(Query *query, const RunFilter *filter);

/* A condition on a row of `measurements` named m, joined to its row of `specs` named s: no later try replaces it. */
#define SQL_IS_LAST_TRY                                                                                                \
    "NOT EXISTS (SELECT 1 FROM measurements later JOIN specs later_spec ON later_spec.number = later.spec "            \
    "WHERE later.run = m.run AND later.position > m.position AND later_spec.name = s.name)"
