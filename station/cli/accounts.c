/* The commands `user` and `token`, which differ only in their secret. */
#include "db/admin/accounts.h"
#include "common/clock.h"
#include "common/text.h"
#include "station/cli/cli.h"
#include "station/http/secret.h"

#include <sodium.h>
#include <unistd.h>

#define LONGEST_NAME 50 /* characters; at four bytes each, still short enough for a record */

typedef enum { ACTION_ADD, ACTION_LIST, ACTION_REMOVE, ACTION_ROLE, ACTION_PASSWORD } Action;

typedef struct {
    const char *word; /* NULL ends a table */
    Action action;
    const char *summary;
} Subcommand;

static const Subcommand USER_SUBCOMMANDS[] = {
    {"add", ACTION_ADD, "Add a user; the password comes from the terminal or standard input"},
    {"list", ACTION_LIST, "List the users"},
    {"remove", ACTION_REMOVE, "Remove a user, and end their sessions"},
    {"role", ACTION_ROLE, "Change a user's role"},
    {"password", ACTION_PASSWORD, "Change a user's password, and end their sessions"},
    {0},
};

static const Subcommand TOKEN_SUBCOMMANDS[] = {
    {"add", ACTION_ADD, "Make a token for a program, and print it this once"},
    {"list", ACTION_LIST, "List the tokens"},
    {"revoke", ACTION_REMOVE, "Revoke a token"},
    {"role", ACTION_ROLE, "Change a token's role"},
    {0},
};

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
    if (again && !g_str_equal(password, again)) {
        fail(error, ERROR_INPUT, "the two passwords differ");
        return NULL;
    }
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
static json_t *change_account(Database *database, const Subcommand *subcommand, const Account *account, GError **error)
{
    static bool (*const CHANGES[])(Database *, const Account *, GError **) = {
        [ACTION_ADD] = accounts_add,
        [ACTION_REMOVE] = accounts_remove,
        [ACTION_ROLE] = accounts_set_role,
        [ACTION_PASSWORD] = accounts_set_hash,
    };
    g_autofree char *action = g_strconcat(ACCOUNT_KIND_NAMES[account->kind], ".", subcommand->word, NULL);
    g_autofree char *actor = g_utf8_make_valid(g_get_user_name(), -1);
    const AuditEntry entry = {clock_wall_ms(), actor,         "command line",
                              action,          account->name, account->role ? ACCOUNT_ROLE_NAMES[account->role] : NULL};
    g_autoptr(json_t) list = json_array();
    Listing listing = {account, list};
    bool done = database_begin_write(database, error) && accounts_each(database, add_to_list, &listing, error) &&
                CHANGES[subcommand->action](database, account, error) &&
                accounts_each(database, add_to_list, &listing, error) && audit_add(database, &entry, error);
    return database_end_transaction(database, done, error)
               ? json_incref(json_array_get(list, json_array_size(list) - 1))
               : NULL;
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

static bool run_subcommand(AccountKind kind, const Subcommand *subcommand, int argc, char **argv, GError **error)
{
    Action action = subcommand->action;
    const char *path = NULL;
    const char *role = NULL;
    gboolean as_json = FALSE;
    char **operands = NULL;
    const Flag flags[] = {
        {"db", "FILE", &path, "The station's database, or the plant's URL", true},
        {"json", NULL, &as_json, "Print JSON", false},
        {action == ACTION_ADD || action == ACTION_ROLE ? "role" : NULL, "ROLE", &role, "viewer, operator or engineer",
         true},
        END_FLAGS,
    };
    g_autofree char *name = g_strconcat(ACCOUNT_KIND_NAMES[kind], " ", subcommand->word, NULL);
    const CliCommand command = {name, action == ACTION_LIST ? "" : "NAME", subcommand->summary, NULL};
    Account account = {.kind = kind};
    if (!cli_parse(&command, flags, argc, argv, &operands, error) || (role && !read_role(role, &account.role, error)) ||
        (operands[0] && !check_name(operands[0], error)))
        return false;
    account.name = operands[0];
    g_autofree char *token = kind == ACCOUNT_TOKEN && action == ACTION_ADD ? secret_new_key() : NULL;
    g_autofree char *hash = token ? secret_hash_key(token) : NULL;
    if (kind == ACCOUNT_USER && (action == ACTION_ADD || action == ACTION_PASSWORD) &&
        !(hash = hash_new_password(error)))
        return false;
    account.hash = hash;
    account.created_ms = clock_wall_ms();
    g_autoptr(Database) database = database_open(path, action == ACTION_ADD, error);
    if (!database || action == ACTION_LIST)
        return database && list_accounts(database, &account, as_json, error);
    g_autoptr(json_t) changed = change_account(database, subcommand, &account, error);
    if (!changed)
        return false;
    print_change(changed, action, token, as_json);
    gint64 left = 1;
    if (action == ACTION_REMOVE && accounts_count(database, &left, NULL) && left == 0)
        cli_say(
            "no account is left: a running service lets nobody in, and the next one will be open, on loopback only");
    return true;
}

static int dispatch(AccountKind kind, const Subcommand *subcommands, int argc, char **argv, GError **error)
{
    const char *word = argc > 1 ? argv[1] : "";
    g_autoptr(GString) words = g_string_new(NULL);
    for (const Subcommand *subcommand = subcommands; subcommand->word; subcommand++) {
        if (g_str_equal(subcommand->word, word))
            return run_subcommand(kind, subcommand, argc - 1, argv + 1, error) ? EXIT_PASS : EXIT_BY_ERROR;
        g_string_append_printf(words, "%s%s", words->len ? ", " : "", subcommand->word);
    }
    if (!g_str_equal(word, "--help") && !g_str_equal(word, "-h")) {
        fail(error, ERROR_INPUT, "\"%s\" must be followed by one of: %s", argv[0], words->str);
        return EXIT_BY_ERROR;
    }
    printf("Usage: lcmstation %s ACTION [NAME] --db FILE [--role ROLE] [--json]\n\n", argv[0]);
    for (const Subcommand *subcommand = subcommands; subcommand->word; subcommand++)
        printf("  %-9s %s\n", subcommand->word, subcommand->summary);
    puts("\nThe roles are viewer, operator and engineer.");
    return EXIT_PASS;
}

static int user_command(int argc, char **argv, GError **error)
{
    return dispatch(ACCOUNT_USER, USER_SUBCOMMANDS, argc, argv, error);
}

static int token_command(int argc, char **argv, GError **error)
{
    return dispatch(ACCOUNT_TOKEN, TOKEN_SUBCOMMANDS, argc, argv, error);
}

const CliCommand CLI_USER = {"user", "ACTION", "Manage the people who may use the service", user_command};
const CliCommand CLI_TOKEN = {"token", "ACTION", "Manage the programs that may use the service", token_command};
