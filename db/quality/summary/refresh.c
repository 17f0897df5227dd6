/* Triggers count the changes to each block's runs, and a block is up to date while that count equals the one at which
 * it was built. So it can be built without the write lock: if a run changes meanwhile, the block just stays stale. */
#include "db/quality/summary/refresh.h"

#include "common/wait.h"
#include "db/quality/summary/digest.h"
#include "db/quality/summary/load.h"

#define UNSETTLED_SHARE 16

typedef struct {
    gint64 number; /* 0 if none was found */
    char *suffix;
    gint64 from_ms;
    gint64 to_ms;
    gint64 changes;
    /* What is to be done: one of these, or nothing. */
    GArray *cuts_ms;
    gint64 joins_previous; /* 1 or 0 */
    Block *block;
} Stale;

static void read_stale(const Row *row, void *data)
{
    Stale *stale = data;
    *stale = (Stale){column_integer(row, 0), g_strdup(column_text(row, 1)), column_integer(row, 2),
                     column_integer(row, 3), column_integer(row, 4),        .cuts_ms = stale->cuts_ms};
}

typedef struct {
    GArray *cuts_ms;
    guint block_runs;
    guint all_runs;
    guint runs; /* since the last cut */
    gint64 first_ms;
    gint64 last_ms;
    bool has_running;
    gint64 running_ms; /* of the first that is */
} Survey;

/* Notes where to split the block. Runs with the same order_ms are never separated. */
static void survey_run(const Row *row, void *data)
{
    Survey *survey = data;
    gint64 order_ms = column_integer(row, 0);
    if (survey->all_runs++ == 0)
        survey->first_ms = order_ms;
    if (survey->runs >= survey->block_runs && order_ms != survey->last_ms) {
        g_array_append_val(survey->cuts_ms, order_ms);
        survey->runs = 0;
    }
    if (column_int(row, 1) && !survey->has_running) {
        survey->has_running = true;
        survey->running_ms = order_ms;
    }
    survey->runs++;
    survey->last_ms = order_ms;
}

/* Queries read a stale block the slow way. So those that stay stale are kept short: the last of a suffix, and one with
 * a run that is going on. */
static void cut_off_the_settled(const Stale *stale, const Survey *survey)
{
    gint64 cut_ms = stale->to_ms;
    if (!survey->has_running)
        cut_ms = stale->to_ms == G_MAXINT64 ? survey->last_ms + 1 : cut_ms;
    else if (survey->running_ms > survey->first_ms)
        cut_ms = survey->running_ms;
    else if (survey->running_ms < survey->last_ms)
        cut_ms = survey->running_ms + 1;
    if (cut_ms < stale->to_ms && survey->all_runs > survey->block_runs / UNSETTLED_SHARE)
        g_array_append_val(stale->cuts_ms, cut_ms);
}

/* A short block, cut off as above or thinned by archiving, joins the one before if that has room and is settled. */
static bool consider_joining(Database *database, Stale *stale, const Survey *survey, GError **error)
{
    return database_integer(
        database,
        "SELECT ?1 = 0 OR (SELECT count(*) <= ?2 AND coalesce(min(CASE verdict WHEN 'running' THEN 0 END), 1) = 1 "
        "FROM runs WHERE suffix = b.suffix AND order_ms >= b.from_ms AND order_ms < b.to_ms) "
        "FROM summary_blocks b WHERE suffix = ?3 AND to_ms = ?4",
        SQL_VALUES(sql_integer(survey->all_runs), sql_integer(survey->block_runs), sql_text(stale->suffix),
                   sql_integer(stale->from_ms)),
        &stale->joins_previous, error);
}

static bool examine(Database *database, Stale *stale, guint block_runs, GError **error)
{
    GArray *cuts_ms = stale->cuts_ms;
    Survey survey = {cuts_ms, .block_runs = block_runs};
    if (!database_each(database,
                       "SELECT order_ms, verdict = 'running' FROM runs WHERE suffix = ? AND order_ms >= ? AND order_ms "
                       "< ? ORDER BY order_ms",
                       SQL_VALUES(sql_text(stale->suffix), sql_integer(stale->from_ms), sql_integer(stale->to_ms)),
                       survey_run, &survey, error))
        return false;
    if (cuts_ms->len && survey.runs <= block_runs / 2)
        g_array_set_size(cuts_ms, cuts_ms->len - 1);
    if (cuts_ms->len == 0)
        cut_off_the_settled(stale, &survey);
    if (cuts_ms->len || survey.has_running)
        return true;
    if (survey.all_runs <= block_runs / 2 && stale->to_ms < G_MAXINT64 &&
        !consider_joining(database, stale, &survey, error))
        return false;
    BlockRequest all = {
        stale->suffix,    stale->from_ms, {stale->to_ms, 0}, G_MAXINT64, &(RunFilter){.with_simulated = true},
        .needs = NEED_ALL};
    return stale->joins_previous || (stale->block = block_load(database, &all, error));
}

