/* Walks a plan: conditions, set-up and clean-up, timeouts and retries. */
#include "common/clock.h"
#include "common/timeline.h"
#include "station/engine/run_private.h"

typedef struct {
    const char *name;
    int number;
    double began_s;
    guint first_measurement;
} Try;

static Try begin_try(Run *run, const char *name, int number)
{
    if (run->hooks.step_began)
        OFF_TIMELINE(
            run->hooks.step_began(run->hooks.data, name, run->actions_begun, (int)run->config.plan->actions->len));
    return (Try){name, number, clock_now_s(), record_count(run->record, PART_MEASUREMENTS)};
}

static Outcome end_try(Run *run, const Try *try, Outcome outcome, const GError *error)
{
    const char *message = error ? error->message : NULL;
    record_add_step(run->record, (StepTry){try->name, try->number, llround((try->began_s - run->started_s) * 1e3),
                                           llround((clock_now_s() - try->began_s) * 1e3), outcome, .message = message});
    if (run->hooks.step_ended)
        OFF_TIMELINE(run->hooks.step_ended(run->hooks.data, run->record, try->first_measurement));
    return outcome;
}

static Outcome outcome_of(Run *run, const Try *try, const GError *error)
{
    Outcome outcome = OUTCOME_PASS;
    for (guint i = try->first_measurement; i < record_count(run->record, PART_MEASUREMENTS); i++) {
        Outcome measured = record_measurement(run->record, i)->outcome;
        if (measured == OUTCOME_FAIL)
            return OUTCOME_FAIL;
        outcome = measured == OUTCOME_MARGINAL ? measured : outcome;
    }
    return error_is(error, ERROR_CANCELLED) ? OUTCOME_ABORTED : error ? OUTCOME_ERROR : outcome;
}

/* What the try should have measured and did not is invalid; otherwise an earlier try's value would stand. */
static void record_unmeasured(Run *run, const Step *step, const Try *try)
{
    guint end = record_count(run->record, PART_MEASUREMENTS);
    for (guint i = 0; i < step->outputs->len; i++) {
        const Limit *limit = step->outputs->pdata[i];
        bool measured = false;
        for (guint j = try->first_measurement; j < end; j++)
            measured |= g_str_equal(record_measurement(run->record, j)->spec.name, limit->spec.name);
        if (!measured)
            run_record_confirmed(run, limit, NAN, NULL);
    }
}

void run_add_error(Run *run, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_string_append_vprintf(g_string_append(run->errors, run->errors->len ? "; " : ""), format, arguments);
    va_end(arguments);
}

/* Returns false if the observer has the run pass over how the step ended. */
static bool end_step(Run *run, const Step *step, const char *name, const GError *error)
{
    if (run->observer->end_step && !run->observer->end_step(run->observer, step, name))
        return false;
    /* A step that was stopped did nothing wrong; the stop has its own reason. */
    if (error && !error_is(error, ERROR_CANCELLED))
        run_add_error(run, "%s: %s", name, error->message);
    return true;
}

static void observe_begin(const Run *run, const Step *step, const char *name, int number)
{
    if (run->observer->begin_try)
        run->observer->begin_try(run->observer, step, name, number);
}

static bool observe_end(const Run *run, GError **error)
{
    return !run->observer->end_try || run->observer->end_try(run->observer, error);
}

bool run_side_check(Run *run, SideCheck which, RunTask check, GError **error)
{
    return run->observer->side_check ? run->observer->side_check(run->observer, which, check, error)
                                     : check(run, error);
}

static void prepare_prefetch(Run *run, const Step *step, int number)
{
    prefetch_turn_to(run->session, step, number == 1 && step->kind->keeps_light);
    if (step->kind->ignores_probe)
        run_prefetch_move(run);
    else if (!step->target)
        prefetch_end(run->session);
}

static bool prepare_shared_meter(Run *run, const Step *step, GError **error)
{
    bool needs_it = false;
    for (guint i = 0; i < step->roles->len; i++)
        needs_it |= session_shares(run->session, step->roles->pdata[i]);
    if (!needs_it && step->kind->meter != METER_KEPT)
        session_release_meter(run->session);
    return !needs_it || step->kind->meter != METER_AT_ONCE || session_take_meter(run->session, NULL, error);
}

/* After a stop, clean-ups still run, unless they are cut short too. The stop itself ends one that is under way, so
 * that the power goes first; but not a write, which is brief and would be lost. */
static const Cancel *cancel_for(const Run *run, const Step *step, bool is_cleanup)
{
    return is_cleanup && (step->kind->writes || cancel_fired(run->stop.steps)) ? run->stop.cleanups : run->stop.steps;
}

