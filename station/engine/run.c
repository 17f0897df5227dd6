/* A run from its first instrument to its stored verdict. */
#include "common/clock.h"
#include "instruments/core/handler.h"
#include "instruments/core/supply.h"
#include "instruments/link/tap.h"
#include "station/bench/calibration.h"
#include "station/engine/resume.h"
#include "station/engine/run_private.h"

/* The current limit is above all that a sound module draws, so tripping it is the module's doing. */
static bool record_overloads(Run *run, G_GNUC_UNUSED GError **error)
{
    WaitScope scope = wait_swap_scope(WAIT_UNBOUNDED);
    for (int rail = 0; rail < RAIL_COUNT; rail++) {
        unsigned trips = 0;
        if (!supply_read_trips(run_instrument(run, RAIL_NAMES[rail]), &trips, NULL) || !(trips & TRIP_OVER_CURRENT))
            continue;
        g_autofree char *name = g_strconcat(RAIL_NAMES[rail], ".overload", NULL);
        g_autofree char *text = g_strdup_printf("shorted, or drawing more than %g A",
                                                run->config.recipe->panel.rails[rail].current_limit_a);
        Limit none = limit_expecting(name, false);
        run_record_confirmed(run, &none, 1, text);
    }
    wait_swap_scope(scope);
    return true;
}

bool run_power_off(Run *run, GError **error)
{
    if (!session_is_guarded(run->session))
        return true;
    /* A pass rests on the bench having been sound to the end. */
    g_autoptr(GError) doubt = NULL;
    bool going_well =
        !session_is_halted(run->session) && !cancel_fired(run->stop.steps) && run_confirm_bench(run, &doubt);
    /* In trouble the power goes first, since stopping the gantry takes requests. */
    if (going_well)
        session_release_meter(run->session);
    g_mutex_lock(&run->stop.lock);
    bool hurry = run->stop.is_hazard;
    g_mutex_unlock(&run->stop.lock);
    if (!session_power_off(run->session, hurry, error))
        return false;
    if (!going_well)
        run_side_check(run, SIDE_CHECK_OVERLOAD, record_overloads, NULL);
    return !doubt ||
           fail(error, error_is(doubt, ERROR_CANCELLED) ? ERROR_CANCELLED : ERROR_UNSAFE, "%s", doubt->message);
}

typedef struct {
    Run *run;
    const RunCheck *check;
} Checking;

static WaitResult call_check(void *data, GString *deviation, GError **error)
{
    const Checking *checking = data;
    return checking->check->check(checking->run, deviation, error) ? WAIT_READY : WAIT_INTERRUPTED;
}

/* It passes through the tap, so that a replay has the answer without asking. */
static bool make_check(Run *run, const RunCheck *check, GError **error)
{
    g_autoptr(GString) deviation = g_string_new(NULL);
    const Call call = {CALL_CONSULT, check->party, check->key, strlen(check->key), call_check, &(Checking){run, check}};
    if (tap_call(&call, deviation, error) != WAIT_READY)
        return false;
    if (deviation->len > 0)
        run_deviate(run, "%s", deviation->str);
    return true;
}

static bool make_step_check(Run *run, GError **error)
{
    return make_check(run, run->step_check, error);
}

bool run_make_checks(Run *run, CheckTime time, GError **error)
{
    for (guint i = 0; i < run->checks->len; i++) {
        const RunCheck *check = &g_array_index(run->checks, RunCheck, i);
        if (check->time == time && time != CHECK_AS_STEP && !make_check(run, check, error))
            return false;
        if (check->time == time && time == CHECK_AS_STEP && !session_is_halted(run->session)) {
            run->step_check = check;
            run_builtin(run, check->step_name, make_step_check);
        }
    }
    return true;
}

char *run_describe_orphans(int closed)
{
    return closed ? g_strdup_printf("closed %d interrupted run%s as aborted", closed, closed > 1 ? "s" : "") : NULL;
}

static void close_orphans(Run *run)
{
    int closed = 0;
    g_autoptr(GError) error = NULL;
    store_close_orphans(run->store, fixture_lock_is_abandoned, session_lock(run->session), &closed, &error);
    g_autofree char *text = run_describe_orphans(closed);
    run_notify(run, error ? error->message : text);
}

static void warn_of_due_dates(const Run *run)
{
    for (guint i = 0; i < run->config.roles->len; i++) {
        const Role *role = fixture_role(run->config.fixture, run->config.roles->pdata[i]);
        Due due = calibration_due(run->config.bench, role, clock_wall_ms());
        g_autofree char *text = calibration_describe_due(role, due);
        if (due.state >= DUE_SOON)
            run_notify(run, text);
    }
}

