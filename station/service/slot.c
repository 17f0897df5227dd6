#include "common/clock.h"
#include "station/admission/calibration_check.h"
#include "station/admission/run_checks.h"
#include "station/fixture/power_down.h"
#include "station/service/slot_private.h"

#include <sys/eventfd.h>
#include <unistd.h>

#define LOCKOUT_RETRY_S 2
#define ABORT_PATIENCE_S 10
#define FINISH_PATIENCE_S 1
#define RESUME_RETRY_S 2

void slot_log(const Slot *slot, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *line = g_strdup_printf("fixture %s: %s", slot->name, text);
    slot->config.log(line);
}

static void set_state(Slot *slot, SlotState state)
{
    slot->state = state;
    g_cond_broadcast(&slot->changed);
}

static gint64 in_seconds(int seconds)
{
    return g_get_monotonic_time() + (gint64)seconds * G_USEC_PER_SEC;
}

static void on_tower_trouble(void *data, const char *message)
{
    Slot *slot = data;
    slot_log(slot, "%s", message ? message : "the tower answers again");
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&slot->lock);
    g_free(slot->tower_trouble);
    slot->tower_trouble = message ? g_utf8_make_valid(message, -1) : NULL;
    slot_tell_state(slot);
}

/* Called with the lock held, which it gives up meanwhile. */
static void execute(Slot *slot)
{
    Run *run = slot->run;
    const RecordHead *head = &run_record(run)->head;
    g_mutex_unlock(&slot->lock);
    const RunHooks hooks = slot_hooks(slot);
    run_execute_checked(run, &hooks);
    bool is_suspended = head->verdict == VERDICT_RUNNING;
    slot_log(slot, "%s %s%s%s", head->unit.serial, is_suspended ? "suspended" : VERDICT_NAMES[head->verdict],
             head->reason ? ": " : "", head->reason ? head->reason : "");
    g_mutex_lock(&slot->lock);
    if (!is_suspended)
        slot_tell_verdict(slot, run_record(run));
    if (fixture_lock_is_live(slot->claim))
        slot->lockout = g_strdup(head->reason ? head->reason : "off is not confirmed");
    g_clear_pointer(&slot->run, run_free);
    set_state(slot, SLOT_IDLE);
    slot_tell_state(slot);
}

/* The same. */
static void make_safe(Slot *slot)
{
    g_autoptr(GError) error = NULL;
    slot->is_acting = true;
    g_mutex_unlock(&slot->lock);
    bool safe = fixture_make_safe(slot->fixture, slot->claim, &error);
    g_mutex_lock(&slot->lock);
    slot->is_acting = false;
    if (safe || !slot->lockout)
        slot_log(slot, "%s", safe ? "confirmed off, and ready" : error->message);
    g_free(slot->lockout);
    slot->lockout = safe ? NULL : g_utf8_make_valid(error->message, -1);
    slot_tell_state(slot);
}

/* The same. Until it is known whether a run waits to be resumed, the fixture takes no other. */
static void look_for_unfinished(Slot *slot)
{
    g_autoptr(GError) error = NULL;
    slot->is_acting = true;
    g_mutex_unlock(&slot->lock);
    bool looked = slot_find_unfinished(slot, slot->store, &error);
    g_mutex_lock(&slot->lock);
    slot->is_acting = false;
    slot->is_known &= looked;
    slot->must_look = !looked;
    if (!looked)
        slot_log(slot, "%s", error->message);
}

/* The same. The claim does not outlast a power cut, so the instruments are asked too. */
static void check_left_on(Slot *slot)
{
    /* A wrong address makes this slow, so it must not hold up the reload that corrects it. */
    G_GNUC_UNUSED g_autoptr(Setup) setup = setup_hold(slot->setup);
    g_autoptr(Rig) rig = rig_new(slot->fixture);
    g_mutex_unlock(&slot->lock);
    WaitScope scope = wait_swap_scope((WaitScope){slot->closing, INFINITY});
    bool is_on = fixture_lock_is_live(slot->claim);
    bool is_known = is_on || power_is_found_on(rig, &is_on, NULL) || is_on;
    wait_swap_scope(scope);
    g_clear_pointer(&rig, rig_free);
    g_mutex_lock(&slot->lock);
    if (is_on)
        make_safe(slot);
    slot->is_known = is_known;
    if (slot->must_look && !slot->retired)
        look_for_unfinished(slot);
    if (slot->state == SLOT_CHECKING)
        set_state(slot, SLOT_IDLE);
    slot_tell_state(slot);
}

