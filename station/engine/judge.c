/* From values to outcomes, and from outcomes to the verdict. */
#include "common/clock.h"
#include "instruments/core/climate.h"
#include "station/engine/calibrated.h"
#include "station/engine/recording.h"
#include "station/engine/turn.h"
#include "station/report/table.h"

#define MOST_NAMED_FAILURES 3

void run_record_confirmed(Run *run, const Limit *limit, double value, const char *text)
{
    const char *waiver = fixture_waiver(run->fixture, limit->spec.name);
    const Measurement measurement = {limit->spec, isfinite(value) ? value : NAN,
                                     waiver ? OUTCOME_WAIVED : limit_judge(limit, value), waiver ? waiver : text,
                                     (int)record_count(run->record, PART_STEPS)};
    record_add_measurement(run->record, measurement);
    calibrated_follow(run, limit, &measurement);
}

bool run_confirm_ambient(Run *run, GError **error)
{
    Instrument *sensor = rig_instrument(run->rig, "ambient");
    Range specified = run->recipe->panel.conditions.ambient_c;
    double celsius = 0;
    if (!run->holds_ambient)
        return true;
    if (!climate_read_temperature(sensor, &celsius, NULL) && !climate_read_temperature(sensor, &celsius, error))
        return false;
    g_autofree char *range = range_describe(specified, "degC");
    return range_admits(specified, celsius) ||
           fail(error, ERROR_UNSAFE, "the ambient is %g degC, and the datasheet's figures hold at %s", celsius, range);
}

static bool confirm_once(Run *run, GError **error)
{
    return (!run->power.is_on || power_confirm(&run->power, error)) && turn_confirm_meter(run, error) &&
           run_confirm_ambient(run, error);
}

static bool confirm(Run *run, GError **error)
{
    return (confirm_once(run, NULL) || confirm_once(run, error)) && wait_check(error);
}

bool run_confirm_bench(Run *run, GError **error)
{
    return recording_confirm(run, confirm, error);
}

bool run_measure(Run *run, const Limit *limit, double value, const char *text, GError **error)
{
    Outcome outcome = limit_judge(limit, value);
    if (outcome == OUTCOME_INVALID && !fixture_waiver(run->fixture, limit->spec.name))
        return fail(error, ERROR_READING, "the readings give %s no value", limit->spec.name);
    /* The guard stops the run before it darkens the screen, so a reading that it spoilt is never judged. A trip that
     * the guard has yet to see could still spoil one, which is why a failure needs the bench's word. */
    bool rejects = outcome == OUTCOME_FAIL || (outcome == OUTCOME_MARGINAL && limit->guard_rejects);
    if (!wait_check(error) || (rejects && !run_confirm_bench(run, error)))
        return false;
    run_record_confirmed(run, limit, value, text);
    return true;
}

void run_deviate(Run *run, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *deviation = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    for (guint i = 0; i < record_count(run->record, PART_DEVIATIONS); i++)
        if (g_str_equal(record_deviation(run->record, i), deviation))
            return;
    record_add_deviation(run->record, deviation);
}

bool step_is_waived(const Step *step, const Fixture *fixture)
{
    for (guint i = 0; i < step->outputs->len; i++)
        if (!fixture_waiver(fixture, ((const Limit *)step->outputs->pdata[i])->spec.name))
            return false;
    return step->outputs->len > 0;
}

static void describe_failure(GString *reason, const Measurement *failure)
{
    const Spec *spec = &failure->spec;
    bool low = failure->value < spec->limits.min;
    bool is_exact = spec->limits.min == spec->limits.max;
    g_string_append_printf(reason, failure->text || table_is_yes_or_no(failure) ? "%s: " : "%s ", spec->name);
    table_append_value(reason, failure);
    if (!failure->text && !table_is_yes_or_no(failure))
        g_string_append_printf(reason, " is %s %.10g",
                               is_exact ? "not"
                               : low    ? "below"
                                        : "above",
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

void run_conclude(Run *run)
{
    g_autoptr(GString) reason = g_string_new(NULL);
    bool module_failed = describe_failures(run->record, reason) > 0 && !run->were_conditions_unmet;
    g_mutex_lock(&run->stop.lock);
    Verdict verdict = module_failed       ? VERDICT_FAIL
                      : run->trouble->len ? VERDICT_ERROR
                      : run->stop.reason  ? run->stop.verdict
                                          : VERDICT_PASS;
    append_part(reason, run->stop.reason);
    g_mutex_unlock(&run->stop.lock);
    append_part(reason, run->trouble->str);
    /* By the monotonic clock, so that a run never ends before it began. */
    gint64 finished_ms = run->record->head.started_ms + llround((clock_now_s() - run->started_s) * 1e3);
    record_conclude(run->record, verdict, reason->len ? reason->str : NULL, finished_ms);
}
