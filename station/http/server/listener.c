#include "station/http/server/listener.h"

#include <arpa/inet.h>
#include <errno.h>
#include <unistd.h>

/* `*port` is -1 if absent. */
static bool parse_authority(const char *authority, ListenAddress *address, int *port)
{
    g_autofree char *reference = g_strconcat("//", authority, NULL);
    g_autofree char *host = NULL;
    *address = (ListenAddress){.v6 = {0}};
    if (strpbrk(authority, "/?#@%") ||
        !g_uri_split(reference, G_URI_FLAGS_NONE, NULL, NULL, &host, port, NULL, NULL, NULL, NULL) || !host)
        return false;
    address->v4.sin_port = htons((uint16_t)MAX(*port, 0)); /* at the same place for both families */
    const char *numeric = g_ascii_strcasecmp(host, "localhost") == 0 ? "127.0.0.1" : host;
    address->any.sa_family = inet_pton(AF_INET, numeric, &address->v4.sin_addr) == 1 ? AF_INET : AF_INET6;
    return address->any.sa_family == AF_INET || inet_pton(AF_INET6, host, &address->v6.sin6_addr) == 1;
}

bool listener_is_loopback(const ListenAddress *address)
{
    return address->any.sa_family == AF_INET ? ntohl(address->v4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET
                                             : IN6_IS_ADDR_LOOPBACK(&address->v6.sin6_addr);
}

bool listener_parse(const char *text, bool has_accounts, ListenAddress *address, GError **error)
{
    int port = -1;
    if (!parse_authority(text, address, &port) || port < 0)
        return fail(error, ERROR_INPUT, "--listen %s: give a numeric address and a port, as in 127.0.0.1:8470", text);
    return has_accounts || listener_is_loopback(address) ||
           fail(error, ERROR_INPUT,
                "--listen %s: a service without accounts stays on loopback, as in 127.0.0.1:8470; "
                "add one with \"lcmstation user add\"",
                text);
}

static char *format_authority(const ListenAddress *address)
{
    char host[INET6_ADDRSTRLEN];
    unsigned port = ntohs(address->v4.sin_port);
    return address->any.sa_family == AF_INET
               ? g_strdup_printf("%s:%u", inet_ntop(AF_INET, &address->v4.sin_addr, host, sizeof host), port)
               : g_strdup_printf("[%s]:%u", inet_ntop(AF_INET6, &address->v6.sin6_addr, host, sizeof host), port);
}

int listener_open(const ListenAddress *address, char **authority, GError **error)
{
    ListenAddress bound = *address;
    socklen_t length = address->any.sa_family == AF_INET6 ? sizeof address->v6 : sizeof address->v4;
    int listener = socket(address->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (listener < 0 || setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) < 0 ||
        bind(listener, &address->any, length) < 0 || listen(listener, SOMAXCONN) < 0 ||
        getsockname(listener, &bound.any, &length) < 0) {
        const char *cause = g_strerror(errno);
        g_autofree char *wanted = format_authority(address);
        fail(error, ERROR_INPUT, "cannot listen on %s: %s", wanted, cause);
        if (listener >= 0)
            close(listener);
        return -1;
    }
    *authority = format_authority(&bound);
    return listener;
}

bool host_is_loopback(const char *host)
{
    ListenAddress address;
    return host && parse_authority(host, &address, &(int){0}) && listener_is_loopback(&address);
}
