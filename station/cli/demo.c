#include "common/installation.h"
#include "station/cli/cli.h"

#include <errno.h>
#include <signal.h>
#include <unistd.h>

static int demo(Cli *cli, GError **error)
{
    const char *port = "8470";
    const char *database = "";
    const Flag flags[] = {
        {"port", "PORT", &port, "Where to serve the pages; 8470, or a free one if that is taken", false},
        {"db", "NEW-FILE", &database, "Keep the demo's records there; by default they go when it ends", false},
    };
    g_autofree char *data = NULL;
    if (!cli_parse(cli, flags, error) || !(data = data_folder(error)))
        return EXIT_BY_ERROR;
    if (!g_ascii_string_to_unsigned(port, 10, 0, G_MAXUINT16, NULL, NULL))
        return cli_fail(error, ERROR_INPUT, "--port takes a number up to 65535, not \"%s\"", port);
    if (g_file_test(database, G_FILE_TEST_EXISTS))
        return cli_fail(error, ERROR_INPUT, "%s exists; the demo's made-up records go in a new file only", database);
    g_autofree char *script = g_build_filename(data, "scripts", "demo.sh", NULL);
    g_autofree char *programs = program_folder();
    signal(SIGPIPE, SIG_DFL);
    execlp("bash", "bash", script, programs, port, database, NULL);
    return cli_fail(error, ERROR_INPUT, "the demo needs bash: %s", g_strerror(errno));
}

const CliCommand CLI_DEMO = {"demo", "", "Test six simulated modules, then serve the pages", demo};
