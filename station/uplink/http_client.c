#include "station/uplink/http_client.h"

#include "common/wait.h"

#include <curl/curl.h>

#define MOST_BODY_BYTES 65536
/* How soon a request notices that its wait scope has ended. */
#define POLL_MS 20

struct HttpClient {
    const Endpoint *endpoint;
    Credentials *credentials;
    CURL *easy;
    CURLM *multi;
    GString *body;
    char error_text[CURL_ERROR_SIZE];
};

static size_t take_bytes(const char *bytes, G_GNUC_UNUSED size_t one, size_t count, void *data)
{
    GString *body = data;
    g_string_append_len(body, bytes, (gssize)MIN(count, MOST_BODY_BYTES - body->len));
    return count;
}

static void set_options(HttpClient *client)
{
    const Endpoint *endpoint = client->endpoint;
    curl_easy_setopt(client->easy, CURLOPT_URL, endpoint->url);
    /* Only the bench file decides where records go, not the environment. */
    curl_easy_setopt(client->easy, CURLOPT_PROXY, endpoint->proxy ? endpoint->proxy : "");
    curl_easy_setopt(client->easy, CURLOPT_NOPROXY, "");
    curl_easy_setopt(client->easy, CURLOPT_USERAGENT, "lcmstation/" LCM_VERSION);
    curl_easy_setopt(client->easy, CURLOPT_TIMEOUT_MS, lround(ceil(endpoint->timeout_s * 1000)));
    curl_easy_setopt(client->easy, CURLOPT_NOSIGNAL, 1L);
    /* Without this, ending a request would wait for a name server that does not answer. */
    curl_easy_setopt(client->easy, CURLOPT_QUICK_EXIT, 1L);
    curl_easy_setopt(client->easy, CURLOPT_ERRORBUFFER, client->error_text);
    curl_easy_setopt(client->easy, CURLOPT_WRITEFUNCTION, take_bytes);
    curl_easy_setopt(client->easy, CURLOPT_WRITEDATA, client->body);
    curl_easy_setopt(client->easy, CURLOPT_SSLVERSION, (long)CURL_SSLVERSION_TLSv1_2);
    curl_easy_setopt(client->easy, CURLOPT_SSLCERT, endpoint->certificate_file);
    curl_easy_setopt(client->easy, CURLOPT_SSLKEY, endpoint->key_file);
    /* An encrypted key must fail, not ask on the terminal. */
    curl_easy_setopt(client->easy, CURLOPT_KEYPASSWD, "");
    curl_easy_setopt(client->easy, CURLOPT_USERNAME, endpoint->user);
    curl_easy_setopt(client->easy, CURLOPT_PASSWORD, client->credentials->password);
    if (endpoint->ca_file) {
        curl_easy_setopt(client->easy, CURLOPT_CAINFO, endpoint->ca_file);
        curl_easy_setopt(client->easy, CURLOPT_CAPATH, NULL);
    }
}

HttpClient *http_client_new(const Endpoint *endpoint, GError **error)
{
    Credentials *credentials = credentials_read(endpoint, error);
    if (!credentials)
        return NULL;
    g_autoptr(HttpClient) client = g_new(HttpClient, 1);
    *client = (HttpClient){endpoint, credentials, curl_easy_init(), .body = g_string_new(NULL)};
    if (!client->easy || !(client->multi = curl_multi_init()))
        return fail_null(error, ERROR_LINK, "libcurl could not start");
    set_options(client);
    return g_steal_pointer(&client);
}

void http_client_free(HttpClient *client)
{
    curl_easy_cleanup(client->easy);
    curl_multi_cleanup(client->multi);
    credentials_free(client->credentials);
    g_string_free(client->body, TRUE);
    g_free(client);
}

const Credentials *http_client_credentials(const HttpClient *client)
{
    return client->credentials;
}

