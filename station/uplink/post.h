/* POSTs JSON to one endpoint, over a connection that is kept between requests. It follows no redirect. */
#pragma once

#include "station/uplink/credentials.h"

typedef struct Poster Poster;

/* Reads the credentials. The endpoint must outlive it. */
Poster *poster_new(const Endpoint *endpoint, GError **error);
void poster_free(Poster *poster);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Poster, poster_free)

const Credentials *poster_credentials(const Poster *poster);

typedef struct {
    int status;
    double retry_after_s; /* 0 if the receiver named no time */
    const char *body;     /* its beginning, uncensored; good until the next request */
} Reply;

/* Obeys the thread's wait scope. Without an answer of any status it fails with ERROR_LINK. `key` is the
 * Idempotency-Key, or NULL. */
bool poster_post(Poster *poster, const json_t *json, const char *key, Reply *reply, GError **error);
/* As "status 422: no such serial", fit for a log. */
char *poster_describe(const Poster *poster, const Reply *reply);