static void see_to_unfinished(Slot *slot)
{
    bool gave_up = slot->gives_up;
    slot_try_unfinished(slot);
    if (!slot->run && fixture_lock_is_live(slot->claim))
        make_safe(slot);
    for (gint64 until = in_seconds(RESUME_RETRY_S); slot->unfinished && !slot->retired && slot->gives_up == gave_up &&
                                                    g_cond_wait_until(&slot->changed, &slot->lock, until);)
        ;
}

static void *serve_fixture(void *data)
{
    Slot *slot = data;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&slot->lock);
    check_left_on(slot);
    while (!slot->retired || slot->state != SLOT_IDLE) {
        if (slot->state == SLOT_RUNNING)
            execute(slot);
        else if (slot->unfinished && (!slot->lockout || slot->gives_up))
            see_to_unfinished(slot);
        else if (!slot->lockout && slot->is_known)
            g_cond_wait(&slot->changed, &slot->lock);
        else if (!g_cond_wait_until(&slot->changed, &slot->lock, in_seconds(LOCKOUT_RETRY_S)))
            (slot->lockout ? make_safe : check_left_on)(slot);
    }
    return NULL;
}

Slot *slot_open(Setup *setup, const Fixture *fixture, const DispatcherConfig *config, Events *events, Store *store,
                GError **error)
{
    FixtureLock *claim = fixture_lock_take(fixture, error);
    if (!claim)
        return NULL;
    Slot *slot = g_new(Slot, 1);
    *slot = (Slot){g_strdup(fixture->name),
                   1,
                   *config,
                   events,
                   .closing = cancel_new(),
                   .setup = setup_hold(setup),
                   .fixture = fixture,
                   .claim = claim,
                   .store = store,
                   .must_look = store != NULL,
                   .answered = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
                   .readings = json_array()};
    g_mutex_init(&slot->lock);
    g_cond_init(&slot->changed);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&slot->lock);
    const Role *tower = fixture_role(fixture, "tower");
    slot->tower = tower ? tower_open(setup, tower, config->database, on_tower_trouble, slot) : NULL;
    slot->thread = g_thread_new("fixture", serve_fixture, slot);
    return slot;
}

void slot_await_check(Slot *slot)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&slot->lock);
    while (slot->state == SLOT_CHECKING)
        g_cond_wait(&slot->changed, &slot->lock);
}

void slot_retire(Slot *slot, const char *reason)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&slot->lock);
    slot->retired = true;
    if (slot->run)
        run_interrupt(slot->run, reason);
    g_cond_broadcast(&slot->changed);
}

void slot_join(Slot *slot)
{
    g_mutex_lock(&slot->lock);
    for (gint64 until = in_seconds(ABORT_PATIENCE_S);
         slot->run && g_cond_wait_until(&slot->changed, &slot->lock, until);)
        ;
    if (slot->run)
        run_stop(slot->run, STOP_CLEANUPS, "");
    g_mutex_unlock(&slot->lock);
    if (slot->thread)
        g_thread_join(g_steal_pointer(&slot->thread));
}

void slot_close(Slot *slot)
{
    slot_retire(slot, "the service was stopped");
    cancel_fire(slot->closing);
    slot_join(slot);
    g_mutex_lock(&slot->lock);
    Tower *tower = g_steal_pointer(&slot->tower);
    FixtureLock *claim = g_steal_pointer(&slot->claim);
    g_clear_pointer(&slot->unfinished, json_decref);
    g_mutex_unlock(&slot->lock);
    if (tower)
        tower_close(tower);
    fixture_lock_release(claim);
}

Slot *slot_hold(Slot *slot)
{
    slot->holders++;
    return slot;
}

void slot_release(Slot *slot)
{
    if (--slot->holders > 0)
        return;
    setup_release(slot->setup);
    cancel_free(slot->closing);
    g_free(slot->name);
    g_free(slot->unfinished_recipe);
    close(slot->answered);
    json_decref(slot->last_run);
    json_decref(slot->readings);
    g_free(slot->tower_trouble);
    g_free(slot->lockout);
    g_cond_clear(&slot->changed);
    g_mutex_clear(&slot->lock);
    g_free(slot);
}

const char *slot_name(const Slot *slot)
{
    return slot->name;
}

const Fixture *slot_fixture(const Slot *slot)
{
    return slot->fixture;
}

FixtureLock *slot_claim(const Slot *slot)
{
    return slot->claim;
}

