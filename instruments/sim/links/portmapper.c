#include "instruments/sim/links/portmapper.h"

#include "instruments/sim/core/loop.h"
#include "instruments/sim/core/parse.h"
#include "instruments/sim/core/server.h"
#include "instruments/sim/links/rpc.h"

#include <netinet/in.h>
#include <unistd.h>

#define LOOPBACK_BROADCAST 0x7FFFFFFFU

enum { PORT = 111, PROGRAM = 100000, VERSION = 2, GET_PORT = 3 };

struct Portmapper {
    guint32 program;
    int port;
    Server *stream;
    Watch datagrams;
    Watch broadcasts;
};

static void answer(const Portmapper *portmapper, const GString *record, GString *reply)
{
    RpcCall call;
    if (!rpc_read_call(record, &call) || !rpc_admit(&call, PROGRAM, VERSION, reply))
        return;
    rpc_begin_reply(&call, call.procedure == GET_PORT ? RPC_SUCCESS : RPC_NO_PROCEDURE, reply);
    if (call.procedure == GET_PORT)
        rpc_put_number(reply, rpc_take_number(&call) == portmapper->program ? (guint32)portmapper->port : 0);
}

static void serve_stream(void *data, Exchange *exchange)
{
    g_autoptr(GString) record = g_string_new(NULL);
    rpc_unmark(exchange->request, record);
    answer(data, record, exchange->reply);
    rpc_mark(exchange->reply);
}

/* The reply leaves from the instrument's own address, which is what a search learns. */
static void serve_datagram(const Portmapper *portmapper, int socket)
{
    char bytes[512];
    struct sockaddr_in sender;
    ssize_t length = recvfrom(socket, bytes, sizeof bytes, 0, (struct sockaddr *)&sender, &(socklen_t){sizeof sender});
    g_autoptr(GString) record = g_string_new_len(bytes, MAX(length, 0));
    g_autoptr(GString) reply = g_string_new(NULL);
    answer(portmapper, record, reply);
    if (reply->len)
        sendto(portmapper->datagrams.socket, reply->str, reply->len, 0, (struct sockaddr *)&sender, sizeof sender);
}

static void datagram_came(void *data)
{
    serve_datagram(data, ((Portmapper *)data)->datagrams.socket);
}

static void broadcast_came(void *data)
{
    serve_datagram(data, ((Portmapper *)data)->broadcasts.socket);
}

Portmapper *portmapper_new(guint32 host, guint32 program, int port, GError **error)
{
    Portmapper *portmapper = g_new(Portmapper, 1);
    *portmapper = (Portmapper){program, port, NULL, {-1, datagram_came, portmapper}, {-1, broadcast_came, portmapper}};
    portmapper->stream = server_new_at((Service){rpc_frame, NULL, serve_stream, portmapper}, host, PORT, NULL);
    if (portmapper->stream && (portmapper->datagrams.socket = server_bind(SOCK_DGRAM, host, &(int){PORT})) >= 0 &&
        (portmapper->broadcasts.socket = server_bind(SOCK_DGRAM, LOOPBACK_BROADCAST, &(int){PORT})) >= 0) {
        watch_set(&portmapper->datagrams, true, false);
        watch_set(&portmapper->broadcasts, true, false);
        return portmapper;
    }
    refuse(error,
           "VXI-11 needs port %d, which is taken or forbidden here; run lcmsim and the station in a network of their "
           "own, as in the shell that this starts: unshare -rn sh -c 'ip link set lo up && exec bash'",
           PORT);
    portmapper_free(portmapper);
    return NULL;
}

void portmapper_free(Portmapper *portmapper)
{
    g_clear_pointer(&portmapper->stream, server_free);
    if (portmapper->datagrams.socket >= 0)
        close(portmapper->datagrams.socket);
    if (portmapper->broadcasts.socket >= 0)
        close(portmapper->broadcasts.socket);
    g_free(portmapper);
}
