/* Server-sent events. A stream begins with the whole present state, unless it can go on from Last-Event-ID. */
#include "common/clock.h"
#include "station/http/api/resources.h"

#define HEARTBEAT_S 1.0
#define NO_CURSOR (-1)

typedef struct {
    const Api *api;
    gint64 cursor;
    bool has_begun;
    json_t *uplink; /* as this stream last sent it */
    double uplink_due_s;
} Listener;

static void append_event(void *piece, gint64 id, const char *type, const char *json)
{
    if (id != NO_CURSOR)
        g_string_append_printf(piece, "id: %" G_GINT64_FORMAT "\n", id);
    g_string_append_printf(piece, "event: %s\ndata: %s\n\n", type, json);
}

static void append_json(GString *piece, const char *type, const json_t *data)
{
    g_autofree char *json = json_dumps(data, JSON_COMPACT | JSON_STYLE);
    append_event(piece, NO_CURSOR, type, json);
}

/* The cursor is taken first, so an event may be sent twice but none is lost. Its id goes with the next heartbeat. */
static void append_present(Listener *listener, GString *piece)
{
    listener->cursor = events_last_id(listener->api->service->config.events);
    g_autoptr(json_t) readings = json_array();
    g_autoptr(json_t) status = status_to_json(listener->api, readings);
    append_json(piece, "status", status);
    json_decref(listener->uplink);
    listener->uplink = json_incref(json_object_get(status, "uplink"));
    for (size_t i = 0; i < json_array_size(readings); i++)
        append_json(piece, "reading", json_array_get(readings, i));
}

/* Other processes change the queue too, so it is polled. */
static void append_uplink_change(Listener *listener, GString *piece)
{
    if (clock_now_s() < listener->uplink_due_s)
        return;
    listener->uplink_due_s = clock_now_s() + HEARTBEAT_S / 2;
    json_t *uplink = status_uplink(listener->api);
    if (listener->uplink ? !json_equal(uplink, listener->uplink)
                         : json_array_size(json_object_get(uplink, "destinations")) > 0)
        append_json(piece, "uplink", uplink);
    json_decref(listener->uplink);
    listener->uplink = uplink;
}

static bool read_events(void *data, GString *piece, G_GNUC_UNUSED GError **error)
{
    Listener *listener = data;
    EventsResult result = events_read(listener->api->service->config.events, &listener->cursor,
                                      listener->has_begun ? HEARTBEAT_S : 0, append_event, piece);
    listener->has_begun = true;
    if (result == EVENTS_MISSED)
        append_present(listener, piece);
    if (result == EVENTS_MISSED || (result == EVENTS_READ && piece->len == 0))
        append_event(piece, listener->cursor, "heartbeat", "{}");
    if (result != EVENTS_ENDED)
        append_uplink_change(listener, piece);
    return true;
}

static void listener_free(void *data)
{
    Listener *listener = data;
    json_decref(listener->uplink);
    g_free(listener);
}

static json_t *events_get(Request *request, G_GNUC_UNUSED GError **error)
{
    const char *last_id = exchange_header(request->exchange, "Last-Event-ID");
    Listener *listener = g_new(Listener, 1);
    *listener = (Listener){request->api, .cursor = last_id ? g_ascii_strtoll(last_id, NULL, 10) : NO_CURSOR};
    return api_answer_stream(request, (Stream){"text/event-stream", NULL, read_events, listener_free, listener});
}

const Route EVENTS_ROUTES[] = {
    {"GET", "/api/v1/events", ROLE_VIEWER, events_get, QUEUE_EVENTS},
    {0},
};
