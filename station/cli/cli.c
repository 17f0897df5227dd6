#include "station/cli/cli.h"

#include "station/label/image.h"
#include "station/steps/table.h"

#include <unistd.h>

static bool check_operands(const CliCommand *command, char **operands, GError **error)
{
    guint count = g_strv_length(operands);
    guint most = !*command->operands ? 0 : strstr(command->operands, "...") ? G_MAXUINT : 1;
    if (count == 0 && most > 0 && command->operands[0] != '[')
        return fail(error, ERROR_INPUT, "%s is missing", command->operands);
    return count <= most ||
           fail(error, ERROR_INPUT, "unexpected \"%s\" (put quotes around text that has blanks)", operands[most]);
}

static bool parse(Cli *cli, const Flag *flags, size_t count, GError **error)
{
    const CliCommand *command = cli->command;
    int argc = cli->argc;
    char **argv = cli->argv;
    g_autofree GOptionEntry *entries = g_new0(GOptionEntry, count + 1);
    g_autofree char **values = g_new0(char *, count + 1);
    /* As file names, values keep their bytes whatever the locale. */
    for (size_t i = 0; i < count; i++) {
        GOptionArg kind = flags[i].value_name ? G_OPTION_ARG_FILENAME : G_OPTION_ARG_NONE;
        void *target = flags[i].value_name ? &values[i] : flags[i].target;
        entries[i] = (GOptionEntry){flags[i].name, 0, 0, kind, target, flags[i].help, flags[i].value_name};
    }
    g_autoptr(GOptionContext) context = g_option_context_new(command->operands);
    g_option_context_set_summary(context, command->summary);
    g_option_context_add_main_entries(context, entries, NULL);
    g_autoptr(GError) cause = NULL;
    if (!g_option_context_parse(context, &argc, &argv, &cause))
        return fail(error, ERROR_INPUT, "%s", cause->message);
    /* GLib allocates each value; interning lets them all last without an owner. */
    for (size_t i = 0; i < count; i++) {
        if (values[i])
            *(const char **)flags[i].target = g_intern_string(values[i]);
        g_free(values[i]);
    }
    for (size_t i = 0; i < count; i++)
        if (flags[i].required && !*(const char **)flags[i].target)
            return fail(error, ERROR_INPUT, "--%s %s is missing", flags[i].name, flags[i].value_name);
    argv[argc] = NULL;
    cli->operands = argv + 1 + (argc > 1 && g_str_equal(argv[1], "--"));
    return check_operands(command, cli->operands, error);
}

bool cli_parse_flags(Cli *cli, const Flag *flags, size_t count, GError **error)
{
    g_autofree char *name = g_strconcat("lcmstation ", cli->command->name, NULL);
    g_set_prgname(name);
    g_autoptr(GError) cause = NULL;
    return parse(cli, flags, flags[count - 1].name ? count : count - 1, &cause) ||
           fail(error, ERROR_INPUT, "%s; see \"%s --help\"", cause->message, name);
}

int cli_run_action(Cli *cli, const CliCommand *actions, const char *usage, const char *footer, GError **error)
{
    const char *parent = cli->command->name;
    const char *word = cli->argc > 1 ? cli->argv[1] : "";
    g_autoptr(GString) words = g_string_new(NULL);
    for (const CliCommand *action = actions; action->name; action++) {
        g_string_append_printf(words, "%s%s", words->len ? ", " : "", action->name);
        if (!g_str_equal(action->name, word))
            continue;
        g_autofree char *name = g_strconcat(parent, " ", word, NULL);
        const CliCommand command = {name, action->operands, action->summary, action->run};
        *cli = (Cli){&command, cli->argc - 1, .argv = cli->argv + 1};
        int code = action->run(cli, error);
        cli->command = NULL;
        return code;
    }
    if (!g_str_equal(word, "--help") && !g_str_equal(word, "-h"))
        return cli_fail(error, ERROR_INPUT, "\"%s\" must be followed by one of: %s", parent, words->str);
    printf("Usage: lcmstation %s %s\n\n", parent, usage);
    for (const CliCommand *action = actions; action->name; action++)
        printf("  %-9s %s\n", action->name, action->summary);
    fputs(footer, stdout);
    return EXIT_PASS;
}

bool cli_open_database(Cli *cli, bool create, GError **error)
{
    return (cli->database = database_open(cli->database_path, create, error)) != NULL;
}

bool cli_open_catalog(Cli *cli, GError **error)
{
    return (cli->catalog = catalog_open(cli->recipes, steps_compile_plan, error)) != NULL;
}

bool cli_open_bench(Cli *cli, GError **error)
{
    return cli_open_catalog(cli, error) && (cli->bench = bench_load(cli->catalog, cli->bench_path, error)) &&
           (!cli->fixture_name || (cli->fixture = bench_find_fixture(cli->bench, cli->fixture_name, error)));
}

const char *cli_choose_label(const char *text, const char *image, const char *text_name, const char *image_flag,
                             GError **error)
{
    if (!text == !image)
        return fail_null(error, ERROR_INPUT, text ? "give %s or %s FILE, not both" : "%s is missing, or else %s FILE",
                         text_name, image_flag);
    g_autofree char *read = image ? image_file_label(image, error) : NULL;
    return image ? g_intern_string(read) : text;
}

void cli_print_json(json_t *json)
{
    json_dumpf(json, stdout, JSON_STYLE | (isatty(STDOUT_FILENO) ? JSON_INDENT(2) : JSON_COMPACT));
    putchar('\n');
    json_decref(json);
}

/* A URL that is typed where a file belongs comes back in a message, and messages end up in logs. */
static void hide_passwords(char *line)
{
    if (!strstr(line, "://"))
        return;
    g_autoptr(GRegex) secret =
        g_regex_new("(://[^/:@\\s]*:\\K\\S+(?=@))|([?&]password=\\K[^&\\s]+)", G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    for (g_regex_match(secret, line, 0, &match); g_match_info_matches(match); g_match_info_next(match, NULL)) {
        int start = 0;
        int end = 0;
        g_match_info_fetch_pos(match, 0, &start, &end);
        memset(line + start, '*', (size_t)(end - start));
    }
}

void cli_say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *line = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    hide_passwords(line);
    fprintf(stderr, "lcmstation: %s\n", line);
}

void cli_say_line(const char *line)
{
    cli_say("%s", line);
}

bool cli_wants_colour(void)
{
    return isatty(STDOUT_FILENO) && !g_getenv("NO_COLOR") && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
}
