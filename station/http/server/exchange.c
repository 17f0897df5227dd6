#include "station/http/server/exchange.h"

#include "common/clock.h"
#include "station/http/server/gate.h"
#include "station/http/server/router.h"

#define STREAM_BLOCK_BYTES 16384U
#define RECHECK_PERIOD_S 0.5

static const char *const USUAL_HEADERS[][2] = {
    {"Cache-Control", "no-store"},
    {"Content-Security-Policy", "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
                                "form-action 'self'; frame-ancestors 'none'"},
    {"Cross-Origin-Opener-Policy", "same-origin"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Referrer-Policy", "same-origin"},
    {"X-Content-Type-Options", "nosniff"},
    {"X-Frame-Options", "DENY"},
};

Exchange *exchange_new(const Api *api, struct MHD_Connection *connection, const char *peer)
{
    Exchange *exchange = g_new(Exchange, 1);
    *exchange = (Exchange){api,
                           connection,
                           peer,
                           .upload = g_string_new(NULL),
                           .headers = g_ptr_array_new_with_free_func(g_free),
                           .piece = g_string_new(NULL)};
    return exchange;
}

void exchange_free(Exchange *exchange)
{
    if (exchange->stream.release)
        exchange->stream.release(exchange->stream.data);
    if (exchange->text)
        g_string_free(exchange->text, TRUE);
    g_string_free(exchange->upload, TRUE);
    g_string_free(exchange->piece, TRUE);
    g_ptr_array_unref(exchange->headers);
    g_free(exchange->argument);
    g_free(exchange);
}

const char *exchange_header(const Exchange *exchange, const char *name)
{
    return MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name);
}

static enum MHD_Result add_query_member(void *query, G_GNUC_UNUSED enum MHD_ValueKind kind, const char *key,
                                        const char *value)
{
    g_autofree char *name = routes_decode(key, strlen(key));
    g_autofree char *text = value && *value ? routes_decode(value, strlen(value)) : NULL;
    /* A form sends its empty fields too. */
    if (*name)
        json_object_set_new(query, name, text ? json_string(text) : json_null());
    return MHD_YES;
}

json_t *exchange_query(const Exchange *exchange)
{
    json_t *query = json_object();
    MHD_get_connection_values(exchange->connection, MHD_GET_ARGUMENT_KIND, add_query_member, query);
    return query;
}

void exchange_set_header(Exchange *exchange, const char *name, const char *value)
{
    g_ptr_array_add(exchange->headers, g_strdup(name));
    g_ptr_array_add(exchange->headers, g_strdup(value));
}

static enum MHD_Result send_response(Exchange *exchange, unsigned status, struct MHD_Response *response)
{
    exchange->status = status;
    if (!response)
        return MHD_NO;
    for (guint i = 0; i < exchange->headers->len; i += 2)
        MHD_add_response_header(response, exchange->headers->pdata[i], exchange->headers->pdata[i + 1]);
    for (size_t i = 0; i < G_N_ELEMENTS(USUAL_HEADERS); i++)
        if (!MHD_get_response_header(response, USUAL_HEADERS[i][0]))
            MHD_add_response_header(response, USUAL_HEADERS[i][0], USUAL_HEADERS[i][1]);
    enum MHD_Result queued = MHD_queue_response(exchange->connection, status, response);
    MHD_destroy_response(response);
    return queued;
}

/* A stream ends when its reader's account no longer has the route's role. */
static bool may_still_read(Exchange *exchange)
{
    if (exchange->route->queue != QUEUE_EVENTS && clock_now_s() < exchange->next_check_s)
        return true;
    exchange->next_check_s = clock_now_s() + RECHECK_PERIOD_S;
    account_cache_refresh(exchange->api->service->accounts, ACCOUNT_CACHE_TIMEOUT_S);
    return gate_identify(exchange->api, exchange).role >= exchange->route->role;
}

static ssize_t read_stream(void *data, G_GNUC_UNUSED uint64_t position, char *block, size_t size)
{
    Exchange *exchange = data;
    GString *piece = exchange->piece;
    g_autoptr(GError) error = NULL;
    if (!piece->len && !(exchange->stream.read(exchange->stream.data, piece, &error) && may_still_read(exchange)))
        return MHD_CONTENT_READER_END_WITH_ERROR;
    if (!piece->len)
        return MHD_CONTENT_READER_END_OF_STREAM;
    size = MIN(size, piece->len);
    memcpy(block, piece->str, size);
    g_string_erase(piece, 0, (gssize)size);
    return (ssize_t)size;
}

static enum MHD_Result send_json(Exchange *exchange, unsigned status, json_t *json)
{
    if (json_is_null(json))
        return send_response(exchange, status, MHD_create_response_from_buffer(0, NULL, MHD_RESPMEM_PERSISTENT));
    char *text = json_dumps(json, JSON_COMPACT | JSON_STYLE);
    json_decref(json);
    if (!text)
        return MHD_NO;
    exchange_set_header(exchange, "Content-Type", status >= 400 ? "application/problem+json" : "application/json");
    return send_response(exchange, status, MHD_create_response_from_buffer(strlen(text), text, MHD_RESPMEM_MUST_FREE));
}

enum MHD_Result exchange_send(Exchange *exchange, unsigned status, json_t *json)
{
    const GString *text = exchange->text;
    if (!text && !exchange->stream.read)
        return send_json(exchange, status, json);
    json_decref(json);
    return send_response(
        exchange, status,
        text ? MHD_create_response_from_buffer(text->len, text->str, MHD_RESPMEM_MUST_COPY)
             : MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, STREAM_BLOCK_BYTES, read_stream, exchange, NULL));
}

enum MHD_Result exchange_refuse(Exchange *exchange, unsigned status, const char *detail)
{
    g_autofree char *valid = g_utf8_make_valid(detail, -1);
    return send_json(exchange, status,
                     json_pack("{ss ss si ss ss*}", "type", "about:blank", "title", MHD_get_reason_phrase_for(status),
                               "status", (int)status, "detail", valid, "code", exchange->problem_code));
}
