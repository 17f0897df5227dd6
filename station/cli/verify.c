#include "db/exchange/archive.h"
#include "db/runs/chain.h"
#include "station/cli/cli.h"

/* An archive is also held against its `origin`, if that is given. */
static int verify_one(Database *database, const char *head, Database *origin, GError **error)
{
    const char *path = database_name(database);
    ChainReport report;
    bool read = chain_verify(database, head, &report, error) &&
                (!origin || archive_compare(origin, database, report.findings, error));
    g_autoptr(GPtrArray) findings = report.findings;
    for (guint i = 0; i < findings->len; i++)
        printf("%s\n", (const char *)findings->pdata[i]);
    if (!read)
        return EXIT_BY_ERROR;
    if (findings->len > 0) {
        printf("%s: NOT intact\n", path);
        return EXIT_FAIL;
    }
    printf("%s: %s%" G_GINT64_FORMAT " record%s intact", path, report.is_archive ? "an archive, " : "", report.sealed,
           report.sealed == 1 ? "" : "s");
    if (report.archived > 0)
        printf(", %" G_GINT64_FORMAT " more in archives", report.archived);
    printf("%s%s\n", *report.head ? ", head " : "", report.head);
    return EXIT_PASS;
}

static int verify(Cli *cli, GError **error)
{
    const char *head = NULL;
    const char *archive_path = NULL;
    const Flag flags[] = {
        {"db", "FILE", &cli->database_path, "The database, or a backup or an archive of it", true},
        {"head", "HASH", &head, "A head that an earlier verify printed, which must still be in the chain", false},
        {"archive", "FILE", &archive_path, "An archive, which must hold what the database says went there", false},
    };
    if (!cli_parse(cli, flags, error) ||
        !database_require_file(cli->database_path, "the hash chain stays with each station, so verify", error) ||
        !cli_open_database(cli, false, error))
        return EXIT_BY_ERROR;
    g_autoptr(Database) archive = NULL;
    if (archive_path && (!database_require_file(archive_path, "an archive", error) ||
                         !(archive = database_open(archive_path, false, error))))
        return EXIT_BY_ERROR;
    int code = verify_one(cli->database, head, NULL, error);
    int archive_code = archive && code != EXIT_BY_ERROR ? verify_one(archive, NULL, cli->database, error) : EXIT_PASS;
    return archive_code == EXIT_PASS ? code : archive_code;
}

const CliCommand CLI_VERIFY = {"verify", "", "Check that no finished record was edited, removed or reordered", verify};
