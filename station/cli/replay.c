#include "station/cli/cli.h"
#include "station/replay/comparison.h"
#include "station/replay/transcript.h"

static int replay_command(Cli *cli, GError **error)
{
    const Flag flags[] = {
        {"db", "FILE", &cli->database_path, "The database, which is only read", true},
        {"recipes", "DIR", &cli->recipes, "Replay under the recipe that this folder gives, not the stored one", false},
        {"json", NULL, &cli->as_json, "Print the differences and the replay's record as JSON", false},
    };
    g_autoptr(Replay) replay = NULL;
    if (!cli_parse(cli, flags, error) || !database_require_file(cli->database_path, "replay", error) ||
        !cli_open_database(cli, false, error) ||
        !(replay = replay_run(cli->database, cli->operands[0], cli->recipes, error)))
        return EXIT_BY_ERROR;
    g_autoptr(json_t) comparison = comparison_to_json(replay);
    g_autoptr(GString) table = g_string_new(NULL);
    if (cli->as_json)
        cli_print_json(json_incref(comparison));
    else
        comparison_append_table(table, replay, comparison);
    fputs(table->str, stdout);
    return json_is_true(json_object_get(comparison, "same"))       ? EXIT_PASS
           : json_is_true(json_object_get(comparison, "complete")) ? EXIT_FAIL
                                                                   : EXIT_STATION_ERROR;
}

const CliCommand CLI_REPLAY = {"replay", "RUN", "Run a stored run again from its traffic, and show what differs",
                               replay_command};

static int traffic_command(Cli *cli, GError **error)
{
    const char *role = NULL;
    gboolean is_whole = FALSE;
    const Flag flags[] = {
        {"db", "FILE", &cli->database_path, "The database", true},
        {"role", "ROLE", &role, "Only this instrument's traffic", false},
        {"whole", NULL, &is_whole, "Do not shorten long replies", false},
    };
    g_autoptr(Record) record = NULL;
    g_autoptr(GPtrArray) recordings = NULL;
    if (!cli_parse(cli, flags, error) || !database_require_file(cli->database_path, "recorded traffic", error) ||
        !cli_open_database(cli, false, error) ||
        !replay_find(cli->database, cli->operands[0], &record, &recordings, error))
        return EXIT_BY_ERROR;
    const RecordHead *head = &record->head;
    printf("run %s of %s: %s\n", head->id, head->unit.serial, VERDICT_NAMES[head->verdict]);
    for (guint i = 0; i < recordings->len; i++) {
        if (i > 0)
            puts("(the run is resumed here)");
        if (!transcript_print(stdout, recordings->pdata[i], role, is_whole, error))
            return EXIT_BY_ERROR;
    }
    return EXIT_PASS;
}

const CliCommand CLI_TRAFFIC = {"traffic", "RUN", "Print what a run said to its instruments; RUN is an id or a serial",
                                traffic_command};
