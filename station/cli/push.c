#include "db/exchange/push.h"
#include "common/text.h"
#include "db/exchange/plant.h"
#include "station/cli/cli.h"

static void say_refused(const char *id, const char *why)
{
    g_autofree char *shown = text_printable(id);
    cli_say("run %s: %s", shown, why);
}

static int push(Cli *cli, GError **error)
{
    const char *url = NULL;
    const Flag flags[] = {
        {"db", "FILE", &cli->database_path, "The station's database", true},
        {"to", "URL", &url, "The plant's, as postgresql://USER@HOST/DATABASE; the password may be in ~/.pgpass", true},
    };
    g_autoptr(Database) plant = NULL;
    if (!cli_parse(cli, flags, error) || !database_require_file(cli->database_path, "--db of push", error) ||
        !cli_open_database(cli, false, error) || !(plant = plant_open(url, NULL, error)))
        return EXIT_BY_ERROR;
    PushCounts counts;
    bool pushed = push_history(cli->database, plant, say_refused, &counts, error);
    printf("%s: %" G_GINT64_FORMAT " sent, %" G_GINT64_FORMAT " there already", database_name(plant), counts.sent,
           counts.known);
    if (counts.refused)
        printf(", %" G_GINT64_FORMAT " refused", counts.refused);
    puts(pushed ? "" : "; the same command again sends the rest");
    return !pushed ? EXIT_BY_ERROR : counts.refused ? EXIT_FAIL : EXIT_PASS;
}

const CliCommand CLI_PUSH = {"push", "", "Send the plant's PostgreSQL the finished runs that it lacks", push};
