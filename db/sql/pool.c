#include "db/sql/pool.h"

#include "db/sql/backend.h"

#include <sys/stat.h>

#define MOST_IDLE 2
/* A connection is closed after this many uses, because each combination of filters adds to its prepared statements. */
#define MOST_USES 500

struct DatabasePool {
    char *location;
    GMutex lock;
    GQueue idle; /* of Pooled */
};

typedef struct {
    DatabasePool *pool;
    Database *database;
    int uses;
    struct stat file;
    gint64 version;
} Pooled;

DatabasePool *pool_new(const char *location)
{
    DatabasePool *pool = g_new0(DatabasePool, 1);
    pool->location = g_strdup(location);
    return pool;
}

static void pooled_free(void *pooled)
{
    Database *database = ((Pooled *)pooled)->database;
    database->give_back = NULL;
    database_close(database);
    g_free(pooled);
}

void pool_free(DatabasePool *pool)
{
    g_queue_clear_full(&pool->idle, pooled_free);
    g_free(pool->location);
    g_free(pool);
}

static void give_back(void *data)
{
    Pooled *pooled = data;
    DatabasePool *pool = pooled->pool;
    database_set_deadline(pooled->database, INFINITY);
    pooled->database->lock_timeout_s = DEFAULT_LOCK_TIMEOUT_S;
    database_end_transaction(pooled->database, false, NULL);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&pool->lock);
    g_queue_push_head(&pool->idle, pooled);
    if (pool->idle.length > MOST_IDLE)
        pooled_free(g_queue_pop_tail(&pool->idle));
}

static bool note_file_identity(Pooled *pooled)
{
    return stat(pooled->database->name, &pooled->file) == 0 &&
           database_integer(pooled->database, "PRAGMA user_version", NULL, &pooled->version, NULL);
}

/* The file may have been replaced, or upgraded by a newer release. */
static bool is_still_valid(const Pooled *pooled)
{
    Pooled now = *pooled;
    return note_file_identity(&now) && now.file.st_dev == pooled->file.st_dev &&
           now.file.st_ino == pooled->file.st_ino && now.version == pooled->version;
}

static Pooled *take_idle(DatabasePool *pool)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&pool->lock);
    return g_queue_pop_head(&pool->idle);
}

Database *pool_open(DatabasePool *pool, GError **error)
{
    Pooled *pooled = NULL;
    while ((pooled = take_idle(pool)) && (++pooled->uses == MOST_USES || !is_still_valid(pooled)))
        pooled_free(pooled);
    if (pooled)
        return pooled->database;
    Pooled opened = {pool, .database = database_open(pool->location, false, error)};
    if (opened.database && !database_is_postgres(opened.database) && note_file_identity(&opened)) {
        opened.database->give_back = give_back;
        opened.database->pool_entry = g_memdup2(&opened, sizeof opened);
    }
    return opened.database;
}
