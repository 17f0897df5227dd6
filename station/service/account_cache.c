#include "station/service/account_cache.h"

#include "common/clock.h"
#include "station/service/secret.h"

typedef struct {
    Caller caller;
    AccountKind kind;
    gint64 expires_ms;
    char hash[]; /* the account's */
} Member;

typedef struct {
    GHashTable *by_key; /* the hash of a token or a cookie -> Member */
    GHashTable *users;  /* a name -> Member */
    gint64 revision;
} Copy;

struct AccountCache {
    Database *database; /* the thread's */
    GThread *thread;
    GMutex lock;
    GCond asked;
    GCond answered;
    Copy copy;
    bool is_closed;
    guint64 questions;       /* how many have asked for a refresh */
    guint64 answers;         /* and how many of them have had it */
    gint64 reading_since_us; /* 0 between refreshes */
    bool is_readable;
    bool is_ending;
};

static void add_member(const Account *account, const char *session_hash, gint64 expires_ms, void *data)
{
    Copy *copy = data;
    size_t hash_size = strlen(account->hash) + 1;
    Member *member = g_malloc(sizeof *member + hash_size);
    member->caller = (Caller){g_intern_string(account->name), account->role};
    member->kind = account->kind;
    member->expires_ms = session_hash ? expires_ms : G_MAXINT64;
    memcpy(member->hash, account->hash, hash_size);
    if (account->kind == ACCOUNT_USER && !session_hash)
        g_hash_table_insert(copy->users, g_strdup(account->name), member);
    else
        g_hash_table_insert(copy->by_key, g_strdup(session_hash ? session_hash : account->hash), member);
}

static void copy_clear(Copy *copy)
{
    g_clear_pointer(&copy->by_key, g_hash_table_unref);
    g_clear_pointer(&copy->users, g_hash_table_unref);
}

static bool reload(AccountCache *cache, GError **error)
{
    Copy copy = {0};
    if (!accounts_revision(cache->database, &copy.revision, error))
        return false;
    if (cache->copy.users && copy.revision == cache->copy.revision)
        return true;
    copy.by_key = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    copy.users = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    if (!accounts_each(cache->database, add_member, &copy, error)) {
        copy_clear(&copy);
        return false;
    }
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&cache->lock);
    copy_clear(&cache->copy);
    cache->copy = copy;
    cache->is_closed |= g_hash_table_size(copy.users) > 0 || g_hash_table_size(copy.by_key) > 0;
    return true;
}

static void *keep_fresh(void *data)
{
    AccountCache *cache = data;
    g_mutex_lock(&cache->lock);
    while (!cache->is_ending) {
        guint64 questions = cache->questions;
        if (questions == cache->answers) {
            g_cond_wait(&cache->asked, &cache->lock);
            continue;
        }
        cache->reading_since_us = g_get_monotonic_time();
        g_mutex_unlock(&cache->lock);
        bool is_readable = reload(cache, NULL);
        g_mutex_lock(&cache->lock);
        cache->reading_since_us = 0;
        cache->is_readable = is_readable;
        cache->answers = questions;
        g_cond_broadcast(&cache->answered);
    }
    g_mutex_unlock(&cache->lock);
    return NULL;
}

AccountCache *account_cache_open(const char *database, bool is_closed, GError **error)
{
    AccountCache *cache = g_new0(AccountCache, 1);
    cache->is_closed = is_closed;
    if (!(cache->database = database_open(database, true, error)) || !reload(cache, error)) {
        g_clear_pointer(&cache->database, database_close);
        g_free(cache);
        return NULL;
    }
    cache->thread = g_thread_new("accounts", keep_fresh, cache);
    return cache;
}

void account_cache_close(AccountCache *cache)
{
    g_mutex_lock(&cache->lock);
    cache->is_ending = true;
    g_cond_signal(&cache->asked);
    g_mutex_unlock(&cache->lock);
    g_thread_join(cache->thread);
    database_close(cache->database);
    copy_clear(&cache->copy);
    g_free(cache);
}

bool account_cache_refresh(AccountCache *cache, double timeout_s)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&cache->lock);
    guint64 question = ++cache->questions;
    g_cond_signal(&cache->asked);
    /* Behind a read that is stuck already, nobody waits afresh. */
    gint64 since_us = cache->reading_since_us ? cache->reading_since_us : g_get_monotonic_time();
    while (cache->answers < question)
        if (!g_cond_wait_until(&cache->answered, &cache->lock, since_us + (gint64)(timeout_s * G_USEC_PER_SEC)))
            return false;
    return cache->is_readable;
}

bool account_cache_is_open(AccountCache *cache)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&cache->lock);
    return !cache->is_closed;
}

Caller account_cache_identify(AccountCache *cache, AccountKind kind, const char *key)
{
    g_autofree char *hash = secret_hash_key(key ? key : "");
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&cache->lock);
    if (!cache->is_closed)
        return (Caller){NULL, ROLE_ENGINEER};
    const Member *member = key ? g_hash_table_lookup(cache->copy.by_key, hash) : NULL;
    return member && member->kind == kind && clock_wall_ms() < member->expires_ms ? member->caller
                                                                                  : (Caller){NULL, ROLE_PUBLIC};
}

char *account_cache_password_hash(AccountCache *cache, const char *name, AccountRole *role)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&cache->lock);
    const Member *member = g_hash_table_lookup(cache->copy.users, name);
    *role = member ? member->caller.role : ROLE_PUBLIC;
    return member ? g_strdup(member->hash) : NULL;
}
