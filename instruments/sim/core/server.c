#include "instruments/sim/core/server.h"

#include "instruments/sim/core/loop.h"
#include "instruments/sim/core/parse.h"
#include "instruments/sim/core/terminal.h"

#include <errno.h>
#include <math.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

/* A client that gets further ahead than this is left waiting in the kernel's buffers. */
enum { MOST_REQUESTS = 4096, MOST_UNSENT_BYTES = 1 << 20, LONGEST_LINE = 1 << 16, LONGEST_DATAGRAM = 8192 };

#define TRY_AGAIN_S 0.005

typedef enum { TCP, UDP, TERMINAL } Medium;

/* A server on UDP or a terminal has one permanent client. */
struct Server {
    Service service;
    Medium medium;
    Watch listener; /* for UDP, it only reserves the TCP port of the same number */
    Terminal terminal;
    struct sockaddr_in sender;
    int port;
    GQueue clients;
};

typedef struct {
    GString *bytes;
    double arrived_s;
    bool repeated;
} Request;

typedef struct {
    Server *server;
    Watch watch;
    GString *input;
    GQueue requests;
    GString *reply;  /* to the request in hand */
    GString *output; /* replies that are ready to leave */
    Timer work;
    Timer hold;
    double late_s;
    bool ended;   /* the client will send no more */
    bool dropped; /* freed by its own timer, since it may be in use further up the stack */
} Client;

size_t frame_line(const char *bytes, size_t length)
{
    const char *end = memchr(bytes, '\n', length);
    if (end)
        return (size_t)(end - bytes) + 1;
    return length > LONGEST_LINE ? FRAME_HOPELESS : 0;
}

static void request_free(void *data)
{
    Request *request = data;
    g_string_free(request->bytes, TRUE);
    g_free(request);
}

static void client_free(Client *client)
{
    g_queue_remove(&client->server->clients, client);
    timer_stop(&client->work);
    timer_stop(&client->hold);
    if (client->server->medium != TERMINAL)
        close(client->watch.socket);
    g_queue_clear_full(&client->requests, request_free);
    g_string_free(client->input, TRUE);
    g_string_free(client->reply, TRUE);
    g_string_free(client->output, TRUE);
    g_free(client);
}

static void client_drop(Client *client)
{
    client->dropped = true;
    timer_start(&client->work, 0);
}

static void client_start_afresh(Client *client)
{
    timer_stop(&client->hold);
    g_queue_clear_full(&client->requests, request_free);
    g_string_truncate(client->input, 0);
    g_string_truncate(client->reply, 0);
    g_string_truncate(client->output, 0);
    client->late_s = 0;
    client->dropped = false;
}

static ssize_t client_send(const Client *client)
{
    const Server *server = client->server;
    const GString *output = client->output;
    if (server->medium == UDP)
        return sendto(client->watch.socket, output->str, MIN(output->len, LONGEST_DATAGRAM), 0,
                      (const struct sockaddr *)&server->sender, sizeof server->sender);
    return write(client->watch.socket, output->str, output->len);
}

/* Sends what may be sent, then arranges for whatever the client needs next. */
static void client_proceed(void *data)
{
    Client *client = data;
    if (client->dropped)
        return;
    bool held = timer_running(&client->hold);
    if (!held && client->output->len) {
        ssize_t sent = client_send(client);
        if (sent >= 0 || errno != EAGAIN)
            g_string_erase(client->output, 0, sent);
    }
    bool has_room = client->requests.length < MOST_REQUESTS && client->output->len < MOST_UNSENT_BYTES;
    watch_set(&client->watch, !client->ended && has_room, !held && client->output->len);

    if (timer_running(&client->work))
        return;
    const Request *next = g_queue_peek_head(&client->requests);
    if (next)
        timer_start_at(&client->work, next->arrived_s);
    else if (client->ended && !client->output->len)
        client_drop(client);
}

