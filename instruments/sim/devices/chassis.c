#include "instruments/sim/devices/chassis.h"

#include "instruments/sim/devices/supply.h"
#include "instruments/sim/protocols/scpi_syntax.h"

enum { MOST_CHANNELS = 4 };

struct Chassis {
    DeviceModel model; /* first, so that the front device's model can be cast to its Chassis */
    Protocol protocol;
    Device *front;
    Device *channels[MOST_CHANNELS];
    unsigned count;
    unsigned selected; /* from 0; one for all clients */
    GRegex *selection, *naming;
};

unsigned chassis_capacity(const Device *supply)
{
    const ScpiDialect *dialect = supply->model->protocol == &scpi_protocol ? supply->model->dialect : NULL;
    if (!dialect || !(dialect->has_channels || dialect->selected))
        return 0;
    return g_str_equal(supply_unit_name(supply), "HMP2030") ? 3 : MOST_CHANNELS;
}

/* Returns the channel that the request names, counted from 0, and rewrites its number as 1. Returns `otherwise` if
 * the request names no channel that is fitted. */
static unsigned take_channel(const Chassis *chassis, const GRegex *form, GString *request, unsigned otherwise)
{
    g_autoptr(GMatchInfo) match = NULL;
    int at = 0;
    if (!g_regex_match(form, request->str, 0, &match) || !g_match_info_fetch_pos(match, 1, &at, NULL) ||
        (unsigned)(request->str[at] - '1') >= chassis->count)
        return otherwise;
    unsigned channel = (unsigned)(request->str[at] - '1');
    request->str[at] = '1';
    return channel;
}

static void serve(Device *front, Exchange *exchange)
{
    Chassis *chassis = (Chassis *)front->model;
    const GString *whole = exchange->request;
    g_autoptr(GString) request = g_string_new_len(whole->str, (gssize)whole->len);
    chassis->selected = take_channel(chassis, chassis->selection, request, chassis->selected);
    unsigned channel = take_channel(chassis, chassis->naming, request, chassis->selected);
    const char *joint = strstr(request->str, ";:");
    const char *command = joint ? joint + 1 : request->str;
    g_autofree char *capitals = g_ascii_strup(command, -1);
    if (*command == '*')
        channel = 0;
    for (unsigned i = 0; scpi_is_query(command, "SYSTem:ERRor[:NEXT]") && i < chassis->count; i++)
        channel = chassis->channels[i]->status.error_count ? i : channel;
    exchange->request = request;
    for (unsigned i = 0; strstr(capitals, ":WDOG") && !strchr(command, '?') && i < chassis->count; i++)
        if (i != channel)
            device_serve(chassis->channels[i], exchange);
    device_serve(chassis->channels[channel], exchange);
    if (scpi_is_query(command, "INSTrument:NSELect") && exchange->reply->str[0] == '1')
        exchange->reply->str[0] = (char)('1' + channel);
    exchange->request = whole;
}

static void heard(Device *front, double at_s)
{
    const Chassis *chassis = (const Chassis *)front->model;
    for (unsigned i = 0; i < chassis->count; i++)
        device_heard(chassis->channels[i], at_s);
}

Chassis *chassis_new(const Device *first)
{
    Chassis *chassis = g_new0(Chassis, 1);
    chassis->protocol = scpi_protocol;
    chassis->protocol.serve = serve;
    chassis->model = (DeviceModel){first->model->profile, "mainframe", &chassis->protocol, .heard = heard};
    chassis->front = device_new(&chassis->model, first->fixture);
    chassis->selection =
        g_regex_new("^:?INST\\w*(?::N?SEL\\w*)? +(?:OUT)?(\\d)\\b", G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
    chassis->naming = g_regex_new("(?:\\(@|:ISUM[a-z]*)(\\d)[):]", G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
    return chassis;
}

void chassis_free(Chassis *chassis)
{
    device_free(chassis->front);
    g_regex_unref(chassis->selection);
    g_regex_unref(chassis->naming);
    g_free(chassis);
}

Device *chassis_front(const Chassis *chassis)
{
    return chassis->front;
}

void chassis_add(Chassis *chassis, Device *supply)
{
    supply->server = chassis->front->server;
    supply->address = chassis->front->address;
    supply->line = chassis->front->line;
    supply->units_before = chassis->count;
    chassis->channels[chassis->count++] = supply;
}
