/* A lease is the exclusive use of a named resource, granted to threads and processes in the order in which they ask. It
 * is a lock on a file, so the kernel releases it however its process ends. */
#pragma once

#include "common/error.h"

/* Returns the lock file's path, in LCMSTATION_LOCK_DIR, or else in /run/lock or /tmp. The caller frees it. */
char *lock_file_path(const char *name);
/* Opens a lock file, creating it writable by every user if need be. Returns the descriptor, or -1 with errno set. */
int lock_file_open(const char *path);

typedef struct Lease Lease;

/* Waits for the lease. Returns NULL if the thread's wait scope ends first, or the file cannot be locked. */
Lease *lease_take(const char *name, GError **error);
/* Fails with ERROR_BUSY instead of waiting. */
Lease *lease_take_if_free(const char *name, GError **error);
void lease_release(Lease *lease);

/* Tells whether another thread or process is waiting for this lease. */
bool lease_is_wanted(const Lease *lease);

/* The note is one byte in the lock file, which a holder leaves for the next one. It is 0 in a new file. */
guint8 lease_read_note(const Lease *lease);
void lease_write_note(const Lease *lease, guint8 note);
