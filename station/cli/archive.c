#include "db/exchange/archive.h"

#include "common/clock.h"
#include "common/text.h"
#include "station/cli/cli.h"

static bool read_date(const char *text, gint64 *wall_ms, GError **error)
{
    g_autofree char *shown = text_printable(text);
    return clock_parse(text, wall_ms) ||
           fail(error, ERROR_INPUT, "--before \"%s\" must be a date or a time, as in 2026-03-01", shown);
}

static void say_staying(gint64 count, const char *why)
{
    if (count > 0)
        printf("%" G_GINT64_FORMAT " stay%s: %s\n", count, count == 1 ? "s" : "", why);
}

static int archive(Cli *cli, GError **error)
{
    const char *before = NULL;
    const char *target = NULL;
    const Flag flags[] = {
        {"db", "FILE", &cli->database_path, "The station's database", true},
        {"before", "DATE", &before, "Runs that finished before this date or time, in UTC", true},
        {"to", "FILE", &target, "A new file; or the archive of a command that was interrupted", true},
    };
    gint64 before_ms = 0;
    if (!cli_parse(cli, flags, error) || !read_date(before, &before_ms, error) ||
        !database_require_file(cli->database_path, "archiving", error) ||
        !database_require_file(target, "an archive", error) || !cli_open_database(cli, false, error))
        return EXIT_BY_ERROR;
    ArchiveCounts counts;
    bool done = archive_make(cli->database, before_ms, target, &counts, error);
    if (counts.held > 0)
        printf("%s holds %" G_GINT64_FORMAT " record%s; %" G_GINT64_FORMAT " left %s%s\n", target, counts.held,
               counts.held == 1 ? "" : "s", counts.moved, cli->database_path,
               done ? "" : ", and the same command again moves the rest");
    else if (done)
        puts("nothing to archive, so no file was made");
    if (!done)
        return EXIT_BY_ERROR;
    say_staying(counts.undelivered, "not yet delivered to every destination");
    say_staying(counts.with_unit, "the unit has an attempt that stays, or must still rest");
    if (counts.left == 0)
        return EXIT_PASS;
    return cli_fail(error, ERROR_INPUT,
                    "%s was there already, and takes no more: name a new file for the other %" G_GINT64_FORMAT, target,
                    counts.left);
}

const CliCommand CLI_ARCHIVE = {"archive", "", "Move old records to a file that verify accepts", archive};