static bool connect_bench(Run *run, GError **error)
{
    Session *session = run->session;
    const Unit *unit = &run->record->head.unit;
    bool is_safe = session_connect(session, run->config.plan->powers, error);
    if (run->store) {
        OFF_TIMELINE(session_switch_deserted_fixtures_off(session));
        OFF_TIMELINE(close_orphans(run));
    }
    if (!is_safe)
        return false;
    warn_of_due_dates(run);
    Instrument *handler = run_instrument(run, "handler");
    bool asks_device = run->hooks.prefer_operator_role && fixture_role(run->config.fixture, "operator");
    if (!run_record_correction(run, error) || !run_make_checks(run, CHECK_WHEN_IDENTIFIED, error) ||
        (asks_device && !session_connect_role(session, "operator", error)) ||
        (handler && !handler_load(handler, unit->serial, unit->suffix, error)) ||
        !run_make_checks(run, CHECK_WHEN_CONNECTED, error))
        return false;
    const ChamberRules *rules = resume_chamber_rules(run);
    if (rules)
        session_start_chamber(session, rules);
    return true;
}

static bool park_chamber(Run *run, GError **error)
{
    g_autoptr(GError) danger = NULL;
    if (fixture_park_chamber(run->config.fixture, run->config.recipe, &danger))
        return true;
    run_notify(run, danger->message);
    return fail(error, ERROR_UNSAFE, "%s", danger->message);
}

/* Returns whether the run is left to be resumed. */
static bool leave_chamber(Run *run)
{
    if (run->checkpoint->position.action == CHECKPOINT_NONE)
        return false;
    bool is_suspended = session_is_halted(run->session) && cancel_fired(run->stop.steps) && !resume_is_lost(run) &&
                        !checkpoint_is_resume_forbidden(run->checkpoint);
    if (!is_suspended)
        checkpoint_forbid_resume(run->checkpoint);
    run_builtin(run, "chamber to room", park_chamber);
    is_suspended &= !checkpoint_is_resume_forbidden(run->checkpoint);
    if (!is_suspended)
        resume_wind_up(run->checkpoint, run->record);
    return is_suspended;
}

static bool suspend(Run *run)
{
    g_autoptr(GError) error = NULL;
    bool saved = store_suspend(run->store, run->record, &error);
    run_notify(run,
               saved ? "the run is suspended: the next serve, or the same run command, resumes it" : error->message);
    return saved;
}

static bool conclude(Run *run)
{
    const RecordHead *head = &run->record->head;
    if (golden_is_check(run))
        run_builtin(run, "golden check", golden_compare);
    if (run->hooks.finishing)
        OFF_TIMELINE(run->hooks.finishing(run->hooks.data));
    g_mutex_lock(&run->stop.lock);
    const RunEnding ending = {run->errors->str, run->stop.reason,
                              run->stop.kind == STOP_ABORT ? VERDICT_ABORTED : VERDICT_ERROR, run->distrusts_failures};
    g_mutex_unlock(&run->stop.lock);
    /* The end is counted by the monotonic clock, so that a run never ends before it began. */
    verdict_conclude(run->record, &ending, head->started_ms + llround((clock_now_s() - run->started_s) * 1e3));
    g_autoptr(GError) error = NULL;
    if (!run->store || store_finish(run->store, run->record, &error))
        return true;
    g_autofree char *reason =
        g_strdup_printf("the record could not be stored, so this unit must be tested again: %s%s%s", error->message,
                        head->reason ? "; " : "", head->reason ? head->reason : "");
    record_conclude(run->record, VERDICT_ERROR, reason, head->finished_ms);
    return false;
}

static void attach(Run *run, Store *store, FixtureLock *lock)
{
    run->store = store;
    session_attach_lock(run->session, lock);
    if (store)
        fixture_lock_note_database(lock, store_path(store));
    else
        prefetch_forbid(run->session);
}

bool run_begin(Run *run, Store *store, FixtureLock *lock, GError **error)
{
    if (!session_reserve_meter(run->session, error))
        return false;
    attach(run, store, lock);
    if (!store_begin(store, run->record, recipe_document(run->config.recipe), fixture_lock_name(lock), error))
        return false;
    store_attach_checkpoint(store, run->record, run->checkpoint);
    return true;
}

void run_continue(Run *run, Store *store, FixtureLock *lock, Record *record, Checkpoint *checkpoint, double started_s)
{
    attach(run, store, lock);
    record_free(run->record);
    checkpoint_free(run->checkpoint);
    run->record = record;
    run->checkpoint = checkpoint;
    run->rest_ms = checkpoint->position.rest_ms;
    run->started_s = started_s;
    /* A second try must not wash out a failure. */
    if (run_is_resumed(run) && resume_is_lost(run))
        session_halt(run->session);
}

bool run_execute(Run *run, const RunHooks *hooks)
{
    g_autoptr(Arena) arena = arena_new();
    run->hooks = *hooks;
    run_notify(run, run->warning);
    run_builtin(run, "connect", connect_bench);
    run_make_checks(run, CHECK_AS_STEP, NULL);
    run_steps(run, resume_steps_left(run, arena), false);
    if (session_is_guarded(run->session))
        run_builtin(run, "power off", run_power_off);
    session_finish(run->session);
    bool is_stored = leave_chamber(run) ? suspend(run) : conclude(run);
    session_disconnect(run->session);
    return is_stored;
}
