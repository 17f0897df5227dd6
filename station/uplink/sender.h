/* A sender is a thread that delivers one destination's queue. A lock file keeps two processes from doing so at once. */
#pragma once

#include "station/uplink/attempt.h"

typedef struct Sender Sender;

/* Starts the thread, with a copy of the destination. `log` may be NULL. It fails if the database cannot be opened. */
Sender *sender_start(const char *database, const Destination *destination, void (*log)(const char *line),
                     GError **error);
/* Aborts the request under way, whose records stay queued, and tells the thread to end. It returns at once. */
void sender_cancel(Sender *sender);
/* Cancels the sender, waits up to a second for its thread, and frees it. */
void sender_stop(Sender *sender);

/* Other threads than the sender's may read only the state's destination and its atomic members. */
const SenderState *sender_state(const Sender *sender);
/* Makes the sender poll the queue at once, rather than within a fifth of a second. */
void sender_wake(Sender *sender);
