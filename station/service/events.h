/* What happens on the fixtures, for any number of readers. The latest events are kept, so that a reader who was
 * away can catch up, and a slow one holds up no run. Thread-safe. */
#pragma once

#include "common/json.h"

#include <stdbool.h>

#define EVENTS_KEPT 2048

typedef struct Events Events;

Events *events_new(void);
void events_free(Events *events);

/* `type` must be a string literal. Takes over `data`. */
void events_publish(Events *events, const char *type, json_t *data);
/* Makes events_read() return EVENTS_ENDED to each reader that has caught up. */
void events_end(Events *events);

/* Returns the latest event's id. Ids count up by one. */
gint64 events_last_id(Events *events);

typedef enum {
    EVENTS_READ,   /* possibly none, if the timeout passed */
    EVENTS_MISSED, /* those after the cursor are no longer kept, or it is not one of ours */
    EVENTS_ENDED,
} EventsResult;

typedef void (*EventReader)(void *data, gint64 id, const char *type, const char *json);

/* Waits for events after the id in `*cursor`, hands them to `reader`, which must not block, and moves the cursor. */
EventsResult events_read(Events *events, gint64 *cursor, double timeout_s, EventReader reader, void *data);
