#include "common/text.h"
#include "db/quality/summary/refresh.h"
#include "station/cli/cli.h"

#include <errno.h>
#include <locale.h>
#include <signal.h>

static const CliCommand *const COMMANDS[] = {
    &CLI_LABEL,    &CLI_CHECK, &CLI_DISCOVER, &CLI_DOCTOR,     &CLI_RUN,     &CLI_SERVE,  &CLI_TRACE,  &CLI_REPLAY,
    &CLI_TRAFFIC,  &CLI_OFF,   &CLI_VERIFY,   &CLI_BACKUP,     &CLI_ARCHIVE, &CLI_PUSH,   &CLI_IMPORT, &CLI_EXPORT,
    &CLI_BACKFILL, &CLI_USER,  &CLI_TOKEN,    &CLI_CORRECTION, &CLI_GOLDEN,  &CLI_UPLINK, &CLI_DEMO,
};

static void print_usage(FILE *stream)
{
    fputs("Usage: lcmstation COMMAND [OPTION...]\n\nAn end-of-line test station for large LCD modules.\n\n", stream);
    for (size_t i = 0; i < G_N_ELEMENTS(COMMANDS); i++)
        fprintf(stream, "  %-10s %s\n", COMMANDS[i]->name, COMMANDS[i]->summary);
    fputs("\n\"lcmstation COMMAND --help\" lists a command's options.\n"
          "Exit codes: 0 pass or success, 1 fail, 2 bad usage or input, 3 station error, 4 aborted.\n",
          stream);
}

/* "--recipes DIR" may stand before the command too. */
static void move_command_first(int argc, char **argv)
{
    int position = g_str_equal(argv[1], "--recipes") ? 3 : g_str_has_prefix(argv[1], "--recipes=") ? 2 : 1;
    for (; position > 1 && position < argc; position--) {
        char *command = argv[position];
        argv[position] = argv[position - 1];
        argv[position - 1] = command;
    }
}

static int dispatch(Cli *cli, GError **error)
{
    const char *word = cli->argv[0];
    const char *names[G_N_ELEMENTS(COMMANDS) + 1] = {NULL};
    for (size_t i = 0; i < G_N_ELEMENTS(COMMANDS); i++) {
        cli->command = COMMANDS[i];
        if (g_str_equal(COMMANDS[i]->name, word))
            return COMMANDS[i]->run(cli, error);
        names[i] = COMMANDS[i]->name;
    }
    if (g_str_equal(word, "--version")) {
        puts("lcmstation " LCM_VERSION);
        return EXIT_PASS;
    }
    if (g_strv_contains((const char *[]){"--help", "-h", "help", NULL}, word)) {
        print_usage(stdout);
        return EXIT_PASS;
    }
    g_autofree char *hint = text_suggest(word, names);
    return cli_fail(error, ERROR_INPUT, "unknown command \"%s\"%s", word, hint);
}

int main(int argc, char **argv)
{
    /* Text is UTF-8, and numbers have a decimal point, whatever the user's locale. */
    setlocale(LC_CTYPE, "C.UTF-8");
    /* A closed pipe or a file size limit must be an error from write(), not the end of a process that holds 500 W. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    database_set_upgrade_hook(summary_refresh_all);
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_BAD_INPUT;
    }
    move_command_first(argc, argv);
    g_autoptr(GError) error = NULL;
    Cli cli = {.argc = argc - 1, .argv = argv + 1};
    int code = dispatch(&cli, &error);
    g_clear_pointer(&cli.database, database_close);
    g_clear_pointer(&cli.bench, bench_free);
    g_clear_pointer(&cli.catalog, catalog_close);
    if (error) {
        cli_say("%s", error->message);
        return error_is(error, ERROR_INPUT) || error_is(error, ERROR_NOT_FOUND) ? EXIT_BAD_INPUT : EXIT_STATION_ERROR;
    }
    if (fflush(stdout) == 0 && !ferror(stdout))
        return code;
    cli_say("cannot write the output: %s", g_strerror(errno));
    /* The code of a run is its stored verdict, whether or not anybody is reading. */
    return code != EXIT_PASS || g_str_equal(argv[1], CLI_RUN.name) ? code : EXIT_STATION_ERROR;
}
