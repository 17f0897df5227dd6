/* The service's copy of the accounts and sessions. Its own thread compares the copy with the database on each request,
 * so that a change counts at once, and yet a stalled or broken database cannot block a request to stop. Thread-safe. */
#pragma once

#include "db/admin/accounts.h"

#define ACCOUNT_CACHE_TIMEOUT_S 2.0

typedef struct AccountCache AccountCache;

typedef struct {
    const char *name; /* NULL on a service without accounts, where everybody is an engineer */
    AccountRole role;
} Caller;

/* Creates the database if need be. Once it has seen an account, or if `is_closed`, it never again lets everybody in. */
AccountCache *account_cache_open(const char *database, bool is_closed, GError **error);
void account_cache_close(AccountCache *cache);

/* Brings the copy up to date. Returns false if the database cannot be read in time; the old copy then stays in use. */
bool account_cache_refresh(AccountCache *cache, double timeout_s);
/* Whether the service has no accounts, and so lets everybody in. */
bool account_cache_is_open(AccountCache *cache);
/* Returns who holds this token (ACCOUNT_TOKEN) or session (ACCOUNT_USER). An unknown or NULL key gets ROLE_PUBLIC. The
 * name lasts as long as the process. */
Caller account_cache_identify(AccountCache *cache, AccountKind kind, const char *key);
/* Returns the user's password hash, for the caller to free, and sets their role. Returns NULL for an unknown user. */
char *account_cache_password_hash(AccountCache *cache, const char *name, AccountRole *role);
