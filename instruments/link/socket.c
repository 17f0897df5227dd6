/* The transport for TCP and UDP. */
#include "common/clock.h"
#include "instruments/link/transport.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#define LONGEST_DATAGRAM 65536

static void close_socket(Channel *channel)
{
    if (channel->descriptor >= 0)
        close(channel->descriptor);
    channel->descriptor = -1;
}

static bool await_connection(int socket, double timeout_s, GError **error)
{
    WaitResult result = wait_descriptor(socket, POLLOUT, clock_now_s() + timeout_s, error);
    if (result == WAIT_ELAPSED)
        return fail(error, ERROR_LINK, "cannot connect: no answer within %g s", timeout_s);
    int cause = 0;
    getsockopt(socket, SOL_SOCKET, SO_ERROR, &cause, &(socklen_t){sizeof cause});
    return result == WAIT_READY && (!cause || fail(error, ERROR_LINK, "cannot connect: %s", g_strerror(cause)));
}

/* Several links may share the port: each is connected, and so gets only what its own peer sends. */
static bool bind_locally(int socket, const struct addrinfo *peer, int port, GError **error)
{
    struct sockaddr_in6 any = {.sin6_family = (sa_family_t)peer->ai_family, .sin6_port = htons((uint16_t)port)};
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    return bind(socket, (struct sockaddr *)&any, peer->ai_addrlen) == 0 ||
           fail(error, ERROR_LINK, "cannot take local port %d: %s", port, g_strerror(errno));
}

static bool connect_to(Channel *channel, const struct addrinfo *peer, int local_port, double timeout_s, GError **error)
{
    close_socket(channel);
    channel->descriptor = socket(peer->ai_family, peer->ai_socktype | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (channel->descriptor < 0)
        return fail(error, ERROR_LINK, "cannot connect: %s", g_strerror(errno));
    if (local_port && !bind_locally(channel->descriptor, peer, local_port, error))
        return false;
    if (connect(channel->descriptor, peer->ai_addr, peer->ai_addrlen) < 0 && errno != EINPROGRESS)
        return fail(error, ERROR_LINK, "cannot connect: %s", g_strerror(errno));
    if (peer->ai_socktype == SOCK_STREAM)
        setsockopt(channel->descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    return await_connection(channel->descriptor, timeout_s, error);
}

static bool open_socket(Channel *channel, const Address *address, double timeout_s, GError **error)
{
    struct addrinfo wanted = {.ai_socktype = address->kind == LINK_UDP ? SOCK_DGRAM : SOCK_STREAM};
    struct addrinfo *peers = NULL;
    int cause = getaddrinfo(address->host, address->port, &wanted, &peers);
    if (cause)
        return fail(error, ERROR_LINK, "cannot find the host: %s", gai_strerror(cause));
    bool connected = false;
    for (const struct addrinfo *peer = peers; peer && !connected; peer = peer->ai_next)
        connected = connect_to(channel, peer, address->local_port, timeout_s, peer->ai_next ? NULL : error);
    freeaddrinfo(peers);
    return connected;
}

/* Only UDP is refused after it has connected. */
static bool fail_lost(int cause, GError **error)
{
    return cause == ECONNREFUSED ? fail(error, ERROR_LINK, "cannot connect: nothing listens on this UDP port")
                                 : fail(error, ERROR_LINK, "connection lost: %s", g_strerror(cause));
}

static bool send_all(Channel *channel, const char *bytes, size_t count, double until_s, GError **error)
{
    while (count > 0) {
        WaitResult result = wait_descriptor(channel->descriptor, POLLOUT, until_s, error);
        if (result != WAIT_READY)
            return result == WAIT_ELAPSED ? fail(error, ERROR_LINK, "it takes no more input") : false;
        ssize_t sent = send(channel->descriptor, bytes, count, MSG_NOSIGNAL);
        if (sent < 0 && errno != EAGAIN && errno != EINTR)
            return fail_lost(errno, error);
        bytes += MAX(sent, 0);
        count -= (size_t)MAX(sent, 0);
    }
    return true;
}

static WaitResult receive(Channel *channel, GString *received, double until_s, GError **error)
{
    WaitResult result = wait_descriptor(channel->descriptor, POLLIN, until_s, error);
    if (result != WAIT_READY)
        return result;
    char block[LONGEST_DATAGRAM];
    ssize_t count = recv(channel->descriptor, block, sizeof block, 0);
    if (count < 0 && errno != EAGAIN && errno != EINTR) {
        fail_lost(errno, error);
        return WAIT_INTERRUPTED;
    }
    /* An empty read is the end of a stream, but a datagram may be empty. */
    int type = SOCK_STREAM;
    if (count == 0)
        getsockopt(channel->descriptor, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){sizeof type});
    if (count == 0 && type == SOCK_STREAM) {
        fail(error, ERROR_LINK, "connection lost: closed by the instrument");
        return WAIT_INTERRUPTED;
    }
    g_string_append_len(received, block, MAX(count, 0));
    return WAIT_READY;
}

const Transport SOCKET_TRANSPORT = {open_socket, close_socket, send_all, receive};
