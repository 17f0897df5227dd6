#include "station/uplink/uplink.h"

#include "common/clock.h"
#include "db/exchange/outbox.h"
#include "station/uplink/sender.h"

#define LINGER_POLL_US 5000

struct Uplink {
    char *path;
    void (*log)(const char *line);
    GMutex configuring;
    GMutex lock; /* guards the members below; never held while waiting for a writer or a sender */
    GPtrArray *senders;
    Database *reader; /* opened when first needed */
    json_t *status;
    gint64 status_version;
};

Uplink *uplink_new(const char *database, void (*log)(const char *line))
{
    Uplink *uplink = g_new0(Uplink, 1);
    uplink->path = g_strdup(database);
    uplink->log = log;
    uplink->senders = g_ptr_array_new();
    uplink->status = json_array();
    g_mutex_init(&uplink->configuring);
    g_mutex_init(&uplink->lock);
    return uplink;
}

/* Stops the senders that are not in `kept`, which may be NULL, and frees the array `senders`. */
static void stop_all_but(GPtrArray *senders, GPtrArray *kept)
{
    for (guint i = 0; kept && i < kept->len; i++)
        g_ptr_array_remove(senders, kept->pdata[i]);
    for (guint i = 0; i < senders->len; i++)
        sender_cancel(senders->pdata[i]);
    for (guint i = 0; i < senders->len; i++)
        sender_stop(senders->pdata[i]);
    g_ptr_array_unref(senders);
}

void uplink_free(Uplink *uplink)
{
    stop_all_but(uplink->senders, NULL);
    g_clear_pointer(&uplink->reader, database_close);
    json_decref(uplink->status);
    g_mutex_clear(&uplink->configuring);
    g_mutex_clear(&uplink->lock);
    g_free(uplink->path);
    g_free(uplink);
}

static Sender *find_sender(const Uplink *uplink, const char *name)
{
    for (guint i = 0; i < uplink->senders->len; i++)
        if (g_str_equal(sender_state(uplink->senders->pdata[i])->destination->name, name))
            return uplink->senders->pdata[i];
    return NULL;
}

/* A new sender for a destination whose settings have changed. */
typedef struct {
    Sender *sender;
    bool has_moved; /* the URL is another */
} Replacement;

static bool add_sender(const Uplink *uplink, Database *database, const Destination *destination, GPtrArray *senders,
                       GArray *replacements, GError **error)
{
    Sender *sender = find_sender(uplink, destination->name);
    const Destination *before = sender ? sender_state(sender)->destination : NULL;
    if (!outbox_register(database, destination->name, destination->takes_imported, error))
        return false;
    if (!before || !g_str_equal(before->written, destination->written)) {
        if (!(sender = sender_start(uplink->path, destination, uplink->log, error)))
            return false;
        if (before)
            g_array_append_vals(
                replacements, &(Replacement){sender, !g_str_equal(before->endpoint.url, destination->endpoint.url)}, 1);
    }
    g_ptr_array_add(senders, sender);
    return true;
}

bool uplink_configure(Uplink *uplink, const UplinkSettings *settings, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) configuring = g_mutex_locker_new(&uplink->configuring);
    g_autoptr(Database) database = NULL;
    GPtrArray *senders = g_ptr_array_new();
    g_autoptr(GArray) replacements = g_array_new(FALSE, FALSE, sizeof(Replacement));
    bool done = settings->destination_count == 0 || (database = database_open(uplink->path, false, error));
    for (guint i = 0; done && i < settings->destination_count; i++)
        done = add_sender(uplink, database, &settings->destinations[i], senders, replacements, error);
    GPtrArray *dropped = done ? uplink->senders : senders;
    g_mutex_lock(&uplink->lock);
    uplink->senders = done ? senders : uplink->senders;
    g_mutex_unlock(&uplink->lock);
    stop_all_but(dropped, uplink->senders);
    /* Only after the old sender has stopped, or it could fail once more and leave its backoff to the new one. */
    for (guint i = 0; done && i < replacements->len; i++) {
        const Replacement *replacement = &g_array_index(replacements, Replacement, i);
        outbox_end_backoff(database, sender_state(replacement->sender)->destination->name, replacement->has_moved,
                           NULL);
        sender_wake(replacement->sender);
    }
    return done;
}

void uplink_hurry(Uplink *uplink)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) configuring = g_mutex_locker_new(&uplink->configuring);
    g_autoptr(Database) database = uplink->senders->len ? database_open(uplink->path, false, NULL) : NULL;
    for (guint i = 0; database && i < uplink->senders->len; i++) {
        outbox_end_backoff(database, sender_state(uplink->senders->pdata[i])->destination->name, false, NULL);
        sender_wake(uplink->senders->pdata[i]);
    }
}

static Database *reader_of(Uplink *uplink)
{
    if (!uplink->reader)
        uplink->reader = database_open(uplink->path, false, NULL);
    return uplink->reader;
}

static bool is_worth_waiting(Uplink *uplink, double since_s, gint64 since_ms, double timeout_s)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&uplink->lock);
    bool is_worth = false;
    for (guint i = 0; i < uplink->senders->len && reader_of(uplink); i++) {
        Sender *sender = uplink->senders->pdata[i];
        OutboxState outlook;
        gint64 now_ms = clock_wall_ms();
        /* A request that has hung since before the wait began has had its time. */
        if (clock_now_s() < fmin(since_s, sender_state(sender)->busy_since_s) + timeout_s &&
            sender_state(sender)->failed_s < since_s &&
            outbox_poll(uplink->reader, sender_state(sender)->destination->name, now_ms, &outlook, NULL) &&
            outlook.is_due && !(outlook.failed_ms >= since_ms && outlook.failed_ms <= now_ms)) {
            sender_wake(sender);
            is_worth = true;
        }
    }
    return is_worth;
}

void uplink_linger(Uplink *uplink, double timeout_s)
{
    double since_s = clock_now_s();
    gint64 since_ms = clock_wall_ms();
    while (is_worth_waiting(uplink, since_s, since_ms, timeout_s))
        g_usleep(LINGER_POLL_US);
}

/* Every open page asks each second, so the queue is counted again only after somebody has written. */
static void refresh_status(Uplink *uplink)
{
    gint64 version = 0;
    if (!reader_of(uplink) || !database_integer(uplink->reader, "PRAGMA data_version", NULL, &version, NULL) ||
        version == uplink->status_version)
        return;
    json_t *status = outbox_status(uplink->reader, NULL);
    if (!status)
        return;
    json_decref(uplink->status);
    uplink->status = status;
    uplink->status_version = version;
}

json_t *uplink_status(Uplink *uplink)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&uplink->lock);
    refresh_status(uplink);
    json_t *status = json_deep_copy(uplink->status);
    for (size_t i = 0; i < json_array_size(status); i++) {
        json_t *entry = json_array_get(status, i);
        const Sender *sender = find_sender(uplink, json_text(entry, "name"));
        json_object_set_new(entry, "origin",
                            sender ? json_string(sender_state(sender)->destination->endpoint.origin) : json_null());
        if (!sender)
            json_object_set_new(entry, "trouble", json_string("it is no longer in the bench file"));
    }
    return status;
}
