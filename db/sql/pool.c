#include "db/sql/pool.h"

#include "db/sql/backend.h"

#include <sys/stat.h>

#define MOST_IDLE 2
/* Each combination of filters leaves prepared statements behind. */
#define MOST_USES 500

struct DatabasePool {
    char *location;
    GMutex lock;
    GQueue idle; /* of Pooled */
};

typedef struct {
    Database *database;
    int uses;
    struct stat file;
    gint64 version;
} Pooled;

/* What the borrower holds, and closes. */
typedef struct {
    Database database;
    DatabasePool *pool;
    Pooled *pooled;
} Loan;

DatabasePool *pool_new(const char *location)
{
    DatabasePool *pool = g_new0(DatabasePool, 1);
    pool->location = g_strdup(location);
    return pool;
}

static void pooled_free(void *pooled)
{
    database_close(((Pooled *)pooled)->database);
    g_free(pooled);
}

void pool_free(DatabasePool *pool)
{
    g_queue_clear_full(&pool->idle, pooled_free);
    g_free(pool->location);
    g_free(pool);
}

static Database *lent(const Database *loan)
{
    Database *database = ((const Loan *)loan)->pooled->database;
    database->deadline_s = loan->deadline_s;
    database->lock_timeout_s = loan->lock_timeout_s;
    return database;
}

static bool each(Database *loan, const char *sql, const SqlValue *values, RowReader reader, void *data, GError **error)
{
    return database_each(lent(loan), sql, values, reader, data, error);
}

static bool append(Database *loan, const char *table, const SqlValue *values, GError **error)
{
    return database_append(lent(loan), table, values, error);
}

static bool begin(Database *loan, bool writes, GError **error)
{
    return (writes ? database_begin_write : database_begin_read)(lent(loan), error);
}

static bool commit(Database *loan, GError **error)
{
    return database_end_transaction(lent(loan), true, error);
}

static void roll_back(Database *loan)
{
    database_end_transaction(lent(loan), false, NULL);
}

static bool is_replica(const Database *loan)
{
    return database_is_replica(lent(loan));
}

static void give_back(Database *database)
{
    Loan *loan = (Loan *)database;
    database_set_deadline(database, INFINITY);
    roll_back(database);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&loan->pool->lock);
    g_queue_push_head(&loan->pool->idle, loan->pooled);
    if (loan->pool->idle.length > MOST_IDLE)
        pooled_free(g_queue_pop_tail(&loan->pool->idle));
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
    static const Backend BACKEND = {each, append, begin, commit, roll_back, is_replica, give_back};
    Pooled *pooled = NULL;
    while ((pooled = take_idle(pool)) && (++pooled->uses == MOST_USES || !is_still_valid(pooled)))
        pooled_free(pooled);
    if (!pooled) {
        Pooled opened = {.database = database_open(pool->location, false, error)};
        if (!opened.database || database_is_postgres(opened.database) || !note_file_identity(&opened))
            return opened.database;
        pooled = g_memdup2(&opened, sizeof opened);
    }
    Loan *loan = database_new(&BACKEND, sizeof *loan, pool->location);
    loan->pool = pool;
    loan->pooled = pooled;
    return &loan->database;
}
