/* A fixture worker's part in a reload: it adopts the new setup, retires, or says why it must wait. */
#include "station/service/fixture_worker_private.h"

static bool has_recipe(const Setup *setup, const char *suffix, const char *sha256)
{
    const Recipe *recipe = catalog_recipe(setup->catalog, suffix, NULL);
    return recipe && g_strcmp0(recipe_sha256(recipe), sha256) == 0;
}

/* An edit may be just what the run waits for, such as a chamber's new address. But it must not make the run
 * impossible to resume. */
static bool would_strand_run(const FixtureWorker *worker, const Setup *setup, const Fixture *fixture)
{
    const char *suffix = json_text(worker->unfinished, "suffix");
    return !fixture || !g_str_equal(setup->bench->station, worker->setup->bench->station) ||
           setup->bench->simulated != worker->setup->bench->simulated ||
           (has_recipe(worker->setup, suffix, worker->unfinished_recipe) &&
            !has_recipe(setup, suffix, worker->unfinished_recipe));
}

static bool check_is_free(const FixtureWorker *worker, const Setup *setup, const Fixture *fixture, GError **error)
{
    if (worker->run)
        return fail(error, ERROR_BUSY, "it is testing %s", run_record(worker->run)->head.unit.serial);
    /* Only the instruments that were switched on can say that they are off. */
    if (worker->lockout)
        return fail(error, ERROR_BUSY,
                    "it is locked out, and keeps its instruments until they confirm off; "
                    "if one is gone for good, make the fixture safe yourself and restart the service");
    if (worker->is_acting || worker->gives_up || fixture_lock_is_live(worker->fixture_lock))
        return fail(error, ERROR_BUSY,
                    worker->unfinished ? "it is trying to resume a run" : "it is being switched off");
    return !worker->unfinished || !would_strand_run(worker, setup, fixture) ||
           fail(error, ERROR_BUSY, "the run of %s could not resume under them; let it end, or abort it",
                json_text(worker->unfinished, "serial"));
}

bool worker_follow(FixtureWorker *worker, Setup *setup, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&worker->lock);
    if (worker->setup == setup)
        return true;
    const Fixture *fixture = setup_fixture(setup, worker->name);
    worker_await_finish(worker);
    if (!check_is_free(worker, setup, fixture, error))
        return false;
    if (!fixture || !fixture_is_wired_alike(fixture, worker->fixture)) {
        worker->retired = true;
        return false;
    }
    if (worker->tower)
        tower_follow(worker->tower, setup, fixture_role(fixture, "tower"));
    setup_release(worker->setup);
    worker->setup = setup_hold(setup);
    worker->fixture = fixture;
    return true;
}
