/* The commands `user` and `token`, which differ only in their secret. */
#include "db/admin/accounts.h"
#include "common/clock.h"
#include "common/text.h"
#include "station/cli/cli.h"
#include "station/service/secret.h"

#include <sodium.h>
#include <unistd.h>

#define LONGEST_NAME 50 /* characters; at four bytes each, still short enough for a record */

typedef enum { ACTION_ADD, ACTION_LIST, ACTION_ROLE, ACTION_PASSWORD, ACTION_REMOVE } Action;
/* "revoke" is the word for removing a token. */
static const char *const ACTION_WORDS[] = {"add", "list", "role", "password", "remove", "revoke", NULL};

static bool check_name(const char *name, GError **error)
{
    return (*name && text_is_plain(name) && g_utf8_strlen(name, -1) <= LONGEST_NAME && *name != ' ' &&
            !g_str_has_suffix(name, " ")) ||
           fail(error, ERROR_INPUT, "a name must be plain text of 1 to %d characters, with no blank at either end",
                LONGEST_NAME);
}

static bool read_role(const char *word, AccountRole *role, GError **error)
{
    int index = text_index(ACCOUNT_ROLE_NAMES, word);
    *role = (AccountRole)MAX(index, 0);
    return *role > ROLE_PUBLIC || fail(error, ERROR_INPUT, "--role must be viewer, operator or engineer");
}

static void forget(char *password)
{
    sodium_memzero(password, strlen(password));
    g_free(password);
}

typedef char Password;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Password, forget)

static Password *read_password(const char *prompt)
{
    /* Room for more than the longest password, so that a longer one is refused rather than cut. */
    char line[4 * PASSWORD_MOST_CHARACTERS + 8] = "";
    char *typed = isatty(STDIN_FILENO) ? getpass(prompt) : fgets(line, sizeof line, stdin);
    Password *password = typed ? g_strndup(typed, strcspn(typed, "\r\n")) : g_strdup("");
    if (typed)
        sodium_memzero(typed, strlen(typed));
    return password;
}

static char *hash_new_password(GError **error)
{
    g_autoptr(Password) password = read_password("Password: ");
    g_autoptr(Password) again = isatty(STDIN_FILENO) ? read_password("Again: ") : NULL;
    if (again && !g_str_equal(password, again))
        return fail_null(error, ERROR_INPUT, "the two passwords differ");
    return secret_hash_password(password, error);
}

typedef struct {
    const Account *like; /* its kind, and its name if it has one */
    json_t *list;
} Listing;

static void add_to_list(const Account *account, const char *session_hash, G_GNUC_UNUSED gint64 expires_ms, void *data)
{
    const Listing *listing = data;
    const Account *like = listing->like;
    if (session_hash || account->kind != like->kind || (like->name && !g_str_equal(like->name, account->name)))
        return;
    g_autofree char *created = clock_format(account->created_ms);
    json_array_append_new(listing->list, json_pack("{ss ss ss}", "name", account->name, "role",
                                                   ACCOUNT_ROLE_NAMES[account->role], "created_at", created));
}

static bool list_accounts(Database *database, const Account *like, bool as_json, GError **error)
{
    g_autoptr(json_t) list = json_array();
    if (!accounts_each(database, add_to_list, &(Listing){like, list}, error))
        return false;
    if (as_json)
        cli_print_json(json_pack("{sO}", like->kind == ACCOUNT_USER ? "users" : "tokens", list));
    for (size_t i = 0; !as_json && i < json_array_size(list); i++) {
        const json_t *account = json_array_get(list, i);
        printf("%-8s  %.10s  %s\n", json_text(account, "role"), json_text(account, "created_at"),
               json_text(account, "name"));
    }
    return true;
}

/* The change and its audit entry are one transaction. Returns the account as it is now, or as it last was. */
static json_t *change_account(Database *database, Action change, const char *word, const Account *account,
                              GError **error)
{
    static bool (*const CHANGES[])(Database *, const Account *, GError **) = {
        [ACTION_ADD] = accounts_add,
        [ACTION_REMOVE] = accounts_remove,
        [ACTION_ROLE] = accounts_set_role,
        [ACTION_PASSWORD] = accounts_set_hash,
    };
    g_autofree char *action = g_strconcat(ACCOUNT_KIND_NAMES[account->kind], ".", word, NULL);
    g_autofree char *actor = g_utf8_make_valid(g_get_user_name(), -1);
    const AuditEntry entry = {clock_wall_ms(), actor,         "command line",
                              action,          account->name, account->role ? ACCOUNT_ROLE_NAMES[account->role] : NULL};
    g_autoptr(json_t) list = json_array();
    Listing listing = {account, list};
    bool done = database_begin_write(database, error) && accounts_each(database, add_to_list, &listing, error) &&
                CHANGES[change](database, account, error) && accounts_each(database, add_to_list, &listing, error) &&
                audit_add(database, &entry, error);
    json_t *latest = json_array_get(list, json_array_size(list) - 1);
    return database_end_transaction(database, done, error) ? json_incref(latest) : NULL;
}