static bool split(Database *database, const Stale *stale, GError **error)
{
    const GArray *cuts_ms = stale->cuts_ms;
    const gint64 *cuts = (const gint64 *)cuts_ms->data;
    bool done = database_run(database, "UPDATE summary_blocks SET to_ms = ?, changes = changes + 1 WHERE number = ?",
                             SQL_VALUES(sql_integer(cuts[0]), sql_integer(stale->number)), error);
    for (guint i = 0; done && i < cuts_ms->len; i++)
        done = database_run(database, "INSERT INTO summary_blocks (suffix, from_ms, to_ms) VALUES (?, ?, ?)",
                            SQL_VALUES(sql_text(stale->suffix), sql_integer(cuts[i]),
                                       sql_integer(i + 1 < cuts_ms->len ? cuts[i + 1] : stale->to_ms)),
                            error);
    return done;
}

static bool join_previous(Database *database, const Stale *stale, GError **error)
{
    const SqlValue *previous = SQL_VALUES(sql_text(stale->suffix), sql_integer(stale->from_ms));
    gint64 from_ms = 0;
    return database_run(database,
                        "DELETE FROM summary_parts WHERE block = (SELECT number FROM summary_blocks WHERE suffix = ? "
                        "AND to_ms = ?)",
                        previous, error) &&
           database_integer(database, "DELETE FROM summary_blocks WHERE suffix = ? AND to_ms = ? RETURNING from_ms",
                            previous, &from_ms, error) &&
           database_run(database, "UPDATE summary_blocks SET from_ms = ?, changes = changes + 1 WHERE number = ?",
                        SQL_VALUES(sql_integer(from_ms), sql_integer(stale->number)), error);
}

static bool store(Database *database, const Stale *stale, GError **error)
{
    Block *block = stale->block;
    g_autoptr(GPtrArray) serials = block_texts(block, BLOCK_SERIALS, block->count);
    const char *first = NULL;
    const char *last = NULL;
    gint64 first_started_ms = G_MAXINT64;
    for (guint i = 0; i < block->count; i++) {
        first = !first || strcmp(serials->pdata[i], first) < 0 ? serials->pdata[i] : first;
        last = g_strcmp0(serials->pdata[i], last) > 0 ? serials->pdata[i] : last;
        first_started_ms = MIN(first_started_ms, block_fact(block, FACT_STARTED_MS)[i]);
    }
    bool done = database_run(database, "DELETE FROM summary_parts WHERE block = ?",
                             SQL_VALUES(sql_integer(stale->number)), error) &&
                database_run(database,
                             "UPDATE summary_blocks SET summed = changes, first_started_ms = ?, first_serial = ?, "
                             "last_serial = ?, words = ? WHERE number = ?",
                             SQL_VALUES(sql_integer(first_started_ms), sql_text(first), sql_text(last),
                                        sql_bytes(block->words), sql_integer(stale->number)),
                             error);
    GHashTableIter parts;
    g_hash_table_iter_init(&parts, block->parts);
    for (void *name, *bytes; done && g_hash_table_iter_next(&parts, &name, &bytes);)
        done = database_append(database, "summary_parts",
                               SQL_VALUES(sql_integer(stale->number), sql_text(name), sql_bytes(bytes)), error);
    return done;
}

/* Another process may be refreshing too. So nothing is written if the block's bounds have changed since it was read,
 * and no summary if its runs have. */
static bool write_back(Database *database, const Stale *stale, GError **error)
{
    gint64 changes = 0;
    bool done =
        database_begin_write(database, error) &&
        database_integer(
            database,
            "SELECT changes FROM summary_blocks WHERE number = ? AND from_ms = ? AND to_ms = ? AND changes <> summed",
            SQL_VALUES(sql_integer(stale->number), sql_integer(stale->from_ms), sql_integer(stale->to_ms)), &changes,
            error);
    if (done && changes && !stale->block)
        done = stale->joins_previous ? join_previous(database, stale, error) : split(database, stale, error);
    else if (done && stale->block && changes == stale->changes)
        done = store(database, stale, error);
    return database_end_transaction(database, done, error);
}

/* Refreshes the first stale block numbered `*next` or higher, and advances `*next`, to 0 after the last. */
static bool refresh_next(Database *database, guint block_runs, gint64 *next, GError **error)
{
    g_autoptr(GArray) cuts_ms = g_array_new(FALSE, FALSE, sizeof(gint64));
    Stale stale = {.cuts_ms = cuts_ms};
    bool done = database_begin_read(database, error) &&
                database_each(database,
                              "SELECT number, suffix, from_ms, to_ms, changes FROM summary_blocks "
                              "WHERE changes <> summed AND number >= ? ORDER BY number LIMIT 1",
                              SQL_VALUES(sql_integer(*next)), read_stale, &stale, error) &&
                (!stale.number || examine(database, &stale, block_runs, error));
    done = database_end_transaction(database, done, error);
    bool gets_new_bounds = cuts_ms->len || stale.joins_previous;
    if (done && stale.block)
        digests_make(stale.block);
    if (done && (stale.block || gets_new_bounds))
        done = write_back(database, &stale, error);
    *next = stale.number + (stale.number && !gets_new_bounds);
    g_clear_pointer(&stale.block, block_free);
    g_free(stale.suffix);
    return done;
}

bool summary_refresh(Database *database, guint block_runs, GError **error)
{
    for (gint64 next = 1; next;)
        if (!wait_check(error) || !refresh_next(database, block_runs, &next, error))
            return false;
    return true;
}

void summary_refresh_all(Database *database)
{
    summary_refresh(database, SUMMARY_BLOCK_RUNS, NULL);
}
