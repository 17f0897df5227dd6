#include "station/service/account_cache.h"

#include "common/clock.h"
#include "station/service/secret.h"

#define USER_PREFIX "user:"

typedef struct {
    Caller caller;
    AccountKind kind;
    gint64 expires_ms;
    char hash[]; /* the account's */
} Member;

struct AccountCache {
    Database *database; /* the thread's */
    GThread *thread;
    GMutex lock;
    GCond asked;
    GCond answered;
    GHashTable *members; /* a Member by the hash of a token or a cookie, or by USER_PREFIX and a name */
    gint64 revision;
    bool is_closed;
    guint64 questions;       /* how many have asked for a refresh */
    guint64 answers;         /* and how many of them have had it */
    gint64 reading_since_us; /* 0 between refreshes */
    bool is_readable;
    bool is_ending;
};

static void add_member(const Account *account, const char *session_hash, gint64 expires_ms, void *members)
{
    size_t hash_size = strlen(account->hash) + 1;
    Member *member = g_malloc(sizeof *member + hash_size);
    member->caller = (Caller){g_intern_string(account->name), account->role};
    member->kind = account->kind;
    member->expires_ms = session_hash ? expires_ms : G_MAXINT64;
    memcpy(member->hash, account->hash, hash_size);
    if (account->kind == ACCOUNT_USER && !session_hash)
        g_hash_table_insert(members, g_strconcat(USER_PREFIX, account->name, NULL), member);
    else
        g_hash_table_insert(members, g_strdup(session_hash ? session_hash : account->hash), member);
}

static bool reload(AccountCache *cache, GError **error)
{
    gint64 revision = 0;
    if (!accounts_revision(cache->database, &revision, error))
        return false;
    if (cache->members && revision == cache->revision)
        return true;
    g_autoptr(GHashTable) members = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    if (!accounts_each(cache->database, add_member, members, error))
        return false;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&cache->lock);
    g_clear_pointer(&cache->members, g_hash_table_unref);
    cache->members = g_steal_pointer(&members);
    cache->revision = revision;
    cache->is_closed |= g_hash_table_size(cache->members) > 0;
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
    g_hash_table_unref(cache->members);
    g_free(cache);
}

bool account_cache_refresh(AccountCache *cache, double timeout_s)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&cache->lock);
    guint64 question = ++cache->questions;
    g_cond_signal(&cache->asked);
    /* The timeout counts from the start of the read in progress, so that a stuck read delays only the first callers. */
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
    const Member *member = key ? g_hash_table_lookup(cache->members, hash) : NULL;
    return member && member->kind == kind && clock_wall_ms() < member->expires_ms ? member->caller
                                                                                  : (Caller){NULL, ROLE_PUBLIC};
}

char *account_cache_password_hash(AccountCache *cache, const char *name, AccountRole *role)
{
    g_autofree char *key = g_strconcat(USER_PREFIX, name, NULL);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&cache->lock);
    const Member *member = g_hash_table_lookup(cache->members, key);
    *role = member ? member->caller.role : ROLE_PUBLIC;
    return member ? g_strdup(member->hash) : NULL;
}
