/* Stores the service's accounts and sessions, and the audit log. Only hashes of passwords and tokens are stored. */
#pragma once

#include "common/json.h"
#include "db/sql/database.h"

/* Each role may do everything that the ones before it may. */
typedef enum { ROLE_PUBLIC, ROLE_VIEWER, ROLE_OPERATOR, ROLE_ENGINEER } AccountRole;
extern const char *const ACCOUNT_ROLE_NAMES[];

typedef enum { ACCOUNT_USER, ACCOUNT_TOKEN } AccountKind;
extern const char *const ACCOUNT_KIND_NAMES[];

typedef struct {
    const char *name;
    AccountKind kind;
    AccountRole role;
    const char *hash;
    gint64 created_ms;
} Account;

/* The next five need a write transaction. A name that is taken is ERROR_INPUT; an unknown one is ERROR_NOT_FOUND. */
bool accounts_add(Database *database, const Account *account, GError **error);
bool accounts_remove(Database *database, const Account *account, GError **error);
bool accounts_set_role(Database *database, const Account *account, GError **error);
/* Also ends the user's sessions. */
bool accounts_set_hash(Database *database, const Account *account, GError **error);
/* Fails with ERROR_NOT_FOUND if the user's hash is no longer the one in `user`. Drops the sessions that have expired,
 * and the user's oldest beyond ACCOUNTS_MOST_SESSIONS. */
bool accounts_add_session(Database *database, const Account *user, const char *hash, gint64 expires_ms, GError **error);
#define ACCOUNTS_MOST_SESSIONS 32

bool accounts_end_session(Database *database, const char *hash, GError **error);

/* Called once for each account with a NULL `session_hash`, and then once for each of its sessions. */
typedef void (*AccountReader)(const Account *account, const char *session_hash, gint64 expires_ms, void *data);
/* Reads the accounts in order of name. */
bool accounts_each(Database *database, AccountReader reader, void *data, GError **error);
bool accounts_count(Database *database, gint64 *count, GError **error);
/* Gives a number above zero that changes whenever an account or a session does. */
bool accounts_revision(Database *database, gint64 *revision, GError **error);

typedef struct {
    gint64 at_ms;
    const char *actor;  /* NULL if nobody was logged in */
    const char *origin; /* an IP address, or "command line" */
    const char *action;
    const char *subject; /* these two may be NULL */
    const char *detail;
} AuditEntry;

bool audit_add(Database *database, const AuditEntry *entry, GError **error);
/* Returns {"entries", "next"}, newest first, matching whichever of actor, action and subject are set in `like`.
 * `cursor` is NULL or an earlier "next". */
json_t *audit_page(Database *database, const AuditEntry *like, const char *cursor, int limit, GError **error);
