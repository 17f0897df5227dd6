#include "instruments/roles/access.h"

#include "common/text.h"
#include "instruments/roles/table.h"
#include "instruments/scpi/header.h"

static const RecipeAccess *access_of(const RoleType *type)
{
    static const RecipeAccess NOTHING = {0};
    return type->access ? type->access : &NOTHING;
}

bool access_precheck_command(const char *role, const Node *command, double *volts, GError **error)
{
    const RecipeAccess *access = access_of(role_type_find(role));
    *volts = NAN;
    if (!command->text[strspn(command->text, " ")] || !text_is_plain(command->text) || !g_str_is_ascii(command->text))
        return node_fail(command, error, "a command is one line of ASCII text, without tabs or curly quotes");
    return !access->precheck_command || access->precheck_command(role, command, volts, error);
}

static bool check_protocol(const Role *role, const char *protocol, GError **error)
{
    const Profile *profile = role->config.profile;
    return g_str_equal(profile_protocol_name(profile), protocol) ||
           fail(error, ERROR_INPUT, "%s (%s) speaks %s, not %s", role->config.role, profile->name,
                profile_protocol_name(profile), protocol);
}

bool access_check_command(const Role *role, const char *command, GError **error)
{
    const RecipeAccess *access = access_of(role->type);
    return check_protocol(role, "scpi", error) &&
           (access->allows_command ? access->allows_command(role, command, error)
                                   : fail(error, ERROR_INPUT, "a recipe may send nothing to %s", role->config.role));
}

bool access_check_register_read(const Role *role, GError **error)
{
    return check_protocol(role, "modbus", error) &&
           (access_of(role->type)->allows_register_reads ||
            fail(error, ERROR_INPUT, "a recipe may neither read nor write the registers of %s", role->config.role));
}

bool access_check_register_write(const Role *role, const Register *where, GError **error)
{
    const RecipeAccess *access = access_of(role->type);
    /* A write is read back. */
    return access_check_register_read(role, error) &&
           (access->allows_register_write
                ? access->allows_register_write(role, where, error)
                : fail(error, ERROR_INPUT, "a recipe may read the registers of %s, but not write them",
                       role->config.role));
}

bool access_check_channel(const Role *role, const char *command, GError **error)
{
    int own = role->config.channel;
    /* A channel is named by a channel list, or by a keyword's numeric suffix. */
    const char *list = strstr(command, "(@");
    const char *digits = list ? list + 2 : strpbrk(command, G_CSET_DIGITS);
    bool names_one = digits && g_ascii_isdigit(*digits) && (list || digits < header_parameters(command));
    return !names_one || g_ascii_strtoll(digits, NULL, 10) == own ||
           fail(error, ERROR_INPUT, "\"%s\" is for another channel than that of %s, which is %d", command,
                role->config.role, own);
}

/* A lenient instrument might take "OUTP,ON?" or "VOLT+30?" as settings, where we would see queries. */
static bool has_plain_header(const char *command)
{
    const char *header = command + strspn(command, " ");
    const char *end = header + strspn(header, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "*:_");
    end += *end == '?';
    return *end == ' ' || !*end;
}

bool access_is_plain_query(const char *command)
{
    return header_is_query(command) && !strchr(command, ';') && has_plain_header(command);
}

bool access_check_single_command(const char *role, const Node *command, GError **error)
{
    /* After a semicolon, a keyword's meaning depends on the one before. */
    if (strchr(command->text, ';'))
        return node_fail(command, error, "%s takes one command a step, without \";\"", role);
    return has_plain_header(command->text) ||
           node_fail(command, error, "\"%s\" needs a blank between its keywords and its values", command->text);
}

static bool is_reset(const char *command)
{
    static const char *const RESETS[] = {"*RST", "*RCL", "*TST?", "*CAL?", "SYS:PRE", "SYS:REB", NULL};
    g_autofree char *header = header_short_form(command);
    return g_strv_contains(RESETS, header);
}

bool access_check_harmless(const Node *command, bool is_harmless, GError **error)
{
    return (is_harmless && !is_reset(command->text)) ||
           node_fail(command, error,
                     "\"%s\" could upset the power sequence or take a rail out of the module's range; "
                     "use a power or rail step",
                     command->text);
}

bool access_allow_any_command(G_GNUC_UNUSED const Role *role, G_GNUC_UNUSED const char *command,
                              G_GNUC_UNUSED GError **error)
{
    return true;
}

static bool allow_any_write(G_GNUC_UNUSED const Role *role, G_GNUC_UNUSED const Register *where,
                            G_GNUC_UNUSED GError **error)
{
    return true;
}

static bool allow_queries(const Role *role, const char *command, GError **error)
{
    return (access_is_plain_query(command) && !is_reset(command)) ||
           fail(error, ERROR_INPUT, "\"%s\" could change a setting; %s takes only queries, one a step", command,
                role->config.role);
}

const RecipeAccess ACCESS_FULL = {NULL, access_allow_any_command, true, allow_any_write};
const RecipeAccess ACCESS_READ_ONLY = {NULL, allow_queries, true, NULL};
