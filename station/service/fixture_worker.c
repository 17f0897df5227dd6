#include "common/clock.h"
#include "station/fixture/power_down.h"
#include "station/service/fixture_worker_private.h"

#include <sys/eventfd.h>
#include <unistd.h>

#define LOCKOUT_RETRY_S 2
#define ABORT_TIMEOUT_S 10
#define FINISH_TIMEOUT_S 1
#define RESUME_RETRY_S 2

void worker_log(const FixtureWorker *worker, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *line = g_strdup_printf("fixture %s: %s", worker->name, text);
    worker->config->log(line);
}

static void set_state(FixtureWorker *worker, WorkerState state)
{
    worker->state = state;
    g_cond_broadcast(&worker->changed);
}

static gint64 in_seconds(int seconds)
{
    return g_get_monotonic_time() + (gint64)seconds * G_USEC_PER_SEC;
}

/* With the mutex held, waits while the condition is true, but for `seconds` at most. */
#define WAIT_WHILE(worker, condition, seconds)                                                                         \
    for (gint64 until = in_seconds(seconds);                                                                           \
         (condition) && g_cond_wait_until(&(worker)->changed, &(worker)->lock, until);)

static void on_tower_trouble(void *data, const char *message)
{
    FixtureWorker *worker = data;
    worker_log(worker, "%s", message ? message : "the tower answers again");
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    g_free(worker->tower_trouble);
    worker->tower_trouble = message ? g_utf8_make_valid(message, -1) : NULL;
    worker_publish_state(worker);
}

/* This function and the next four are called with the mutex held, and release it while they work. */
static void execute(FixtureWorker *worker)
{
    Run *run = worker->run;
    const RecordHead *head = &run_record(run)->head;
    g_mutex_unlock(&worker->lock);
    const RunHooks hooks = worker_hooks(worker);
    run_execute_checked(run, &hooks);
    bool is_suspended = head->verdict == VERDICT_RUNNING;
    worker_log(worker, "%s %s%s%s", head->unit.serial, is_suspended ? "suspended" : VERDICT_NAMES[head->verdict],
               head->reason ? ": " : "", head->reason ? head->reason : "");
    g_mutex_lock(&worker->lock);
    if (!is_suspended)
        worker_publish_verdict(worker, run_record(run));
    if (fixture_lock_is_live(worker->fixture_lock))
        worker->lockout = g_strdup(head->reason ? head->reason : "off is not confirmed");
    g_clear_pointer(&worker->run, run_free);
    set_state(worker, WORKER_IDLE);
    worker_publish_state(worker);
}

static void make_safe(FixtureWorker *worker)
{
    g_autoptr(GError) error = NULL;
    worker->is_acting = true;
    g_mutex_unlock(&worker->lock);
    bool safe = fixture_make_safe(worker->fixture, worker->fixture_lock, &error);
    g_mutex_lock(&worker->lock);
    worker->is_acting = false;
    if (safe || !worker->lockout)
        worker_log(worker, "%s", safe ? "confirmed off, and ready" : error->message);
    g_free(worker->lockout);
    worker->lockout = safe ? NULL : g_utf8_make_valid(error->message, -1);
    worker_publish_state(worker);
}

/* Until it is known whether a run waits to be resumed, the fixture takes no other. */
static void search_for_unfinished(FixtureWorker *worker)
{
    g_autoptr(GError) error = NULL;
    worker->is_acting = true;
    g_mutex_unlock(&worker->lock);
    bool searched = worker_find_unfinished(worker, worker->store, &error);
    g_mutex_lock(&worker->lock);
    worker->is_acting = false;
    worker->is_known &= searched;
    worker->must_search = !searched;
    if (!searched)
        worker_log(worker, "%s", error->message);
}

/* The fixture lock does not outlast a power cut, so the instruments are asked too. */
static void check_left_on(FixtureWorker *worker)
{
    /* A wrong address makes this slow, so it must not hold up the reload that corrects it. */
    G_GNUC_UNUSED g_autoptr(Setup) setup = setup_hold(worker->setup);
    g_autoptr(Rig) rig = rig_new(worker->fixture);
    g_mutex_unlock(&worker->lock);
    WaitScope scope = wait_swap_scope((WaitScope){worker->closing, INFINITY});
    bool is_on = fixture_lock_is_live(worker->fixture_lock);
    bool is_known = is_on || power_is_found_on(rig, &is_on, NULL) || is_on;
    wait_swap_scope(scope);
    g_clear_pointer(&rig, rig_free);
    g_mutex_lock(&worker->lock);
    if (is_on)
        make_safe(worker);
    worker->is_known = is_known;
    if (worker->must_search && !worker->retired)
        search_for_unfinished(worker);
    if (worker->state == WORKER_CHECKING)
        set_state(worker, WORKER_IDLE);
    worker_publish_state(worker);
}

