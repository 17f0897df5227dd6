#include "station/uplink/post.h"

#include "common/wait.h"

#include <curl/curl.h>

#define MOST_BODY_BYTES 65536
/* How soon a request notices that its wait scope has ended. */
#define LOOK_MS 20

struct Poster {
    const Endpoint *endpoint;
    Credentials *credentials;
    CURL *easy;
    CURLM *multi;
    GString *body;
    char complaint[CURL_ERROR_SIZE];
};

static size_t take_bytes(const char *bytes, G_GNUC_UNUSED size_t one, size_t count, void *data)
{
    GString *body = data;
    g_string_append_len(body, bytes, (gssize)MIN(count, MOST_BODY_BYTES - body->len));
    return count;
}

static void set_options(Poster *poster)
{
    const Endpoint *endpoint = poster->endpoint;
    curl_easy_setopt(poster->easy, CURLOPT_URL, endpoint->url);
    /* Only the bench file decides where records go, not the environment. */
    curl_easy_setopt(poster->easy, CURLOPT_PROXY, endpoint->proxy ? endpoint->proxy : "");
    curl_easy_setopt(poster->easy, CURLOPT_NOPROXY, "");
    curl_easy_setopt(poster->easy, CURLOPT_USERAGENT, "lcmstation/" LCM_VERSION);
    curl_easy_setopt(poster->easy, CURLOPT_TIMEOUT_MS, lround(ceil(endpoint->timeout_s * 1000)));
    curl_easy_setopt(poster->easy, CURLOPT_NOSIGNAL, 1L);
    /* Or ending a request would wait for a name server that does not answer. */
    curl_easy_setopt(poster->easy, CURLOPT_QUICK_EXIT, 1L);
    curl_easy_setopt(poster->easy, CURLOPT_ERRORBUFFER, poster->complaint);
    curl_easy_setopt(poster->easy, CURLOPT_WRITEFUNCTION, take_bytes);
    curl_easy_setopt(poster->easy, CURLOPT_WRITEDATA, poster->body);
    curl_easy_setopt(poster->easy, CURLOPT_SSLVERSION, (long)CURL_SSLVERSION_TLSv1_2);
    curl_easy_setopt(poster->easy, CURLOPT_SSLCERT, endpoint->certificate_file);
    curl_easy_setopt(poster->easy, CURLOPT_SSLKEY, endpoint->key_file);
    /* An encrypted key must fail, not ask on the terminal. */
    curl_easy_setopt(poster->easy, CURLOPT_KEYPASSWD, "");
    curl_easy_setopt(poster->easy, CURLOPT_USERNAME, endpoint->user);
    curl_easy_setopt(poster->easy, CURLOPT_PASSWORD, poster->credentials->password);
    if (endpoint->ca_file) {
        curl_easy_setopt(poster->easy, CURLOPT_CAINFO, endpoint->ca_file);
        curl_easy_setopt(poster->easy, CURLOPT_CAPATH, NULL);
    }
}

Poster *poster_new(const Endpoint *endpoint, GError **error)
{
    Credentials *credentials = credentials_read(endpoint, error);
    if (!credentials)
        return NULL;
    g_autoptr(Poster) poster = g_new(Poster, 1);
    *poster = (Poster){endpoint, credentials, curl_easy_init(), .body = g_string_new(NULL)};
    if (!poster->easy || !(poster->multi = curl_multi_init())) {
        fail(error, ERROR_LINK, "libcurl could not start");
        return NULL;
    }
    set_options(poster);
    return g_steal_pointer(&poster);
}

void poster_free(Poster *poster)
{
    curl_easy_cleanup(poster->easy);
    curl_multi_cleanup(poster->multi);
    credentials_free(poster->credentials);
    g_string_free(poster->body, TRUE);
    g_free(poster);
}

const Credentials *poster_credentials(const Poster *poster)
{
    return poster->credentials;
}

static struct curl_slist *make_headers(const Poster *poster, const char *key)
{
    const char *token = poster->credentials->token;
    const char *token_header = poster->endpoint->token_header;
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

static bool transfer(Poster *poster, GError **error)
{
    int running = 0;
    while (curl_multi_perform(poster->multi, &running) == CURLM_OK && running) {
        if (!wait_check(error))
            return false;
        curl_multi_poll(poster->multi, NULL, 0, LOOK_MS, NULL);
    }
    const CURLMsg *end = curl_multi_info_read(poster->multi, &(int){0});
    CURLcode result = end ? end->data.result : CURLE_FAILED_INIT;
    /* libcurl's words for these two hold a duration, and so would be news to the log each time. */
    if (result == CURLE_OPERATION_TIMEDOUT)
        return fail(error, ERROR_LINK, "no answer within %g s", poster->endpoint->timeout_s);
    if (result == CURLE_COULDNT_CONNECT) {
        long cause = 0;
        curl_easy_getinfo(poster->easy, CURLINFO_OS_ERRNO, &cause);
        return fail(error, ERROR_LINK, "cannot connect%s%s%s", poster->endpoint->proxy ? " to the proxy" : "",
                    cause ? ": " : "", cause ? g_strerror((int)cause) : "");
    }
    if (result == CURLE_OK)
        return true;
    g_autofree char *words =
        credentials_censor(poster->credentials, *poster->complaint ? poster->complaint : curl_easy_strerror(result));
    return fail(error, ERROR_LINK, "%s", words);
}

bool poster_post(Poster *poster, const json_t *json, const char *key, Reply *reply, GError **error)
{
    g_autofree char *request = json_dumps(json, JSON_STYLE | JSON_COMPACT);
    struct curl_slist *headers = make_headers(poster, key);
    curl_easy_setopt(poster->easy, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(poster->easy, CURLOPT_POSTFIELDS, request);
    g_string_truncate(poster->body, 0);
    *poster->complaint = '\0';
    curl_multi_add_handle(poster->multi, poster->easy);
    bool answered = transfer(poster, error);
    long status = 0;
    curl_off_t retry_after_s = 0;
    curl_easy_getinfo(poster->easy, CURLINFO_RESPONSE_CODE, &status);
    curl_easy_getinfo(poster->easy, CURLINFO_RETRY_AFTER, &retry_after_s);
    curl_multi_remove_handle(poster->multi, poster->easy);
    curl_slist_free_all(headers);
    *reply = (Reply){(int)status, (double)MAX(retry_after_s, 0), poster->body->str};
    return answered;
}

/* What a problem document, or the like, says in words; or NULL. */
static const char *explanation_in(const json_t *json)
{
    static const char *const KEYS[] = {"detail", "message", "error", "reason", "title"};
    const char *words = NULL;
    for (size_t i = 0; !words && i < G_N_ELEMENTS(KEYS); i++)
        words = json_text(json, KEYS[i]);
    return words;
}

char *poster_describe(const Poster *poster, const Reply *reply)
{
    /* The body of these is most likely to repeat a credential or the URL, in a form that we would not know. */
    if (reply->status == 401 || reply->status == 403 || reply->status == 407)
        return g_strdup_printf("status %d: the credentials are missing or not accepted", reply->status);
    if (reply->status / 100 == 3)
        return g_strdup_printf("status %d: a redirect, which is not followed; give the final url", reply->status);
    g_autoptr(json_t) json = json_loads(reply->body, 0, NULL);
    const char *explanation = explanation_in(json);
    g_autofree char *words = credentials_censor(poster->credentials, explanation ? explanation : reply->body);
    return g_strdup_printf("status %d%s%s", reply->status, *words ? ": " : "", words);
}
