/* Saves runs while they are going on; a process has one Store. A run only appends to its record in memory, and a thread
 * here saves what is new every STORE_SAVE_PERIOD_S, so that a slow disk never holds up a power sequence. Thread-safe.
 */
#pragma once

#include "db/runs/checkpoint.h"

#define STORE_SAVE_PERIOD_S 0.04

#define STORE_ORPHAN_REASON "the station stopped before it could finish this run"

typedef struct Store Store;

/* Opens a SQLite file, which is created if it does not exist. */
Store *store_open(const char *path, GError **error);
void store_close(Store *store);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Store, store_close)

const char *store_path(const Store *store);

/* Stores the run as `running`, sets its attempt number, and returns once that is on disk. Fails if the database is
 * locked, read-only or nearly out of room. `lock_name` names the fixture lock that the run's process holds. */
bool store_begin(Store *store, Record *record, const char *recipe_document, const char *lock_name, GError **error);
/* Saves this checkpoint along with the begun run's record from now on, and never ahead of it. */
void store_attach_checkpoint(Store *store, const Record *record, Checkpoint *checkpoint);
/* Fails if the last attempt to save readings failed. It never waits for the disk, and succeeds if `store` is NULL. */
bool store_check(Store *store, GError **error);
/* Returns once the concluded record is on disk and sealed. Even after a failure the store no longer uses the record. */
bool store_finish(Store *store, Record *record, GError **error);
/* Like store_finish(), but leaves the run `running`, for another process to resume. */
bool store_suspend(Store *store, Record *record, GError **error);

/* Calls `work` within one write transaction on the store's connection, and commits if it returns true. */
bool store_transact(Store *store, bool (*work)(Database *database, void *data, GError **error), void *data,
                    GError **error);

/* Returns whether no process holds this fixture lock any more. */
typedef bool (*FixtureLockTest)(const char *lock_name, void *data);

/* Finishes as `aborted` the unfinished runs whose fixture lock is abandoned, and adds their number to `*closed`. It
 * skips this store's own runs, and those with a checkpoint. */
bool store_close_orphans(Store *store, FixtureLockTest is_abandoned, void *data, int *closed, GError **error);

typedef struct {
    const char *station;
    const char *fixture;
    const char *lock_name; /* the name of the fixture lock */
} RunLocation;

/* Finds the oldest unfinished run that has a checkpoint and an abandoned lock, on that station's fixture or under that
 * lock. The caller frees both results, which are left alone if there is none. If a later run has begun on the fixture,
 * the checkpoint's action is CHECKPOINT_NONE. */
bool store_find_unfinished(Store *store, const RunLocation *where, FixtureLockTest is_abandoned, void *data,
                           Record **record, Checkpoint **checkpoint, GError **error);
/* Goes on saving a run from store_find_unfinished(), as after store_begin() and store_attach_checkpoint(). */
bool store_resume(Store *store, Record *record, Checkpoint *checkpoint, const char *lock_name, GError **error);
/* Gives the time until which the unit must stay off because a run left it in a chamber's climate, or 0. */
bool store_earliest_power_on(Store *store, const RecordHead *head, gint64 *wall_ms, GError **error);
