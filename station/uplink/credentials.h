/* An endpoint's secrets, fresh from their files, and the means to keep them out of what others say. */
#pragma once

#include "station/bench/destinations.h"

typedef struct {
    char *password; /* these two may be NULL */
    char *token;
    GPtrArray *hidden;
} Credentials;

Credentials *credentials_read(const Endpoint *endpoint, GError **error);
void credentials_free(Credentials *credentials);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Credentials, credentials_free)

/* A receiver's or a library's words as one short line, without the secrets, or the URL's path and query. */
char *credentials_censor(const Credentials *credentials, const char *words);
