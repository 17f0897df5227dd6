#include "station/http/server.h"

#include "common/clock.h"
#include "db/quality/summary/refresh.h"
#include "station/http/audit.h"
#include "station/http/connections.h"
#include "station/http/gate.h"
#include "station/http/lanes.h"
#include "station/http/listener.h"
#include "station/http/metrics.h"
#include "station/http/roster.h"
#include "station/http/routes.h"
#include "station/http/throttle.h"
#include "station/label/image.h"

#define LARGEST_BODY_BYTES 16384U
/* For a request's headers, and then its answer's. */
#define CONNECTION_MEMORY_BYTES ((size_t)32768)
#define SILENCE_S 30U
#define SENDING_S 60
#define IMAGE_UPLOAD_S 60
#define EXPORT_S 3600
#define STOP_PATIENCE_S 0.05
#define RECHECK_PERIOD_S 0.5
#define TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"

G_STATIC_ASSERT(LANES_MOST_REQUESTS < CONNECTIONS_MOST);

struct Server {
    Api api;
    struct MHD_Daemon *daemon;
    SummaryKeeper *summaries;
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

/* A handler's stream, for as long as its reader may read it. */
typedef struct {
    const Api *api;
    const Exchange *exchange;
    Stream stream;
    double next_check_s;
} Guarded;

static bool read_guarded(void *data, GString *piece, GError **error)
{
    Guarded *guarded = data;
    const Route *route = guarded->exchange->route;
    if (!guarded->stream.read(guarded->stream.data, piece, error))
        return false;
    if (route->lane != LANE_EVENTS && clock_now_s() < guarded->next_check_s)
        return true;
    guarded->next_check_s = clock_now_s() + RECHECK_PERIOD_S;
    roster_refresh(guarded->api->roster, ROSTER_PATIENCE_S);
    return gate_identify(guarded->api, guarded->exchange).role >= route->role;
}

static void release_guarded(void *data)
{
    Guarded *guarded = data;
    if (guarded->stream.release)
        guarded->stream.release(guarded->stream.data);
    g_free(guarded);
}

static void prepare_stream(const Api *api, Exchange *exchange)
{
    Guarded *guarded = g_memdup2(&(Guarded){api, exchange, exchange->stream, 0}, sizeof(Guarded));
    exchange->stream = (Stream){.read = read_guarded, .release = release_guarded, .data = guarded};
    if (exchange->route->lane == LANE_EVENTS)
        return;
    connections_hold(api->connections, connection_of(exchange->connection), EXPORT_S);
    /* The thread ends with the connection, so no later request inherits this. */
    lanes_lower_priority();
    exchange_set_header(exchange, "Connection", "close");
}

typedef struct {
    Request request;
    GError *error;
} Call;

static void *call_handler(void *data)
{
    Call *call = data;
    return call->request.exchange->route->handler(&call->request, &call->error);
}

static enum MHD_Result serve(const Api *api, Exchange *exchange)
{
    json_error_t syntax = {0};
    const GString *upload = exchange->upload;
    g_autoptr(json_t) body = upload->len && exchange->route->lane != LANE_IMAGE
                                 ? json_loadb(upload->str, upload->len, JSON_REJECT_DUPLICATES, &syntax)
                                 : json_object();
    if (!json_is_object(body)) {
        g_autofree char *detail = g_strconcat("the body must be a JSON object", body ? "" : ": ", syntax.text, NULL);
        return exchange_refuse(exchange, MHD_HTTP_BAD_REQUEST, detail);
    }
    g_autoptr(json_t) query = exchange_query(exchange);
    Call call = {{api, exchange->caller, exchange->argument, query, body, MHD_HTTP_OK, NULL, exchange,
                  reloader_current(api->reloader)},
                 NULL};
    json_t *answer =
        exchange->route->lane == LANE_QUERY ? lanes_run_in_background(call_handler, &call) : call_handler(&call);
    setup_release(call.request.setup);
    g_autoptr(GError) error = call.error;
    g_autofree char *location = call.request.location;
    if (!answer)
        return exchange_refuse(exchange, exchange->problem_status ? exchange->problem_status : status_for(error),
                               error ? error->message : "the answer could not be put into JSON");
    if (location)
        exchange_set_header(exchange, "Location", location);
    if (exchange->stream.read)
        prepare_stream(api, exchange);
    return exchange_send(exchange, call.request.status, answer);
}

static void leave_lane(const Api *api, Exchange *exchange)
{
    if (exchange->is_in_lane)
        lanes_leave(api->lanes, exchange->route->lane);
    exchange->is_in_lane = false;
}

static enum MHD_Result refuse_unknown(Exchange *exchange, const char *path)
{
    g_autofree char *allowed = routes_methods(path);
    if (!*allowed)
        return exchange_refuse(exchange, MHD_HTTP_NOT_FOUND, "no such route; GET /api/v1 lists them");
    exchange_set_header(exchange, "Allow", allowed);
    return exchange_refuse(exchange, MHD_HTTP_METHOD_NOT_ALLOWED, "this route takes another method");
}

/* Either refuses the request, or gives it a place in its lane. */
static enum MHD_Result admit(const Api *api, Exchange *exchange, const char *method, const char *path)
{
    g_autofree char *argument = NULL;
    g_autoptr(GError) error = NULL;
    const Route *route = exchange->route = routes_find(method, path, &argument);
    bool is_stop = route && route->lane == LANE_STOP;
    roster_refresh(api->roster, is_stop ? STOP_PATIENCE_S : ROSTER_PATIENCE_S);
    if (!gate_check_site(api, exchange, method, &error))
        return exchange_refuse(exchange, MHD_HTTP_FORBIDDEN, error->message);
    Caller caller = gate_identify(api, exchange);
    if (caller.role == ROLE_PUBLIC && (!route || route->role > ROLE_PUBLIC))
        return gate_ask_for_login(exchange, method, path);
    if (!route)
        return refuse_unknown(exchange, path);
    if (caller.role < route->role) {
        g_autofree char *detail = g_strconcat("this needs the role ", ACCOUNT_ROLE_NAMES[route->role], NULL);
        exchange->problem_code = "role-needed";
        return exchange_refuse(exchange, MHD_HTTP_FORBIDDEN, detail);
    }
    /* A client whose connection was cut may send its request again. Only a stop is as good twice as once. */
    if (!connections_hold(api->connections, connection_of(exchange->connection), INFINITY) && !is_stop)
        return MHD_NO;
    exchange->is_in_lane = lanes_enter(api->lanes, route->lane, caller.role, &error);
    exchange->caller = caller;
    exchange->argument = g_steal_pointer(&argument);
    if (exchange->is_in_lane)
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
        leave_lane(api, exchange);
        connections_await_client(api->connections, connection_of(exchange->connection), SENDING_S);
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
    else if (!exchange->is_in_lane)
        result = admit(api, exchange, method, path);
    else if (!connections_hold(api->connections, connection_of(exchange->connection), INFINITY))
        return MHD_NO;
    if (exchange->is_in_lane && !exchange->status)
        result = serve(api, exchange);
    await_next(api, exchange);
    return result;
}

/* An image is admitted by its headers, so that only those with a place in the lane can fill memory with one. */
static enum MHD_Result begin_request(const Api *api, Exchange *exchange, const char *method, const char *path)
{
    g_autofree char *argument = NULL;
    const Route *route = routes_find(method, path, &argument);
    bool is_image = route && route->lane == LANE_IMAGE;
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
    if (exchange->is_in_lane)
        connections_await_client(api->connections, connection_of(exchange->connection), IMAGE_UPLOAD_S);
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
        *state = exchange = exchange_new(connection, connection_peer(connection_of(connection)));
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
    leave_lane(api, *state);
    exchange_free(g_steal_pointer(state));
    connections_await_client(api->connections, connection_of(connection), CONNECTIONS_REQUEST_S);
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

static void audit_scan(void *audit, const AuditEntry *entry)
{
    audit_log_add(audit, entry);
}

Server *server_start(const Api *api, const ServerConfig *config, GError **error)
{
    Server *server = g_new0(Server, 1);
    Api *own = &server->api;
    *own = *api;
    own->has_tls = config->key;
    own->connections = connections_new();
    own->pool = pool_new(api->database);
    own->lanes = lanes_new();
    own->throttle = throttle_new();
    if ((own->roster = roster_open(api->database, config->needs_accounts, error)) &&
        (own->audit = audit_log_open(api->database, config->log, error)) && (own->metrics = metrics_open(api, error)) &&
        (own->scanners = scanners_start(
             &(ScannersConfig){api->reloader, api->dispatcher, api->database, config->log, audit_scan, own->audit})) &&
        start_daemon(server, config, error)) {
        server->summaries = summary_keeper_start(api->database, config->log);
        return server;
    }
    server_stop(server);
    return NULL;
}

void server_stop(Server *server)
{
    Api *api = &server->api;
    g_clear_pointer(&server->daemon, MHD_stop_daemon);
    g_clear_pointer(&server->summaries, summary_keeper_stop);
    g_clear_pointer(&api->scanners, scanners_stop);
    g_clear_pointer(&api->metrics, metrics_close);
    g_clear_pointer(&api->audit, audit_log_close);
    g_clear_pointer(&api->roster, roster_close);
    throttle_free(api->throttle);
    lanes_free(api->lanes);
    pool_free(api->pool);
    connections_free(api->connections);
    g_free(server);
}