static void client_serve(Client *client, Request *request)
{
    const Service *service = &client->server->service;
    Exchange exchange = {.request = request->bytes, .reply = client->reply, .repeated = request->repeated};
    service->serve(service->data, &exchange);
    request->repeated = exchange.unfinished && !client->ended;
    if (request->repeated) {
        g_queue_push_head(&client->requests, request);
        g_string_truncate(client->reply, 0);
        exchange.latency_s = TRY_AGAIN_S;
    } else {
        request_free(request);
    }

    client->late_s = fmax(client->late_s, exchange.late_s);
    if (client->reply->len && client->late_s > 0) {
        timer_start(&client->hold, client->late_s);
        client->late_s = 0;
    }
    if (exchange.hang_up || client->dropped)
        client_drop(client);
    else
        timer_start(&client->work, exchange.latency_s);
}

static void client_work(void *data)
{
    Client *client = data;
    if (client->dropped && client->server->medium == TCP) {
        client_free(client);
        return;
    }
    if (client->dropped)
        client_start_afresh(client);
    g_string_append_len(client->output, client->reply->str, (gssize)client->reply->len);
    g_string_truncate(client->reply, 0);
    const Request *next = g_queue_peek_head(&client->requests);
    if (next && next->arrived_s <= loop_now_s())
        client_serve(client, g_queue_pop_head(&client->requests));
    client_proceed(client);
}

/* The kernel's stamp tells when the bytes came, however long they then waited for the simulator. */
static double arrival_s(struct msghdr *message)
{
    const struct cmsghdr *header = CMSG_FIRSTHDR(message);
    gint64 age_us = 0;
    if (header && header->cmsg_level == SOL_SOCKET && header->cmsg_type == SCM_TIMESTAMP) {
        struct timeval stamp;
        memcpy(&stamp, CMSG_DATA(header), sizeof stamp);
        age_us = g_get_real_time() - (stamp.tv_sec * G_USEC_PER_SEC + stamp.tv_usec);
    }
    return fmax(loop_real_s() - (double)MAX(age_us, 0) / G_USEC_PER_SEC, loop_now_s());
}

static void client_take_requests(Client *client, double arrived_s)
{
    const Service *service = &client->server->service;
    for (size_t length; (length = service->frame(client->input->str, client->input->len));) {
        if (length == FRAME_HOPELESS) {
            client->ended = client->server->medium == TCP;
            g_string_truncate(client->input, 0);
            return;
        }
        Request *request = g_new(Request, 1);
        *request = (Request){g_string_new_len(client->input->str, (gssize)length), arrived_s, false};
        g_queue_push_tail(&client->requests, request);
        g_string_erase(client->input, 0, (gssize)length);
        if (service->heard)
            service->heard(service->data, arrived_s);
    }
}

static void client_ready(void *data)
{
    Client *client = data;
    Server *server = client->server;
    char bytes[LONGEST_DATAGRAM];
    _Alignas(struct cmsghdr) char stamp[CMSG_SPACE(sizeof(struct timeval))];
    struct msghdr message = {.msg_name = &server->sender,
                             .msg_namelen = sizeof server->sender,
                             .msg_iov = &(struct iovec){bytes, sizeof bytes},
                             .msg_iovlen = 1,
                             .msg_control = stamp,
                             .msg_controllen = sizeof stamp};
    ssize_t length = 0;
    if (server->medium == TERMINAL) {
        length = read(client->watch.socket, bytes, sizeof bytes);
        message.msg_controllen = 0;
    } else if (!client->ended) {
        length = recvmsg(client->watch.socket, &message, 0);
    }
    if (length > 0 && (server->medium != TERMINAL || terminal_is_set_right(&server->terminal))) {
        g_string_append_len(client->input, bytes, length);
        client_take_requests(client, arrival_s(&message));
    } else if (server->medium == TCP && (length == 0 || errno != EAGAIN)) {
        client->ended = true;
    }
    client_proceed(client);
}

