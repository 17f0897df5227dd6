#include "instruments/sim/links/link.h"

#include "instruments/sim/core/loop.h"
#include "instruments/sim/core/parse.h"
#include "instruments/sim/links/rtu.h"
#include "instruments/sim/links/vxi11.h"
#include "instruments/sim/protocols/modbus.h"

/* For a model that has no usual line, and for a bus. */
#define ANY_LINE "115200 8N1"

/* Byte offsets in Modbus TCP. */
enum { PROTOCOL = 2, LENGTH = 4, UNIT = 6, FUNCTION = 7, EXCEPTION = 8 };
enum { LAST_UNIT = 247, EXCEPTION_FLAG = 0x80, NO_SUCH_UNIT = 11 };

static const char *const kind_names[] = {"tcp", "udp", "serial", "vxi11", "rtu+tcp"};

struct Link {
    LinkChoice choice;
    Server *server;
    Vxi11 *vxi11; /* if set, the server is its own */
    char *address;
    GPtrArray *devices;
    unsigned units; /* given out so far */
    bool is_rtu;
};

static bool speaks_modbus(const DeviceModel *model)
{
    return model->protocol->frame == modbus_protocol.frame;
}

char *link_list(void)
{
    return list_rows(TABLE(kind_names));
}

bool link_choose(const DeviceModel *model, const char *text, LinkChoice *choice, GError **error)
{
    const char *end = strchrnul(text, ':');
    g_autofree char *kind = g_strndup(text, (size_t)(end - text));
    const char *const *name = find_row(TABLE(kind_names), "link", kind, error);
    if (!name)
        return false;
    *choice = (LinkChoice){(LinkKind)(name - kind_names), *end ? g_quark_from_string(end + 1) : 0};
    if (speaks_modbus(model))
        return (choice->kind != LINK_UDP && choice->kind != LINK_VXI11) ||
               refuse(error, "%s speaks Modbus, which goes over tcp, serial or rtu+tcp", model->profile);
    return (choice->kind != LINK_RTU_OVER_TCP && !choice->bus) ||
           refuse(error, "%s does not speak Modbus, as rtu+tcp or a shared bus needs", model->profile);
}

static unsigned units_of(const Device *device)
{
    return MAX(((const ModbusMap *)device->model->dialect)->units, 1);
}

/* Alone on its link, a device decides for itself which units it answers to. */
static Device *find_device(const Link *link, unsigned unit)
{
    for (guint i = 0; i < link->devices->len; i++) {
        Device *device = link->devices->pdata[i];
        if (!link->choice.bus || (unit > device->units_before && unit <= device->units_before + units_of(device)))
            return device;
    }
    return NULL;
}

static void serve_unit(const Link *link, GString *request, Exchange *exchange)
{
    guint8 unit = (guint8)request->str[UNIT];
    Device *device = find_device(link, unit);
    if (!device) {
        const char rest[] = {0, 3, (char)unit, (char)(request->str[FUNCTION] | EXCEPTION_FLAG), NO_SUCH_UNIT};
        g_string_append_len(exchange->reply, request->str, LENGTH);
        g_string_append_len(exchange->reply, rest, sizeof rest);
        return;
    }
    const GString *whole = exchange->request;
    request->str[UNIT] = (char)(unit - device->units_before);
    exchange->request = request;
    device_heard(device, loop_now_s());
    device_serve(device, exchange);
    exchange->request = whole;
}

static void serve_modbus(void *data, Exchange *exchange)
{
    const Link *link = data;
    g_autoptr(GString) request = g_string_new(NULL);
    GString *reply = exchange->reply;
    if (!link->is_rtu)
        g_string_append_len(request, exchange->request->str, (gssize)exchange->request->len);
    else if (!rtu_unwrap(exchange->request, request))
        return;
    char unit = request->str[UNIT];
    serve_unit(link, request, exchange);
    /* An empty or garbled reply is passed on unchanged. */
    if (reply->len <= EXCEPTION || reply->str[PROTOCOL] != 0)
        return;
    reply->str[UNIT] = unit;
    if (!link->is_rtu)
        return;
    /* Nobody answers a broadcast, and only a gateway speaks for an absent unit. */
    if (unit == 0 || (reply->str[FUNCTION] & EXCEPTION_FLAG && reply->str[EXCEPTION] == NO_SUCH_UNIT))
        g_string_truncate(reply, 0);
    else
        rtu_wrap(reply);
}

static bool open_server(Link *link, Device *device, GError **error)
{
    LinkKind kind = link->choice.kind;
    Service service = device_service(device);
    if (link->is_rtu || link->choice.bus)
        service = (Service){link->is_rtu ? rtu_frame : service.frame, NULL, serve_modbus, link};
    const char *line = device->model->line && !link->choice.bus ? device->model->line : ANY_LINE;
    if (kind == LINK_VXI11)
        return (link->vxi11 = vxi11_new(device, &link->server, &link->address, error)) != NULL;
    link->server = kind == LINK_SERIAL ? server_new_terminal(service, line, error)
                   : kind == LINK_UDP  ? server_new_udp(service, error)
                                       : server_new(service, error);
    if (!link->server)
        return false;
    /* A bare address means the profile's usual link. */
    bool is_bare = kind == LINK_TCP && device->model->link != LINK_UDP;
    link->address = kind == LINK_SERIAL ? g_strdup(server_path(link->server))
                                        : g_strdup_printf("%s%s127.0.0.1:%d", is_bare ? "" : kind_names[kind],
                                                          is_bare ? "" : "://", server_port(link->server));
    return true;
}

static Link *find_bus(const GPtrArray *links, GQuark bus)
{
    for (guint i = 0; bus && i < links->len; i++)
        if (((Link *)links->pdata[i])->choice.bus == bus)
            return links->pdata[i];
    return NULL;
}

bool link_attach(GPtrArray *links, Device *device, LinkChoice choice, GError **error)
{
    Link *link = find_bus(links, choice.bus);
    if (!link) {
        link = g_new(Link, 1);
        *link = (Link){.choice = choice,
                       .devices = g_ptr_array_new(),
                       .is_rtu = speaks_modbus(device->model) && choice.kind != LINK_TCP};
        g_ptr_array_add(links, link);
        if (!open_server(link, device, error))
            return false;
    }
    if (link->choice.kind != choice.kind)
        return refuse(error, "bus %s cannot be both %s and %s", g_quark_to_string(choice.bus),
                      kind_names[link->choice.kind], kind_names[choice.kind]);
    g_ptr_array_add(link->devices, device);
    device->server = link->server;
    device->address = link->address;
    device->line = choice.kind == LINK_SERIAL && (choice.bus || !device->model->line) ? ANY_LINE : NULL;
    device->shares_link = choice.bus != 0;
    device->units_before = link->units;
    link->units += choice.bus ? units_of(device) : 0;
    return link->units <= LAST_UNIT || refuse(error, "a bus has at most %d units", LAST_UNIT);
}

void link_free(Link *link)
{
    if (link->vxi11)
        vxi11_free(link->vxi11);
    else if (link->server)
        server_free(link->server);
    g_ptr_array_unref(link->devices);
    g_free(link->address);
    g_free(link);
}
