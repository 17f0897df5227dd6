#include "common/text.h"
#include "db/exchange/import_spool.h"
#include "station/cli/cli.h"
#include "station/cli/simulated_run.h"
#include "station/report/json_stream.h"
#include "station/report/openhtf_reader.h"
#include "station/report/record_reader.h"

/* Gives NULL without an error for an object that is to be left out. */
typedef Record *(*Converter)(json_t *object, void *data, GError **error);

static bool gather(ImportSpool *spool, const char *path, Converter convert, void *data, GError **error)
{
    g_autoptr(JsonStream) stream = json_stream_open(path, error);
    for (;;) {
        g_autoptr(json_t) object = NULL;
        if (!stream || !json_stream_next(stream, &object, error))
            return false;
        if (!object)
            return true;
        g_autoptr(GError) cause = NULL;
        g_autoptr(Record) record = convert(object, data, &cause);
        if (cause)
            return fail(error, ERROR_INPUT, "%s: %s", json_stream_place(stream), cause->message);
        if (record && !import_spool_add(spool, record, json_stream_place(stream), error))
            return false;
    }
}

static void say_differs(const char *origin, const char *id)
{
    cli_say("%s: run %s is stored already, with other content; the stored one stays", origin, id);
}

static int take_in(Cli *cli, Converter convert, void *data, DifferenceHook differs, GError **error)
{
    g_autoptr(ImportSpool) spool = import_spool_new(error);
    if (!spool)
        return EXIT_BY_ERROR;
    g_autoptr(GError) cause = NULL;
    for (char **file = cli->operands; *file; file++)
        if (!gather(spool, *file, convert, data, &cause))
            return cli_fail(error, cause->code, "%s; nothing was imported", cause->message);
    if (!cli_open_database(cli, true, error))
        return EXIT_BY_ERROR;
    ImportCounts counts;
    bool stored = import_spool_store(spool, cli->database, differs, &counts, error);
    printf("%s: %" G_GINT64_FORMAT " imported, %" G_GINT64_FORMAT " there already", database_name(cli->database),
           counts.added, counts.known);
    if (counts.archived)
        printf(", %" G_GINT64_FORMAT " in its archives", counts.archived);
    if (counts.differing)
        printf(", %" G_GINT64_FORMAT " left out for differing from the stored run", counts.differing);
    puts(stored ? "" : "; the same command again imports the rest");
    return !stored ? EXIT_BY_ERROR : counts.differing ? EXIT_FAIL : EXIT_PASS;
}

static Record *read_record(json_t *object, void *data, GError **error)
{
    OpenhtfReader *reader = data;
    return openhtf_is_record(object) ? openhtf_to_record(reader, object, error)
                                     : record_from_json(object, reader->ignored, error);
}

static int import(Cli *cli, GError **error)
{
    const char *suffix = NULL;
    const Flag flags[] = {
        {"db", "FILE", &cli->database_path, "The database, which is created if need be; or the plant's URL", true},
        {"suffix", "S", &suffix, "What other programs' OpenHTF records tested; by default, what each says", false},
        FLAG_RECIPES(cli),
    };
    if (!cli_parse(cli, flags, error) || !cli_open_catalog(cli, error))
        return EXIT_BY_ERROR;
    g_autoptr(GHashTable) ignored = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    OpenhtfReader reader = {cli->catalog, suffix, ignored, 0};
    int code = take_in(cli, read_record, &reader, say_differs, error);
    if (reader.without_unit > 0 && code != EXIT_BY_ERROR)
        cli_say("%d left out for having ended before a unit was named", reader.without_unit);
    guint count = 0;
    g_autofree char **names = (char **)g_hash_table_get_keys_as_array(ignored, &count);
    qsort(names, count, sizeof *names, text_compare_entries);
    g_autofree char *list = g_strjoinv(", ", names);
    if (count > 0 && code != EXIT_BY_ERROR)
        cli_say("a record has no such fields, so they were left out: %s", list);
    return code;
}

const CliCommand CLI_IMPORT = {"import", "FILE...", "Add records from JSON lines or OpenHTF; - is standard input",
                               import};

static Record *judge_readings(json_t *object, void *judge, GError **error)
{
    return simulated_run_judge(judge, object, error);
}

static int backfill(Cli *cli, GError **error)
{
    const Flag flags[] = {
        {"db", "FILE", &cli->database_path, "The database, which is created if need be; or the plant's URL", true},
        FLAG_RECIPES(cli),
    };
    if (!cli_parse(cli, flags, error) || !cli_open_catalog(cli, error))
        return EXIT_BY_ERROR;
    g_autoptr(Arena) arena = arena_new();
    return take_in(cli, judge_readings, simulated_runs_new(arena, cli->catalog), NULL, error);
}

const CliCommand CLI_BACKFILL = {"backfill", "FILE",
                                 "Judge what \"lcmsim --history\" prints, and store it as simulated runs", backfill};
