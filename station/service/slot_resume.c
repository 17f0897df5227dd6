/* A slot's part in resuming a run: it tries until the bench allows it, or somebody gives the run up. */
#include "station/engine/unfinished.h"
#include "station/service/slot_private.h"

static void set_unfinished(Slot *slot, const Record *record, const char *obstacle)
{
    g_autoptr(json_t) before = slot->unfinished;
    slot->unfinished = record ? slot_describe_unfinished(&record->head, obstacle) : NULL;
    g_free(slot->unfinished_recipe);
    slot->unfinished_recipe = record ? g_strdup(record->head.recipe_sha256) : NULL;
    if (record && obstacle && !json_equal(before, slot->unfinished))
        slot_log(slot, "%s cannot resume yet: %s", record->head.unit.serial, obstacle);
    if (before != slot->unfinished && !json_equal(before, slot->unfinished))
        slot_tell_state(slot);
    g_cond_broadcast(&slot->changed);
}

bool slot_find_unfinished(Slot *slot, Store *store, GError **error)
{
    g_auto(Unfinished) unfinished = {slot->setup->bench, slot->fixture, store, .lock = slot->claim};
    if (!unfinished_find(&unfinished, error))
        return false;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&slot->lock);
    slot->store = store;
    set_unfinished(slot, unfinished.record, NULL);
    return true;
}

static void take_over(Slot *slot, Run *run)
{
    slot->run = run;
    slot->progress = (Progress){.run_began_s = run_started_s(run), .step_began_s = run_started_s(run)};
    slot->state = SLOT_RUNNING;
    g_clear_pointer(&slot->unfinished, json_decref);
    if (slot->gives_up)
        run_stop(run, STOP_ABORT, SLOT_ABORT_REASON);
    else if (slot->retired)
        run_interrupt(run, "the service was stopped");
    slot->gives_up = false;
    slot_tell_start(slot);
}

void slot_try_unfinished(Slot *slot)
{
    g_auto(Unfinished) unfinished = {slot->setup->bench, slot->fixture, slot->store, .lock = slot->claim};
    g_autoptr(GError) obstacle = NULL;
    g_autoptr(GError) danger = NULL;
    Run *run = NULL;
    bool gives_up = slot->gives_up;
    slot->is_acting = true;
    g_mutex_unlock(&slot->lock);
    bool looked = unfinished_find(&unfinished, &obstacle);
    if (looked && unfinished.record && !gives_up)
        run = unfinished_resume(&unfinished, slot->setup->catalog, &obstacle);
    if (looked && unfinished.record && (gives_up || !slot->is_parked))
        slot->is_parked = unfinished_make_safe(&unfinished, &danger);
    if (gives_up && danger)
        slot_log(slot, "%s", danger->message);
    bool given_up =
        looked && unfinished.record && gives_up && unfinished_give_up(&unfinished, SLOT_ABORT_REASON, &obstacle);
    g_mutex_lock(&slot->lock);
    slot->is_acting = false;

    if (run) {
        take_over(slot, run);
    } else if (given_up) {
        slot->gives_up = false;
        slot_tell_verdict(slot, unfinished.record);
        set_unfinished(slot, NULL, NULL);
    } else if (looked) {
        set_unfinished(slot, unfinished.record, obstacle ? obstacle->message : NULL);
    }
}
