/* The one writer of a process. Runs only append to their records; a thread here saves what is new every
 * STORE_SAVE_PERIOD_S, so that a slow disk never holds up a power sequence. Thread-safe. */
#pragma once

#include "db/runs/checkpoint.h"

#define STORE_SAVE_PERIOD_S 0.04

#define STORE_ORPHAN_REASON "the station stopped before it could finish this run"

typedef struct Store Store;

/* Creates the database if need be. */
Store *store_open(const char *path, GError **error);
void store_close(Store *store);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Store, store_close)

/* As it was given to store_open(). */
const char *store_path(const Store *store);

/* Returns once the run is on disk as `running`, with its attempt counted. Fails if the database is locked,
 * read-only or nearly out of room. `claim` says who runs it; see store_close_orphans(). */
bool store_begin(Store *store, Record *record, const char *recipe_document, const char *claim, GError **error);
/* From now on saves the begun run's checkpoint too, never ahead of its record. */
void store_follow(Store *store, const Record *record, Checkpoint *checkpoint);
/* Fails while readings cannot be saved. Never waits for the disk. `store` is NULL for a run that is not kept. */
bool store_check(Store *store, GError **error);
/* Returns once the concluded record is on disk and sealed. Either way the store lets go of it. */
bool store_finish(Store *store, Record *record, GError **error);
/* The same for a run that stays `running`, for another process to adopt. */
bool store_suspend(Store *store, Record *record, GError **error);

/* Has `work` done in one transaction of the store's connection. */
bool store_transact(Store *store, bool (*work)(Database *database, void *data, GError **error), void *data,
                    GError **error);

typedef bool (*ClaimTest)(const char *claim, void *data);

/* Closes as `aborted` each unfinished run, but for this store's own and those with a checkpoint, whose claim
 * `is_abandoned`, and adds them to
 * `*closed`. */
bool store_close_orphans(Store *store, ClaimTest is_abandoned, void *data, int *closed, GError **error);

typedef struct {
    const char *station;
    const char *fixture;
    const char *claim;
} RunLocation;

/* Gives the oldest unfinished run with a checkpoint, of that station's fixture or under that claim, whose claim
 * `is_abandoned`; or leaves both NULL. If another run has since begun there, its checkpoint is at no step. */
bool store_find_unfinished(Store *store, const RunLocation *where, ClaimTest is_abandoned, void *data, Record **record,
                           Checkpoint **checkpoint, GError **error);
/* Like store_begin() and store_follow(), for what store_find_unfinished() gave. */
bool store_adopt(Store *store, Record *record, Checkpoint *checkpoint, const char *claim, GError **error);
/* Until when the unit must stay off, after a run that left it in a chamber's climate; otherwise 0. */
bool store_rest_ends(Store *store, const RecordHead *head, gint64 *wall_ms, GError **error);
