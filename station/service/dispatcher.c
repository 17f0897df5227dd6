#include "station/service/dispatcher_private.h"

GPtrArray *dispatcher_slots(Dispatcher *dispatcher)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&dispatcher->lock);
    GPtrArray *slots = g_ptr_array_new_with_free_func((GDestroyNotify)slot_release);
    for (guint i = 0; i < dispatcher->slots->len; i++)
        g_ptr_array_add(slots, slot_hold(dispatcher->slots->pdata[i]));
    return slots;
}

Slot *slots_find(const GPtrArray *slots, const char *name)
{
    for (guint i = 0; i < slots->len; i++)
        if (g_str_equal(slot_name(slots->pdata[i]), name))
            return slots->pdata[i];
    return NULL;
}

static bool is_abandoned(const char *claim, void *data)
{
    const Dispatcher *dispatcher = data;
    for (guint i = 0; i < dispatcher->slots->len; i++)
        if (fixture_lock_is_abandoned(claim, slot_claim(dispatcher->slots->pdata[i])))
            return true;
    return false;
}

Dispatcher *dispatcher_open(Setup *setup, const DispatcherConfig *config, GError **error)
{
    g_autoptr(Dispatcher) dispatcher = g_new0(Dispatcher, 1);
    dispatcher->config = *config;
    dispatcher->setup = setup_hold(setup);
    dispatcher->waiting = json_array();
    g_mutex_init(&dispatcher->starting);
    g_mutex_init(&dispatcher->lock);
    dispatcher->events = events_new();
    dispatcher->slots = g_ptr_array_new_with_free_func((GDestroyNotify)slot_release);
    for (guint i = 0; i < setup->bench->fixtures->len; i++) {
        Slot *slot = slot_open(setup, setup->bench->fixtures->pdata[i], config, dispatcher->events, NULL, error);
        if (!slot)
            return NULL;
        g_ptr_array_add(dispatcher->slots, slot);
    }
    for (guint i = 0; i < dispatcher->slots->len; i++)
        slot_await_check(dispatcher->slots->pdata[i]);
    int closed = 0;
    if (!(dispatcher->store = store_open(config->database, error)) ||
        !store_close_orphans(dispatcher->store, is_abandoned, dispatcher, &closed, error))
        return NULL;
    for (guint i = 0; i < dispatcher->slots->len; i++)
        if (!slot_find_unfinished(dispatcher->slots->pdata[i], dispatcher->store, error))
            return NULL;
    g_autofree char *news = run_describe_orphans(closed);
    if (news)
        config->log(news);
    return g_steal_pointer(&dispatcher);
}

void dispatcher_shut_down(Dispatcher *dispatcher, const char *reason)
{
    g_mutex_lock(&dispatcher->starting);
    dispatcher->is_stopping = true;
    g_mutex_unlock(&dispatcher->starting);
    for (guint i = 0; i < dispatcher->slots->len; i++)
        slot_retire(dispatcher->slots->pdata[i], reason);
    for (guint i = 0; i < dispatcher->slots->len; i++)
        slot_join(dispatcher->slots->pdata[i]);
    events_end(dispatcher->events);
}

void dispatcher_close(Dispatcher *dispatcher)
{
    for (guint i = 0; i < dispatcher->slots->len; i++)
        slot_close(dispatcher->slots->pdata[i]);
    g_ptr_array_unref(dispatcher->slots);
    setup_release(dispatcher->setup);
    json_decref(dispatcher->waiting);
    g_clear_pointer(&dispatcher->store, store_close);
    events_free(dispatcher->events);
    g_mutex_clear(&dispatcher->starting);
    g_mutex_clear(&dispatcher->lock);
    g_free(dispatcher);
}

bool dispatcher_check_unit(Dispatcher *dispatcher, const Run *run, GError **error)
{
    g_autoptr(GPtrArray) slots = dispatcher_slots(dispatcher);
    for (guint i = 0; i < slots->len; i++)
        if (!slot_check_unit(slots->pdata[i], run, error))
            return false;
    return true;
}

static Slot *find_slot(const Dispatcher *dispatcher, const char *name, GError **error)
{
    Slot *slot = slots_find(dispatcher->slots, name);
    const char *reason = SLOT_RELOADED_REASON;
    for (size_t i = 0; i < json_array_size(dispatcher->waiting); i++) {
        const json_t *entry = json_array_get(dispatcher->waiting, i);
        if (g_str_equal(json_text(entry, "fixture"), name))
            reason = json_text(entry, "reason");
    }
    if (!slot)
        fail(error, ERROR_BUSY, "fixture %s is not in service: %s", name, reason);
    return slot;
}

/* One that a reload has just opened may be slow to hear from its instruments, and must hold up no other. */
static void await_slot(Dispatcher *dispatcher, const char *name)
{
    g_autoptr(GPtrArray) slots = dispatcher_slots(dispatcher);
    Slot *slot = slots_find(slots, name);
    if (slot)
        slot_await_check(slot);
}

char *dispatcher_start(Dispatcher *dispatcher, Run *run, const char *deviation, GError **error)
{
    await_slot(dispatcher, run_fixture(run)->name);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&dispatcher->starting);
    Slot *slot = find_slot(dispatcher, run_fixture(run)->name, error);
    if (!slot || !dispatcher_check_unit(dispatcher, run, error)) {
        run_free(run);
        return NULL;
    }
    if (deviation)
        run_deviate(run, "%s", deviation);
    g_autofree char *id = g_strdup(run_record(run)->head.id);
    return slot_start(slot, run, dispatcher->store, error) ? g_steal_pointer(&id) : NULL;
}

bool dispatcher_abort(Dispatcher *dispatcher, const char *id, GError **error)
{
    g_autoptr(GPtrArray) slots = dispatcher_slots(dispatcher);
    for (guint i = 0; i < slots->len; i++)
        if (slot_abort(slots->pdata[i], id))
            return true;
    return fail(error, ERROR_BUSY, "this run has ended, or belongs to another process");
}

bool dispatcher_answer(Dispatcher *dispatcher, const char *id, const char *prompt_id, const char *answer,
                       GError **error)
{
    g_autoptr(GPtrArray) slots = dispatcher_slots(dispatcher);
    g_autoptr(GError) refusal = NULL;
    for (guint i = 0; i < slots->len && !refusal; i++)
        if (slot_answer(slots->pdata[i], id, prompt_id, answer, &refusal))
            return true;
    return refusal ? fail(error, ERROR_INPUT, "%s", refusal->message)
                   : fail(error, ERROR_BUSY, "this prompt is not waiting for an answer");
}

json_t *dispatcher_prompt(Dispatcher *dispatcher, const char *id)
{
    g_autoptr(GPtrArray) slots = dispatcher_slots(dispatcher);
    json_t *prompt = NULL;
    for (guint i = 0; i < slots->len && !prompt; i++)
        prompt = slot_prompt(slots->pdata[i], id);
    return prompt ? prompt : json_null();
}

json_t *dispatcher_status(Dispatcher *dispatcher, json_t *readings)
{
    g_autoptr(GPtrArray) slots = dispatcher_slots(dispatcher);
    json_t *fixtures = json_array();
    for (guint i = 0; i < slots->len; i++)
        json_array_append_new(fixtures, slot_status(slots->pdata[i], readings));
    return fixtures;
}

Events *dispatcher_events(Dispatcher *dispatcher)
{
    return dispatcher->events;
}
