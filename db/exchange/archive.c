#include "common/clock.h"
#include "db/exchange/archive_private.h"
#include "db/runs/chain.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

/* A test that is running waits this long for the lock at most, so its readings still reach the disk within 100 ms. */
#define LONGEST_TRANSACTION_S 0.04
#define PAUSE_US (DATABASE_LOCK_POLL_US * 3UL)
#define LOCK_TIMEOUT_S 60

bool archive_check(const char *path, const char *complaint, GError **error)
{
    g_autoptr(Database) archive = database_open(path, false, error);
    ChainReport report = {0};
    bool read = archive && chain_verify(archive, NULL, &report, error);
    g_autoptr(GPtrArray) findings = report.findings;
    return read && (findings->len == 0 || fail(error, ERROR_STORAGE, "%s: %s; no record was moved", complaint,
                                               (const char *)findings->pdata[0]));
}

typedef struct {
    gint64 position;
    char sha256[65];
} Seal;

static void take_seal(const Row *row, void *seals)
{
    Seal seal = {.position = column_integer(row, 0)};
    g_strlcpy(seal.sha256, column_text(row, 1), sizeof seal.sha256);
    g_array_append_val(seals, seal);
}

static void take_text(const Row *row, void *text)
{
    g_string_append_printf(text, "%s%s", ((GString *)text)->len ? ", " : "", column_text(row, 0));
}

typedef struct {
    Database *database;
    const char *path;
    GString *id;
    GArray *seals; /* the archive's */
    guint next;
    gint64 moved;
} Move;

static bool read_archive(Database *archive, Move *move, GError **error)
{
    return database_each(archive, "SELECT id FROM archive_label", NULL, take_text, move->id, error) &&
           database_each(archive, "SELECT position, hex(sha256) FROM seals ORDER BY position", NULL, take_seal,
                         move->seals, error);
}

/* A record is removed only if the archive has the same seal, and it is not in the outbox again after a restore. */
static bool move_one(Move *move, gint64 number, const Seal *seal, gint64 *moved, GError **error)
{
    Database *database = move->database;
    gint64 run = 0;
    if (!database_integer(database,
                          "INSERT INTO archived SELECT " CHAIN_STUB ", ? FROM seals JOIN runs ON number = run "
                          "WHERE position = ? AND hex(sha256) = ? "
                          "AND NOT EXISTS (SELECT 1 FROM outbox WHERE outbox.run = seals.run) RETURNING run",
                          SQL_VALUES(sql_integer(number), sql_integer(seal->position), sql_text(seal->sha256)), &run,
                          error))
        return false;
    const SqlValue *values = SQL_VALUES(sql_integer(run));
    for (guint i = 0; run && archive_table(i); i++) {
        g_autofree char *sql = g_strdup_printf("DELETE FROM %s WHERE run = ?", archive_table(i));
        if (!database_run(database, sql, values, error))
            return false;
    }
    *moved += run != 0;
    return !run || (chain_note_archived(database, seal->position, error) &&
                    database_run(database, "DELETE FROM seals WHERE run = ?", values, error) &&
                    database_run(database, "DELETE FROM runs WHERE number = ?", values, error));
}

static bool move_some(Move *move, GError **error)
{
    Database *database = move->database;
    gint64 number = 0;
    gint64 moved = 0;
    bool done = database_begin_write(database, error) &&
                database_integer(database,
                                 "INSERT INTO archives (id, file, digest) VALUES (?, ?, zeroblob(32)) "
                                 "ON CONFLICT (id) DO UPDATE SET file = excluded.file RETURNING number",
                                 SQL_VALUES(sql_text(move->id->str), sql_text(move->path)), &number, error);
    double end_s = clock_now_s() + LONGEST_TRANSACTION_S;
    for (guint first = move->next;
         done && move->next < move->seals->len && (move->next == first || clock_now_s() < end_s);)
        done = move_one(move, number, &g_array_index(move->seals, Seal, move->next++), &moved, error);
    done = database_end_transaction(database, done, error);
    move->moved += done ? moved : 0;
    return done;
}

/* Gives 1 if the database has this seal, for a record that is still there or was archived, and otherwise 0. */
static bool is_in_chain(Database *database, const Seal *seal, gint64 *is_in, GError **error)
{
    return database_integer(database,
                            "SELECT 1 FROM seals WHERE position = ?1 AND hex(sha256) = ?2 UNION ALL "
                            "SELECT 1 FROM archived WHERE position = ?1 AND hex(sha256) = ?2",
                            SQL_VALUES(sql_integer(seal->position), sql_text(seal->sha256)), is_in, error);
}

