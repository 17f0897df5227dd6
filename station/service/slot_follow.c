/* A slot's part in a reload: it takes up the new files, gives way to a new slot, or says why it cannot yet. */
#include "station/service/slot_private.h"

static bool has_recipe(const Setup *setup, const char *suffix, const char *sha256)
{
    const Recipe *recipe = catalog_recipe(setup->catalog, suffix, NULL);
    return recipe && g_strcmp0(recipe_sha256(recipe), sha256) == 0;
}

/* An edit may be just what the run waits for, such as a chamber's new address. But it must not strand it. */
static bool would_strand_run(const Slot *slot, const Setup *setup, const Fixture *fixture)
{
    const char *suffix = json_text(slot->unfinished, "suffix");
    return !fixture || !g_str_equal(setup->bench->station, slot->setup->bench->station) ||
           setup->bench->simulated != slot->setup->bench->simulated ||
           (has_recipe(slot->setup, suffix, slot->unfinished_recipe) &&
            !has_recipe(setup, suffix, slot->unfinished_recipe));
}

static bool check_is_free(const Slot *slot, const Setup *setup, const Fixture *fixture, GError **error)
{
    if (slot->run)
        return fail(error, ERROR_BUSY, "it is testing %s", run_record(slot->run)->head.unit.serial);
    /* Only the instruments that were switched on can say that they are off. */
    if (slot->lockout)
        return fail(error, ERROR_BUSY,
                    "it is locked out, and keeps its instruments until they confirm off; "
                    "if one is gone for good, make the fixture safe yourself and restart the service");
    if (slot->is_acting || slot->gives_up || fixture_lock_is_live(slot->claim))
        return fail(error, ERROR_BUSY, slot->unfinished ? "it is trying to resume a run" : "it is being switched off");
    return !slot->unfinished || !would_strand_run(slot, setup, fixture) ||
           fail(error, ERROR_BUSY, "the run of %s could not resume under them; let it end, or abort it",
                json_text(slot->unfinished, "serial"));
}

bool slot_follow(Slot *slot, Setup *setup, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&slot->lock);
    if (slot->setup == setup)
        return true;
    const Fixture *fixture = setup_fixture(setup, slot->name);
    slot_await_finish(slot);
    if (!check_is_free(slot, setup, fixture, error))
        return false;
    if (!fixture || !fixture_is_wired_alike(fixture, slot->fixture)) {
        slot->retired = true;
        return false;
    }
    if (slot->tower)
        tower_follow(slot->tower, setup, fixture_role(fixture, "tower"));
    setup_release(slot->setup);
    slot->setup = setup_hold(setup);
    slot->fixture = fixture;
    return true;
}
