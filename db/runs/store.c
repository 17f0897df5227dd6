#include "db/runs/store.h"

#include "common/wait.h"
#include "db/runs/history.h"
#include "db/runs/rows.h"

/* Each try waits for the database's lock until the timeout. A verdict is too valuable to give up after one. */
#define FINISH_TRIES 6

/* A run that is being saved. */
typedef struct {
    Record *record;
    gint64 run;
    guint saved[PART_COUNT];
    GArray *unsaved[PART_COUNT]; /* only while being written */
    Checkpoint *checkpoint;      /* or NULL */
    guint saved_version;
    Checkpoint *unsaved_checkpoint;
} OpenRun;

struct Store {
    char *path;
    GMutex lock; /* guards `database` and `open_runs` */
    GCond begun;
    Database *database;
    GPtrArray *open_runs;
    Cancel *closing;
    GThread *saver;
    GMutex save_error_lock;
    GError *save_error;
};

static guint copy_unsaved(OpenRun *open_run)
{
    /* The checkpoint is copied first, so that the saved record has everything that it counts as done. */
    if (open_run->checkpoint)
        open_run->unsaved_checkpoint = checkpoint_copy_if_newer(open_run->checkpoint, open_run->saved_version);
    guint count = open_run->unsaved_checkpoint != NULL;
    for (RecordPart part = 0; part < PART_COUNT; part++) {
        open_run->unsaved[part] = record_copy_part(open_run->record, part, open_run->saved[part]);
        count += open_run->unsaved[part]->len;
    }
    return count;
}

static bool write_unsaved(Database *database, const OpenRun *open_run, GError **error)
{
    for (RecordPart part = 0; part < PART_COUNT; part++)
        if (!rows_add_part(database, open_run->run, part, open_run->unsaved[part], open_run->saved[part], error))
            return false;
    return !open_run->unsaved_checkpoint ||
           checkpoint_write(database, open_run->run, open_run->unsaved_checkpoint, error);
}

/* Saves what is new in every open run in one transaction, and finishes `finished` if it is given.
 * What a failed transaction held stays unsaved, for the next. */
static bool save(Store *store, const OpenRun *finished, GError **error)
{
    Database *database = store->database;
    guint count = 0;
    for (guint i = 0; i < store->open_runs->len; i++)
        count += copy_unsaved(store->open_runs->pdata[i]);
    bool done = true;
    if (count > 0 || finished) {
        done = database_begin_write(database, error);
        for (guint i = 0; done && i < store->open_runs->len; i++)
            done = write_unsaved(database, store->open_runs->pdata[i], error);
        if (done && finished)
            done = rows_finish_run(database, finished->run, &finished->record->head, error);
        done = database_end_transaction(database, done, error);
    }
    for (guint i = 0; i < store->open_runs->len; i++) {
        OpenRun *open_run = store->open_runs->pdata[i];
        for (RecordPart part = 0; part < PART_COUNT; part++) {
            open_run->saved[part] += done ? open_run->unsaved[part]->len : 0;
            g_clear_pointer(&open_run->unsaved[part], g_array_unref);
        }
        if (done && open_run->unsaved_checkpoint)
            open_run->saved_version = open_run->unsaved_checkpoint->version;
        g_clear_pointer(&open_run->unsaved_checkpoint, checkpoint_free);
    }
    return done;
}

static void set_save_error(Store *store, const GError *error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&store->save_error_lock);
    g_clear_error(&store->save_error);
    store->save_error = error ? g_error_copy(error) : NULL;
}

static void *save_periodically(void *data)
{
    Store *store = data;
    wait_swap_scope((WaitScope){store->closing, INFINITY});
    while (wait_seconds(STORE_SAVE_PERIOD_S, NULL)) {
        G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&store->lock);
        g_autoptr(GError) error = NULL;
        save(store, NULL, &error);
        /* A busy database is not reported, because the lock will be released. A full disk, for example, is. */
        set_save_error(store, error_is(error, ERROR_BUSY) ? NULL : error);
        while (store->open_runs->len == 0 && !cancel_fired(store->closing))
            g_cond_wait(&store->begun, &store->lock);
    }
    return NULL;
}

