/* A run of a golden module, whose readings are known, tests the bench. */
#include "db/runs/calibration.h"
#include "station/bench/calibration.h"
#include "station/engine/run_private.h"
#include "station/label/lot_mark.h"

#define GOLDEN "golden"

void golden_adapt_request(const Bench *bench, RunRequest *request)
{
    g_autofree char *serial = lot_mark_serial(request->label);
    const Fixture *fixture = bench_find_fixture(bench, request->fixture, NULL);
    const GoldenModule *here = fixture ? fixture_golden(fixture, serial) : NULL;
    const GoldenModule *module = here;
    for (guint i = 0; !module && i < bench->fixtures->len; i++)
        module = fixture_golden(bench->fixtures->pdata[i], serial);
    if (!module)
        return;
    bool is_production = request->purpose ? g_ascii_strcasecmp(request->purpose, "production") == 0
                                          : !request->plan || recipe_is_production_plan(module->recipe, request->plan);
    if (!is_production && !(request->purpose && g_ascii_strcasecmp(request->purpose, GOLDEN) == 0))
        return;
    /* It belongs to no work order, and the operator should not have to clear one to test it. */
    request->purpose = GOLDEN;
    request->suffix = module->recipe->suffix;
    request->work_order = NULL;
    if (here && (is_production || !request->plan))
        request->plan = here->plan->name;
}

bool golden_is_check(const Run *run)
{
    const RecordHead *head = &run->record->head;
    return g_str_equal(head->purpose, GOLDEN) && fixture_golden(run->config.fixture, head->unit.serial);
}

bool golden_check_plan(const Run *run, GError **error)
{
    const GoldenModule *module = fixture_golden(run->config.fixture, run->record->head.unit.serial);
    for (guint i = 0; golden_is_check(run) && i < module->references->len; i++) {
        const char *name = ((const Reference *)module->references->pdata[i])->measurement;
        if (!plan_find_output(run->config.plan, name))
            return fail(error, ERROR_INPUT, "plan %s does not measure %s, which the golden check of %s compares",
                        run->config.plan->name, name, module->serial);
    }
    return true;
}

/* A waiver of the bench file does not apply to these. */
static Outcome record_judged(Run *run, const Limit *limit, double value)
{
    Outcome outcome = limit_judge(limit, value);
    run_record_outcome(run, limit->spec, value, outcome, NULL);
    return outcome;
}

bool golden_compare(Run *run, GError **error)
{
    const GoldenModule *module = fixture_golden(run->config.fixture, run->record->head.unit.serial);
    const char *unmeasured = NULL;
    bool has_drifted = false;
    for (guint i = 0; i < module->references->len; i++) {
        const Reference *reference = module->references->pdata[i];
        const Measurement *measured = record_find(run->record, reference->measurement);
        if (measured && !isnan(measured->value))
            has_drifted |= record_judged(run, &reference->limit, measured->value) == OUTCOME_FAIL;
        else if (!unmeasured)
            unmeasured = reference->measurement;
    }
    /* A disagreement stands however the run ends, so that stopping it hides nothing. Agreement needs a whole run. */
    bool was_cut_short = run->errors->len > 0 || cancel_fired(run->stop.steps);
    if (!has_drifted && was_cut_short)
        return true;
    if (!has_drifted && unmeasured)
        return fail(error, ERROR_READING, "%s was not measured, so the check settles nothing", unmeasured);
    run_record_outcome(run, (Spec){GOLDEN_SETUP, "", RANGE_NONE, BASIS_NONE}, 1, OUTCOME_RECORDED, module->setup);
    const Limit agrees = limit_expecting(GOLDEN_AGREES, true);
    record_judged(run, &agrees, !has_drifted);
    /* It is the bench that is in doubt, so the verdict is no `fail`. */
    run->distrusts_failures |= has_drifted;
    return !has_drifted || fail(error, ERROR_UNSAFE, "the bench has drifted, or the golden module has changed");
}