static void print_change(json_t *account, Action action, const char *token, bool as_json)
{
    if (token)
        json_object_set_new(account, "token", json_string(token));
    if (as_json)
        cli_print_json(json_incref(account));
    else if (token)
        puts(token);
    else
        printf("%s: %s\n", json_text(account, "name"),
               action == ACTION_REMOVE     ? "removed"
               : action == ACTION_PASSWORD ? "has a new password"
                                           : json_text(account, "role"));
    if (token && !as_json)
        cli_say("only the token's hash is kept, so it cannot be shown again");
}

static int run_action(Cli *cli, GError **error)
{
    AccountKind kind = g_str_has_prefix(cli->command->name, CLI_USER.name) ? ACCOUNT_USER : ACCOUNT_TOKEN;
    Action action = (Action)MIN(text_index(ACTION_WORDS, cli->argv[0]), ACTION_REMOVE);
    const char *role = NULL;
    const Flag flags[] = {
        {"db", "FILE", &cli->database_path, "The station's database, or the plant's URL", true},
        {"json", NULL, &cli->as_json, "Print JSON", false},
        {action == ACTION_ADD || action == ACTION_ROLE ? "role" : NULL, "ROLE", &role, "viewer, operator or engineer",
         true},
    };
    Account account = {.kind = kind};
    if (!cli_parse(cli, flags, error) || (role && !read_role(role, &account.role, error)) ||
        (cli->operands[0] && !check_name(cli->operands[0], error)))
        return EXIT_BY_ERROR;
    account.name = cli->operands[0];
    g_autofree char *token = kind == ACCOUNT_TOKEN && action == ACTION_ADD ? secret_new_key() : NULL;
    g_autofree char *hash = token ? secret_hash_key(token) : NULL;
    if (kind == ACCOUNT_USER && (action == ACTION_ADD || action == ACTION_PASSWORD) &&
        !(hash = hash_new_password(error)))
        return EXIT_BY_ERROR;
    account.hash = hash;
    account.created_ms = clock_wall_ms();
    Database *database = cli_open_database(cli, action == ACTION_ADD, error) ? cli->database : NULL;
    if (!database || action == ACTION_LIST)
        return database && list_accounts(database, &account, cli->as_json, error) ? EXIT_PASS : EXIT_BY_ERROR;
    g_autoptr(json_t) changed = change_account(database, action, cli->argv[0], &account, error);
    if (!changed)
        return EXIT_BY_ERROR;
    print_change(changed, action, token, cli->as_json);
    gint64 left = 1;
    if (action == ACTION_REMOVE && accounts_count(database, &left, NULL) && left == 0)
        cli_say(
            "no account is left: a running service lets nobody in, and the next one will be open, on loopback only");
    return EXIT_PASS;
}

static const CliCommand USER_ACTIONS[] = {
    {"add", "NAME", "Add a user; the password comes from the terminal or standard input", run_action},
    {"list", "", "List the users", run_action},
    {"remove", "NAME", "Remove a user, and end their sessions", run_action},
    {"role", "NAME", "Change a user's role", run_action},
    {"password", "NAME", "Change a user's password, and end their sessions", run_action},
    {0},
};

static const CliCommand TOKEN_ACTIONS[] = {
    {"add", "NAME", "Make a token for a program, and print it this once", run_action},
    {"list", "", "List the tokens", run_action},
    {"revoke", "NAME", "Revoke a token", run_action},
    {"role", "NAME", "Change a token's role", run_action},
    {0},
};

static int accounts(Cli *cli, GError **error)
{
    return cli_run_action(cli, cli->command == &CLI_USER ? USER_ACTIONS : TOKEN_ACTIONS,
                          "ACTION [NAME] --db FILE [--role ROLE] [--json]",
                          "\nThe roles are viewer, operator and engineer.\n", error);
}

const CliCommand CLI_USER = {"user", "ACTION", "Manage the people who may use the service", accounts};
const CliCommand CLI_TOKEN = {"token", "ACTION", "Manage the programs that may use the service", accounts};
