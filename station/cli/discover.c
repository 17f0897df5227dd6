#include "common/text.h"
#include "instruments/discovery/discovery.h"
#include "instruments/discovery/targets.h"
#include "instruments/roles/table.h"
#include "station/cli/cli.h"

#define LONGEST_TIMEOUT_S 20

/* NULL where the profile does not name it. */
static char *identity_part(const FoundInstrument *instrument, const char *name)
{
    g_autoptr(GMatchInfo) match = NULL;
    if (!instrument->profile || !g_regex_match(instrument->profile->identity, instrument->identity, 0, &match))
        return NULL;
    g_autofree char *part = g_match_info_fetch_named(match, name);
    /* 0 is IEEE 488.2's way of giving none. */
    if (!part || !*g_strstrip(g_strdelimit(part, "\"", ' ')) || g_str_equal(part, "0"))
        return NULL;
    return text_printable(part);
}

/* NULL where no profile fits. */
static char *bench_line(const FoundInstrument *instrument)
{
    const Profile *profile = instrument->profile;
    if (!profile)
        return NULL;
    const char *role = role_type_for(profile)->name;
    const char *remark = role_type_for(profile)->discovery_hint;
    g_autofree char *serial = identity_part(instrument, "serial");
    GString *line = g_string_new(NULL);
    g_string_printf(line, "%s: {profile: %s, address: \"%s\"", role, profile->name, instrument->address);
    if (serial && !strchr(serial, '\\'))
        g_string_append_printf(line, ", serial: \"%s\"", serial);
    g_string_append_printf(line, "}%s%s", remark ? " # " : "", remark ? remark : "");
    return g_string_free(line, FALSE);
}

static json_t *to_json(const GPtrArray *instruments)
{
    json_t *list = json_array();
    for (guint i = 0; i < instruments->len; i++) {
        const FoundInstrument *instrument = instruments->pdata[i];
        const Profile *profile = instrument->profile;
        g_autofree char *model = identity_part(instrument, "model");
        g_autofree char *serial = identity_part(instrument, "serial");
        g_autofree char *line = bench_line(instrument);
        json_array_append_new(list,
                              json_pack("{s:s, s:s, s:s?, s:s?, s:s?, s:s?, s:s?}", "address", instrument->address,
                                        "identity", instrument->identity, "profile", profile ? profile->name : NULL,
                                        "role", profile ? profile->type->name : NULL, "model", model, "serial", serial,
                                        "bench_line", line));
    }
    return json_pack("{s:o}", "instruments", list);
}

static void print_table(const GPtrArray *instruments)
{
    int address_width = (int)strlen("address");
    int profile_width = (int)strlen("none fits");
    for (guint i = 0; i < instruments->len; i++) {
        const FoundInstrument *instrument = instruments->pdata[i];
        address_width = MAX(address_width, (int)strlen(instrument->address));
        profile_width = MAX(profile_width, instrument->profile ? (int)strlen(instrument->profile->name) : 0);
    }
    g_autoptr(GString) lines = g_string_new(NULL);
    printf("%-*s  %-*s  identity\n", address_width, "address", profile_width, "profile");
    for (guint i = 0; i < instruments->len; i++) {
        const FoundInstrument *instrument = instruments->pdata[i];
        g_autofree char *identity = text_printable(instrument->identity);
        g_autofree char *line = bench_line(instrument);
        printf("%-*s  %-*s  %s\n", address_width, instrument->address, profile_width,
               instrument->profile ? instrument->profile->name : "none fits", identity);
        if (line)
            g_string_append_printf(lines, "      %s\n", line);
    }
    if (lines->len)
        printf("\nFor a fixture's roles in the bench file:\n%s", lines->str);
}

static bool read_timeout(const char *text, double *timeout_s, GError **error)
{
    char *end = NULL;
    *timeout_s = g_ascii_strtod(text, &end);
    return (!*end && *timeout_s > 0 && *timeout_s <= LONGEST_TIMEOUT_S) ||
           fail(error, ERROR_INPUT, "--timeout is a number of seconds, above 0 and at most %d", LONGEST_TIMEOUT_S);
}

static int discover(Cli *cli, GError **error)
{
    const char *interface = NULL;
    const char *timeout = "1";
    const Flag flags[] = {
        {"interface", "NAME", &interface, "Ask by a VXI-11 broadcast on this network interface", false},
        {"timeout", "SECONDS", &timeout, "How long to wait for each connection and each answer (1)", false},
        {"json", NULL, &cli->as_json, "Print JSON", false},
        FLAG_RECIPES(cli),
    };
    g_autoptr(Arena) arena = arena_new();
    Search search = {.arena = arena};
    if (!cli_parse(cli, flags, error) || !read_timeout(timeout, &search.timeout_s, error))
        return EXIT_BY_ERROR;
    if (!interface && !*cli->operands)
        return cli_fail(
            error, ERROR_INPUT,
            "name where to look: --interface NAME, or addresses such as 192.0.2.10, 192.0.2.10-20 or 192.0.2.0/24");
    GPtrArray *targets = arena_array(arena);
    for (char **named = cli->operands; *named; named++)
        if (!targets_add(arena, *named, targets, error))
            return EXIT_BY_ERROR;
    g_autoptr(GPtrArray) profiles = cli_open_catalog(cli, error) ? catalog_profiles(cli->catalog, error) : NULL;
    search.profiles = profiles;
    const GPtrArray *instruments = profiles ? discovery_run(&search, targets, interface, error) : NULL;
    if (!instruments)
        return EXIT_BY_ERROR;
    if (cli->as_json)
        cli_print_json(to_json(instruments));
    else if (instruments->len)
        print_table(instruments);
    else
        cli_say("no instrument answered. %s",
                targets->len
                    ? "Check its LAN settings, or name its port as HOST:PORT. Modbus devices are not looked for"
                    : "Not all answer a broadcast: name their addresses, as in 192.0.2.0/24");
    return EXIT_PASS;
}

const CliCommand CLI_DISCOVER = {"discover", "[ADDRESS...]",
                                 "List the LXI instruments at these addresses, with the profile that fits each",
                                 discover};