static void client_new(Server *server, int socket)
{
    setsockopt(socket, SOL_SOCKET, SO_TIMESTAMP, &(int){1}, sizeof(int));
    Client *client = g_new(Client, 1);
    *client = (Client){.server = server,
                       .watch = {socket, client_ready, client},
                       .input = g_string_new(NULL),
                       .reply = g_string_new(NULL),
                       .output = g_string_new(NULL),
                       .work = timer_for(client_work, client),
                       .hold = timer_for(client_proceed, client)};
    g_queue_push_tail(&server->clients, client);
    client_ready(client);
}

static void server_accept(void *data)
{
    Server *server = data;
    for (int accepted; (accepted = accept4(server->listener.socket, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC)) >= 0;) {
        setsockopt(accepted, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        client_new(server, accepted);
    }
}

int server_bind(int type, guint32 host, int *port)
{
    int bound = socket(AF_INET, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons((guint16)*port), .sin_addr.s_addr = htonl(host)};
    socklen_t size = sizeof address;
    if (*port && host != INADDR_LOOPBACK)
        setsockopt(bound, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (bound >= 0 && bind(bound, (struct sockaddr *)&address, size) == 0 &&
        getsockname(bound, (struct sockaddr *)&address, &size) == 0) {
        *port = ntohs(address.sin_port);
        return bound;
    }
    int cause = errno;
    if (bound >= 0)
        close(bound);
    errno = cause;
    return -1;
}

static Server *server_on(Service service, Medium medium, int listener, int port)
{
    Server *server = g_new(Server, 1);
    *server =
        (Server){.service = service, .medium = medium, .listener = {listener, server_accept, server}, .port = port};
    return server;
}

Server *server_new(Service service, GError **error)
{
    return server_new_at(service, INADDR_LOOPBACK, 0, error);
}

Server *server_new_at(Service service, guint32 host, int port, GError **error)
{
    int listener = server_bind(SOCK_STREAM, host, &port);
    if (listener < 0) {
        refuse(error, "cannot listen on loopback: %s", g_strerror(errno));
        return NULL;
    }
    listen(listener, SOMAXCONN);
    Server *server = server_on(service, TCP, listener, port);
    watch_set(&server->listener, true, false);
    return server;
}

/* The station takes a host's UDP and TCP ports of one number for one instrument, so the number is held on both. */
Server *server_new_udp(Service service, GError **error)
{
    for (int tries = 0; tries < 100; tries++) {
        int port = 0;
        int keeper = server_bind(SOCK_STREAM, INADDR_LOOPBACK, &port);
        if (keeper < 0)
            break;
        int datagrams = server_bind(SOCK_DGRAM, INADDR_LOOPBACK, &port);
        if (datagrams >= 0) {
            Server *server = server_on(service, UDP, keeper, port);
            client_new(server, datagrams);
            return server;
        }
        close(keeper);
    }
    refuse(error, "cannot open a UDP port on 127.0.0.1: %s", g_strerror(errno));
    return NULL;
}

Server *server_new_terminal(Service service, const char *line, GError **error)
{
    Terminal terminal;
    if (!terminal_open(&terminal, line, error))
        return NULL;
    Server *server = server_on(service, TERMINAL, -1, 0);
    server->terminal = terminal;
    client_new(server, terminal.device);
    return server;
}

void server_free(Server *server)
{
    while (server->clients.head)
        client_free(server->clients.head->data);
    if (server->medium == TERMINAL)
        terminal_close(&server->terminal);
    else
        close(server->listener.socket);
    g_free(server);
}

int server_port(const Server *server)
{
    return server->port;
}

const char *server_path(const Server *server)
{
    return server->medium == TERMINAL ? server->terminal.path : NULL;
}

void server_hang_up(Server *server)
{
    for (const GList *link = server->clients.head; link; link = link->next)
        client_drop(link->data);
}
