/* Judges values against their limits, and puts them on the run's record. */
#include "station/bench/calibration.h"
#include "station/engine/run_private.h"

#define ACCEPTED_PREFIX "accepted."

void run_record_outcome(Run *run, Spec spec, double value, Outcome outcome, const char *text)
{
    record_add_measurement(
        run->record, (Measurement){spec, value, outcome, text, .step = (int)record_count(run->record, PART_STEPS)});
}

/* The measurement keeps its own limit and basis, so the plant's tighter one is a measurement of its own. A value that
 * fails its own limit is not counted a second time, unless an earlier try's would otherwise stand. */
static void judge_acceptance(Run *run, const Limit *limit, double value, Outcome outcome)
{
    g_autofree char *name = g_strconcat(ACCEPTED_PREFIX, limit->spec.name, NULL);
    const Limit accepted = {.spec = {name, limit->spec.unit, limit_acceptance(limit), BASIS_PLANT}};
    if (outcome == OUTCOME_PASS || outcome == OUTCOME_MARGINAL || record_find(run->record, name))
        run_record_outcome(run, accepted.spec, value, limit_judge(&accepted, value), NULL);
}

void run_record_confirmed(Run *run, const Limit *limit, double value, const char *text)
{
    const char *waiver = fixture_waiver(run->config.fixture, limit->spec.name);
    Outcome outcome = waiver ? OUTCOME_WAIVED : limit_judge(limit, value);
    value = isfinite(value) ? value : NAN;
    run_record_outcome(run, limit->spec, value, outcome, waiver ? waiver : text);
    if (limit->guard_rejects)
        judge_acceptance(run, limit, value, outcome);
    /* An earlier try's uncorrected value must not stand beside a try that has none. */
    g_autofree char *raw = isnan(value) ? g_strconcat(RAW_PREFIX, limit->spec.name, NULL) : NULL;
    if (raw && record_find(run->record, raw))
        run_record_outcome(run, (Spec){raw, limit->spec.unit, RANGE_NONE, BASIS_NONE}, NAN, OUTCOME_INVALID, NULL);
}

static bool confirm(Run *run, GError **error)
{
    return session_confirm(run->session, error);
}

bool run_confirm_bench(Run *run, GError **error)
{
    return run_side_check(run, SIDE_CHECK_CONFIRM, confirm, error);
}

bool run_measure(Run *run, const Limit *limit, double value, const char *text, GError **error)
{
    Outcome outcome = limit_judge(limit, value);
    if (outcome == OUTCOME_INVALID && !fixture_waiver(run->config.fixture, limit->spec.name))
        return fail(error, ERROR_READING, "the readings give %s no value", limit->spec.name);
    /* The guard stops the run before it darkens the screen, so a reading that it spoilt is never judged. A trip that
     * the guard has yet to see could still spoil one, which is why a failure counts only once the bench is confirmed.
     */
    bool rejects = outcome == OUTCOME_FAIL || (outcome == OUTCOME_MARGINAL && limit->guard_rejects);
    if (!wait_check(error) || (rejects && !run_confirm_bench(run, error)))
        return false;
    run_record_confirmed(run, limit, value, text);
    return true;
}

bool run_measure_light(Run *run, const Limit *limit, double value, double raw, GError **error)
{
    g_autofree char *name = g_strconcat(RAW_PREFIX, limit->spec.name, NULL);
    if (!run_measure(run, limit, value, NULL, error))
        return false;
    if (fixture_correction(run->config.fixture, run->config.recipe) && isfinite(raw))
        run_record_outcome(run, (Spec){name, limit->spec.unit, RANGE_NONE, BASIS_NONE}, raw, OUTCOME_RECORDED, NULL);
    return true;
}

bool run_record_correction(Run *run, GError **error)
{
    const Correction *correction = fixture_correction(run->config.fixture, run->config.recipe);
    if (!correction || !run_instrument(run, "meter"))
        return true;
    if (!session_check_correction(run->session, error))
        return false;
    g_autoptr(GString) text = g_string_new(correction->name);
    for (int row = 0; row < 3; row++) {
        const double *cells = correction->ccmx.matrix.cells[row];
        g_string_append_printf(text, "%s %.15g %.15g %.15g", row ? ";" : ":", cells[0], cells[1], cells[2]);
    }
    run_record_outcome(run, (Spec){CORRECTION_NAME, "", RANGE_NONE, BASIS_NONE}, 1, OUTCOME_RECORDED, text->str);
    return true;
}

void run_record_waveform(Run *run, Waveform waveform)
{
    record_add_waveform(run->record, waveform);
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

void run_distrust_failures(Run *run)
{
    run->distrusts_failures = true;
}

bool measurement_is_companion(const char *name)
{
    return g_str_has_prefix(name, RAW_PREFIX) || g_str_has_prefix(name, ACCEPTED_PREFIX) ||
           g_str_equal(name, CORRECTION_NAME);
}
