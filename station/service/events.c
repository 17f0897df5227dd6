#include "station/service/events.h"

typedef struct {
    const char *type;
    char *json;
} Event;

struct Events {
    GMutex lock;
    GCond changed;
    gint64 first_id;
    gint64 last_id;
    bool ended;
    Event ring[EVENTS_KEPT];
};

Events *events_new(void)
{
    Events *events = g_new0(Events, 1);
    g_mutex_init(&events->lock);
    g_cond_init(&events->changed);
    /* So that a cursor from before a restart is not taken for one of these. */
    events->first_id = events->last_id = g_get_real_time();
    return events;
}

void events_free(Events *events)
{
    for (size_t i = 0; i < EVENTS_KEPT; i++)
        free(events->ring[i].json);
    g_cond_clear(&events->changed);
    g_mutex_clear(&events->lock);
    g_free(events);
}

void events_publish(Events *events, const char *type, json_t *data)
{
    char *json = json_dumps(data, JSON_COMPACT | JSON_STYLE);
    json_decref(data);
    if (!json)
        return;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&events->lock);
    Event *event = &events->ring[++events->last_id % EVENTS_KEPT];
    free(event->json);
    *event = (Event){type, json};
    g_cond_broadcast(&events->changed);
}

void events_end(Events *events)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&events->lock);
    events->ended = true;
    g_cond_broadcast(&events->changed);
}

gint64 events_last_id(Events *events)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&events->lock);
    return events->last_id;
}

EventsResult events_read(Events *events, gint64 *cursor, double timeout_s, EventReader reader, void *data)
{
    gint64 until_us = g_get_monotonic_time() + (gint64)(timeout_s * G_USEC_PER_SEC);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&events->lock);
    while (*cursor == events->last_id && !events->ended && g_cond_wait_until(&events->changed, &events->lock, until_us))
        ;
    if (*cursor > events->last_id || *cursor < MAX(events->first_id, events->last_id - EVENTS_KEPT))
        return EVENTS_MISSED;
    if (*cursor == events->last_id && events->ended)
        return EVENTS_ENDED;
    while (*cursor < events->last_id) {
        const Event *event = &events->ring[++*cursor % EVENTS_KEPT];
        reader(data, *cursor, event->type, event->json);
    }
    return EVENTS_READ;
}
