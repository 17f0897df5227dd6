/* A sender is a thread that delivers one destination's queue. A lock file keeps two processes from doing so at once. */
#pragma once

#include "station/bench/destinations.h"

typedef struct Sender Sender;

/* Starts the thread, with a copy of the destination. `log` may be NULL. It fails if the database cannot be opened. */
Sender *sender_start(const char *database, const Destination *destination, void (*log)(const char *line),
                     GError **error);
/* Aborts the request under way, whose records stay queued, and tells the thread to end. It returns at once. */
void sender_cancel(Sender *sender);
/* Cancels the sender, waits up to a second for its thread, and frees it. */
void sender_stop(Sender *sender);

const Destination *sender_destination(const Sender *sender);
/* Makes the sender poll the queue at once, rather than within a fifth of a second. */
void sender_wake(Sender *sender);
/* Returns the clock_now_s() at which the request under way began, or INFINITY if there is none. */
double sender_busy_since_s(const Sender *sender);
/* Returns the clock_now_s() of the last failed attempt, or 0 if none has failed. */
double sender_failed_s(const Sender *sender);
