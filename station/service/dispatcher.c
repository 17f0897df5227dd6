#include "station/service/fixture_worker.h"

struct Dispatcher {
    const ServiceConfig *config;
    Store *store;
    GMutex starting; /* guards the next three, and lets only one start or reload happen at a time */
    Setup *setup;    /* the latest; a worker that is busy may still have an earlier one */
    json_t *waiting; /* see dispatcher_follow() */
    bool is_stopping;
    GMutex lock;        /* guards the workers, which are changed only under both mutexes */
    GPtrArray *workers; /* in the order of the bench's fixtures */
};

/* Returns a copy of the list. A worker may be closed while the caller still holds it, and is then idle. */
static GPtrArray *copy_workers(Dispatcher *dispatcher)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&dispatcher->lock);
    GPtrArray *workers = g_ptr_array_new_with_free_func((GDestroyNotify)worker_release);
    for (guint i = 0; i < dispatcher->workers->len; i++)
        g_ptr_array_add(workers, worker_hold(dispatcher->workers->pdata[i]));
    return workers;
}

static FixtureWorker *workers_find(const GPtrArray *workers, const char *name)
{
    for (guint i = 0; i < workers->len; i++)
        if (g_str_equal(worker_name(workers->pdata[i]), name))
            return workers->pdata[i];
    return NULL;
}

static bool is_abandoned(const char *fixture_lock, void *data)
{
    const Dispatcher *dispatcher = data;
    for (guint i = 0; i < dispatcher->workers->len; i++)
        if (fixture_lock_is_abandoned(fixture_lock, worker_fixture_lock(dispatcher->workers->pdata[i])))
            return true;
    return false;
}

Dispatcher *dispatcher_open(Setup *setup, const ServiceConfig *config, GError **error)
{
    g_autoptr(Dispatcher) dispatcher = g_new(Dispatcher, 1);
    *dispatcher = (Dispatcher){config, .setup = setup_hold(setup), .waiting = json_array()};
    g_mutex_init(&dispatcher->starting);
    g_mutex_init(&dispatcher->lock);
    dispatcher->workers = g_ptr_array_new_with_free_func((GDestroyNotify)worker_release);
    for (guint i = 0; i < setup->bench->fixtures->len; i++) {
        FixtureWorker *worker = worker_open(setup, setup->bench->fixtures->pdata[i], config, NULL, error);
        if (!worker)
            return NULL;
        g_ptr_array_add(dispatcher->workers, worker);
    }
    for (guint i = 0; i < dispatcher->workers->len; i++)
        worker_await_check(dispatcher->workers->pdata[i]);
    int closed = 0;
    if (!(dispatcher->store = store_open(config->database, error)) ||
        !store_close_orphans(dispatcher->store, is_abandoned, dispatcher, &closed, error))
        return NULL;
    for (guint i = 0; i < dispatcher->workers->len; i++)
        if (!worker_find_unfinished(dispatcher->workers->pdata[i], dispatcher->store, error))
            return NULL;
    g_autofree char *message = run_describe_orphans(closed);
    if (message)
        config->log(message);
    return g_steal_pointer(&dispatcher);
}

void dispatcher_shut_down(Dispatcher *dispatcher, const char *reason)
{
    g_mutex_lock(&dispatcher->starting);
    dispatcher->is_stopping = true;
    g_mutex_unlock(&dispatcher->starting);
    for (guint i = 0; i < dispatcher->workers->len; i++)
        worker_retire(dispatcher->workers->pdata[i], reason);
    for (guint i = 0; i < dispatcher->workers->len; i++)
        worker_join(dispatcher->workers->pdata[i]);
    events_end(dispatcher->config->events);
}

void dispatcher_close(Dispatcher *dispatcher)
{
    for (guint i = 0; i < dispatcher->workers->len; i++)
        worker_close(dispatcher->workers->pdata[i]);
    g_ptr_array_unref(dispatcher->workers);
    setup_release(dispatcher->setup);
    json_decref(dispatcher->waiting);
    g_clear_pointer(&dispatcher->store, store_close);
    g_mutex_clear(&dispatcher->starting);
    g_mutex_clear(&dispatcher->lock);
    g_free(dispatcher);
}

static FixtureWorker *find_worker(const Dispatcher *dispatcher, const char *name, GError **error)
{
    FixtureWorker *worker = workers_find(dispatcher->workers, name);
    const char *reason = WORKER_RELOADED_REASON;
    for (size_t i = 0; i < json_array_size(dispatcher->waiting); i++) {
        const json_t *entry = json_array_get(dispatcher->waiting, i);
        if (g_str_equal(json_text(entry, "fixture"), name))
            reason = json_text(entry, "reason");
    }
    if (!worker)
        fail(error, ERROR_BUSY, "fixture %s is not in service: %s", name, reason);
    return worker;
}

char *dispatcher_start(Dispatcher *dispatcher, Admission *admission, GError **error)
{
    const RecordHead *head = &run_record(admission->run)->head;
    g_autoptr(GPtrArray) workers = copy_workers(dispatcher);
    FixtureWorker *worker = workers_find(workers, admission->fixture->name);
    /* A worker that a reload has just opened may be slow to hear from its instruments, and must hold up no other. */
    if (worker)
        worker_await_check(worker);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&dispatcher->starting);
    g_clear_pointer(&admission->tested_on, g_free);
    g_clear_error(&admission->fixture_error);
    /* This comes before the checks, since a run that is ending may be the failure that reaches the retest limit. */
    for (guint i = 0; i < dispatcher->workers->len && !admission->tested_on; i++)
        if (worker_is_testing_unit(dispatcher->workers->pdata[i], head->unit.serial))
            admission->tested_on = g_strdup(worker_name(dispatcher->workers->pdata[i]));
    g_autofree char *id = g_strdup(head->id);
    worker = find_worker(dispatcher, admission->fixture->name, &admission->fixture_error);
    if (!worker)
        admission_check(admission, error);
    return worker && worker_start(worker, admission, dispatcher->store, error) ? g_steal_pointer(&id) : NULL;
}

