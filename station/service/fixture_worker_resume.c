/* A fixture worker's part in resuming a run: it tries until the bench allows it, or somebody gives the run up. */
#include "station/engine/unfinished.h"
#include "station/service/fixture_worker_private.h"

static void set_unfinished(FixtureWorker *worker, const Record *record, const char *obstacle)
{
    g_autoptr(json_t) before = worker->unfinished;
    worker->unfinished = record ? worker_describe_unfinished(&record->head, obstacle) : NULL;
    g_free(worker->unfinished_recipe);
    worker->unfinished_recipe = record ? g_strdup(record->head.recipe_sha256) : NULL;
    if (record && obstacle && !json_equal(before, worker->unfinished))
        worker_log(worker, "%s cannot resume yet: %s", record->head.unit.serial, obstacle);
    if (before != worker->unfinished && !json_equal(before, worker->unfinished))
        worker_publish_state(worker);
    g_cond_broadcast(&worker->changed);
}

bool worker_find_unfinished(FixtureWorker *worker, Store *store, GError **error)
{
    g_auto(Unfinished) unfinished = {worker->setup->bench, worker->fixture, store, .lock = worker->fixture_lock};
    if (!unfinished_find(&unfinished, error))
        return false;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    worker->store = store;
    set_unfinished(worker, unfinished.record, NULL);
    return true;
}

static void take_over(FixtureWorker *worker, Run *run)
{
    worker->run = run;
    worker->progress = (Progress){.run_began_s = run_started_s(run), .step_began_s = run_started_s(run)};
    worker->state = WORKER_RUNNING;
    g_clear_pointer(&worker->unfinished, json_decref);
    if (worker->gives_up)
        run_stop(run, STOP_ABORT, WORKER_ABORT_REASON);
    else if (worker->retired)
        run_interrupt(run, "the service was stopped");
    worker->gives_up = false;
    worker_publish_start(worker);
}

void worker_try_unfinished(FixtureWorker *worker)
{
    g_auto(Unfinished)
        unfinished = {worker->setup->bench, worker->fixture, worker->store, .lock = worker->fixture_lock};
    g_autoptr(GError) obstacle = NULL;
    g_autoptr(GError) danger = NULL;
    Run *run = NULL;
    bool gives_up = worker->gives_up;
    worker->is_acting = true;
    g_mutex_unlock(&worker->lock);
    bool searched = unfinished_find(&unfinished, &obstacle);
    bool found = searched && unfinished.record;
    if (found && !gives_up)
        run = unfinished_resume(&unfinished, worker->setup->catalog, &obstacle);
    if (found && (gives_up || !worker->is_parked))
        worker->is_parked = unfinished_make_safe(&unfinished, &danger);
    if (gives_up && danger)
        worker_log(worker, "%s", danger->message);
    bool given_up = found && gives_up && unfinished_give_up(&unfinished, WORKER_ABORT_REASON, &obstacle);
    g_mutex_lock(&worker->lock);
    worker->is_acting = false;

    if (run) {
        take_over(worker, run);
    } else if (given_up) {
        worker->gives_up = false;
        worker_publish_verdict(worker, unfinished.record);
        set_unfinished(worker, NULL, NULL);
    } else if (searched) {
        set_unfinished(worker, unfinished.record, obstacle ? obstacle->message : NULL);
    }
}
