#include "db/quality/summary/refresh.h"

#include "common/wait.h"
#include "db/sql/pool.h"

#define KEEPER_PERIOD_S 5.0
#define KEEPER_PATIENCE_S 1.0

struct SummaryKeeper {
    DatabasePool *pool;
    void (*log)(const char *line);
    Cancel *stopping;
    GThread *thread;
};

static bool refresh_from(DatabasePool *pool, GError **error)
{
    g_autoptr(Database) database = pool_open(pool, error);
    if (!database || database_is_replica(database))
        return database != NULL;
    database_set_patience(database, KEEPER_PATIENCE_S);
    return summary_refresh(database, SUMMARY_BLOCK_RUNS, error);
}

static void *keep_refreshing(void *data)
{
    const SummaryKeeper *keeper = data;
    wait_swap_scope((WaitScope){keeper->stopping, INFINITY});
    bool has_said = false;
    do {
        g_autoptr(GError) error = NULL;
        bool is_trouble =
            !refresh_from(keeper->pool, &error) && !error_is(error, ERROR_BUSY) && !error_is(error, ERROR_CANCELLED);
        if (is_trouble && !has_said) {
            g_autofree char *line =
                g_strconcat("cannot refresh the summaries, so statistics may be slow: ", error->message, NULL);
            keeper->log(line);
        }
        has_said = is_trouble;
    } while (wait_seconds(KEEPER_PERIOD_S, NULL));
    return NULL;
}

SummaryKeeper *summary_keeper_start(const char *location, void (*log)(const char *line))
{
    SummaryKeeper *keeper = g_new(SummaryKeeper, 1);
    *keeper = (SummaryKeeper){pool_new(location), log, cancel_new(), NULL};
    keeper->thread = g_thread_new("summaries", keep_refreshing, keeper);
    return keeper;
}

void summary_keeper_stop(SummaryKeeper *keeper)
{
    cancel_fire(keeper->stopping);
    g_thread_join(keeper->thread);
    cancel_free(keeper->stopping);
    pool_free(keeper->pool);
    g_free(keeper);
}
