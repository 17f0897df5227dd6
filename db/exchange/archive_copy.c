#include "common/clock.h"
#include "db/exchange/archive_private.h"
#include "db/record/record_fields.h"
#include "db/runs/chain.h"
#include "db/sql/sqlite_file.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <sys/stat.h>

#define CHOSEN "(SELECT run FROM chosen)"

const char *archive_table(guint index)
{
    static const char *const BESIDE_THE_RECORD[] = {"checkpoints", "recordings", NULL};
    return index < PART_COUNT ? RECORD_LAYOUTS[index].table : BESIDE_THE_RECORD[index - PART_COUNT];
}

static const char CHOOSE_OLD_RUNS[] =
    "INSERT INTO chosen SELECT number, CASE "
    "WHEN EXISTS (SELECT 1 FROM source.outbox WHERE run = number) THEN 'undelivered' "
    "WHEN EXISTS (SELECT 1 FROM source.checkpoints WHERE run = number AND rest_ms > 0 AND finished_ms + rest_ms > ?2) "
    "THEN 'unit' END FROM source.runs WHERE verdict <> 'running' AND finished_ms < ?1";
/* Without the attempts before it, a retest would count as a first pass. */
static const char KEEP_UNITS_TOGETHER[] =
    "UPDATE chosen SET stays = 'unit' WHERE stays IS NULL AND EXISTS (SELECT 1 FROM source.runs old "
    "JOIN source.runs other USING (serial, suffix, purpose) WHERE old.number = chosen.run "
    "AND purpose = 'production' AND old.verdict IN ('pass', 'fail') AND other.verdict IN ('pass', 'fail', 'running') "
    "AND other.number NOT IN (SELECT run FROM chosen WHERE stays IS NULL))";

static void take_counts(const Row *row, void *data)
{
    ArchiveCounts *counts = data;
    counts->left = column_integer(row, 0);
    counts->undelivered = column_integer(row, 1);
    counts->with_unit = column_integer(row, 2);
}

/* Leaves a transaction open, in which the source does not change. */
static bool choose(Database *archive, const char *source, gint64 before_ms, ArchiveCounts *counts, GError **error)
{
    g_autofree char *absolute = g_canonicalize_filename(source, NULL);
    return database_run(archive, "ATTACH ? AS source", SQL_VALUES(sql_text(absolute)), error) &&
           database_begin_read(archive, error) &&
           database_run(archive, "CREATE TEMP TABLE chosen (run INTEGER PRIMARY KEY, stays TEXT)", NULL, error) &&
           database_run(archive, CHOOSE_OLD_RUNS, SQL_VALUES(sql_integer(before_ms), sql_integer(clock_wall_ms())),
                        error) &&
           database_run(archive, KEEP_UNITS_TOGETHER, NULL, error) &&
           database_each(archive,
                         "SELECT count(*) - count(stays), count(*) FILTER (WHERE stays = 'undelivered'), "
                         "count(*) FILTER (WHERE stays = 'unit') FROM chosen",
                         NULL, take_counts, counts, error) &&
           database_run(archive, "DELETE FROM chosen WHERE stays IS NOT NULL", NULL, error);
}

static void take_column(const Row *row, void *list)
{
    const char *name = column_text(row, 0);
    g_string_append_printf(list, "%s%s", ((GString *)list)->len ? ", " : "",
                           g_str_equal(name, "verdict") ? "'running'" : name);
}

/* Copies each run as `running` and sets its verdict last, because the triggers refuse new rows for a finished run. */
static bool copy_records(Database *archive, GError **error)
{
    g_autoptr(GString) columns = g_string_new(NULL);
    g_autoptr(GString) script = g_string_new("INSERT INTO main.traffic_setups SELECT * FROM source.traffic_setups;");
    if (!database_each(archive, "SELECT name FROM pragma_table_info('runs', 'main') ORDER BY cid", NULL, take_column,
                       columns, error))
        return false;
    /* Two parts may have the same shared table, which is copied only while it is still empty. */
    for (RecordPart part = 0; part <= RECORD_HEAD; part++) {
        const char *shared = RECORD_LAYOUTS[part].shared_table;
        if (shared)
            g_string_append_printf(
                script, "INSERT INTO main.%s SELECT * FROM source.%s WHERE NOT EXISTS (SELECT 1 FROM main.%s);", shared,
                shared, shared);
    }
    g_string_append_printf(script, "INSERT INTO main.runs SELECT %s FROM source.runs WHERE number IN " CHOSEN ";",
                           columns->str);
    for (guint i = 0; archive_table(i); i++)
        g_string_append_printf(script, "INSERT INTO main.%s SELECT * FROM source.%s WHERE run IN " CHOSEN ";",
                               archive_table(i), archive_table(i));
    g_string_append(
        script,
        "INSERT INTO main.reels SELECT * FROM source.reels WHERE recording IN (SELECT number FROM main.recordings);"
        "DELETE FROM main.traffic_setups WHERE number NOT IN (SELECT setup FROM main.recordings);"
        "UPDATE main.runs AS copy SET verdict = (SELECT verdict FROM source.runs WHERE number = copy.number);"
        "INSERT INTO main.seals SELECT * FROM source.seals WHERE run IN " CHOSEN " ORDER BY position;"
        "INSERT INTO main.archive_links SELECT position, coalesce("
        "(SELECT sha256 FROM source.seals WHERE position = s.position - 1), "
        "(SELECT sha256 FROM source.archived WHERE position = s.position - 1)) FROM main.seals s");
    return sqlite_file_run_script(archive, script->str, error);
}

/* The archive gets no write-ahead log, so that it can be read from a read-only medium. */
static bool fill(const char *partial, const char *source, gint64 before_ms, bool copies, ArchiveCounts *counts,
                 GError **error)
{
    g_autoptr(Database) archive = database_open(partial, true, error);
    if (!archive || !database_run(archive, "PRAGMA journal_mode = DELETE", NULL, error))
        return false;
    bool done = choose(archive, source, before_ms, counts, error) &&
                (!copies || (copy_records(archive, error) && chain_label_archive(archive, error)));
    return database_end_transaction(archive, done, error);
}

static void remove_partial(const char *partial)
{
    for (const char *const *ending = (const char *const[]){"", "-journal", "-wal", "-shm", NULL}; *ending; ending++) {
        g_autofree char *path = g_strconcat(partial, *ending, NULL);
        g_unlink(path);
    }
}

bool archive_copy(const char *source, gint64 before_ms, const char *path, bool copies, ArchiveCounts *counts,
                  GError **error)
{
    g_autofree char *partial = g_strconcat(path, ".partial", NULL);
    struct stat original;
    remove_partial(partial);
    int file = open(partial, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC,
                    stat(source, &original) == 0 ? (original.st_mode & 0666) | 0600 : 0600);
    if (file < 0)
        return fail(error, ERROR_INPUT, "%s: %s", path, g_strerror(errno));
    close(file);
    bool done = fill(partial, source, before_ms, copies, counts, error) &&
                (!copies || counts->left == 0 ||
                 (archive_check(partial, "the records to archive are not intact", error) &&
                  (g_rename(partial, path) == 0 || fail(error, ERROR_STORAGE, "%s: %s", path, g_strerror(errno)))));
    remove_partial(partial);
    return done;
}