bool dispatcher_abort(Dispatcher *dispatcher, const char *id, GError **error)
{
    g_autoptr(GPtrArray) workers = copy_workers(dispatcher);
    for (guint i = 0; i < workers->len; i++)
        if (worker_abort(workers->pdata[i], id))
            return true;
    return fail(error, ERROR_BUSY, "this run has ended, or belongs to another process");
}

bool dispatcher_answer(Dispatcher *dispatcher, const char *id, const char *prompt_id, const char *answer,
                       GError **error)
{
    g_autoptr(GPtrArray) workers = copy_workers(dispatcher);
    g_autoptr(GError) refusal = NULL;
    for (guint i = 0; i < workers->len && !refusal; i++)
        if (worker_answer(workers->pdata[i], id, prompt_id, answer, &refusal))
            return true;
    return refusal ? fail(error, ERROR_INPUT, "%s", refusal->message)
                   : fail(error, ERROR_BUSY, "this prompt is not waiting for an answer");
}

json_t *dispatcher_prompt(Dispatcher *dispatcher, const char *id)
{
    g_autoptr(GPtrArray) workers = copy_workers(dispatcher);
    json_t *prompt = NULL;
    for (guint i = 0; i < workers->len && !prompt; i++)
        prompt = worker_prompt(workers->pdata[i], id);
    return prompt ? prompt : json_null();
}

json_t *dispatcher_status(Dispatcher *dispatcher, json_t *readings)
{
    g_autoptr(GPtrArray) workers = copy_workers(dispatcher);
    json_t *fixtures = json_array();
    for (guint i = 0; i < workers->len; i++)
        json_array_append_new(fixtures, worker_status(workers->pdata[i], readings));
    return fixtures;
}

static void note_waiting(json_t *waiting, const char *fixture, const char *reason)
{
    g_autofree char *valid = g_utf8_make_valid(reason, -1);
    json_array_append_new(waiting, json_pack("{ss ss}", "fixture", fixture, "reason", valid));
}

/* A worker that is still on an earlier setup must keep its instruments to itself. */
static bool check_takes_nothing(const Dispatcher *dispatcher, const Fixture *fixture, const GPtrArray *behind,
                                GError **error)
{
    const FixtureWorker *before = workers_find(dispatcher->workers, fixture->name);
    for (guint i = 0; i < behind->len; i++) {
        const Fixture *other = worker_fixture(behind->pdata[i]);
        const Role *role = fixture_find_address_conflict(fixture, before ? worker_fixture(before) : NULL, other);
        if (role)
            return fail(error, ERROR_BUSY, "fixture %s still uses %s, the address of its %s", other->name,
                        role->config.address.text, role->config.role);
    }
    return true;
}

/* Brings the workers into line with the latest setup. All are closed before any is opened, so that two fixtures can
 * exchange their instruments. */
static void follow(Dispatcher *dispatcher)
{
    const GPtrArray *fixtures = dispatcher->setup->bench->fixtures;
    g_autoptr(GPtrArray) kept = g_ptr_array_new();
    g_autoptr(GPtrArray) behind = g_ptr_array_new();
    json_array_clear(dispatcher->waiting);
    for (guint i = 0; i < dispatcher->workers->len; i++) {
        FixtureWorker *worker = dispatcher->workers->pdata[i];
        g_autoptr(GError) obstacle = NULL;
        if (worker_follow(worker, dispatcher->setup, &obstacle) || obstacle)
            g_ptr_array_add(kept, worker);
        else
            worker_close(worker);
        if (obstacle) {
            g_ptr_array_add(behind, worker);
            note_waiting(dispatcher->waiting, worker_name(worker), obstacle->message);
        }
    }
    GPtrArray *workers = g_ptr_array_new_with_free_func((GDestroyNotify)worker_release);
    for (guint i = 0; i < fixtures->len; i++) {
        const Fixture *fixture = fixtures->pdata[i];
        g_autoptr(GError) obstacle = NULL;
        FixtureWorker *worker = workers_find(kept, fixture->name);
        if (worker)
            worker_hold(worker);
        else if (check_takes_nothing(dispatcher, fixture, behind, &obstacle))
            worker = worker_open(dispatcher->setup, fixture, dispatcher->config, dispatcher->store, &obstacle);
        if (worker)
            g_ptr_array_add(workers, worker);
        else if (obstacle)
            note_waiting(dispatcher->waiting, fixture->name, obstacle->message);
    }
    for (guint i = 0; i < behind->len; i++)
        if (!g_ptr_array_find(workers, behind->pdata[i], NULL))
            g_ptr_array_add(workers, worker_hold(behind->pdata[i]));
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&dispatcher->lock);
    g_ptr_array_unref(dispatcher->workers);
    dispatcher->workers = workers;
}

json_t *dispatcher_follow(Dispatcher *dispatcher, Setup *setup)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&dispatcher->starting);
    if (!dispatcher->is_stopping && (setup != dispatcher->setup || json_array_size(dispatcher->waiting) > 0)) {
        setup_hold(setup);
        setup_release(dispatcher->setup);
        dispatcher->setup = setup;
        follow(dispatcher);
    }
    return json_deep_copy(dispatcher->waiting);
}
