#include "station/http/server/server.h"

#include "station/http/server/connections.h"
#include "station/http/server/gate.h"
#include "station/http/server/listener.h"
#include "station/http/server/metrics.h"
#include "station/http/server/queues.h"
#include "station/http/server/router.h"
#include "station/http/server/throttle.h"
#include "station/label/image.h"

#define LARGEST_BODY_BYTES 16384U
/* For a request's headers, and then its answer's. */
#define CONNECTION_MEMORY_BYTES ((size_t)32768)
#define SILENCE_S 30U
#define SENDING_S 60
#define IMAGE_UPLOAD_S 60
#define EXPORT_S 3600
#define STOP_TIMEOUT_S 0.05
#define TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"

G_STATIC_ASSERT(QUEUES_MOST_REQUESTS < CONNECTIONS_MOST);

struct Server {
    Api api;
    struct MHD_Daemon *daemon;
};

static Connection *connection_of(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

static unsigned status_for(const GError *error)
{
    return error_is(error, ERROR_INPUT)       ? 422
           : error_is(error, ERROR_NOT_FOUND) ? MHD_HTTP_NOT_FOUND
           : error_is(error, ERROR_BUSY)      ? MHD_HTTP_CONFLICT
                                              : MHD_HTTP_SERVICE_UNAVAILABLE;
}

static void prepare_export(const Api *api, Exchange *exchange)
{
    connections_set_turn(api->connections, connection_of(exchange->connection), SERVERS_TURN, EXPORT_S);
    /* The thread ends with the connection, so no later request inherits this. */
    queues_lower_priority();
    exchange_set_header(exchange, "Connection", "close");
}

static void *call_handler(void *data)
{
    Request *request = data;
    json_t *answer = request->exchange->route->handler(request, &request->error);
    g_clear_pointer(&request->database, database_close);
    setup_release(request->setup);
    return answer;
}

static enum MHD_Result serve(const Api *api, Exchange *exchange)
{
    json_error_t syntax = {0};
    const GString *upload = exchange->upload;
    g_autoptr(json_t) body = upload->len && exchange->route->queue != QUEUE_IMAGE
                                 ? json_loadb(upload->str, upload->len, JSON_REJECT_DUPLICATES, &syntax)
                                 : json_object();
    if (!json_is_object(body)) {
        g_autofree char *detail = g_strconcat("the body must be a JSON object", body ? "" : ": ", syntax.text, NULL);
        return exchange_refuse(exchange, MHD_HTTP_BAD_REQUEST, detail);
    }
    g_autoptr(json_t) query = exchange_query(exchange);
    Request request = {api,  exchange->caller, exchange->argument, query,
                       body, MHD_HTTP_OK,      exchange,           .setup = reloader_current(api->service->reloader)};
    json_t *answer = exchange->route->queue == QUEUE_QUERY ? queues_run_in_background(call_handler, &request)
                                                           : call_handler(&request);
    g_autoptr(GError) error = request.error;
    if (!answer)
        return exchange_refuse(exchange, exchange->problem_status ? exchange->problem_status : status_for(error),
                               error ? error->message : "the answer could not be put into JSON");
    if (exchange->stream.read && exchange->route->queue != QUEUE_EVENTS)
        prepare_export(api, exchange);
    return exchange_send(exchange, request.status, answer);
}

static void leave_queue(const Api *api, Exchange *exchange)
{
    if (exchange->is_in_queue)
        queues_leave(api->queues, exchange->route->queue);
    exchange->is_in_queue = false;
}

static enum MHD_Result refuse_unknown(const Api *api, Exchange *exchange, const char *path)
{
    g_autofree char *allowed = routes_methods(api->routes, path);
    if (!*allowed)
        return exchange_refuse(exchange, MHD_HTTP_NOT_FOUND, "no such route; GET /api/v1 lists them");
    exchange_set_header(exchange, "Allow", allowed);
    return exchange_refuse(exchange, MHD_HTTP_METHOD_NOT_ALLOWED, "this route takes another method");
}

/* Either refuses the request, or gives it a place in its queue. */
static enum MHD_Result admit(const Api *api, Exchange *exchange, const char *method, const char *path)
{
    g_autofree char *argument = NULL;
    g_autoptr(GError) error = NULL;
    const Route *route = exchange->route = routes_find(api->routes, method, path, &argument);
    bool is_stop = route && route->queue == QUEUE_STOP;
    account_cache_refresh(api->service->accounts, is_stop ? STOP_TIMEOUT_S : ACCOUNT_CACHE_TIMEOUT_S);
    if (!gate_check_site(api, exchange, method, &error))
        return exchange_refuse(exchange, MHD_HTTP_FORBIDDEN, error->message);
    Caller caller = gate_identify(api, exchange);
    if (caller.role == ROLE_PUBLIC && (!route || route->role > ROLE_PUBLIC))
        return gate_ask_for_login(exchange, method, path);
    if (!route)
        return refuse_unknown(api, exchange, path);
    if (caller.role < route->role) {
        g_autofree char *detail = g_strconcat("this needs the role ", ACCOUNT_ROLE_NAMES[route->role], NULL);
        exchange->problem_code = "role-needed";
        return exchange_refuse(exchange, MHD_HTTP_FORBIDDEN, detail);
    }
    /* A client whose connection was cut may send its request again. Only a stop is as good twice as once. */
    if (!connections_set_turn(api->connections, connection_of(exchange->connection), SERVERS_TURN, INFINITY) &&
        !is_stop)
        return MHD_NO;
    exchange->is_in_queue = queues_enter(api->queues, route->queue, caller.role, &error);
    exchange->caller = caller;
    exchange->argument = g_steal_pointer(&argument);
    if (exchange->is_in_queue)
        return MHD_YES;
    exchange_set_header(exchange, "Retry-After", "1");
    exchange->problem_code = "crowded";
    return exchange_refuse(exchange, MHD_HTTP_SERVICE_UNAVAILABLE, error->message);
}

static void await_next(const Api *api, Exchange *exchange)
{
    if (exchange->status)
        metrics_count_request(api->metrics, exchange->route, exchange->status);
    if (!exchange->stream.read) {
        leave_queue(api, exchange);
        connections_set_turn(api->connections, connection_of(exchange->connection), CLIENTS_TURN, SENDING_S);
    }
}

static enum MHD_Result answer_request(const Api *api, Exchange *exchange, const char *method, const char *path)
{
    enum MHD_Result result = MHD_YES;
    if (exchange->upload_bytes > exchange->largest_upload)
        result = exchange_refuse(exchange, 413,
                                 exchange->largest_upload == LARGEST_BODY_BYTES
                                     ? "a body may have 16 KiB"
                                     : "an image may have " G_STRINGIFY(IMAGE_LARGEST_MIB) " MiB");
    else if (!exchange->is_in_queue)
        result = admit(api, exchange, method, path);
    else if (!connections_set_turn(api->connections, connection_of(exchange->connection), SERVERS_TURN, INFINITY))
        return MHD_NO;
    if (exchange->is_in_queue && !exchange->status)
        result = serve(api, exchange);
    await_next(api, exchange);
    return result;
}

/* An image is admitted by its headers, so that only those with a place in the queue can fill memory with one. */
static enum MHD_Result begin_request(const Api *api, Exchange *exchange, const char *method, const char *path)
{
    g_autofree char *argument = NULL;
    const Route *route = routes_find(api->routes, method, path, &argument);
    bool is_image = route && route->queue == QUEUE_IMAGE;
    const char *length = exchange_header(exchange, "Content-Length");
    exchange->largest_upload = is_image ? IMAGE_LARGEST_BYTES : LARGEST_BODY_BYTES;
    /* For localhost it would bind every other port's service too. */
    if (api->has_tls && !host_is_loopback(exchange_header(exchange, "Host")))
        exchange_set_header(exchange, "Strict-Transport-Security", "max-age=31536000");
    if (length && g_ascii_strtoull(length, NULL, 10) > exchange->largest_upload) {
        exchange->upload_bytes = G_MAXSIZE;
        return answer_request(api, exchange, method, path);
    }
    if (!is_image)
        return MHD_YES;
    enum MHD_Result result = admit(api, exchange, method, path);
    if (exchange->is_in_queue)
        connections_set_turn(api->connections, connection_of(exchange->connection), CLIENTS_TURN, IMAGE_UPLOAD_S);
    else
        await_next(api, exchange);
    return result;
}

/* libmicrohttpd calls this with the headers, then with each piece of the body, then once more to get the answer. */
static enum MHD_Result on_request(void *api, struct MHD_Connection *connection, const char *path, const char *method,
                                  G_GNUC_UNUSED const char *version, const char *piece, size_t *piece_size,
                                  void **state)
{
    Exchange *exchange = *state;
    if (!exchange) {
        *state = exchange = exchange_new(api, connection, connection_peer(connection_of(connection)));
        return begin_request(api, exchange, method, path);
    }
    if (exchange->status)
        return MHD_NO;
    if (*piece_size == 0)
        return answer_request(api, exchange, method, path);
    /* No answer can be given in the middle of a body, so the rest of a chunked one is passed over. */
    exchange->upload_bytes += *piece_size;
    if (exchange->upload_bytes <= exchange->largest_upload)
        g_string_append_len(exchange->upload, piece, (gssize)*piece_size);
    *piece_size = 0;
    return exchange->upload_bytes <= exchange->largest_upload + (size_t)63 * LARGEST_BODY_BYTES ? MHD_YES : MHD_NO;
}

static void on_completed(void *data, struct MHD_Connection *connection, void **state,
                         G_GNUC_UNUSED enum MHD_RequestTerminationCode why)
{
    const Api *api = data;
    if (!*state)
        return;
    leave_queue(api, *state);
    exchange_free(g_steal_pointer(state));
    connections_set_turn(api->connections, connection_of(connection), CLIENTS_TURN, CONNECTIONS_REQUEST_S);
}

static void on_connection(void *connections, struct MHD_Connection *connection, void **state,
                          enum MHD_ConnectionNotificationCode event)
{
    if (event == MHD_CONNECTION_NOTIFY_CLOSED) {
        connections_remove(connections, *state);
        return;
    }
    int socket = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    *state = connections_add(connections, socket,
                             MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr);
}

/* Text is decoded once the path has been split, so that a serial may hold a slash. */
static size_t keep_escapes(G_GNUC_UNUSED void *data, G_GNUC_UNUSED struct MHD_Connection *connection, char *text)
{
    return strlen(text);
}

static bool start_daemon(Server *server, const ServerConfig *config, GError **error)
{
    const struct MHD_OptionItem tls[] = {
        {MHD_OPTION_HTTPS_MEM_CERT, 0, (void *)config->certificate},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, (void *)config->key},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, TLS_PRIORITIES},
        {MHD_OPTION_END, 0, NULL},
    };
    /* A thread for each connection, so that no request can hold up a stop. */
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC;
    // clang-format off
    server->daemon = MHD_start_daemon(flags | (config->key ? MHD_USE_TLS : 0), 0, NULL, NULL, on_request, &server->api,
        MHD_OPTION_LISTEN_SOCKET, config->listener,
        MHD_OPTION_NOTIFY_COMPLETED, on_completed, &server->api,
        MHD_OPTION_NOTIFY_CONNECTION, on_connection, server->api.connections,
        MHD_OPTION_UNESCAPE_CALLBACK, keep_escapes, NULL,
        MHD_OPTION_CONNECTION_LIMIT, 2U * CONNECTIONS_MOST, /* with those that have been cut and are ending */
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_MEMORY_BYTES,
        MHD_OPTION_CONNECTION_TIMEOUT, SILENCE_S,
        MHD_OPTION_ARRAY, config->key ? tls : &tls[G_N_ELEMENTS(tls) - 1],
        MHD_OPTION_END);
    // clang-format on
    return server->daemon ||
           (config->key ? fail(error, ERROR_INPUT,
                               "cannot start TLS: it needs a certificate and its own unencrypted key, both as PEM")
                        : fail(error, ERROR_LINK, "cannot start the HTTP server"));
}

Server *server_start(const ServiceParts *service, const ServerConfig *config, GError **error)
{
    Server *server = g_new0(Server, 1);
    server->api = (Api){service,           config->routes,
                        config->data,      config->key != NULL,
                        connections_new(), pool_new(service->config.database),
                        queues_new(),      .throttle = throttle_new()};
    if ((server->api.metrics = metrics_open(&server->api, error)) && start_daemon(server, config, error))
        return server;
    server_stop(server);
    return NULL;
}

void server_stop(Server *server)
{
    Api *api = &server->api;
    g_clear_pointer(&server->daemon, MHD_stop_daemon);
    g_clear_pointer(&api->metrics, metrics_close);
    throttle_free(api->throttle);
    g_free(api->queues);
    pool_free(api->pool);
    connections_free(api->connections);
    g_free(server);
}
