#include "station/replay/keeper.h"

#include "common/clock.h"
#include "db/runs/traffic.h"
#include "station/replay/snapshot.h"

#define LOOK_PERIOD_S 0.5
#define FULL_REEL_BYTES ((size_t)256 << 10)
/* A reel is also stored once it holds this share of the run so far, which is what a crash can lose. */
#define REEL_SHARE 0.125
#define SHORTEST_REEL_S 2.0
/* Past its limit a run keeps only this many of its latest reels, for how it ended. */
#define TAIL_REELS 2

struct Keeper {
    KeeperConfig config;
    Cancel *quit;
    GThread *thread;
    /* As the database has them: */
    gint64 recording;
    gint64 position;
    gint64 bytes;
    gint64 tail_position; /* where the limit was passed; 0 if it was not */
    GBytes *unstored;     /* the reel for `position` */
    bool is_cut;          /* after that one */
    char *setup;
};

typedef struct {
    Keeper *keeper;
    gint64 recording;
    const Verdict *verdict; /* NULL while the run goes on */
} Write;

static gint64 bytes_of(double mib)
{
    return llround(mib * (1 << 20));
}

static bool write_reel(Database *database, void *data, GError **error)
{
    Write *write = data;
    const Keeper *keeper = write->keeper;
    /* The last of the disk is for records. */
    return database_check_room(database, error) &&
           (write->recording ||
            traffic_begin(database, keeper->config.run_id, keeper->setup, &write->recording, error)) &&
           traffic_add_reel(database, write->recording, keeper->position, keeper->unstored, error) &&
           (!keeper->tail_position || traffic_drop_reels(database, write->recording, keeper->tail_position,
                                                         keeper->position + 1 - TAIL_REELS, error)) &&
           (!write->verdict || traffic_end(database, write->recording, *write->verdict == VERDICT_PASS,
                                           bytes_of(keeper->config.bench->traffic.total_limit_mib), error));
}

/* A reel that cannot be stored waits for the next call, and meanwhile the recorder fills up. */
static bool store_reel(Keeper *keeper, const Verdict *verdict, GError **error)
{
    const KeeperConfig *config = &keeper->config;
    if (!keeper->unstored) {
        g_autoptr(GString) reel = recorder_take(config->recorder, &keeper->is_cut);
        keeper->unstored = traffic_pack(reel->str, reel->len);
    }
    if (!keeper->recording && !keeper->setup)
        keeper->setup = snapshot_take(config->catalog, config->bench);
    Write write = {keeper, keeper->recording, verdict};
    if (!store_transact(config->store, write_reel, &write, error))
        return false;
    keeper->recording = write.recording;
    keeper->bytes += (gint64)g_bytes_get_size(keeper->unstored);
    keeper->position += 1 + keeper->is_cut;
    if (!keeper->tail_position && keeper->bytes >= bytes_of(config->bench->traffic.run_limit_mib))
        keeper->tail_position = keeper->position;
    g_clear_pointer(&keeper->unstored, g_bytes_unref);
    g_clear_pointer(&keeper->setup, free);
    return true;
}

static void *keep(void *data)
{
    Keeper *keeper = data;
    double began_s = clock_now_s();
    double stored_s = began_s;
    wait_swap_scope((WaitScope){keeper->quit, INFINITY});
    while (wait_seconds(LOOK_PERIOD_S, NULL)) {
        double now_s = clock_now_s();
        size_t waiting = recorder_waiting_bytes(keeper->config.recorder);
        bool is_old = now_s - stored_s >= fmax(SHORTEST_REEL_S, REEL_SHARE * (now_s - began_s));
        if ((waiting >= FULL_REEL_BYTES || (is_old && waiting > 0)) && store_reel(keeper, NULL, NULL))
            stored_s = now_s;
    }
    return NULL;
}

Keeper *keeper_start(const KeeperConfig *config)
{
    Keeper *keeper = g_new(Keeper, 1);
    *keeper = (Keeper){*config, .quit = cancel_new()};
    keeper->thread = g_thread_new("traffic", keep, keeper);
    return keeper;
}

static void stop_keeping(Keeper *keeper)
{
    cancel_fire(keeper->quit);
    if (keeper->thread)
        g_thread_join(g_steal_pointer(&keeper->thread));
}

void keeper_abandon(Keeper *keeper)
{
    stop_keeping(keeper);
    cancel_free(keeper->quit);
    g_clear_pointer(&keeper->unstored, g_bytes_unref);
    free(keeper->setup);
    g_free(keeper);
}

static bool forget(Database *database, void *run_id, GError **error)
{
    return traffic_forget(database, run_id, error);
}

bool keeper_finish(Keeper *keeper, Verdict verdict, GError **error)
{
    const KeeperConfig *config = &keeper->config;
    stop_keeping(keeper);
    bool done = verdict == VERDICT_PASS && !config->bench->traffic.of_passes
                    ? store_transact(config->store, forget, (void *)config->run_id, error)
                    : (!keeper->unstored || store_reel(keeper, NULL, error)) && store_reel(keeper, &verdict, error);
    keeper_abandon(keeper);
    return done;
}