/* A client that has read a verdict from the database may be back before the run's thread has let go. */
void slot_await_finish(Slot *slot)
{
    for (gint64 until = in_seconds(FINISH_PATIENCE_S);
         slot->state == SLOT_FINISHING && g_cond_wait_until(&slot->changed, &slot->lock, until);)
        ;
}

static const char *serial_of(const Run *run)
{
    return run_record(run)->head.unit.serial;
}

static bool refuse_as_busy(const Slot *slot, GError **error)
{
    return fail(error, ERROR_BUSY, "fixture %s is testing %s", slot->fixture->name, serial_of(slot->run));
}

static bool holds_unit(const Slot *slot, const Run *run)
{
    return slot->run && g_str_equal(serial_of(slot->run), serial_of(run));
}

bool slot_check_unit(Slot *slot, const Run *run, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&slot->lock);
    if (holds_unit(slot, run))
        slot_await_finish(slot);
    return !holds_unit(slot, run) || refuse_as_busy(slot, error);
}

static bool reserve(Slot *slot, Run *run, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&slot->lock);
    slot_await_finish(slot);
    if (slot->retired)
        return fail(error, ERROR_BUSY, "the service is stopping");
    if (slot->run)
        return refuse_as_busy(slot, error);
    if (slot->lockout)
        return fail(error, ERROR_BUSY, "%s", slot->lockout);
    if (slot->unfinished)
        return fail(error, ERROR_BUSY, "fixture %s holds %s, whose run waits to be resumed; abort it to give it up",
                    slot->fixture->name, json_text(slot->unfinished, "serial"));
    if (run_fixture(run) != slot->fixture || slot->state == SLOT_CHECKING)
        return fail(error, ERROR_BUSY, SLOT_RELOADED_REASON);
    if (slot->must_look)
        return fail(error, ERROR_STORAGE, "the database does not say whether a run waits on fixture %s", slot->name);
    slot->run = run;
    slot->progress = (Progress){.run_began_s = clock_now_s()};
    slot->progress.step_began_s = slot->progress.run_began_s;
    set_state(slot, SLOT_STARTING);
    return true;
}

bool slot_start(Slot *slot, Run *run, Store *store, GError **error)
{
    if (!reserve(slot, run, error)) {
        run_free(run);
        return false;
    }
    g_autoptr(GError) cause = NULL;
    bool begun = fitness_admit(run, &(OneOverride){0}, store_path(store), &(Hindrance){0}, &cause) &&
                 run_begin(run, store, slot->claim, &cause);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&slot->lock);
    if (!begun)
        g_clear_pointer(&slot->run, run_free);
    set_state(slot, begun ? SLOT_RUNNING : SLOT_IDLE);
    if (begun)
        slot_tell_start(slot);
    return begun || fail(error, ERROR_STORAGE, "%s", cause->message);
}

static bool is_running(const Slot *slot, const char *id)
{
    return slot->run && g_str_equal(run_record(slot->run)->head.id, id);
}

static bool is_waiting(const Slot *slot, const char *id)
{
    return g_strcmp0(json_text(slot->unfinished, "id"), id) == 0;
}

bool slot_abort(Slot *slot, const char *id)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&slot->lock);
    if (is_running(slot, id))
        run_stop(slot->run, STOP_ABORT, SLOT_ABORT_REASON);
    else if (is_waiting(slot, id))
        slot->gives_up = true;
    else
        return false;
    g_cond_broadcast(&slot->changed);
    for (gint64 until = in_seconds(ABORT_PATIENCE_S);
         (is_running(slot, id) || is_waiting(slot, id)) && g_cond_wait_until(&slot->changed, &slot->lock, until);)
        ;
    return true;
}

bool slot_answer(Slot *slot, const char *id, const char *prompt_id, const char *answer, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&slot->lock);
    if (!is_running(slot, id) || !slot->prompt || !g_str_equal(slot->prompt_id, prompt_id) ||
        !prompt_read_answer(slot->prompt, answer, &slot->answer, error))
        return false;
    slot->prompt = NULL;
    eventfd_write(slot->answered, 1);
    return true;
}

json_t *slot_prompt(Slot *slot, const char *id)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&slot->lock);
    return is_running(slot, id) ? slot_describe_prompt(slot) : NULL;
}

json_t *slot_status(Slot *slot, json_t *readings)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&slot->lock);
    slot_await_finish(slot);
    for (size_t i = 0; readings && i < json_array_size(slot->readings); i++)
        json_array_append_new(readings, json_deep_copy(json_array_get(slot->readings, i)));
    return slot_describe(slot);
}
