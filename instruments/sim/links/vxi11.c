#include "instruments/sim/links/vxi11.h"

#include "instruments/sim/core/loop.h"
#include "instruments/sim/links/portmapper.h"
#include "instruments/sim/links/rpc.h"
#include "instruments/sim/protocols/scpi.h"

#include <arpa/inet.h>
#include <math.h>

enum { CORE_PROGRAM = 0x0607AF, CORE_VERSION = 1, RAW_PORT = 5025 };
enum { CREATE_LINK = 10, DEVICE_WRITE = 11, DEVICE_READ = 12, DESTROY_LINK = 23 };
enum { NO_ERROR = 0, NOT_ACCESSIBLE = 3, INVALID_LINK = 4, IO_TIMEOUT = 15 };
enum { REASON_COUNT = 1, REASON_END = 4, LINK_ID = 7, LONGEST_WRITE = 1 << 16, LONGEST_READ = 1 << 14 };

/* As in IEEE 488.2, the instrument has one output queue, whoever asks. */
struct Vxi11 {
    Device *device;
    Server *core, *raw;
    Portmapper *portmapper;
    GString *command; /* one that waits for something, such as a trigger */
    GString *output;
    double idle_s;    /* when the last command is done */
    double ready_s;   /* when its reply can be read */
    double give_up_s; /* of the read in hand */
};

static void carry_out(Vxi11 *vxi11, bool repeated, Exchange *outer)
{
    Exchange exchange = {.request = vxi11->command, .reply = vxi11->output, .repeated = repeated};
    device_serve(vxi11->device, &exchange);
    g_string_truncate(exchange.unfinished ? vxi11->output : vxi11->command, 0);
    vxi11->idle_s = loop_now_s() + exchange.latency_s;
    vxi11->ready_s = vxi11->idle_s + exchange.late_s;
    outer->hang_up = exchange.hang_up;
}

static void create_link(RpcCall *call, GString *reply)
{
    g_autoptr(GString) name = g_string_new(NULL);
    for (int i = 0; i < 3; i++)
        rpc_take_number(call);
    rpc_take_bytes(call, name);
    bool exists = g_ascii_strcasecmp(name->str, "inst0") == 0;
    rpc_put_number(reply, exists ? NO_ERROR : NOT_ACCESSIBLE);
    rpc_put_number(reply, exists ? LINK_ID : 0);
    rpc_put_number(reply, 0); /* no abort channel */
    rpc_put_number(reply, LONGEST_WRITE);
}

static void device_write(Vxi11 *vxi11, RpcCall *call, Exchange *exchange)
{
    if (rpc_take_number(call) != LINK_ID) {
        rpc_put_number(exchange->reply, INVALID_LINK);
        rpc_put_number(exchange->reply, 0);
        return;
    }
    if (!exchange->repeated)
        device_heard(vxi11->device, loop_now_s());
    exchange->unfinished = loop_now_s() < vxi11->idle_s;
    if (exchange->unfinished)
        return;
    if (vxi11->output->len || vxi11->command->len)
        scpi_fail(vxi11->device, SCPI_QUERY_INTERRUPTED);
    g_string_truncate(vxi11->output, 0);
    for (int i = 0; i < 3; i++)
        rpc_take_number(call);
    rpc_take_bytes(call, g_string_truncate(vxi11->command, 0));
    rpc_put_number(exchange->reply, NO_ERROR);
    rpc_put_number(exchange->reply, (guint32)vxi11->command->len);
    carry_out(vxi11, false, exchange);
    /* A plain setting is acknowledged once it is made, which spares the next write a wait. */
    if (!vxi11->output->len && !vxi11->command->len)
        exchange->latency_s = vxi11->idle_s - loop_now_s();
}

static void answer_read(GString *reply, guint32 code, guint32 reason, const char *bytes, size_t length)
{
    rpc_put_number(reply, code);
    rpc_put_number(reply, reason);
    rpc_put_bytes(reply, bytes, length);
}