static void handle_unfinished(FixtureWorker *worker)
{
    bool gave_up = worker->gives_up;
    worker_try_unfinished(worker);
    if (!worker->run && fixture_lock_is_live(worker->fixture_lock))
        make_safe(worker);
    WAIT_WHILE(worker, worker->unfinished && !worker->retired && worker->gives_up == gave_up, RESUME_RETRY_S);
}

static void *serve_fixture(void *data)
{
    FixtureWorker *worker = data;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    check_left_on(worker);
    while (!worker->retired || worker->state != WORKER_IDLE) {
        if (worker->state == WORKER_RUNNING)
            execute(worker);
        else if (worker->unfinished && (!worker->lockout || worker->gives_up))
            handle_unfinished(worker);
        else if (!worker->lockout && worker->is_known)
            g_cond_wait(&worker->changed, &worker->lock);
        else if (!g_cond_wait_until(&worker->changed, &worker->lock, in_seconds(LOCKOUT_RETRY_S)))
            (worker->lockout ? make_safe : check_left_on)(worker);
    }
    return NULL;
}

FixtureWorker *worker_open(Setup *setup, const Fixture *fixture, const ServiceConfig *config, Store *store,
                           GError **error)
{
    FixtureLock *fixture_lock = fixture_lock_take(fixture, error);
    if (!fixture_lock)
        return NULL;
    FixtureWorker *worker = g_new(FixtureWorker, 1);
    *worker = (FixtureWorker){g_strdup(fixture->name),
                              1,
                              config,
                              .closing = cancel_new(),
                              .setup = setup_hold(setup),
                              .fixture = fixture,
                              .fixture_lock = fixture_lock,
                              .store = store,
                              .must_search = store != NULL,
                              .answered = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
                              .readings = json_array()};
    g_mutex_init(&worker->lock);
    g_cond_init(&worker->changed);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    const Role *tower = fixture_role(fixture, "tower");
    worker->tower = tower ? tower_open(setup, tower, config->database, on_tower_trouble, worker) : NULL;
    worker->thread = g_thread_new("fixture", serve_fixture, worker);
    return worker;
}

void worker_await_check(FixtureWorker *worker)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    while (worker->state == WORKER_CHECKING)
        g_cond_wait(&worker->changed, &worker->lock);
}

void worker_retire(FixtureWorker *worker, const char *reason)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    worker->retired = true;
    if (worker->run)
        run_interrupt(worker->run, reason);
    g_cond_broadcast(&worker->changed);
}

void worker_join(FixtureWorker *worker)
{
    g_mutex_lock(&worker->lock);
    WAIT_WHILE(worker, worker->run, ABORT_TIMEOUT_S);
    if (worker->run)
        run_stop(worker->run, STOP_CLEANUPS, "");
    g_mutex_unlock(&worker->lock);
    if (worker->thread)
        g_thread_join(g_steal_pointer(&worker->thread));
}

void worker_close(FixtureWorker *worker)
{
    worker_retire(worker, "the service was stopped");
    cancel_fire(worker->closing);
    worker_join(worker);
    g_mutex_lock(&worker->lock);
    Tower *tower = g_steal_pointer(&worker->tower);
    FixtureLock *fixture_lock = g_steal_pointer(&worker->fixture_lock);
    g_clear_pointer(&worker->unfinished, json_decref);
    g_mutex_unlock(&worker->lock);
    if (tower)
        tower_close(tower);
    fixture_lock_release(fixture_lock);
}

FixtureWorker *worker_hold(FixtureWorker *worker)
{
    worker->holders++;
    return worker;
}

void worker_release(FixtureWorker *worker)
{
    if (--worker->holders > 0)
        return;
    setup_release(worker->setup);
    cancel_free(worker->closing);
    g_free(worker->name);
    g_free(worker->unfinished_recipe);
    close(worker->answered);
    json_decref(worker->last_run);
    json_decref(worker->readings);
    g_free(worker->tower_trouble);
    g_free(worker->lockout);
    g_cond_clear(&worker->changed);
    g_mutex_clear(&worker->lock);
    g_free(worker);
}

const char *worker_name(const FixtureWorker *worker)
{
    return worker->name;
}

