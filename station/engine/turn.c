#include "station/engine/turn.h"

#include "common/clock.h"
#include "instruments/core/handover.h"
#include "instruments/link/tap.h"
#include "station/admission/calibration_check.h"
#include "station/bench/sharing.h"
#include "station/engine/calibrated.h"

/* Long enough for all of `line`'s readings. */
#define LONGEST_TURN_S 45.0
/* For all the others' turns together: well within the five minutes that a picture may stand. */
#define LONGEST_WAIT_S 180.0
/* A reading that its run gave up may keep the meter from answering for a few timeouts. */
#define GREETINGS_AFTER_A_BREAK 3

#define PARTY "turn"

/* What a turn tells the next, should it end without saying otherwise. */
enum { NOTE_BROKEN_OFF = 1, NOTE_COVERED = 2, NOTE_CAPPED = 4 };

static char *lease_name(const Run *run)
{
    const InstrumentConfig *meter = &fixture_role(run->fixture, "meter")->config;
    g_autofree char *place = address_key(&meter->address);
    return g_strdup_printf("meter-%s-%d", place, meter->profile->protocol == PROTOCOL_MODBUS ? meter->unit : 0);
}

static bool is_shared(const Run *run)
{
    return run->fixture->meter_neighbours > 0;
}

bool turn_reserve(Run *run, GError **error)
{
    if (is_shared(run) || !g_ptr_array_find_with_equal_func(run->roles, "meter", g_str_equal, NULL))
        return true;
    g_autofree char *name = lease_name(run);
    g_autoptr(GError) cause = NULL;
    run->turn.lease = lease_take_if_free(name, &cause);
    if (error_is(cause, ERROR_BUSY))
        return fail(error, ERROR_BUSY,
                    "the meter at %s is in use by another fixture; to share it, put both into one bench file",
                    fixture_role(run->fixture, "meter")->config.address.text);
    return !cause || fail(error, cause->code, "%s", cause->message);
}

bool turn_covers(const Run *run, const char *role)
{
    return is_shared(run) && sharing_goes_with_meter(role);
}

bool run_holds_optics(const Run *run)
{
    return !is_shared(run) || run->turn.is_held;
}

static bool is_covered(const Run *run)
{
    return run->view.cover != COVER_NONE || run->is_cover_in_doubt;
}

static void leave_note(const Run *run, bool is_broken_off)
{
    if (run->turn.lease && is_shared(run))
        lease_write_note(run->turn.lease, (is_broken_off ? NOTE_BROKEN_OFF : 0) | (is_covered(run) ? NOTE_COVERED : 0) |
                                              (run->view.cover == COVER_CAP ? NOTE_CAPPED : 0));
}

/* A serial port or a device server takes one client, who must be gone before the next has the lease. */
static void let_go(Run *run, bool is_broken_off)
{
    if (run->turn.is_held)
        ahead_end(run);
    for (guint i = 0; run->turn.is_held && i < run->roles->len; i++) {
        Instrument *instrument = rig_instrument(run->rig, run->roles->pdata[i]);
        if (instrument && turn_covers(run, run->roles->pdata[i]))
            instrument_hang_up(instrument);
    }
    leave_note(run, is_broken_off);
    g_clear_pointer(&run->turn.lease, lease_release);
    run->turn.is_held = false;
}

void turn_end(Run *run)
{
    let_go(run, true);
    g_clear_pointer(&run->turn.doubt, g_free);
}

bool turn_confirm_meter(Run *run, GError **error)
{
    Instrument *meter = rig_instrument(run->rig, "meter");
    if (run->turn.doubt)
        return fail(error, ERROR_UNSAFE, "%s", run->turn.doubt);
    return !meter || !run_holds_optics(run) ||
           (ahead_await_meter(run, error) && instrument_check_settings(meter, error));
}

/* Once the next turn has set the meter up again, nothing shows that it restarted during this one. */
static bool vouch_for_meter(Run *run)
{
    g_autoptr(GError) cause = NULL;
    if (run->halted || cancel_fired(run->stop.steps))
        return false;
    WaitScope step = wait_swap_scope((WaitScope){run->stop.steps, INFINITY});
    bool is_sound = turn_confirm_meter(run, NULL) || turn_confirm_meter(run, &cause);
    wait_swap_scope(step);
    if (!is_sound && !run->turn.doubt && !error_is(cause, ERROR_CANCELLED))
        run->turn.doubt = g_strdup(cause->message);
    return is_sound;
}

void run_leave_optics(Run *run)
{
    if (run->turn.is_held && is_covered(run))
        leave_note(run, true);
    else if (run->turn.is_held)
        let_go(run, !vouch_for_meter(run));
}

