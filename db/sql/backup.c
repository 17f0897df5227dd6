/* Copies a SQLite file that is in use. */
#include "db/sql/database.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <unistd.h>

/* These runs may finish and be delivered after the backup. If it is restored, a trigger parks their records in the
 * outbox rather than sending a second, different version. */
static bool mark_unfinished_runs(Database *database, const char *copy, GError **error)
{
    /* The copy before an upgrade may be of a version without the table. */
    gint64 has_table = 0;
    if (!database_integer(database, "SELECT 1 FROM sqlite_schema WHERE name = 'unfinished_at_backup'", NULL, &has_table,
                          error))
        return false;
    if (!has_table)
        return true;
    if (!database_run(database, "ATTACH ? AS copy", SQL_VALUES(sql_text(copy)), error))
        return false;
    bool done = database_run(
        database,
        "INSERT OR IGNORE INTO copy.unfinished_at_backup SELECT number FROM copy.runs WHERE verdict = 'running'", NULL,
        error);
    return database_run(database, "DETACH copy", NULL, done ? error : NULL) && done;
}

static bool flush_to_disk(const char *path)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    bool flushed = file >= 0 && fsync(file) == 0;
    if (file >= 0)
        close(file);
    return flushed;
}

bool database_back_up(Database *database, const char *path, GError **error)
{
    if (!database_require_file(database_name(database), "a backup (PostgreSQL has pg_dump)", error))
        return false;
    if (g_file_test(path, G_FILE_TEST_EXISTS))
        return fail(error, ERROR_INPUT, "%s exists already; a backup never replaces a file", path);
    /* Under another name until it is whole, so that an interrupted backup cannot pass for one. */
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    g_autofree char *partial = g_strconcat(absolute, ".partial-XXXXXX", NULL);
    /* It holds the accounts too, so it is no more readable than the original. */
    struct stat original;
    int mode = stat(database_name(database), &original) == 0 ? (int)(original.st_mode & 0666) | 0600 : 0600;
    int file = g_mkstemp_full(partial, O_RDWR | O_CLOEXEC, mode);
    if (file < 0)
        return fail(error, ERROR_INPUT, "%s: %s", path, g_strerror(errno));
    close(file);
    g_autofree char *folder = g_path_get_dirname(absolute);
    bool done = database_run(database, "VACUUM INTO ?", SQL_VALUES(sql_text(partial)), error) &&
                mark_unfinished_runs(database, partial, error) &&
                ((flush_to_disk(partial) && g_rename(partial, absolute) == 0 && flush_to_disk(folder)) ||
                 fail(error, ERROR_STORAGE, "%s: %s", path, g_strerror(errno)));
    g_unlink(partial);
    return done;
}
