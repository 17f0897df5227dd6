/* Delivers a database's finished records to the destinations of a bench file, each on a thread of its own. Nothing
 * that tests a module ever waits for it. Thread-safe. */
#pragma once

#include "station/bench/destinations.h"

typedef struct Uplink Uplink;

/* Touches nothing yet. `log` may be NULL. */
Uplink *uplink_new(const char *database, void (*log)(const char *line));
/* Cuts off the requests under way; their records stay queued. */
void uplink_free(Uplink *uplink);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Uplink, uplink_free)

/* From now on records are queued for these destinations and delivered. It may be called again with other settings,
 * which are copied. A destination that they leave out goes on collecting records, until it is forgotten. */
bool uplink_configure(Uplink *uplink, const UplinkSettings *settings, GError **error);
/* Ends the station's own back-off, though not a wait that a receiver asked for. */
void uplink_hurry(Uplink *uplink);
/* Returns once each queue is empty, or its destination has failed, or has had `patience_s`. */
void uplink_linger(Uplink *uplink, double patience_s);

/* outbox_status(), and for each destination its `origin`, which is null if the settings lack it. While the database
 * cannot be read, the last that was known. */
json_t *uplink_status(Uplink *uplink);