Store *store_open(const char *path, GError **error)
{
    Database *database =
        database_require_file(path, "testing modules", error) ? database_open(path, true, error) : NULL;
    if (!database)
        return NULL;
    Store *store = g_new0(Store, 1);
    store->path = g_strdup(path);
    store->database = database;
    store->open_runs = g_ptr_array_new_with_free_func(g_free);
    store->closing = cancel_new();
    g_mutex_init(&store->lock);
    g_mutex_init(&store->save_error_lock);
    g_cond_init(&store->begun);
    store->saver = g_thread_new("store", save_periodically, store);
    return store;
}

void store_close(Store *store)
{
    g_mutex_lock(&store->lock);
    cancel_fire(store->closing);
    g_cond_signal(&store->begun);
    g_mutex_unlock(&store->lock);
    g_thread_join(store->saver);
    database_close(store->database);
    cancel_free(store->closing);
    g_ptr_array_unref(store->open_runs);
    g_clear_error(&store->save_error);
    g_cond_clear(&store->begun);
    g_mutex_clear(&store->save_error_lock);
    g_mutex_clear(&store->lock);
    g_free(store->path);
    g_free(store);
}

const char *store_path(const Store *store)
{
    return store->path;
}

static void add_open_run(Store *store, const OpenRun *open_run)
{
    set_save_error(store, NULL);
    g_ptr_array_add(store->open_runs, g_memdup2(open_run, sizeof *open_run));
    g_cond_signal(&store->begun);
}

bool store_begin(Store *store, Record *record, const char *recipe_document, const char *lock_name, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&store->lock);
    OpenRun open_run = {.record = record};
    bool added = database_check_room(store->database, error) && database_begin_write(store->database, error) &&
                 rows_begin_run(store->database, &record->head, recipe_document, lock_name, &open_run.run, error);
    if (!database_end_transaction(store->database, added, error))
        return false;
    add_open_run(store, &open_run);
    return true;
}

bool store_check(Store *store, GError **error)
{
    if (!store)
        return true;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&store->save_error_lock);
    return !store->save_error || fail(error, ERROR_STORAGE, "cannot save the readings: %s", store->save_error->message);
}

static gboolean has_record(const void *open_run, const void *record)
{
    return ((const OpenRun *)open_run)->record == record;
}

void store_attach_checkpoint(Store *store, const Record *record, Checkpoint *checkpoint)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&store->lock);
    guint index = 0;
    if (g_ptr_array_find_with_equal_func(store->open_runs, record, has_record, &index))
        ((OpenRun *)store->open_runs->pdata[index])->checkpoint = checkpoint;
}

static bool save_and_remove(Store *store, const Record *record, bool is_finished, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&store->lock);
    guint index = 0;
    if (!g_ptr_array_find_with_equal_func(store->open_runs, record, has_record, &index))
        return fail(error, ERROR_STORAGE, "run %s was never begun", record->head.id);
    GError *cause = NULL;
    for (int tries = 0; tries == 0 || (tries < FINISH_TRIES && error_is(cause, ERROR_BUSY)); tries++) {
        g_clear_error(&cause);
        save(store, is_finished ? store->open_runs->pdata[index] : NULL, &cause);
    }
    g_ptr_array_remove_index(store->open_runs, index);
    if (cause)
        g_propagate_error(error, cause);
    return !cause;
}

bool store_finish(Store *store, Record *record, GError **error)
{
    return save_and_remove(store, record, true, error);
}

bool store_suspend(Store *store, Record *record, GError **error)
{
    return save_and_remove(store, record, false, error);
}

bool store_transact(Store *store, bool (*work)(Database *database, void *data, GError **error), void *data,
                    GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&store->lock);
    bool done = database_begin_write(store->database, error) && work(store->database, data, error);
    return database_end_transaction(store->database, done, error);
}

typedef struct {
    const Store *store;
    FixtureLockTest is_abandoned;
    void *data;
    GArray *found; /* of Orphan */
} OrphanSearch;

typedef struct {
    gint64 run;
    gint64 last_activity_ms;
} Orphan;

static void consider_orphan(const Row *row, void *data)
{
    OrphanSearch *search = data;
    for (guint i = 0; i < search->store->open_runs->len; i++)
        if (((const OpenRun *)search->store->open_runs->pdata[i])->run == column_integer(row, 1))
            return;
    if (column_text(row, 0) && search->is_abandoned(column_text(row, 0), search->data))
        g_array_append_vals(search->found, &(Orphan){column_integer(row, 1), column_integer(row, 2)}, 1);
}

