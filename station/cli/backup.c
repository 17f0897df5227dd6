#include "db/sql/database.h"
#include "station/cli/cli.h"

static int back_up(int argc, char **argv, GError **error)
{
    const char *path = NULL;
    char **operands = NULL;
    const Flag flags[] = {{"db", "FILE", &path, "The station's database", true}, END_FLAGS};
    g_autoptr(Database) database = NULL;
    if (!cli_parse(&CLI_BACKUP, flags, argc, argv, &operands, error) ||
        !(database = database_open(path, false, error)) || !database_back_up(database, operands[0], error))
        return EXIT_BY_ERROR;
    printf("%s: a copy of %s\n", operands[0], path);
    return EXIT_PASS;
}

const CliCommand CLI_BACKUP = {"backup", "NEW-FILE", "Copy the database, while testing goes on", back_up};
