#include "db/quality/summary/refresh.h"

#include "common/wait.h"
#include "db/sql/pool.h"

#define REFRESH_PERIOD_S 5.0
#define LOCK_TIMEOUT_S 1.0

struct SummaryRefresher {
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
    database_set_lock_timeout(database, LOCK_TIMEOUT_S);
    return summary_refresh(database, SUMMARY_BLOCK_RUNS, error);
}

static void *refresh_periodically(void *data)
{
    const SummaryRefresher *refresher = data;
    wait_swap_scope((WaitScope){refresher->stopping, INFINITY});
    bool was_logged = false;
    do {
        g_autoptr(GError) error = NULL;
        bool has_failed =
            !refresh_from(refresher->pool, &error) && !error_is(error, ERROR_BUSY) && !error_is(error, ERROR_CANCELLED);
        if (has_failed && !was_logged) {
            g_autofree char *line =
                g_strconcat("cannot refresh the summaries, so statistics may be slow: ", error->message, NULL);
            refresher->log(line);
        }
        was_logged = has_failed;
    } while (wait_seconds(REFRESH_PERIOD_S, NULL));
    return NULL;
}

SummaryRefresher *summary_refresher_start(const char *location, void (*log)(const char *line))
{
    SummaryRefresher *refresher = g_new(SummaryRefresher, 1);
    *refresher = (SummaryRefresher){pool_new(location), log, cancel_new(), NULL};
    refresher->thread = g_thread_new("summaries", refresh_periodically, refresher);
    return refresher;
}

void summary_refresher_stop(SummaryRefresher *refresher)
{
    cancel_fire(refresher->stopping);
    g_thread_join(refresher->thread);
    cancel_free(refresher->stopping);
    pool_free(refresher->pool);
    g_free(refresher);
}
