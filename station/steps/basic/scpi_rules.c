#include "station/steps/basic/scpi_rules.h"

#include "common/text.h"
#include "instruments/scpi/header.h"

/* A supply has too many ways to move its output (lists, triggers, stored states, calibration) to list them. So only
 * what cannot is listed. */
#define HARMLESS_TO_A_RAIL                                                                                             \
    "^ *:?(\\*(CLS|ESE|SRE|WAI|OPC)\\b|DISP(LAY)?\\b|FORM(AT)?\\b|STAT(US)?:(OPER|QUES|PRES)|SENSE?:(SWE|FUNC|WIND)|"  \
    "SYST(EM)?:BEEP|(INIT(IATE)?(:IMM(EDIATE)?)?|ABORT?|TRIG(GER)?):ACQ)"
/* These put any instrument in another state. */
static const char *const RESETS[] = {"*RST", "*RCL", "*TST?", "*CAL?", "SYS:PRE", "SYS:REB", NULL};

static bool is_harmless_to_a_rail(const char *command, const char *essence)
{
    return header_is_query(command) ? !g_str_has_prefix(essence, "CAL")
                                    : g_regex_match_simple(HARMLESS_TO_A_RAIL, command, G_REGEX_CASELESS, 0);
}

/* A lenient instrument might take "OUTP,ON?" or "VOLT+30?" as settings, where we would see queries. */
static bool has_plain_header(const char *command)
{
    const char *header = command + strspn(command, " ");
    const char *end = header + strspn(header, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "*:_");
    end += *end == '?';
    return *end == ' ' || !*end;
}

static bool read_volts(const Node *command, double *volts, GError **error)
{
    const char *parameters = header_parameters(command->text);
    const char *after = parameters + strcspn(parameters, ",");
    g_autofree char *value = g_strndup(parameters, (gsize)(after - parameters));
    if ((*after && !g_regex_match_simple("^, *\\(@(\\d+|\\{channel\\})\\) *$", after, 0, 0)) ||
        !quantity_parse(value, "V", true, volts, NULL))
        return node_fail(command, error,
                         "\"%s\" must give one voltage as a number, so that it can be held against the module's range",
                         command->text);
    return true;
}

bool scpi_rules_check(const char *role, const Node *command, double *volts, GError **error)
{
    g_autofree char *essence = header_essence(command->text);
    bool is_rail = text_index(RAIL_NAMES, role) >= 0;
    *volts = NAN;
    if (!command->text[strspn(command->text, " ")] || !text_is_plain(command->text) || !g_str_is_ascii(command->text))
        return node_fail(command, error, "a command is one line of ASCII text, without tabs or curly quotes");
    if (!is_rail && g_ascii_strcasecmp(role, "video") != 0)
        return true;
    /* After a semicolon, a keyword's meaning depends on the one before. */
    if (strchr(command->text, ';'))
        return node_fail(command, error, "%s takes one command a step, without \";\"", role);
    if (!has_plain_header(command->text))
        return node_fail(command, error, "\"%s\" needs a blank between its keywords and its values", command->text);
    if (is_rail && g_str_equal(essence, "VOL"))
        return read_volts(command, volts, error);
    if (g_strv_contains(RESETS, essence) || (is_rail && !is_harmless_to_a_rail(command->text, essence)))
        return node_fail(command, error,
                         "\"%s\" could upset the power sequence or take a rail out of the module's range; "
                         "use a power or rail step",
                         command->text);
    return true;
}

bool scpi_rules_admit(const char *role, const char *command, const Fixture *fixture, GError **error)
{
    const Profile *profile = fixture_role(fixture, role)->config.profile;
    if (profile->kind == KIND_PWM && (!header_is_query(command) || strchr(command, ';') || !has_plain_header(command)))
        return fail(error, ERROR_INPUT, "\"%s\" could drive the dimming pin; %s takes only queries, one a step",
                    command, role);
    for (guint i = 0; profile->kind == KIND_VIDEO && !header_is_query(command) && i < profile->commands->len; i++) {
        const Command *own = profile->commands->pdata[i];
        if (own->set && (own->get || strstr(own->set, "{value}")) && !g_str_equal(own->name, "pattern") &&
            header_shares_root(own->set, command))
            return fail(error, ERROR_INPUT,
                        "\"%s\" would change the generator's output or timing, which the recipe sets", command);
    }
    return step_check_protocol(role, PROTOCOL_SCPI, fixture, error);
}

bool scpi_rules_admit_channel(const char *role, const char *command, const Fixture *fixture, GError **error)
{
    int own = fixture_role(fixture, role)->config.channel;
    /* As a channel list, or as a keyword's suffix. */
    const char *list = strstr(command, "(@");
    const char *digits = list ? list + 2 : strpbrk(command, G_CSET_DIGITS);
    bool names_one = digits && g_ascii_isdigit(*digits) && (list || digits < header_parameters(command));
    return !names_one || g_ascii_strtoll(digits, NULL, 10) == own ||
           fail(error, ERROR_INPUT, "\"%s\" is for another channel than that of %s, which is %d", command, role, own);
}
