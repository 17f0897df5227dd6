/* What a run does with the reports of its fixture session, and with a stop from outside. */
#include "common/clock.h"
#include "common/timeline.h"
#include "station/engine/run_private.h"

/* This is under the five minutes that a picture may stand. */
#define PROMPT_PATIENCE_S 240.0

void run_notify(const Run *run, const char *text)
{
    if (run->hooks.notice && text)
        OFF_TIMELINE(run->hooks.notice(run->hooks.data, text));
}

static void stop(Run *run, StopKind kind, const char *reason)
{
    Stop *stop = &run->stop;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&stop->lock);
    if (run->observer->stopped)
        run->observer->stopped(run->observer, kind, reason);
    stop->is_hazard |= kind == STOP_HAZARD;
    if (!stop->reason && kind != STOP_CLEANUPS) {
        stop->reason = g_strdup(reason);
        stop->kind = kind;
    }
    cancel_fire(kind == STOP_CLEANUPS ? stop->cleanups : stop->steps);
}

void run_stop(Run *run, StopKind kind, const char *reason)
{
    if (kind != STOP_CLEANUPS)
        checkpoint_forbid_resume(run->checkpoint);
    stop(run, kind, reason);
}

void run_interrupt(Run *run, const char *reason)
{
    stop(run, STOP_ABORT, reason);
}

void run_observe(Run *run, RunObserver *observer)
{
    static RunObserver none;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&run->stop.lock);
    run->observer = observer ? observer : &none;
    if (run->observer->stopped && run->stop.reason)
        run->observer->stopped(run->observer, run->stop.kind, run->stop.reason);
    if (run->observer->stopped && cancel_fired(run->stop.cleanups))
        run->observer->stopped(run->observer, STOP_CLEANUPS, "");
}

static void on_alarm(void *run, const char *reason, bool is_hazard)
{
    run_stop(run, is_hazard ? STOP_HAZARD : STOP_ERROR, reason);
}

static void on_notice(void *run, const char *text)
{
    run_notify(run, text);
}

static void on_deviation(void *run, const char *text)
{
    run_deviate(run, "%s", text);
}

static void on_gap(void *data, GapId gap, double at_least_s, double at_most_s)
{
    Run *run = data;
    verdict_record_gap(run->record, run_panel(run), gap, at_least_s, at_most_s);
}

/* A resumed run connects to its instruments again, and one may have been exchanged. */
static void on_connected(void *data, const Instrument *instrument)
{
    Record *record = ((Run *)data)->record;
    const InstrumentConfig *config = instrument_config(instrument);
    const Identity *identity = instrument_identity(instrument);
    g_autofree char *model = identity->module
                                 ? g_strjoin("/", identity->model ? identity->model : "", identity->module, NULL)
                                 : g_strdup(identity->model);
    InstrumentUsed used = {config->role, model, identity->serial, identity->firmware,
                           .calibration_due = config->calibration_due};
    if (!record_has_instrument(record, &used))
        record_add_instrument(record, used);
}

static bool on_shared_meter(void *run, GError **error)
{
    return run_record_correction(run, error) && run_make_checks(run, CHECK_WHEN_IDENTIFIED, error);
}

static bool ask_a_person(void *data, const Prompt *prompt, double *answer, GError **error)
{
    const Run *run = data;
    if (!run->hooks.ask)
        return fail(error, ERROR_UNSAFE, "there is nobody to ask");
    WaitScope step = wait_swap_scope(WAIT_UNBOUNDED);
    bool by_default = isinf(step.deadline_s);
    wait_swap_scope((WaitScope){step.cancel, by_default ? clock_now_s() + PROMPT_PATIENCE_S : step.deadline_s});
    g_autoptr(GError) cause = NULL;
    bool answered = run->hooks.ask(run->hooks.data, prompt, answer, &cause);
    wait_swap_scope(step);
    if (by_default && error_is(cause, ERROR_DEADLINE))
        return fail(error, ERROR_UNSAFE, "nobody answered within %g s", PROMPT_PATIENCE_S);
    return answered ||
           fail(error, cause->code, "%s", error_is(cause, ERROR_DEADLINE) ? "nobody answered" : cause->message);
}

SessionListener run_session_listener(Run *run)
{
    return (SessionListener){run,    on_alarm,     on_notice,       on_deviation,
                             on_gap, on_connected, on_shared_meter, ask_a_person};
}
