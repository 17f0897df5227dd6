#include "station/engine/verdict.h"

#include "station/report/table.h"

#define MOST_NAMED_FAILURES 3

static void describe_failure(GString *reason, const Measurement *failure)
{
    const Spec *spec = &failure->spec;
    bool is_number = !failure->text && !table_is_yes_or_no(failure);
    bool low = failure->value < spec->limits.min;
    const char *side = low ? "below" : "above";
    g_string_append_printf(reason, is_number ? "%s " : "%s: ", spec->name);
    table_append_value(reason, failure);
    if (is_number)
        g_string_append_printf(reason, " is %s %.10g", spec->limits.min == spec->limits.max ? "not" : side,
                               low ? spec->limits.min : spec->limits.max);
}

static int describe_failures(const Record *record, GString *reason)
{
    g_autoptr(GPtrArray) measurements = record_last_tries(record);
    int failures = 0;
    for (guint i = 0; i < measurements->len; i++) {
        const Measurement *measurement = measurements->pdata[i];
        if (measurement->outcome == OUTCOME_FAIL && ++failures <= MOST_NAMED_FAILURES)
            describe_failure(g_string_append(reason, failures > 1 ? "; " : ""), measurement);
    }
    if (failures > MOST_NAMED_FAILURES)
        g_string_append_printf(reason, "; and %d more", failures - MOST_NAMED_FAILURES);
    return failures;
}

static void append_part(GString *reason, const char *part)
{
    if (part && *part && !strstr(reason->str, part))
        g_string_append_printf(reason, "%s%s", reason->len ? "; " : "", part);
}

void verdict_conclude(Record *record, const RunEnding *ending, gint64 finished_ms)
{
    g_autoptr(GString) reason = g_string_new(NULL);
    bool module_failed = describe_failures(record, reason) > 0 && !ending->distrusts_failures;
    Verdict verdict = module_failed         ? VERDICT_FAIL
                      : *ending->errors     ? VERDICT_ERROR
                      : ending->stop_reason ? ending->stop_verdict
                                            : VERDICT_PASS;
    append_part(reason, ending->stop_reason);
    append_part(reason, ending->errors);
    record_conclude(record, verdict, reason->len ? reason->str : NULL, finished_ms);
}

void verdict_record_gap(Record *record, const Panel *panel, GapId gap, double at_least_s, double at_most_s)
{
    Range limits_ms = {number_tidy(panel->gaps_s[gap].min * 1e3), NAN, number_tidy(panel->gaps_s[gap].max * 1e3)};
    record_add_gap(record, (Gap){{GAP_NAMES[gap], "ms", limits_ms, BASIS_DATASHEET},
                                 llround(at_least_s * 1e6),
                                 .most_us = llround(at_most_s * 1e6)});
}
