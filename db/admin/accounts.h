/* Who may use the service, and the log of what they did. Only hashes of secrets come here. */
#pragma once

#include "common/json.h"
#include "db/sql/database.h"

/* Each may do all that the ones before it may. */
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

/* These five belong in a transaction. A name that is taken is ERROR_INPUT; an unknown one is ERROR_NOT_FOUND. */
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

/* Given each account, and then once more for each of its sessions; without one, `session_hash` is NULL. */
typedef void (*AccountReader)(const Account *account, const char *session_hash, gint64 expires_ms, void *data);
/* In the order of their names. */
bool accounts_each(Database *database, AccountReader reader, void *data, GError **error);
bool accounts_count(Database *database, gint64 *count, GError **error);
/* A number above zero that changes whenever an account or a session does. */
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
/* {"entries", "next"}, newest first: those with the actor, action and subject of `like`, where it has them.
 * `cursor` is NULL or an earlier "next". */
json_t *audit_page(Database *database, const AuditEntry *like, const char *cursor, int limit, GError **error);
