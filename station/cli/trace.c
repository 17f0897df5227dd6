#include "common/text.h"
#include "db/exchange/archive.h"
#include "db/runs/history.h"
#include "station/cli/cli.h"
#include "station/label/lot_mark.h"
#include "station/report/table.h"

static int trace(Cli *cli, GError **error)
{
    const Flag flags[] = {
        {"db", "FILE", &cli->database_path, "The station's database, or the plant's URL", true},
        {"json", NULL, &cli->as_json, "Print {\"serial\", \"runs\"} with the whole records", false},
    };
    if (!cli_parse(cli, flags, error))
        return EXIT_BY_ERROR;
    g_autofree char *serial = lot_mark_serial(cli->operands[0]);
    if (!*serial || !text_is_plain(serial)) {
        g_autofree char *shown = text_printable(cli->operands[0]);
        return cli_fail(error, ERROR_INPUT, "\"%s\" is not a serial", shown);
    }
    g_autoptr(GPtrArray) records =
        cli_open_database(cli, false, error) ? history_unit(cli->database, serial, error) : NULL;
    g_autofree char *archived = records ? archive_locate(cli->database, serial, error) : NULL;
    if (!archived)
        return EXIT_BY_ERROR;
    if (*archived)
        cli_say("%s has archived runs, which are not shown: %s", serial, archived);
    else if (records->len == 0)
        cli_say("%s has no run of %s", database_name(cli->database), serial);
    if (cli->as_json) {
        cli_print_json(history_unit_to_json(serial, records));
        return EXIT_PASS;
    }
    g_autoptr(GString) text = g_string_new(NULL);
    for (guint i = 0; i < records->len; i++)
        table_append_record(g_string_append(text, i ? "\n" : ""), records->pdata[i], cli_wants_colour());
    fputs(text->str, stdout);
    return EXIT_PASS;
}

const CliCommand CLI_TRACE = {"trace", "SERIAL", "Show every run of one unit, oldest first", trace};
