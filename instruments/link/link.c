#include "instruments/link/tap.h"
#include "instruments/link/transport.h"

#include <netinet/in.h>
#include <netinet/tcp.h>

struct Link {
    const Transport *transport; /* NULL in a replay */
    Channel channel;
    char *party;
};

/* The arguments of an open, send or receive. The tap has it carried out, unless it answers from a recording. */
typedef struct {
    Call call;
    Link *link;
    double time_s;          /* the timeout of an open, or the deadline of a send or receive */
    const Address *address; /* these two are for an open */
    const Transport *transport;
} Operation;

static WaitResult carry_out(void *data, GString *received, GError **error)
{
    const Operation *operation = data;
    const Call *call = &operation->call;
    Link *link = operation->link;
    bool done = false;
    if (call->kind == CALL_OPEN) {
        link->transport = operation->transport;
        done = link->transport->open(&link->channel, operation->address, operation->time_s, error);
    } else if (call->kind == CALL_SEND) {
        done = link->transport->send(&link->channel, call->request, call->request_size, operation->time_s, error);
    } else {
        return link->transport->receive(&link->channel, received, operation->time_s, error);
    }
    return done ? WAIT_READY : WAIT_INTERRUPTED;
}

const Transport *link_transport(const Address *address)
{
    if (address->kind == LINK_SERIAL)
        return &SERIAL_TRANSPORT;
    return address->kind == LINK_VXI11 ? &VXI11_TRANSPORT : &SOCKET_TRANSPORT;
}

Link *link_open(const Address *address, double timeout_s, GError **error)
{
    return link_open_over(link_transport(address), NULL, address, timeout_s, error);
}

Link *link_open_over(const Transport *transport, void *state, const Address *address, double timeout_s, GError **error)
{
    Link *link = g_new(Link, 1);
    *link = (Link){NULL, {-1, state}, g_strdup(address->role ? address->role : address->text)};
    Operation open = {{CALL_OPEN, link->party, NULL, 0, carry_out, &open}, link, timeout_s, address, transport};
    if (tap_call(&open.call, NULL, error) == WAIT_READY)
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
    if (link->transport != &SOCKET_TRANSPORT)
        return;
    int socket = link->channel.descriptor;
    setsockopt(socket, SOL_SOCKET, SO_KEEPALIVE, &(int){1}, sizeof(int));
    setsockopt(socket, IPPROTO_TCP, TCP_KEEPIDLE, &(int){4}, sizeof(int));
    setsockopt(socket, IPPROTO_TCP, TCP_KEEPINTVL, &(int){2}, sizeof(int));
    setsockopt(socket, IPPROTO_TCP, TCP_KEEPCNT, &(int){3}, sizeof(int));
}

bool link_send(Link *link, const char *bytes, size_t count, double until_s, GError **error)
{
    Operation send = {{CALL_SEND, link->party, bytes, count, carry_out, &send}, link, .time_s = until_s};
    return tap_call(&send.call, NULL, error) == WAIT_READY;
}

WaitResult link_receive(Link *link, GString *received, double until_s, GError **error)
{
    CallKind kind = until_s > 0 ? CALL_RECEIVE : CALL_GLANCE;
    Operation receive = {{kind, link->party, NULL, 0, carry_out, &receive}, link, .time_s = until_s};
    return tap_call(&receive.call, received, error);
}
