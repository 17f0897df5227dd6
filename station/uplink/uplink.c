#include "station/uplink/uplink.h"

#include "common/clock.h"
#include "db/exchange/outbox.h"
#include "station/uplink/courier.h"

#define LINGER_LOOK_US 5000

struct Uplink {
    char *path;
    void (*log)(const char *line);
    GMutex configuring;
    GMutex lock; /* of the rest; never held while waiting for a writer or a courier */
    GPtrArray *couriers;
    Database *reader; /* opened when first needed */
    json_t *status;
    gint64 status_version;
};

Uplink *uplink_new(const char *database, void (*log)(const char *line))
{
    Uplink *uplink = g_new0(Uplink, 1);
    uplink->path = g_strdup(database);
    uplink->log = log;
    uplink->couriers = g_ptr_array_new();
    uplink->status = json_array();
    g_mutex_init(&uplink->configuring);
    g_mutex_init(&uplink->lock);
    return uplink;
}

/* Frees the list too. */
static void stop_all_but(GPtrArray *couriers, GPtrArray *kept)
{
    for (guint i = 0; kept && i < kept->len; i++)
        g_ptr_array_remove(couriers, kept->pdata[i]);
    for (guint i = 0; i < couriers->len; i++)
        courier_recall(couriers->pdata[i]);
    for (guint i = 0; i < couriers->len; i++)
        courier_stop(couriers->pdata[i]);
    g_ptr_array_unref(couriers);
}

void uplink_free(Uplink *uplink)
{
    stop_all_but(uplink->couriers, NULL);
    g_clear_pointer(&uplink->reader, database_close);
    json_decref(uplink->status);
    g_mutex_clear(&uplink->configuring);
    g_mutex_clear(&uplink->lock);
    g_free(uplink->path);
    g_free(uplink);
}

static Courier *find_courier(const Uplink *uplink, const char *name)
{
    for (guint i = 0; i < uplink->couriers->len; i++)
        if (g_str_equal(courier_destination(uplink->couriers->pdata[i])->name, name))
            return uplink->couriers->pdata[i];
    return NULL;
}

/* A courier that takes another's place. */
typedef struct {
    Courier *courier;
    bool has_moved;
} Relief;

static bool enlist(const Uplink *uplink, Database *database, const Destination *destination, GPtrArray *couriers,
                   GArray *reliefs, GError **error)
{
    Courier *courier = find_courier(uplink, destination->name);
    const Destination *before = courier ? courier_destination(courier) : NULL;
    if (!outbox_register(database, destination->name, destination->takes_imported, error))
        return false;
    if (!before || !g_str_equal(before->written, destination->written)) {
        if (!(courier = courier_start(uplink->path, destination, uplink->log, error)))
            return false;
        if (before)
            g_array_append_vals(reliefs,
                                &(Relief){courier, !g_str_equal(before->endpoint.url, destination->endpoint.url)}, 1);
    }
    g_ptr_array_add(couriers, courier);
    return true;
}

bool uplink_configure(Uplink *uplink, const UplinkSettings *settings, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) configuring = g_mutex_locker_new(&uplink->configuring);
    g_autoptr(Database) database = NULL;
    GPtrArray *couriers = g_ptr_array_new();
    g_autoptr(GArray) reliefs = g_array_new(FALSE, FALSE, sizeof(Relief));
    bool done = settings->destination_count == 0 || (database = database_open(uplink->path, false, error));
    for (guint i = 0; done && i < settings->destination_count; i++)
        done = enlist(uplink, database, &settings->destinations[i], couriers, reliefs, error);
    GPtrArray *dropped = done ? uplink->couriers : couriers;
    g_mutex_lock(&uplink->lock);
    uplink->couriers = done ? couriers : uplink->couriers;
    g_mutex_unlock(&uplink->lock);
    stop_all_but(dropped, uplink->couriers);
    /* No sooner, or the old courier would try its old address once more, and leave its pause to the new one. */
    for (guint i = 0; done && i < reliefs->len; i++) {
        const Relief *relief = &g_array_index(reliefs, Relief, i);
        outbox_hurry(database, courier_destination(relief->courier)->name, relief->has_moved, NULL);
        courier_wake(relief->courier);
    }
    return done;
}

void uplink_hurry(Uplink *uplink)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) configuring = g_mutex_locker_new(&uplink->configuring);
    g_autoptr(Database) database = uplink->couriers->len ? database_open(uplink->path, false, NULL) : NULL;
    for (guint i = 0; database && i < uplink->couriers->len; i++) {
        outbox_hurry(database, courier_destination(uplink->couriers->pdata[i])->name, false, NULL);
        courier_wake(uplink->couriers->pdata[i]);
    }
}

static Database *reader_of(Uplink *uplink)
{
    if (!uplink->reader)
        uplink->reader = database_open(uplink->path, false, NULL);
    return uplink->reader;
}

static bool is_worth_waiting(Uplink *uplink, double since_s, gint64 since_ms, double patience_s)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&uplink->lock);
    bool is_worth = false;
    for (guint i = 0; i < uplink->couriers->len && reader_of(uplink); i++) {
        Courier *courier = uplink->couriers->pdata[i];
        OutboxOutlook outlook;
        gint64 now_ms = clock_wall_ms();
        /* A request that has hung since before the wait began has had its time. */
        if (clock_now_s() < fmin(since_s, courier_busy_since_s(courier)) + patience_s &&
            courier_failed_s(courier) < since_s &&
            outbox_look(uplink->reader, courier_destination(courier)->name, now_ms, &outlook, NULL) && outlook.is_due &&
            !(outlook.failed_ms >= since_ms && outlook.failed_ms <= now_ms)) {
            courier_wake(courier);
            is_worth = true;
        }
    }
    return is_worth;
}

void uplink_linger(Uplink *uplink, double patience_s)
{
    double since_s = clock_now_s();
    gint64 since_ms = clock_wall_ms();
    while (is_worth_waiting(uplink, since_s, since_ms, patience_s))
        g_usleep(LINGER_LOOK_US);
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
        const Courier *courier = find_courier(uplink, json_text(entry, "name"));
        json_object_set_new(entry, "origin",
                            courier ? json_string(courier_destination(courier)->endpoint.origin) : json_null());
        if (!courier)
            json_object_set_new(entry, "trouble", json_string("it is no longer in the bench file"));
    }
    return status;
}