static Outcome try_once(Run *run, const Step *step, int number, bool is_cleanup, GError **error)
{
    observe_begin(run, step, step->name, number);
    Try try = begin_try(run, step->name, number);
    prepare_prefetch(run, step, number);
    double timeout_s = step->policy.timeout_s;
    WaitScope outer = wait_swap_scope(
        (WaitScope){cancel_for(run, step, is_cleanup), timeout_s > 0 ? try.began_s + timeout_s : INFINITY});
    bool done = (!step->kind->needs_power || session_is_on(run->session) ||
                 fail(error, ERROR_UNSAFE, "the module is not switched on")) &&
                (is_cleanup || (store_check(run->store, error) &&
                                (!step->outputs->len || session_confirm_ambient(run->session, error)))) &&
                prepare_shared_meter(run, step, error) && step->kind->run(run, step, error);
    wait_swap_scope(outer);
    done &= observe_end(run, error);
    if (error_is(*error, ERROR_DEADLINE))
        g_prefix_error(error, "not done within its timeout of %g s: ", timeout_s);
    if (!done) {
        prefetch_give_up(run->session);
        record_unmeasured(run, step, &try);
    }
    if (!session_is_guarded(run->session))
        prefetch_end(run->session);
    return end_try(run, &try, outcome_of(run, &try, *error), *error);
}

static bool ends_the_run(const GError *error)
{
    return error_is(error, ERROR_UNSAFE) || error_is(error, ERROR_CANCELLED) || error_is(error, ERROR_STORAGE);
}

static bool is_worth_retrying(const Policy *policy, Outcome outcome, const GError *error)
{
    /* A failure followed by an error in the same try is a failure, and is not washed out by a retry on errors. */
    if (ends_the_run(error) || (outcome != OUTCOME_FAIL && outcome != OUTCOME_ERROR))
        return false;
    return policy->retry_on != (outcome == OUTCOME_FAIL ? RETRY_ON_ERROR : RETRY_ON_FAIL);
}

static void run_action(Run *run, const Step *step, bool is_cleanup)
{
    const Policy *policy = &step->policy;
    if (step_is_waived(step, run->config.fixture)) {
        Try try = begin_try(run, step->name, 1);
        record_unmeasured(run, step, &try);
        end_try(run, &try, OUTCOME_WAIVED, NULL);
        return;
    }
    g_autoptr(GError) error = NULL;
    Outcome outcome = try_once(run, step, 1, is_cleanup, &error);
    for (int retry = 1; retry <= policy->retries && is_worth_retrying(policy, outcome, error) &&
                        !cancel_fired(cancel_for(run, step, is_cleanup)) &&
                        (!run->observer->allow_retry || run->observer->allow_retry(run->observer, step, retry + 1));
         retry++) {
        g_clear_error(&error);
        outcome = try_once(run, step, retry + 1, is_cleanup, &error);
    }
    if (!end_step(run, step, step->name, error))
        return;
    if (ends_the_run(error) || (error && policy->on_error == THEN_STOP) ||
        (outcome == OUTCOME_FAIL && policy->on_fail == THEN_STOP))
        session_halt(run->session);
    /* In an emergency the power goes first, and the clean-ups follow without it. */
    if (session_is_guarded(run->session) && ends_the_run(error))
        run_builtin(run, "power off", run_power_off);
}

static bool may_go_on(Run *run, bool is_cleanup)
{
    if (cancel_fired(run->stop.steps))
        session_halt(run->session);
    if (session_is_guarded(run->session) && cancel_fired(run->stop.steps))
        run_builtin(run, "power off", run_power_off);
    return is_cleanup || !session_is_halted(run->session);
}

/* Progress counts the steps that were passed over too. */
static void advance_to(Run *run, const Step *step)
{
    while (step->kind && run->config.plan->actions->pdata[run->actions_begun++] != step)
        continue;
}

static void run_step(Run *run, const Step *step, bool is_cleanup)
{
    if (step->when && !condition_holds(step->when, run->record)) {
        advance_to(run, step);
        Try try = begin_try(run, step->name, 1);
        end_try(run, &try, OUTCOME_SKIPPED, NULL);
        return;
    }
    run_steps(run, step->setup, is_cleanup);
    if (!step->kind) {
        run_steps(run, step->steps, is_cleanup);
    } else if (may_go_on(run, is_cleanup)) {
        advance_to(run, step);
        run_action(run, step, is_cleanup);
    }
    run_steps(run, step->cleanup, true);
}

void run_steps(Run *run, const GPtrArray *steps, bool is_cleanup)
{
    for (guint i = 0; steps && i < steps->len && may_go_on(run, is_cleanup); i++)
        run_step(run, steps->pdata[i], is_cleanup);
}

void run_builtin(Run *run, const char *name, RunTask task)
{
    g_autoptr(GError) error = NULL;
    observe_begin(run, NULL, name, 1);
    Try try = begin_try(run, name, 1);
    WaitScope outer = wait_swap_scope((WaitScope){run->stop.steps, INFINITY});
    prefetch_give_up(run->session);
    if (!task(run, &error))
        session_halt(run->session);
    prefetch_end(run->session);
    wait_swap_scope(outer);
    observe_end(run, &error);
    end_try(run, &try, outcome_of(run, &try, error), error);
    end_step(run, NULL, name, error);
}
