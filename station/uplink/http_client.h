/* POSTs JSON to one endpoint, over a connection that is kept between requests. It follows no redirect. */
#pragma once

#include "station/uplink/credentials.h"

typedef struct HttpClient HttpClient;

/* Reads the credentials and prepares libcurl, or fails with ERROR_LINK. The endpoint must outlive the client. */
HttpClient *http_client_new(const Endpoint *endpoint, GError **error);
void http_client_free(HttpClient *client);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HttpClient, http_client_free)

const Credentials *http_client_credentials(const HttpClient *client);

typedef struct {
    int status;
    double retry_after_s; /* 0 if the receiver named no time */
    const char *body;     /* the first 64 KiB, uncensored; valid until the next request */
} HttpReply;

/* Sends one request within the wait scope. Any HTTP status counts as success, and no answer is ERROR_LINK. `key` is the
 * Idempotency-Key, or NULL. */
bool http_client_post(HttpClient *client, const json_t *json, const char *key, HttpReply *reply, GError **error);
/* Describes a reply without secrets, like "status 422: no such serial". The caller frees the text. */
char *http_client_describe(const HttpClient *client, const HttpReply *reply);