static struct curl_slist *make_headers(const HttpClient *client, const char *key)
{
    const char *token = client->credentials->token;
    const char *token_header = client->endpoint->token_header;
    g_autofree char *escaped = key ? g_uri_escape_string(key, NULL, FALSE) : NULL;
    g_autofree char *idempotency = key ? g_strconcat("Idempotency-Key: ", escaped, NULL) : NULL;
    g_autofree char *authorization = !token         ? NULL
                                     : token_header ? g_strconcat(token_header, ": ", token, NULL)
                                                    : g_strconcat("Authorization: Bearer ", token, NULL);
    const char *lines[] = {"Content-Type: application/json", "Accept: application/json, */*", "Expect:", idempotency,
                           authorization};
    struct curl_slist *headers = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(lines); i++)
        if (lines[i])
            headers = curl_slist_append(headers, lines[i]);
    return headers;
}

static bool transfer(HttpClient *client, GError **error)
{
    int running = 0;
    while (curl_multi_perform(client->multi, &running) == CURLM_OK && running) {
        if (!wait_check(error))
            return false;
        curl_multi_poll(client->multi, NULL, 0, POLL_MS, NULL);
    }
    const CURLMsg *end = curl_multi_info_read(client->multi, &(int){0});
    CURLcode result = end ? end->data.result : CURLE_FAILED_INIT;
    /* libcurl's messages for these two include a duration, so each repeat would be logged as a new error. */
    if (result == CURLE_OPERATION_TIMEDOUT)
        return fail(error, ERROR_LINK, "no answer within %g s", client->endpoint->timeout_s);
    if (result == CURLE_COULDNT_CONNECT) {
        long cause = 0;
        curl_easy_getinfo(client->easy, CURLINFO_OS_ERRNO, &cause);
        return fail(error, ERROR_LINK, "cannot connect%s%s%s", client->endpoint->proxy ? " to the proxy" : "",
                    cause ? ": " : "", cause ? g_strerror((int)cause) : "");
    }
    if (result == CURLE_OK)
        return true;
    g_autofree char *words =
        credentials_censor(client->credentials, *client->error_text ? client->error_text : curl_easy_strerror(result));
    return fail(error, ERROR_LINK, "%s", words);
}

bool http_client_post(HttpClient *client, const json_t *json, const char *key, HttpReply *reply, GError **error)
{
    g_autofree char *request = json_dumps(json, JSON_STYLE | JSON_COMPACT);
    struct curl_slist *headers = make_headers(client, key);
    curl_easy_setopt(client->easy, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(client->easy, CURLOPT_POSTFIELDS, request);
    g_string_truncate(client->body, 0);
    *client->error_text = '\0';
    curl_multi_add_handle(client->multi, client->easy);
    bool answered = transfer(client, error);
    long status = 0;
    curl_off_t retry_after_s = 0;
    curl_easy_getinfo(client->easy, CURLINFO_RESPONSE_CODE, &status);
    curl_easy_getinfo(client->easy, CURLINFO_RETRY_AFTER, &retry_after_s);
    curl_multi_remove_handle(client->multi, client->easy);
    curl_slist_free_all(headers);
    *reply = (HttpReply){(int)status, (double)MAX(retry_after_s, 0), client->body->str};
    return answered;
}

/* Returns the explanation in a JSON error body, such as a problem document, or NULL. */
static const char *explanation_in(const json_t *json)
{
    static const char *const KEYS[] = {"detail", "message", "error", "reason", "title"};
    const char *words = NULL;
    for (size_t i = 0; !words && i < G_N_ELEMENTS(KEYS); i++)
        words = json_text(json, KEYS[i]);
    return words;
}

char *http_client_describe(const HttpClient *client, const HttpReply *reply)
{
    /* The body of these is most likely to repeat a credential or the URL, in a form that we would not know. */
    if (reply->status == 401 || reply->status == 403 || reply->status == 407)
        return g_strdup_printf("status %d: the credentials are missing or not accepted", reply->status);
    if (reply->status / 100 == 3)
        return g_strdup_printf("status %d: a redirect, which is not followed; give the final url", reply->status);
    g_autoptr(json_t) json = json_loads(reply->body, 0, NULL);
    const char *explanation = explanation_in(json);
    g_autofree char *words = credentials_censor(client->credentials, explanation ? explanation : reply->body);
    return g_strdup_printf("status %d%s%s", reply->status, *words ? ": " : "", words);
}
