/* The service's writer of the audit log. Entries wait in memory while the database is locked, so that no request has
 * to. Thread-safe. */
#pragma once

#include "db/admin/accounts.h"

typedef struct AuditLog AuditLog;

AuditLog *audit_log_open(const char *database, void (*log)(const char *line), GError **error);
/* Tries once more to write the waiting entries. Those that cannot be written go to `log`. */
void audit_log_close(AuditLog *audit);

/* Queues a copy of the entry. */
void audit_log_add(AuditLog *audit, const AuditEntry *entry);
/* Returns how many entries are waiting. */
guint audit_log_backlog(AuditLog *audit);
/* Waits up to 5 s for the entries queued so far to reach the database. */
void audit_log_flush(AuditLog *audit);
