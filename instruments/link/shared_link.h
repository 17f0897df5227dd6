/* Shares one connection among all of this process's sessions with an instrument, such as the channels of a supply.
 * Another process is refused. Each session has its own Link, which it may use only while it holds the shared link's
 * lock. Closing one of these Links disconnects all, and the other sessions then get a "connection lost" error. */
#pragma once

#include "instruments/link/link.h"

typedef struct SharedLink SharedLink;

/* Returns the shared link for this address, creating it for its first session. It does not connect. */
SharedLink *shared_link_join(const Address *address);
/* Closes the session's `link`, which may be NULL, and keeps the others connected. The last to leave frees
 * `shared`. */
void shared_link_leave(SharedLink *shared, Link *link);

/* The lock is granted in the order of asking. While another session waits, a reply gets a quarter of its timeout. */
void shared_link_lock(SharedLink *shared);
void shared_link_unlock(SharedLink *shared);

/* Opens a session's Link as link_open() does, but reuses the connection if there is one. The caller holds the lock. */
Link *shared_link_open(SharedLink *shared, const Address *address, double timeout_s, GError **error);
