#include "instruments/link/address.h"

#include "instruments/link/visa.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

#define LOCAL_PORT "?local_port="

const char *const USUAL_LINK_NAMES[] = {"tcp", "udp", NULL};

static const char *const SCHEMES[] = {[LINK_TCP] = "tcp://", [LINK_UDP] = "udp://", [LINK_RTU_OVER_TCP] = "rtu+tcp://"};

bool serial_line_parse(const char *text, SerialLine *line, GError **error)
{
    if (!g_regex_match_simple("^[1-9][0-9]{2,6} [78][NEO][12]( (?i:RTS/?CTS|XON/?XOFF))?$", text,
                              G_REGEX_DOLLAR_ENDONLY, 0))
        return fail(error, ERROR_INPUT, "\"%s\" is not a serial setting such as \"9600 8N1\" or \"38400 7E2 RTS/CTS\"",
                    text);
    char *frame = NULL;
    int baud = (int)g_ascii_strtoll(text, &frame, 10);
    /* A typing error such as 3840 would otherwise show only as silence. */
    static const int RATES[] = {1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600};
    bool known = false;
    for (size_t i = 0; i < G_N_ELEMENTS(RATES); i++)
        known |= baud == RATES[i];
    if (!known)
        return fail(error, ERROR_INPUT, "%d baud is not a standard rate from 1200 to 921600", baud);
    FlowControl flow = !frame[4] ? FLOW_NONE : g_ascii_toupper(frame[5]) == 'R' ? FLOW_RTS_CTS : FLOW_XON_XOFF;
    *line = (SerialLine){baud, frame[1] - '0', frame[2], frame[3] - '0', flow};
    return true;
}

bool serial_line_equal(const SerialLine *a, const SerialLine *b)
{
    return a->baud == b->baud && a->data_bits == b->data_bits && a->parity == b->parity &&
           a->stop_bits == b->stop_bits && a->flow == b->flow;
}

static bool refuse_address(const char *text, GError **error)
{
    return fail(error, ERROR_INPUT,
                "\"%s\" is not an address such as 192.0.2.10:5025, udp://192.0.2.10:8000, /dev/ttyUSB0 or "
                "TCPIP::192.0.2.10::INSTR",
                text);
}

/* The resolver reads 192.0.2.010 as 192.0.2.8, although many front panels show 192.0.2.10 in that way. */
static bool check_dotted(const char *host, GError **error)
{
    struct in_addr numeric;
    bool is_name = !inet_aton(host, &numeric) && host[strspn(host, "0123456789.")];
    return is_name || inet_pton(AF_INET, host, &numeric) == 1 ||
           fail(error, ERROR_INPUT, "\"%s\" is not an address: IPv4 has four numbers up to 255, without leading zeros",
                host);
}

/* `port` becomes -1 where there is none. `whole` is for the message. */
static bool read_host(Arena *arena, const char *text, const char *whole, Address *address, int *port, GError **error)
{
    g_autofree char *authority = g_strconcat("//", text, NULL);
    g_autofree char *host = NULL;
    if (strpbrk(text, "/?#@ %") ||
        !g_uri_split(authority, G_URI_FLAGS_NONE, NULL, NULL, &host, port, NULL, NULL, NULL, NULL) || !host || !*host ||
        *port == 0)
        return refuse_address(whole, error);
    address->host = arena_printf(arena, "%s", host);
    return check_dotted(host, error);
}

static char *join_port(const char *host, const char *port)
{
    return g_strdup_printf(strchr(host, ':') ? "[%s]:%s" : "%s:%s", host, port);
}

static bool read_socket(Arena *arena, const char *text, const char *whole, int usual_port, Address *address,
                        GError **error)
{
    const char *option = address->kind == LINK_UDP ? strstr(text, LOCAL_PORT) : NULL;
    g_autofree char *place = g_strndup(text, option ? (size_t)(option - text) : strlen(text));
    guint64 local_port = 0;
    int port = -1;
    if (option && !g_ascii_string_to_unsigned(option + strlen(LOCAL_PORT), 10, 1, G_MAXUINT16, &local_port, NULL))
        return refuse_address(whole, error);
    if (!read_host(arena, place, whole, address, &port, error))
        return false;
    if (port < 0 && !usual_port)
        return fail(error, ERROR_INPUT, "this profile has no usual port: write the address as %s:PORT", whole);
    address->local_port = (int)local_port;
    address->port = arena_printf(arena, "%d", port < 0 ? usual_port : port);
    g_autofree char *joined = join_port(address->host, address->port);
    address->text = arena_printf(arena, "%s%s", address->kind == LINK_TCP ? "" : SCHEMES[address->kind], joined);
    return true;
}

