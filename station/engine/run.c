/* A run from its first instrument to its stored verdict. */
#include "common/clock.h"
#include "instruments/core/handler.h"
#include "instruments/core/supply.h"
#include "station/admission/calibration_check.h"
#include "station/engine/calibrated.h"
#include "station/engine/recording.h"
#include "station/engine/resume.h"
#include "station/engine/route_check.h"
#include "station/engine/turn.h"

/* Under the five minutes that a picture may stand. */
#define PROMPT_PATIENCE_S 240.0

static void tell(const Run *run, const char *text)
{
    if (run->hooks.notice && text)
        OFF_TIMELINE(run->hooks.notice(run->hooks.data, text));
}

static void stop(Run *run, Verdict verdict, const char *reason, bool is_hazard)
{
    Stop *stop = &run->stop;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&stop->lock);
    recording_note_stop(run, is_hazard ? STOP_HAZARD : verdict == VERDICT_ERROR ? STOP_ERROR : STOP_ABORT, reason);
    stop->is_hazard |= is_hazard;
    if (!stop->reason) {
        stop->reason = g_strdup(reason);
        stop->verdict = verdict;
    }
    cancel_fire(stop->steps);
}

void run_abort(Run *run, const char *reason)
{
    checkpoint_withdraw(run->checkpoint);
    run_interrupt(run, reason);
}

void run_interrupt(Run *run, const char *reason)
{
    stop(run, VERDICT_ABORTED, reason, false);
}

void run_cut_cleanups(Run *run)
{
    recording_note_stop(run, STOP_CLEANUPS, "");
    cancel_fire(run->stop.cleanups);
}

void run_alarm(void *run, const char *reason, bool is_hazard)
{
    checkpoint_withdraw(((Run *)run)->checkpoint);
    stop(run, VERDICT_ERROR, reason, is_hazard);
}

typedef struct {
    const Run *run;
    const Prompt *prompt;
} Question;

