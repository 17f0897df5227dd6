/* A thread that delivers one destination's queue. Of several processes on one database, one at a time does so. */
#pragma once

#include "station/bench/destinations.h"

typedef struct Courier Courier;

/* Copies the destination. `log` may be NULL. */
Courier *courier_start(const char *database, const Destination *destination, void (*log)(const char *line),
                       GError **error);
/* Cuts off the request under way, whose records stay queued. Returns at once. */
void courier_recall(Courier *courier);
/* The same, and waits for the thread: a second at most. */
void courier_stop(Courier *courier);

const Destination *courier_destination(const Courier *courier);
/* Has it look at the queue now, rather than within a fifth of a second. */
void courier_wake(Courier *courier);
/* When the request under way began; INFINITY without one. */
double courier_busy_since_s(const Courier *courier);
/* When it last failed; 0 if never. */
double courier_failed_s(const Courier *courier);
