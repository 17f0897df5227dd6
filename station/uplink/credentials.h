/* Reads an endpoint's secrets from their files, and removes them from text that is to be logged or stored. */
#pragma once

#include "station/bench/destinations.h"

typedef struct {
    char *password; /* these two may be NULL */
    char *token;
    GPtrArray *hidden; /* every spelling of a secret that credentials_censor() removes */
} Credentials;

Credentials *credentials_read(const Endpoint *endpoint, GError **error);
void credentials_free(Credentials *credentials);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Credentials, credentials_free)

/* Returns `words` as one short line without the secrets or the URL's path and query. The caller frees it. */
char *credentials_censor(const Credentials *credentials, const char *words);
