#include "instruments/discovery/targets.h"

#include <arpa/inet.h>

#define RANGE "^([0-9]+(?:\\.[0-9]+){3})([-/])([0-9.]+)(:[0-9]+)?$"
/* Stands for a missing port, since address_parse() refuses an address without one. */
#define ANY_PORT (G_MAXUINT16 + 1)

static bool refuse_too_many(GError **error)
{
    return fail(error, ERROR_INPUT, "that is more than %d addresses; name a smaller range, or an --interface",
                TARGETS_MOST);
}

static bool add_one(Arena *arena, const char *text, GPtrArray *targets, GError **error)
{
    Address *address = arena_alloc(arena, sizeof(Address));
    if (!address_parse(arena, text, ANY_PORT, "9600 8N1", address, error))
        return false;
    if (address->kind != LINK_TCP && address->kind != LINK_VXI11)
        return fail(error, ERROR_INPUT, "%s is not where an LXI instrument can be: name a host, or HOST:PORT", text);
    if (g_ascii_strtoll(address->port, NULL, 10) == ANY_PORT)
        address->port = NULL;
    if (targets->len == TARGETS_MOST)
        return refuse_too_many(error);
    g_ptr_array_add(targets, address);
    return true;
}

static bool read_dotted(const char *text, guint32 *number)
{
    struct in_addr numeric = {0};
    bool is_valid = inet_pton(AF_INET, text, &numeric) == 1;
    *number = ntohl(numeric.s_addr);
    return is_valid;
}

static bool read_bounds(const char *start, char sign, const char *end, guint32 *first, guint32 *last)
{
    guint64 number = 0;
    if (!read_dotted(start, first))
        return false;
    if (sign == '-' && strchr(end, '.'))
        return read_dotted(end, last) && *first <= *last;
    if (!g_ascii_string_to_unsigned(end, 10, 0, sign == '-' ? 255 : 32, &number, NULL))
        return false;
    if (sign == '-') {
        *last = (*first & ~0xFFU) | (guint32)number;
        return *first <= *last;
    }
    /* Without the subnet's own address and its broadcast address, where it has them. */
    guint32 hosts = (guint32)(G_MAXUINT32 * G_GUINT64_CONSTANT(1) >> number);
    guint32 margin = hosts > 1;
    *last = (*first | hosts) - margin;
    *first = (*first & ~hosts) + margin;
    return true;
}

bool targets_add(Arena *arena, const char *text, GPtrArray *targets, GError **error)
{
    g_autoptr(GRegex) range = g_regex_new(RANGE, G_REGEX_DOLLAR_ENDONLY | G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_regex_match(range, text, 0, &match))
        return add_one(arena, text, targets, error);
    g_auto(GStrv) parts = g_match_info_fetch_all(match);
    guint32 first = 0;
    guint32 last = 0;
    if (!read_bounds(parts[1], parts[2][0], parts[3], &first, &last))
        return fail(error, ERROR_INPUT, "\"%s\" is not a range such as 192.0.2.10-20 or 192.0.2.0/24", text);
    if (last - first >= TARGETS_MOST)
        return refuse_too_many(error);
    for (guint32 i = 0; i <= last - first; i++) {
        char host[INET_ADDRSTRLEN];
        inet_ntop(AF_INET, &(struct in_addr){htonl(first + i)}, host, sizeof host);
        if (!add_one(arena, arena_printf(arena, "%s%s", host, parts[4] ? parts[4] : ""), targets, error))
            return false;
    }
    return true;
}