static bool remove_archived(Database *database, const char *path, bool is_new, ArchiveCounts *counts, GError **error)
{
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    g_autoptr(GString) id = g_string_new(NULL);
    g_autoptr(GArray) seals = g_array_new(FALSE, FALSE, sizeof(Seal));
    Move move = {database, absolute, id, .seals = seals};
    g_autoptr(Database) archive = database_open(path, false, is_new ? error : NULL);
    gint64 ours = 0;
    if ((!archive && is_new) || (archive && !read_archive(archive, &move, error)) ||
        (id->len > 0 && seals->len > 0 &&
         !is_in_chain(database, &g_array_index(seals, Seal, seals->len - 1), &ours, error)))
        return false;
    if (!ours)
        return fail(error, ERROR_INPUT, "%s exists already, and is no archive of %s; an archive never replaces a file",
                    path, database_name(database));
    bool done = is_new || archive_check(path, "the archive is not intact", error);
    database_set_lock_timeout(database, LOCK_TIMEOUT_S);
    for (; done && move.next < seals->len; g_usleep(PAUSE_US))
        done = move_some(&move, error);
    counts->held = seals->len;
    counts->moved = move.moved;
    return done;
}

static bool make_in_folder(Database *database, gint64 before_ms, const char *path, int folder, ArchiveCounts *counts,
                           GError **error)
{
    const char *source = database_name(database);
    bool is_new = !g_file_test(path, G_FILE_TEST_EXISTS);
    if (is_new && !archive_copy(source, before_ms, path, true, counts, error))
        return false;
    if (is_new && counts->left == 0)
        return true;
    /* The archive's directory entry must be on disk before the first record is removed. */
    if (fsync(folder) != 0 && errno != EINVAL)
        return fail(error, ERROR_STORAGE, "%s: %s", path, g_strerror(errno));
    counts->left = 0;
    return remove_archived(database, path, is_new, counts, error) &&
           (is_new || archive_copy(source, before_ms, path, false, counts, error));
}

bool archive_make(Database *database, gint64 before_ms, const char *path, ArchiveCounts *counts, GError **error)
{
    *counts = (ArchiveCounts){0};
    gint64 is_archive = 0;
    if (!database_integer(database, "SELECT count(*) FROM archive_label", NULL, &is_archive, error))
        return false;
    if (is_archive)
        return fail(error, ERROR_INPUT, "%s is an archive itself", database_name(database));
    g_autofree char *name = g_path_get_dirname(path);
    int folder = open(name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return fail(error, ERROR_INPUT, "%s: %s", name, g_strerror(errno));
    bool done = (flock(folder, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK ||
                 fail(error, ERROR_BUSY, "another archive is being made in %s", name)) &&
                make_in_folder(database, before_ms, path, folder, counts, error);
    close(folder);
    return done;
}

typedef struct {
    Database *archive;
    GPtrArray *findings;
    GError *error;
} Comparison;

static void look_for_record(const Row *row, void *data)
{
    Comparison *comparison = data;
    gint64 found = 0;
    if (!comparison->error &&
        database_integer(comparison->archive, "SELECT 1 FROM seals WHERE position = ? AND hex(sha256) = ?",
                         SQL_VALUES(sql_integer(column_integer(row, 0)), sql_text(column_text(row, 1))), &found,
                         &comparison->error) &&
        !found)
        g_ptr_array_add(comparison->findings, g_strdup_printf("run %s (unit %s) is not in the archive as it went there",
                                                              column_text(row, 2), column_text(row, 3)));
}

bool archive_compare(Database *database, Database *archive, GPtrArray *findings, GError **error)
{
    g_autoptr(GString) id = g_string_new(NULL);
    g_autoptr(GArray) seals = g_array_new(FALSE, FALSE, sizeof(Seal));
    Comparison comparison = {archive, findings, NULL};
    bool read = read_archive(archive, &(Move){.id = id, .seals = seals}, error) &&
                database_each(database,
                              "SELECT position, hex(sha256), archived.id, serial FROM archived "
                              "WHERE archive = (SELECT number FROM archives WHERE id = ?)",
                              SQL_VALUES(sql_text(id->str)), look_for_record, &comparison, error) &&
                (!comparison.error || fail(error, comparison.error->code, "%s", comparison.error->message));
    g_clear_error(&comparison.error);
    if (!read)
        return false;
    guint foreign = 0;
    for (guint i = 0; i < seals->len; i++) {
        gint64 ours = 0;
        if (!is_in_chain(database, &g_array_index(seals, Seal, i), &ours, error))
            return false;
        foreign += !ours;
    }
    gint64 known = 0;
    if (!database_integer(database, "SELECT 1 FROM archives WHERE id = ?", SQL_VALUES(sql_text(id->str)), &known,
                          error))
        return false;
    if (foreign > 0 || !known)
        g_ptr_array_add(findings, g_strdup_printf(known ? "%s holds records that are not in the chain of %s"
                                                        : "%s is no archive that %s knows of",
                                                  database_name(archive), database_name(database)));
    return true;
}

char *archive_locate(Database *database, const char *serial, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    bool read = database_is_postgres(database) ||
                database_each(database,
                              "SELECT count(*) || ' in ' || file FROM archived JOIN archives ON number = archive "
                              "WHERE serial = ? GROUP BY archive ORDER BY archive",
                              SQL_VALUES(sql_text(serial)), take_text, text, error);
    return read ? g_strdup(text->str) : NULL;
}
