#include "station/service/reloader.h"

#include "common/clock.h"
#include "common/wait.h"
#include "common/watch.h"
#include "station/bench/waivers.h"
#include "station/steps/table.h"

#define POLL_PERIOD_S 0.5
/* A file that is being saved may be missing or cut short, and still be valid: one without its last limits. */
#define SETTLE_S 0.2
#define MOST_SETTLE_TRIES 10

struct Reloader {
    const char *recipes;
    const char *bench_path;
    const ServiceConfig *config;
    Dispatcher *dispatcher;
    Uplink *uplink;
    Cancel *stopping;
    GThread *thread;
    GMutex polling; /* guards the watch; the members below are changed only under both locks */
    Watch *watch;   /* of the latest try, good or bad */
    GMutex lock;
    Setup *setup;
    json_int_t count;
    char *error;
    json_t *waiting;
};

static Setup *load(Reloader *reloader, GError **error)
{
    g_clear_pointer(&reloader->watch, watch_free);
    reloader->watch = watch_begin();
    g_autoptr(Setup) setup = setup_load(reloader->recipes, reloader->bench_path, steps_compile_plan, error);
    /* An edit must not break a plan that worked. At the start there is none to lose, and no time to spend on them. */
    bool is_good = setup && (!reloader->setup || setup_check_plans(setup, error));
    watch_end();
    return is_good ? g_steal_pointer(&setup) : NULL;
}

static Setup *load_settled(Reloader *reloader, GError **error)
{
    for (int tries = 0; tries < MOST_SETTLE_TRIES; tries++) {
        double settled_s = clock_now_s() + SETTLE_S;
        g_autoptr(Setup) setup = load(reloader, error);
        wait_until(settled_s, NULL);
        if (!watch_has_changed(reloader->watch))
            return g_steal_pointer(&setup);
        g_clear_error(error);
    }
    return fail_null(error, ERROR_INPUT, "the files keep changing");
}

static void reload(Reloader *reloader)
{
    g_autoptr(GError) error = NULL;
    Setup *setup = load_settled(reloader, &error);
    if (setup && reloader->uplink && !uplink_configure(reloader->uplink, &setup->bench->uplink, &error))
        g_clear_pointer(&setup, setup_release);
    g_autofree char *line =
        setup ? g_strdup("reloaded: new runs use the files as they are now")
              : g_strconcat("not reloaded, the last good files stay in force: ", error->message, NULL);
    reloader->config->log(line);
    waivers_report_unused(setup ? setup->bench : NULL, reloader->config->log);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&reloader->lock);
    g_free(reloader->error);
    reloader->error = setup ? NULL : g_utf8_make_valid(error->message, -1);
    if (!setup)
        return;
    setup_release(reloader->setup);
    reloader->setup = setup;
    reloader->count++;
}

/* Returns whether the list of waiting fixtures has changed. */
static bool update_dispatcher(Reloader *reloader)
{
    g_autoptr(json_t) waiting = dispatcher_follow(reloader->dispatcher, reloader->setup);
    if (json_equal(waiting, reloader->waiting))
        return false;
    for (size_t i = 0; i < json_array_size(waiting); i++) {
        const json_t *entry = json_array_get(waiting, i);
        g_autofree char *line = g_strdup_printf("fixture %s waits to take up the files: %s",
                                                json_text(entry, "fixture"), json_text(entry, "reason"));
        reloader->config->log(line);
    }
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&reloader->lock);
    json_decref(reloader->waiting);
    reloader->waiting = g_steal_pointer(&waiting);
    return true;
}

static void poll_files(Reloader *reloader)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&reloader->polling);
    WaitScope scope = wait_swap_scope(WAIT_UNBOUNDED);
    bool has_changed = watch_has_changed(reloader->watch);
    if (has_changed)
        reload(reloader);
    if (reloader->dispatcher && (update_dispatcher(reloader) || has_changed)) {
        json_t *event = reloader_status(reloader);
        json_object_set_new(event, "fixtures", dispatcher_status(reloader->dispatcher, NULL));
        events_publish(reloader->config->events, "reload", event);
    }
    wait_swap_scope(scope);
}

static void *keep_polling(void *data)
{
    Reloader *reloader = data;
    Setup *first = reloader_current(reloader);
    waivers_report_unused(first->bench, reloader->config->log);
    setup_release(first);
    wait_swap_scope((WaitScope){reloader->stopping, INFINITY});
    while (wait_seconds(POLL_PERIOD_S, NULL))
        poll_files(reloader);
    return NULL;
}

Reloader *reloader_open(const char *recipes, const char *bench_path, const ServiceConfig *config, GError **error)
{
    Reloader *reloader = g_new(Reloader, 1);
    *reloader = (Reloader){recipes, bench_path, config, .stopping = cancel_new(), .waiting = json_array()};
    g_mutex_init(&reloader->polling);
    g_mutex_init(&reloader->lock);
    if (!(reloader->setup = load(reloader, error)))
        g_clear_pointer(&reloader, reloader_close);
    return reloader;
}

void reloader_start(Reloader *reloader, Dispatcher *dispatcher, Uplink *uplink)
{
    reloader->dispatcher = dispatcher;
    reloader->uplink = uplink;
    reloader->thread = g_thread_new("reloader", keep_polling, reloader);
}

void reloader_close(Reloader *reloader)
{
    cancel_fire(reloader->stopping);
    if (reloader->thread)
        g_thread_join(reloader->thread);
    cancel_free(reloader->stopping);
    g_clear_pointer(&reloader->setup, setup_release);
    watch_free(reloader->watch);
    json_decref(reloader->waiting);
    g_free(reloader->error);
    g_mutex_clear(&reloader->polling);
    g_mutex_clear(&reloader->lock);
    g_free(reloader);
}

Setup *reloader_current(Reloader *reloader)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&reloader->lock);
    return setup_hold(reloader->setup);
}

Setup *reloader_latest(Reloader *reloader)
{
    poll_files(reloader);
    return reloader_current(reloader);
}

json_t *reloader_status(Reloader *reloader)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&reloader->lock);
    g_autofree char *loaded_at = clock_format(reloader->setup->loaded_ms);
    return json_pack("{ss sI ss? so}", "loaded_at", loaded_at, "count", reloader->count, "error", reloader->error,
                     "waiting", json_deep_copy(reloader->waiting));
}
