#include "instruments/link/tap.h"
#include "instruments/link/transport.h"

#include <netinet/in.h>
#include <netinet/tcp.h>

struct Link {
    const Transport *transport; /* NULL in a replay */
    Channel channel;
    char *party;
};

static const Transport *const TRANSPORTS[] = {
    [LINK_TCP] = &TCP_TRANSPORT,     [LINK_UDP] = &UDP_TRANSPORT,          [LINK_SERIAL] = &SERIAL_TRANSPORT,
    [LINK_VXI11] = &VXI11_TRANSPORT, [LINK_RTU_OVER_TCP] = &TCP_TRANSPORT,
};

/* The arguments of an open, send or receive. The tap has it carried out, unless it answers from a recording. */
typedef struct {
    Link *link;
    const Address *address;
    const char *bytes;
    size_t count;
    double time_s;
    const Transport *transport;
} Operation;

static WaitResult open_channel(void *data, G_GNUC_UNUSED GString *reply, GError **error)
{
    const Operation *operation = data;
    Link *link = operation->link;
    link->transport = operation->transport;
    return link->transport->open(&link->channel, operation->address, operation->time_s, error) ? WAIT_READY
                                                                                               : WAIT_INTERRUPTED;
}

const Transport *link_transport(const Address *address)
{
    return TRANSPORTS[address->kind];
}

Link *link_open(const Address *address, double timeout_s, GError **error)
{
    return link_open_over(link_transport(address), NULL, address, timeout_s, error);
}

Link *link_open_over(const Transport *transport, void *state, const Address *address, double timeout_s, GError **error)
{
    Link *link = g_new(Link, 1);
    *link = (Link){NULL, {-1, state}, g_strdup(address->role ? address->role : address->text)};
    Operation operation = {link, address, .time_s = timeout_s, transport};
    if (tap_call(&(Call){CALL_OPEN, link->party, NULL, 0, open_channel, &operation}, NULL, error) == WAIT_READY)
        return link;
    link_close(link);
    return NULL;
}

void link_close(Link *link)
{
    if (link->transport)
        OFF_TIMELINE(link->transport->close(&link->channel));
    g_free(link->party);
    g_free(link);
}

int link_descriptor(const Link *link)
{
    return link->channel.descriptor;
}

void link_keep_alive(Link *link)
{
    if (link->transport != &TCP_TRANSPORT)
        return;
    int socket = link->channel.descriptor;
    setsockopt(socket, SOL_SOCKET, SO_KEEPALIVE, &(int){1}, sizeof(int));
    setsockopt(socket, IPPROTO_TCP, TCP_KEEPIDLE, &(int){4}, sizeof(int));
    setsockopt(socket, IPPROTO_TCP, TCP_KEEPINTVL, &(int){2}, sizeof(int));
    setsockopt(socket, IPPROTO_TCP, TCP_KEEPCNT, &(int){3}, sizeof(int));
}

static WaitResult send_bytes(void *data, G_GNUC_UNUSED GString *reply, GError **error)
{
    const Operation *operation = data;
    Link *link = operation->link;
    return link->transport->send(&link->channel, operation->bytes, operation->count, operation->time_s, error)
               ? WAIT_READY
               : WAIT_INTERRUPTED;
}

bool link_send(Link *link, const char *bytes, size_t count, double until_s, GError **error)
{
    Operation operation = {link, NULL, bytes, count, until_s, NULL};
    return tap_call(&(Call){CALL_SEND, link->party, bytes, count, send_bytes, &operation}, NULL, error) == WAIT_READY;
}

static WaitResult receive_bytes(void *data, GString *received, GError **error)
{
    const Operation *operation = data;
    return operation->link->transport->receive(&operation->link->channel, received, operation->time_s, error);
}

WaitResult link_receive(Link *link, GString *received, double until_s, GError **error)
{
    Operation operation = {link, .time_s = until_s};
    return tap_call(&(Call){until_s > 0 ? CALL_RECEIVE : CALL_GLANCE, link->party, NULL, 0, receive_bytes, &operation},
                    received, error);
}
