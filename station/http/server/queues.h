/* Limits the requests in progress. Each queue serves a few requests at once and lets a few more wait their turn; the
 * rest are refused. Viewers may fill only half of a queue, and strangers a quarter. Thread-safe. */
#pragma once

#include "station/http/server/request.h"

/* All the queues together hold no more requests than this, stops aside. */
#define QUEUES_MOST_REQUESTS 204

extern const char *const QUEUE_NAMES[];

/* Free it with g_free(). */
Queues *queues_new(void);

/* Waits for a place, for up to 20 s. Fails with ERROR_BUSY if none comes, or if the queue is full. */
bool queues_enter(Queues *queues, QueueKind queue, AccountRole role, GError **error);
void queues_leave(Queues *queues, QueueKind queue);
/* Counts the requests that are being served or waiting. */
guint queues_count(Queues *queues, QueueKind queue);

/* Calls `work` on a thread that yields the processor to the runs, and waits for its result. */
void *queues_run_in_background(GThreadFunc work, void *data);
/* Lowers the calling thread's priority in the same way. That cannot be undone. */
void queues_lower_priority(void);