static bool find_orphans(Store *store, OrphanSearch *search, GError **error)
{
    g_array_set_size(search->found, 0);
    return database_each(store->database,
                         "SELECT claim, number, started_ms + coalesce((SELECT max(start_ms + duration_ms) FROM steps "
                         "WHERE run = runs.number), 0) FROM runs WHERE verdict = 'running' "
                         "AND NOT EXISTS (SELECT 1 FROM checkpoints WHERE run = runs.number)",
                         NULL, consider_orphan, search, error);
}

bool store_close_orphans(Store *store, FixtureLockTest is_abandoned, void *data, int *closed, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&store->lock);
    g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(Orphan));
    OrphanSearch search = {store, is_abandoned, data, found};
    if (!find_orphans(store, &search, error))
        return false;
    if (found->len == 0)
        return true;
    /* Again under the write lock: a run may have finished, and its process ended, since the first search. */
    bool done = database_begin_write(store->database, error) && find_orphans(store, &search, error);
    for (guint i = 0; done && i < found->len; i++) {
        Orphan orphan = g_array_index(found, Orphan, i);
        RecordHead end = {
            .verdict = VERDICT_ABORTED, .reason = STORE_ORPHAN_REASON, .finished_ms = orphan.last_activity_ms};
        done = rows_finish_run(store->database, orphan.run, &end, error);
    }
    done = database_end_transaction(store->database, done, error);
    *closed += done ? (int)found->len : 0;
    return done;
}

typedef struct {
    FixtureLockTest is_abandoned;
    void *data;
    gint64 run;
    char *id;
    bool is_overtaken;
} UnfinishedSearch;

static void consider_unfinished(const Row *row, void *data)
{
    UnfinishedSearch *search = data;
    if (search->id || !column_text(row, 0) || !search->is_abandoned(column_text(row, 0), search->data))
        return;
    search->run = column_integer(row, 1);
    search->id = g_strdup(column_text(row, 2));
    search->is_overtaken = column_int(row, 3);
}

bool store_find_unfinished(Store *store, const RunLocation *where, FixtureLockTest is_abandoned, void *data,
                           Record **record, Checkpoint **checkpoint, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&store->lock);
    UnfinishedSearch search = {is_abandoned, .data = data};
    bool done =
        database_each(store->database,
                      "SELECT claim, number, id, EXISTS (SELECT 1 FROM runs later WHERE later.number > runs.number AND "
                      "later.station = runs.station AND later.fixture = runs.fixture AND NOT later.imported) "
                      "FROM checkpoints CROSS JOIN runs ON number = run "
                      "WHERE verdict = 'running' AND (claim = ? OR (station = ? AND fixture = ?)) ORDER BY run",
                      SQL_VALUES(sql_text(where->lock_name), sql_text(where->station), sql_text(where->fixture)),
                      consider_unfinished, &search, error);
    g_autofree char *id = search.id;
    if (!done || !id)
        return done;
    if (!(*checkpoint = checkpoint_read(store->database, search.run, error)))
        return false;
    if (search.is_overtaken)
        (*checkpoint)->position.action = CHECKPOINT_NONE;
    *record = history_run(store->database, id, error);
    return *record != NULL;
}

bool store_resume(Store *store, Record *record, Checkpoint *checkpoint, const char *lock_name, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&store->lock);
    OpenRun open_run = {record, .checkpoint = checkpoint, .saved_version = checkpoint->version};
    for (RecordPart part = 0; part < PART_COUNT; part++)
        open_run.saved[part] = record_count(record, part);
    bool taken = database_check_room(store->database, error) && database_begin_write(store->database, error) &&
                 database_integer(store->database, "UPDATE runs SET claim = ? WHERE id = ? RETURNING number",
                                  SQL_VALUES(sql_text(lock_name), sql_text(record->head.id)), &open_run.run, error);
    if (!database_end_transaction(store->database, taken, error))
        return false;
    add_open_run(store, &open_run);
    return true;
}

bool store_earliest_power_on(Store *store, const RecordHead *head, gint64 *wall_ms, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&store->lock);
    return database_integer(
        store->database,
        "SELECT iif(rest_ms > 0, coalesce(finished_ms, ?) + rest_ms, 0) FROM runs JOIN checkpoints ON run = number "
        "WHERE serial = ? AND simulated = ? AND (rest_ms > 0 OR verdict IN ('pass', 'fail')) ORDER BY number DESC "
        "LIMIT 1",
        SQL_VALUES(sql_integer(head->started_ms), sql_text(head->unit.serial), sql_integer(head->simulated)), wall_ms,
        error);
}
