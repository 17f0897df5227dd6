#include "instruments/discovery/broadcast.h"

#include "common/clock.h"
#include "common/text.h"
#include "instruments/link/lxi_process.h"

#include <errno.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>

/* liblxi asks those that answer one after another, and waits 25 s for one that then falls silent. */
#define LONGEST_SEARCH_S 80

typedef struct ifaddrs InterfaceList;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(InterfaceList, freeifaddrs)

static guint32 number_of(const struct sockaddr *address)
{
    return address ? ((const struct sockaddr_in *)address)->sin_addr.s_addr : 0;
}

/* liblxi sends to the interface's broadcast address and leaves the rest to routing. One outside its subnet, such as
 * 255.255.255.255, could therefore leave by another interface. */
static bool stays_on_interface(const struct ifaddrs *entry)
{
    return entry->ifa_broadaddr &&
           !((number_of(entry->ifa_addr) ^ number_of(entry->ifa_broadaddr)) & number_of(entry->ifa_netmask));
}

static bool check_interface(const char *interface, GError **error)
{
    g_autoptr(InterfaceList) entries = NULL;
    if (getifaddrs(&entries) != 0)
        return fail(error, ERROR_LINK, "cannot list the network interfaces: %s", g_strerror(errno));
    g_autoptr(GPtrArray) usable = g_ptr_array_new();
    bool exists = false;
    for (const struct ifaddrs *entry = entries; entry; entry = entry->ifa_next) {
        bool is_named = g_str_equal(entry->ifa_name, interface);
        exists |= is_named;
        if (!entry->ifa_addr || entry->ifa_addr->sa_family != AF_INET || !(entry->ifa_flags & IFF_UP))
            continue;
        if (is_named && !stays_on_interface(entry))
            return fail(error, ERROR_INPUT, "%s has no broadcast address of its own; name a range of addresses instead",
                        interface);
        if (!text_list_has(usable, entry->ifa_name))
            g_ptr_array_add(usable, entry->ifa_name);
    }
    if (text_list_has(usable, interface))
        return true;
    if (exists)
        return fail(error, ERROR_INPUT, "interface %s is down, or has no IPv4 address", interface);
    g_autofree char *hint = text_suggest_among(interface, usable);
    return fail(error, ERROR_INPUT, "there is no interface \"%s\"%s", interface, hint);
}

bool broadcast_find(const char *interface, double timeout_s, GPtrArray *hosts, GError **error)
{
    /* liblxi miscounts any fraction of a second. */
    g_autofree char *seconds = g_strdup_printf("%.0f", ceil(timeout_s));
    LxiProcess *process =
        check_interface(interface, error) ? lxi_process_start("search", interface, seconds, error) : NULL;
    if (!process)
        return false;
    double until_s = clock_now_s() + LONGEST_SEARCH_S;
    LxiCode code = LXI_FOUND;
    WaitResult result = WAIT_READY;
    while (result == WAIT_READY && code == LXI_FOUND) {
        g_autoptr(GString) host = g_string_new(NULL);
        result = lxi_process_await(process, until_s, &code, host, error);
        if (host->len)
            g_ptr_array_add(hosts, g_strdup(host->str));
    }
    lxi_process_end(process, 0);
    return result == WAIT_ELAPSED ? fail(error, ERROR_LINK, "the search on %s takes over %d s; name addresses instead",
                                         interface, LONGEST_SEARCH_S)
                                  : result == WAIT_READY;
}