static bool await_lease(void *data, double *note, GError **error)
{
    Run *run = data;
    g_autofree char *name = lease_name(run);
    run->turn.lease = lease_take(name, error);
    if (!run->turn.lease)
        return false;
    *note = lease_read_note(run->turn.lease);
    lease_write_note(run->turn.lease, (guint8)*note | NOTE_BROKEN_OFF);
    return true;
}

static bool ask_if_wanted(void *data, double *is_wanted, G_GNUC_UNUSED GError **error)
{
    *is_wanted = lease_is_wanted(((const Run *)data)->turn.lease);
    return true;
}

static bool must_give_way(Run *run)
{
    double longest_s = fmin(LONGEST_TURN_S, LONGEST_WAIT_S / run->fixture->meter_neighbours) / run->bench->speed;
    double is_wanted = 0;
    return !run->turn.is_arriving && !is_covered(run) && clock_now_s() - run->turn.began_s > longest_s &&
           tap_consult(PARTY, "does another fixture wait?", ask_if_wanted, run, &is_wanted, NULL) && is_wanted != 0;
}

static bool greet(Run *run, const char *role, GError **error)
{
    Instrument *known = rig_instrument(run->rig, role);
    return known ? instrument_take_over(known, error) : run_greet(run, role, error);
}

static bool greet_all(Run *run, int tries, GError **error)
{
    for (guint i = 0; i < run->roles->len; i++) {
        const char *role = run->roles->pdata[i];
        bool is_greeted = !turn_covers(run, role);
        for (int try = 1; !is_greeted && try <= tries; try++)
            is_greeted = greet(run, role, try == tries ? error : NULL);
        if (!is_greeted)
            return false;
    }
    run->turn.has_met_meter =
        run->turn.has_met_meter || (calibrated_meet_meter(run, error) && fitness_check_instruments(run, error));
    return run->turn.has_met_meter;
}

/* With the module off, no guard watches the interlock. */
static bool may_move(Run *run, GError **error)
{
    return run->power.guard || !fixture_role(run->fixture, "io") ||
           (run_greet(run, "io", error) && guard_check_inputs(run->rig, error));
}

static bool arrive(Run *run, View view, GError **error)
{
    double note = 0;
    if (!tap_consult(PARTY, "waits for the meter", await_lease, run, &note, error))
        return false;
    run->turn.is_held = run->turn.is_arriving = true;
    run->is_aimed = run->is_turned = false;
    run->is_cover_in_doubt = ((unsigned)note & NOTE_COVERED) != 0;
    run->view.cover = (unsigned)note & NOTE_CAPPED ? COVER_CAP : COVER_NONE;
    bool has_arrived = greet_all(run, (unsigned)note & NOTE_BROKEN_OFF ? GREETINGS_AFTER_A_BREAK : 1, error) &&
                       may_move(run, error) && run_look(run, &view, error);
    run->turn.is_arriving = false;
    /* Held, the turn would say that the meter is set up and stands before this module. */
    if (!has_arrived) {
        let_go(run, true);
        run->view.cover = COVER_NONE;
        run->is_cover_in_doubt = false;
    }
    return has_arrived;
}

bool run_take_optics(Run *run, const View *view, GError **error)
{
    if (run->turn.is_held && must_give_way(run))
        run_leave_optics(run);
    if (run_holds_optics(run))
        return true;
    double asked_s = clock_now_s();
    WaitScope step = wait_swap_scope(WAIT_UNBOUNDED);
    wait_swap_scope((WaitScope){step.cancel, INFINITY});
    bool has_arrived = arrive(run, view ? *view : run->view, error);
    run->turn.began_s = clock_now_s();
    run->turn.waited_s += run->turn.began_s - asked_s;
    wait_swap_scope((WaitScope){step.cancel, step.deadline_s + run->turn.began_s - asked_s});
    return has_arrived;
}

bool turn_before_step(Run *run, const Step *step, GError **error)
{
    const StepKind *kind = step->kind;
    bool needs_turn = false;
    for (guint i = 0; i < step->roles->len; i++)
        needs_turn |= turn_covers(run, step->roles->pdata[i]);
    if (needs_turn && (kind == &STEP_QUERY || kind == &STEP_READ_REGISTER || kind == &STEP_DARK))
        return run_take_optics(run, NULL, error);
    /* These are over before the gantry could be there and back. */
    bool is_brief = kind == &STEP_COMPUTE || kind == &STEP_SUPPLY || kind == &STEP_STATUS_PIN || kind == &STEP_PATTERN;
    if (!needs_turn && !is_brief)
        run_leave_optics(run);
    return true;
}
