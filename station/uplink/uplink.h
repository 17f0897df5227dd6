/* Delivers a database's finished records to the destinations of a bench file, each on a thread of its own. Nothing
 * that tests a module ever waits for it. Thread-safe. */
#pragma once

#include "station/bench/destinations.h"

typedef struct Uplink Uplink;

/* Creates an uplink for the database at this path, without opening it yet. `log` may be NULL. */
Uplink *uplink_new(const char *database, void (*log)(const char *line));
/* Aborts the requests under way, whose records stay queued, and stops the threads. */
void uplink_free(Uplink *uplink);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Uplink, uplink_free)

/* Starts to queue and deliver records for these destinations. It copies the settings, and may be called again with
 * others. A destination that they leave out goes on collecting records until `lcmstation uplink forget` removes it. */
bool uplink_configure(Uplink *uplink, const UplinkSettings *settings, GError **error);
/* Retries at once, ending the station's own backoff but not a pause that a receiver asked for. */
void uplink_hurry(Uplink *uplink);
/* Blocks until each destination has emptied its queue, has failed, or has had `timeout_s` to deliver. */
void uplink_linger(Uplink *uplink, double timeout_s);

/* Returns a new copy of outbox_status() with each destination's `origin` added, which is null if the settings lack the
 * destination. While the database cannot be read, it returns the last known status. */
json_t *uplink_status(Uplink *uplink);