static bool read_port(const char *path, const char *line, Address *address, GError **error)
{
    *address = (Address){.text = path, .kind = LINK_SERIAL};
    return line ? serial_line_parse(line, &address->line, error)
                : fail(error, ERROR_INPUT, "a serial port needs \"line\", as in \"9600 8N1\"");
}

static bool read_resource(Arena *arena, const char *text, AddressDefaults usual, Address *address, GError **error)
{
    VisaResource resource;
    int port = -1;
    if (!visa_parse(arena, text, &resource, error))
        return false;
    address->kind = resource.kind;
    if (resource.kind == LINK_SERIAL)
        return read_port(resource.place, usual.line, address, error);
    if (resource.kind == LINK_TCP)
        return read_socket(arena, resource.place, text, 0, address, error);
    if (!read_host(arena, resource.place, text, address, &port, error))
        return false;
    if (port > 0 || strchr(address->host, ':'))
        return fail(error, ERROR_INPUT, "VXI-11 takes a name or an IPv4 address, without a port");
    address->device = resource.device;
    address->port = usual.port ? arena_printf(arena, "%d", usual.port) : NULL;
    address->text = arena_printf(arena, "TCPIP::%s::%s::INSTR", address->host, address->device);
    return true;
}

bool address_read(Arena *arena, const char *text, AddressDefaults usual, Address *address, GError **error)
{
    *address = (Address){.text = text, .kind = usual.kind};
    if (text[0] == '/')
        return read_port(text, usual.line, address, error);
    if (visa_is_resource(text))
        return read_resource(arena, text, usual, address, error);
    const char *rest = text;
    for (LinkKind kind = 0; kind < G_N_ELEMENTS(SCHEMES); kind++) {
        if (SCHEMES[kind] && g_ascii_strncasecmp(text, SCHEMES[kind], strlen(SCHEMES[kind])) == 0) {
            address->kind = kind;
            rest += strlen(SCHEMES[kind]);
        }
    }
    /* A profile's usual port is a Modbus TCP gateway's, which takes no RTU frames. */
    return read_socket(arena, rest, text, address->kind == LINK_RTU_OVER_TCP ? 0 : usual.port, address, error);
}

bool address_parse(Arena *arena, const char *text, int default_port, const char *line, Address *address, GError **error)
{
    return address_read(arena, text, (AddressDefaults){LINK_TCP, default_port, line}, address, error);
}

Address address_copy(Arena *arena, const Address *address)
{
    Address copy = *address;
    const char **texts[] = {&copy.text, &copy.host, &copy.port, &copy.device};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        if (*texts[i])
            *texts[i] = arena_printf(arena, "%s", *texts[i]);
    return copy;
}

static char *plain_host(const char *host)
{
    struct in6_addr numeric;
    char text[INET6_ADDRSTRLEN];
    if (inet_pton(AF_INET6, host, &numeric) == 1)
        return g_strdup(IN6_IS_ADDR_V4MAPPED(&numeric) ? inet_ntop(AF_INET, &numeric.s6_addr[12], text, sizeof text)
                                                       : inet_ntop(AF_INET6, &numeric, text, sizeof text));
    g_autofree char *name = g_ascii_strdown(host, (gssize)strlen(host) - g_str_has_suffix(host, "."));
    return g_strdup(g_str_equal(name, "localhost") ? "127.0.0.1" : name);
}

char *address_key(const Address *address)
{
    if (!address->host) {
        char *real = realpath(address->text, NULL);
        return real ? real : g_canonicalize_filename(address->text, NULL);
    }
    g_autofree char *host = plain_host(address->host);
    bool is_own_device = address->kind != LINK_VXI11 || (address->port && g_str_equal(address->device, VISA_DEVICE));
    return join_port(host, is_own_device ? address->port : address->device);
}

bool address_same(const Address *a, const Address *b)
{
    g_autofree char *first = address_key(a);
    g_autofree char *second = address_key(b);
    return g_str_equal(first, second);
}