static bool ask_a_person(void *question, double *answer, GError **error)
{
    const Run *run = ((Question *)question)->run;
    const Prompt *prompt = ((Question *)question)->prompt;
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

bool run_ask(Run *run, const Prompt *prompt, double *answer, GError **error)
{
    Instrument *device = rig_instrument(run->rig, "operator");
    run_leave_optics(run);
    if (device)
        return prompt_ask_device(prompt, device, answer, error);
    /* With all that gives the answer its meaning. */
    g_autofree char *choices = prompt->choices ? g_strjoinv(", ", (char **)prompt->choices) : g_strdup(prompt->unit);
    g_autofree char *wording = g_strdup_printf("%s: %s [%s]", prompt->topic, prompt->text,
                                               choices && *choices ? choices : PROMPT_NAMES[prompt->kind]);
    return tap_consult("person", wording, ask_a_person, &(Question){run, prompt}, answer, error);
}

bool run_power_on(Run *run, GError **error)
{
    if (run->power.is_on)
        return true;
    if (run->atmosphere && !atmosphere_permit_power(run->atmosphere, error))
        return false;
    g_autoptr(GError) cause = NULL;
    run->is_showing = false;
    for (int rail = 0; rail < RAIL_COUNT; rail++) {
        g_autofree char *wrong =
            rail_describe_wrong_rise(&run->recipe->panel.rails[rail], fixture_role(run->fixture, RAIL_NAMES[rail]),
                                     rail == RAIL_VLCD && run->power.ascent.vlcd_rises_fastest);
        if (wrong)
            run_deviate(run, "%s", wrong);
    }
    /* Whatever went wrong, half a power-up is not something to carry on from. */
    return power_on(&run->power, run->plan->highest_v, &cause) ||
           fail(error, error_is(cause, ERROR_CANCELLED) ? ERROR_CANCELLED : ERROR_UNSAFE, "%s", cause->message);
}

/* The current limit is above all that a sound module draws, so tripping it is the module's doing. */
static bool record_overloads(Run *run, G_GNUC_UNUSED GError **error)
{
    WaitScope scope = wait_swap_scope(WAIT_UNBOUNDED);
    for (int rail = 0; rail < RAIL_COUNT; rail++) {
        unsigned trips = 0;
        if (!supply_read_trips(rig_instrument(run->rig, RAIL_NAMES[rail]), &trips, NULL) ||
            !(trips & TRIP_OVER_CURRENT))
            continue;
        g_autofree char *name = g_strconcat(RAIL_NAMES[rail], ".overload", NULL);
        g_autofree char *text =
            g_strdup_printf("shorted, or drawing more than %g A", run->recipe->panel.rails[rail].current_limit_a);
        Limit none = limit_expecting(name, false);
        run_record_confirmed(run, &none, 1, text);
    }
    wait_swap_scope(scope);
    return true;
}

bool run_power_off(Run *run, GError **error)
{
    if (!run->power.guard)
        return true;
    /* A pass rests on the bench having been sound to the end. */
    g_autoptr(GError) doubt = NULL;
    bool going_well = !run->halted && !cancel_fired(run->stop.steps) && run_confirm_bench(run, &doubt);
    /* In trouble the power goes first: stopping the gantry takes requests. */
    if (going_well)
        run_leave_optics(run);
    g_mutex_lock(&run->stop.lock);
    bool hurry = run->stop.is_hazard;
    g_mutex_unlock(&run->stop.lock);

    g_autoptr(GError) lockout = NULL;
    if (!power_off(&run->power, hurry, &lockout)) {
        tell(run, lockout->message);
        return fail(error, ERROR_UNSAFE, "%s", lockout->message);
    }
    if (!going_well)
        recording_look_into(run, "looking for an overload", record_overloads);
    return !doubt ||
           fail(error, error_is(doubt, ERROR_CANCELLED) ? ERROR_CANCELLED : ERROR_UNSAFE, "%s", doubt->message);
}

/* A resumed run greets its instruments again, and one may have been exchanged. */
static bool is_on_record(const Record *record, const InstrumentUsed *used)
{
    for (guint i = 0; i < record_count(record, PART_INSTRUMENTS); i++) {
        const InstrumentUsed *known = &g_array_index(record->parts[PART_INSTRUMENTS], InstrumentUsed, i);
        bool same = true;
        for (const size_t *offset = ITEM_TEXTS[PART_INSTRUMENTS]; *offset != NO_MORE_TEXT; offset++)
            same &= g_strcmp0(text_at(known, *offset), text_at(used, *offset)) == 0;
        if (same)
            return true;
    }
    return false;
}

bool run_greet(Run *run, const char *role, GError **error)
{
    if (!rig_greet(run->rig, role, error))
        return false;
    const Instrument *instrument = rig_instrument(run->rig, role);
    const Identity *identity = instrument_identity(instrument);
    g_autofree char *model = identity->module
                                 ? g_strjoin("/", identity->model ? identity->model : "", identity->module, NULL)
                                 : g_strdup(identity->model);
    InstrumentUsed used = {role, model, identity->serial, identity->firmware,
                           instrument_config(instrument)->calibration_due};
    if (!is_on_record(run->record, &used))
        record_add_instrument(run->record, used);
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
    store_close_orphans(run->store, fixture_lock_is_abandoned, run->power.claim, &closed, &error);
    g_autofree char *text = run_describe_orphans(closed);
    tell(run, error ? error->message : text);
}

static bool greet_all(Run *run, GError **error)
{
    for (guint i = 0; i < run->roles->len; i++)
        if (!turn_covers(run, run->roles->pdata[i]) && !run_greet(run, run->roles->pdata[i], error))
            return false;
    return true;
}

/* The claim does not outlast a power cut, so the instruments are asked too, even if the run cannot go on. */
static bool reach_a_safe_bench(Run *run, GError **error)
{
    FixtureLock *claim = run->power.claim;
    if (fixture_lock_is_live(claim) && !power_down_any(run->rig, claim, error))
        return false;
    bool found_on = false;
    bool answered = greet_all(run, error);
    if (run->plan->powers)
        answered &= power_is_found_on(run->rig, &found_on, answered ? error : NULL);
    if (!found_on)
        return answered;
    tell(run, "the fixture was found switched on; switching it off first");
    g_autoptr(GError) lockout = NULL;
    if (power_down_any(run->rig, claim, &lockout))
        return answered;
    g_clear_error(error);
    return fail(error, ERROR_UNSAFE, "%s", lockout->message);
}

/* No watchdog can be relied on there: this run's traffic feeds one in a shared mainframe. */
static void switch_deserted_fixtures_off(const Run *run)
{
    for (guint i = 0; i < run->bench->fixtures->len; i++) {
        const Fixture *fixture = run->bench->fixtures->pdata[i];
        g_autoptr(FixtureLock) claim = fixture == run->fixture ? NULL : fixture_lock_borrow_if_deserted(fixture);
        if (!claim)
            continue;
        g_autoptr(GError) lockout = NULL;
        g_autofree char *done = g_strdup_printf("fixture %s was left live, and is now off", fixture->name);
        tell(run, run_make_safe(fixture, claim, &lockout) ? done : lockout->message);
    }
}

/* A plan in the chamber sees to that itself. */
static bool check_has_rested(void *data, G_GNUC_UNUSED double *answer, GError **error)
{
    const Run *run = data;
    gint64 ends_ms = 0;
    if (!store_rest_ends(run->store, &run->record->head, &ends_ms, error))
        return false;
    g_autofree char *end = clock_format(ends_ms);
    return clock_wall_ms() >= ends_ms ||
           fail(error, ERROR_UNSAFE,
                "this module's run in a chamber ended before its recovery, so it may be wet: leave it off until %s",
                end);
}

static bool watch_the_air(Run *run, GError **error)
{
    const Step *stay = resume_first_stay(run);
    if (!stay)
        return !run->plan->powers ||
               tap_consult("database", "has the module rested?", check_has_rested, run, &(double){0}, error);
    run->atmosphere = atmosphere_watch(&(AtmosphereConfig){run->rig, run->power.claim, &run->recipe->panel.operating,
                                                           *soak_rules(stay), run->bench->speed, run_alarm, run});
    return true;
}

static bool park_chamber(Run *run, GError **error)
{
    g_autoptr(GError) danger = NULL;
    if (atmosphere_park(run->fixture, run->recipe, &danger))
        return true;
    tell(run, danger->message);
    return fail(error, ERROR_UNSAFE, "%s", danger->message);
}

/* Returns whether the run is left to be resumed. */
static bool leave_chamber(Run *run)
{
    g_clear_pointer(&run->atmosphere, atmosphere_free);
    if (run->checkpoint->mark.action == CHECKPOINT_NONE)
        return false;
    bool is_suspended = run->halted && cancel_fired(run->stop.steps) && !resume_is_lost(run) &&
                        !checkpoint_is_withdrawn(run->checkpoint);
    if (!is_suspended)
        checkpoint_withdraw(run->checkpoint);
    run_chore(run, "chamber to room", park_chamber);
    is_suspended &= !checkpoint_is_withdrawn(run->checkpoint);
    if (!is_suspended)
        resume_wind_up(run->checkpoint, run->record);
    return is_suspended;
}

static bool suspend(Run *run)
{
    g_autoptr(GError) error = NULL;
    bool saved = store_suspend(run->store, run->record, &error);
    tell(run, saved ? "the run is suspended: the next serve, or the same run command, resumes it" : error->message);
    return saved;
}

static bool connect_bench(Run *run, GError **error)
{
    const Unit *unit = &run->record->head.unit;
    bool safe = reach_a_safe_bench(run, error);
    if (!run->player) {
        OFF_TIMELINE(switch_deserted_fixtures_off(run));
        OFF_TIMELINE(close_orphans(run));
    }
    Instrument *handler = rig_instrument(run->rig, "handler");
    return safe && calibrated_connect(run, error) && fitness_check_instruments(run, error) &&
           (!run->hooks.prefer_operator_role || !fixture_role(run->fixture, "operator") ||
            run_greet(run, "operator", error)) &&
           (!handler || handler_load(handler, unit->serial, unit->suffix, error)) && watch_the_air(run, error);
}

bool run_begin(Run *run, Store *store, FixtureLock *claim, GError **error)
{
    if (!fitness_admit(run, store_path(store), &(Hindrance){0}, error) || !turn_reserve(run, error))
        return false;
    run->store = store;
    run->power.claim = claim;
    fixture_lock_note_database(claim, store_path(store));
    if (!store_begin(store, run->record, recipe_document(run->recipe), fixture_lock_name(claim), error))
        return false;
    store_follow(store, run->record, run->checkpoint);
    return true;
}

static bool execute(Run *run)
{
    const Panel *panel = &run->recipe->panel;
    g_autoptr(Rig) rig = rig_new(run->fixture);
    run->rig = rig;
    run->power = (Power){rig, run->power.claim, panel, run->record, run_alarm, .alarm_data = run};
    for (int rail = 0; rail < RAIL_COUNT; rail++)
        run->power.rails[rail] = (LiveRail){&panel->rails[rail], fixture_role(run->fixture, RAIL_NAMES[rail]), rig,
                                            .target_v = panel->rails[rail].apply_v};
    tell(run, run->warning);

    run_chore(run, "connect", connect_bench);
    route_check_run(run);
    g_autoptr(Arena) arena = arena_new();
    run_steps(run, resume_steps_left(run, arena));
    if (run->power.guard)
        run_chore(run, "power off", run_power_off);
    turn_end(run);
    if (leave_chamber(run))
        return suspend(run);
    if (run->is_golden_check)
        run_chore(run, "golden check", golden_compare);
    if (run->hooks.finishing)
        OFF_TIMELINE(run->hooks.finishing(run->hooks.data));
    run_conclude(run);

    g_autoptr(GError) error = NULL;
    if (run->player || store_finish(run->store, run->record, &error))
        return true;
    const RecordHead *head = &run->record->head;
    g_autofree char *reason =
        g_strdup_printf("the record could not be stored, so this unit must be tested again: %s%s%s", error->message,
                        head->reason ? "; " : "", head->reason ? head->reason : "");
    record_conclude(run->record, VERDICT_ERROR, reason, head->finished_ms);
    return false;
}

bool run_execute(Run *run, const RunHooks *hooks)
{
    run->hooks = *hooks;
    Keeper *keeper = recording_begin(run);
    bool is_stored = execute(run);
    recording_end(run, keeper, is_stored);
    return is_stored;
}

bool run_make_safe(const Fixture *fixture, FixtureLock *claim, GError **error)
{
    g_autoptr(Rig) rig = rig_new(fixture);
    return power_down_any(rig, claim, error);
}