const Fixture *worker_fixture(const FixtureWorker *worker)
{
    return worker->fixture;
}

FixtureLock *worker_fixture_lock(const FixtureWorker *worker)
{
    return worker->fixture_lock;
}

/* A client that has read a verdict from the database may be back before the run's thread has become idle. */
void worker_await_finish(FixtureWorker *worker)
{
    WAIT_WHILE(worker, worker->state == WORKER_FINISHING, FINISH_TIMEOUT_S);
}

static bool holds_unit(const FixtureWorker *worker, const char *serial)
{
    return worker->run && g_str_equal(run_record(worker->run)->head.unit.serial, serial);
}

bool worker_is_testing_unit(FixtureWorker *worker, const char *serial)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    if (holds_unit(worker, serial))
        worker_await_finish(worker);
    return holds_unit(worker, serial);
}

static bool reserve(FixtureWorker *worker, Run *run, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    worker_await_finish(worker);
    if (worker->retired)
        return fail(error, ERROR_BUSY, "the service is stopping");
    if (worker->run)
        return fail(error, ERROR_BUSY, "fixture %s is testing %s", worker->name,
                    run_record(worker->run)->head.unit.serial);
    if (worker->lockout)
        return fail(error, ERROR_BUSY, "%s", worker->lockout);
    if (worker->unfinished)
        return fail(error, ERROR_BUSY, "fixture %s holds %s, whose run waits to be resumed; abort it to give it up",
                    worker->fixture->name, json_text(worker->unfinished, "serial"));
    if (run_fixture(run) != worker->fixture || worker->state == WORKER_CHECKING)
        return fail(error, ERROR_BUSY, WORKER_RELOADED_REASON);
    if (worker->must_search)
        return fail(error, ERROR_STORAGE, "the database does not say whether a run waits on fixture %s", worker->name);
    worker->run = run;
    worker->progress = (Progress){.run_began_s = clock_now_s()};
    worker->progress.step_began_s = worker->progress.run_began_s;
    set_state(worker, WORKER_STARTING);
    return true;
}

bool worker_start(FixtureWorker *worker, Admission *admission, Store *store, GError **error)
{
    /* The fixture is reserved before the checks, so that no golden run can end between them and the start. */
    if (!reserve(worker, admission->run, &admission->fixture_error)) {
        admission_check(admission, error); /* to report the first reason in the table */
        return false;
    }
    bool begun = admission_begin_run(admission, store, worker->fixture_lock, error);
    /* A run has its store once the meter is reserved. A database that is locked is not a fixture that is busy. */
    if (!begun && run_store(admission->run))
        (*error)->code = ERROR_STORAGE;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    worker->run = begun ? g_steal_pointer(&admission->run) : NULL;
    set_state(worker, begun ? WORKER_RUNNING : WORKER_IDLE);
    if (begun)
        worker_publish_start(worker);
    return begun;
}

static bool is_running(const FixtureWorker *worker, const char *id)
{
    return worker->run && g_str_equal(run_record(worker->run)->head.id, id);
}

static bool is_waiting(const FixtureWorker *worker, const char *id)
{
    return g_strcmp0(json_text(worker->unfinished, "id"), id) == 0;
}

bool worker_abort(FixtureWorker *worker, const char *id)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    if (is_running(worker, id))
        run_stop(worker->run, STOP_ABORT, WORKER_ABORT_REASON);
    else if (is_waiting(worker, id))
        worker->gives_up = true;
    else
        return false;
    g_cond_broadcast(&worker->changed);
    WAIT_WHILE(worker, is_running(worker, id) || is_waiting(worker, id), ABORT_TIMEOUT_S);
    return true;
}

bool worker_answer(FixtureWorker *worker, const char *id, const char *prompt_id, const char *answer, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    if (!is_running(worker, id) || !worker->prompt || !g_str_equal(worker->prompt_id, prompt_id) ||
        !prompt_read_answer(worker->prompt, answer, &worker->answer, error))
        return false;
    worker->prompt = NULL;
    eventfd_write(worker->answered, 1);
    return true;
}

json_t *worker_prompt(FixtureWorker *worker, const char *id)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    return is_running(worker, id) ? worker_describe_prompt(worker) : NULL;
}

json_t *worker_status(FixtureWorker *worker, json_t *readings)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    worker_await_finish(worker);
    for (size_t i = 0; readings && i < json_array_size(worker->readings); i++)
        json_array_append_new(readings, json_deep_copy(json_array_get(worker->readings, i)));
    return worker_describe(worker);
}
