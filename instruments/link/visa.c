#include "instruments/link/visa.h"

#define FLAGS (G_REGEX_CASELESS | G_REGEX_DOLLAR_ENDONLY | G_REGEX_RAW)
#define HOST "^TCPIP[0-9]*::(\\[[^]]*\\]|[^:]+)"
#define INSTR "(?:::INSTR)?$"

/* Returns the whole match followed by its groups, or NULL if the text does not match. */
static GStrv match(const char *pattern, const char *text)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, FLAGS, 0, NULL);
    g_autoptr(GMatchInfo) found = NULL;
    return g_regex_match(regex, text, 0, &found) ? g_match_info_fetch_all(found) : NULL;
}

bool visa_is_resource(const char *text)
{
    return g_regex_match_simple(
        "^((TCPIP|USB|GPIB|GPIB-VXI|VXI|PXI|VICP|ASRL)[0-9]*::|ASRL(/|[0-9]+$|COM[0-9])|COM[0-9]+$)", text, FLAGS, 0);
}

static bool parse_lan(Arena *arena, const char *text, VisaResource *resource, GError **error)
{
    g_auto(GStrv) hislip = match(HOST "::hislip[0-9]*(?:,[0-9]+)?" INSTR, text);
    if (hislip)
        return fail(error, ERROR_INPUT,
                    "HiSLIP is not supported: use the instrument's raw socket, by the address %s, or VXI-11, by "
                    "TCPIP::%s::INSTR",
                    hislip[1], hislip[1]);
    g_auto(GStrv) raw = match(HOST "::([0-9]+)::SOCKET$", text);
    if (raw) {
        *resource = (VisaResource){LINK_TCP, arena_printf(arena, "%s:%s", raw[1], raw[2]), NULL};
        return true;
    }
    g_auto(GStrv) vxi11 = match(HOST "(?:::(?!INSTR$|SOCKET$)([a-z][a-z0-9_,]{0,63}))?" INSTR, text);
    if (!vxi11)
        return fail(error, ERROR_INPUT,
                    "\"%s\" is not a VISA resource such as TCPIP::192.0.2.10::5025::SOCKET or TCPIP::192.0.2.10::INSTR",
                    text);
    g_autofree char *device = g_ascii_strdown(vxi11[2] ? vxi11[2] : VISA_DEVICE, -1);
    *resource = (VisaResource){LINK_VXI11, arena_printf(arena, "%s", vxi11[1]), arena_printf(arena, "%s", device)};
    return true;
}

static bool parse_serial(Arena *arena, const char *text, VisaResource *resource, GError **error)
{
    /* A path under /dev/serial/by-path has single colons. */
    g_auto(GStrv) path = match("^ASRL(/(?:(?!::).)+)" INSTR, text);
    g_auto(GStrv) numbered = match("^ASRL([1-9][0-9]{0,2})" INSTR, text);
    if (!path && !numbered)
        return fail(error, ERROR_INPUT,
                    "\"%s\" names no serial port of this machine: use its path, as in /dev/ttyUSB0 or "
                    "ASRL/dev/ttyUSB0::INSTR",
                    text);
    /* VISA counts from 1, as COM ports do. */
    const char *place = path ? arena_printf(arena, "%s", path[1])
                             : arena_printf(arena, "/dev/ttyS%d", (int)g_ascii_strtoll(numbered[1], NULL, 10) - 1);
    *resource = (VisaResource){LINK_SERIAL, place, NULL};
    return true;
}

bool visa_parse(Arena *arena, const char *text, VisaResource *resource, GError **error)
{
    if (g_regex_match_simple("^TCPIP", text, FLAGS, 0))
        return parse_lan(arena, text, resource, error);
    if (g_regex_match_simple("^(ASRL|COM)", text, FLAGS, 0))
        return parse_serial(arena, text, resource, error);
    if (g_regex_match_simple("^USB", text, FLAGS, 0))
        return fail(error, ERROR_INPUT,
                    "USBTMC is not supported: use the instrument's LAN port, as in 192.0.2.10:5025 or "
                    "TCPIP::192.0.2.10::INSTR, or its RS-232 or USB serial port, as in /dev/ttyACM0");
    g_auto(GStrv) gpib = match("^GPIB([0-9]*)::([0-9]+)", text);
    if (gpib)
        return fail(error, ERROR_INPUT,
                    "a GPIB card is not supported: use the instrument's LAN or serial port, or a LAN-to-GPIB gateway, "
                    "as in TCPIP::192.0.2.10::gpib0,%s::INSTR",
                    gpib[2]);
    return fail(error, ERROR_INPUT,
                "\"%s\" is on an interface that is not supported: use a raw socket, VXI-11 or a serial port, as in "
                "192.0.2.10:5025, TCPIP::192.0.2.10::INSTR or /dev/ttyUSB0",
                text);
}