static void device_read(Vxi11 *vxi11, RpcCall *call, Exchange *exchange)
{
    if (rpc_take_number(call) != LINK_ID) {
        answer_read(exchange->reply, INVALID_LINK, 0, NULL, 0);
        return;
    }
    size_t wanted = rpc_take_number(call);
    if (!exchange->repeated)
        vxi11->give_up_s = loop_now_s() + rpc_take_number(call) / 1e3;
    if (vxi11->command->len)
        carry_out(vxi11, true, exchange);
    GString *output = vxi11->output;
    if (output->len && vxi11->ready_s <= vxi11->give_up_s) {
        size_t length = MIN(MIN(wanted, LONGEST_READ), output->len);
        guint32 reason = (length == wanted ? REASON_COUNT : 0) | (length == output->len ? REASON_END : 0);
        answer_read(exchange->reply, NO_ERROR, reason, output->str, length);
        g_string_erase(output, 0, (gssize)length);
        exchange->latency_s = fmax(vxi11->ready_s - loop_now_s(), 0);
        return;
    }
    if (!exchange->repeated && !output->len && !vxi11->command->len)
        scpi_fail(vxi11->device, SCPI_QUERY_UNTERMINATED);
    exchange->unfinished = loop_now_s() < vxi11->give_up_s;
    answer_read(exchange->reply, IO_TIMEOUT, 0, NULL, 0);
}

static void answer(Vxi11 *vxi11, RpcCall *call, Exchange *exchange)
{
    bool is_known =
        (call->procedure >= CREATE_LINK && call->procedure <= DEVICE_READ) || call->procedure == DESTROY_LINK;
    rpc_begin_reply(call, is_known ? RPC_SUCCESS : RPC_NO_PROCEDURE, exchange->reply);
    if (call->procedure == CREATE_LINK)
        create_link(call, exchange->reply);
    else if (call->procedure == DEVICE_WRITE)
        device_write(vxi11, call, exchange);
    else if (call->procedure == DEVICE_READ)
        device_read(vxi11, call, exchange);
    else if (call->procedure == DESTROY_LINK)
        rpc_put_number(exchange->reply, rpc_take_number(call) == LINK_ID ? NO_ERROR : INVALID_LINK);
}

static void serve(void *data, Exchange *exchange)
{
    Vxi11 *vxi11 = data;
    g_autoptr(GString) record = g_string_new(NULL);
    RpcCall call;
    rpc_unmark(exchange->request, record);
    if (vxi11->device->dead || !rpc_read_call(record, &call))
        return;
    if (rpc_admit(&call, CORE_PROGRAM, CORE_VERSION, exchange->reply))
        answer(vxi11, &call, exchange);
    rpc_mark(exchange->reply);
}

Vxi11 *vxi11_new(Device *device, Server **core, char **address, GError **error)
{
    static guint32 host = INADDR_LOOPBACK;
    host++;
    Vxi11 *vxi11 = g_new(Vxi11, 1);
    *vxi11 = (Vxi11){device, .command = g_string_new(NULL), .output = g_string_new(NULL)};
    if ((vxi11->core = server_new_at((Service){rpc_frame, NULL, serve, vxi11}, host, 0, error)) &&
        (vxi11->portmapper = portmapper_new(host, CORE_PROGRAM, server_port(vxi11->core), error)) &&
        (vxi11->raw = server_new_at(device_service(device), host, RAW_PORT, error))) {
        *core = vxi11->core;
        *address = g_strdup_printf("TCPIP::%s::INSTR", inet_ntoa((struct in_addr){htonl(host)}));
        return vxi11;
    }
    vxi11_free(vxi11);
    return NULL;
}

void vxi11_free(Vxi11 *vxi11)
{
    g_clear_pointer(&vxi11->core, server_free);
    g_clear_pointer(&vxi11->raw, server_free);
    g_clear_pointer(&vxi11->portmapper, portmapper_free);
    g_string_free(vxi11->command, TRUE);
    g_string_free(vxi11->output, TRUE);
    g_free(vxi11);
}
