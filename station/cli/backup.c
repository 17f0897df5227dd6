#include "station/cli/cli.h"

static int back_up(Cli *cli, GError **error)
{
    const Flag flags[] = {{"db", "FILE", &cli->database_path, "The station's database", true}};
    if (!cli_parse(cli, flags, error) || !cli_open_database(cli, false, error) ||
        !database_back_up(cli->database, cli->operands[0], error))
        return EXIT_BY_ERROR;
    printf("%s: a copy of %s\n", cli->operands[0], cli->database_path);
    return EXIT_PASS;
}

const CliCommand CLI_BACKUP = {"backup", "NEW-FILE", "Copy the database, while testing goes on", back_up};
