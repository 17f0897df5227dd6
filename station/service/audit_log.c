#include "station/service/audit_log.h"

#include "common/clock.h"

#define MOST_WAITING 10000
#define MOST_FIELD_BYTES 1024
/* The pause between transactions, so that the records always find the database free. */
#define REST_US (G_USEC_PER_SEC / 20)
#define READER_TIMEOUT_US ((gint64)5 * G_USEC_PER_SEC)

struct AuditLog {
    Database *database; /* the thread's */
    void (*log)(const char *line);
    GThread *thread;
    GMutex lock;
    GCond changed;
    GPtrArray *waiting;
    guint64 written;
    bool is_ending;
};

static void entry_free(void *data)
{
    AuditEntry *entry = data;
    const char *texts[] = {entry->actor, entry->origin, entry->action, entry->subject, entry->detail};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free((char *)texts[i]);
    g_free(entry);
}

static void log_instead(const AuditLog *audit, const AuditEntry *entry)
{
    g_autofree char *at = clock_format(entry->at_ms);
    g_autoptr(json_t) fields =
        json_pack("[s s? s s s? s?]", at, entry->actor, entry->origin, entry->action, entry->subject, entry->detail);
    g_autofree char *json = json_dumps(fields, JSON_ENSURE_ASCII);
    g_autofree char *line = g_strconcat("the audit log could not take ", json, NULL);
    audit->log(line);
}

static bool write_batch(const AuditLog *audit, AuditEntry *const *batch, guint count)
{
    Database *database = audit->database;
    bool done = database_begin_write(database, NULL);
    if (!done && database_is_replica(database)) {
        for (guint i = 0; i < count; i++)
            log_instead(audit, batch[i]);
        return true;
    }
    for (guint i = 0; done && i < count; i++)
        done = audit_add(database, batch[i], NULL);
    return database_end_transaction(database, done, NULL);
}

static void *write_entries(void *data)
{
    AuditLog *audit = data;
    for (bool is_last = false; !is_last;) {
        g_mutex_lock(&audit->lock);
        while (!audit->waiting->len && !audit->is_ending)
            g_cond_wait(&audit->changed, &audit->lock);
        is_last = audit->is_ending;
        guint count = audit->waiting->len;
        g_autofree AuditEntry **batch = g_memdup2(audit->waiting->pdata, count * sizeof *batch);
        g_mutex_unlock(&audit->lock);
        if (count && write_batch(audit, batch, count)) {
            G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&audit->lock);
            g_ptr_array_remove_range(audit->waiting, 0, count);
            audit->written += count;
            g_cond_broadcast(&audit->changed);
        }
        if (!is_last)
            g_usleep(REST_US);
    }
    return NULL;
}

AuditLog *audit_log_open(const char *database, void (*log)(const char *line), GError **error)
{
    Database *connection = database_open(database, false, error);
    if (!connection)
        return NULL;
    AuditLog *audit = g_new(AuditLog, 1);
    *audit = (AuditLog){connection, log, .waiting = g_ptr_array_new_with_free_func(entry_free)};
    audit->thread = g_thread_new("audit", write_entries, audit);
    return audit;
}

void audit_log_close(AuditLog *audit)
{
    g_mutex_lock(&audit->lock);
    audit->is_ending = true;
    g_cond_broadcast(&audit->changed);
    g_mutex_unlock(&audit->lock);
    g_thread_join(audit->thread);
    for (guint i = 0; i < audit->waiting->len; i++)
        log_instead(audit, audit->waiting->pdata[i]);
    g_ptr_array_unref(audit->waiting);
    database_close(audit->database);
    g_free(audit);
}

static const char *copy_field(const char *field)
{
    return field ? g_utf8_make_valid(field, (gssize)strnlen(field, MOST_FIELD_BYTES)) : NULL;
}

void audit_log_add(AuditLog *audit, const AuditEntry *entry)
{
    AuditEntry *waiting = g_new(AuditEntry, 1);
    *waiting = (AuditEntry){entry->at_ms,
                            copy_field(entry->actor),
                            copy_field(entry->origin),
                            copy_field(entry->action),
                            copy_field(entry->subject),
                            copy_field(entry->detail)};
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&audit->lock);
    if (audit->waiting->len == MOST_WAITING) {
        log_instead(audit, waiting);
        entry_free(waiting);
        return;
    }
    g_ptr_array_add(audit->waiting, waiting);
    g_cond_broadcast(&audit->changed);
}

guint audit_log_backlog(AuditLog *audit)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&audit->lock);
    return audit->waiting->len;
}

void audit_log_flush(AuditLog *audit)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&audit->lock);
    guint64 wanted = audit->written + audit->waiting->len;
    gint64 give_up_us = g_get_monotonic_time() + READER_TIMEOUT_US;
    while (audit->written < wanted && g_cond_wait_until(&audit->changed, &audit->lock, give_up_us))
        continue;
}
