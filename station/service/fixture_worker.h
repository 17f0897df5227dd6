/* A fixture worker is the thread that serves one fixture, with its run and its pending prompt. Only the dispatcher uses
 * it. Thread-safe. */
#pragma once

#include "station/service/dispatcher.h"

#define WORKER_RELOADED_REASON "the station's files were reloaded just now; try again"

typedef struct FixtureWorker FixtureWorker;

/* Takes the fixture's lock and starts the thread, which first switches the fixture off if it was left on. With a
 * `store`, it then calls worker_find_unfinished(). worker_await_check() waits for both. */
FixtureWorker *worker_open(Setup *setup, const Fixture *fixture, const ServiceConfig *config, Store *store,
                           GError **error);
void worker_await_check(FixtureWorker *worker);
/* Searches the store for a run to resume. While the fixture has one, it takes no other. */
bool worker_find_unfinished(FixtureWorker *worker, Store *store, GError **error);
/* Interrupts the run, and refuses new ones. worker_join() waits for the thread to end. */
void worker_retire(FixtureWorker *worker, const char *reason);
void worker_join(FixtureWorker *worker);
/* Ends the thread and releases the fixture's lock. The memory lasts until the last worker_release(). */
void worker_close(FixtureWorker *worker);
FixtureWorker *worker_hold(FixtureWorker *worker);
void worker_release(FixtureWorker *worker);
const char *worker_name(const FixtureWorker *worker);
FixtureLock *worker_fixture_lock(const FixtureWorker *worker);

/* Adopts a reloaded setup. Returns false with an error if it must wait, and false without one if the fixture is gone or
 * rewired, so that the worker must be closed. Only the thread that calls this may call worker_fixture(). */
bool worker_follow(FixtureWorker *worker, Setup *setup, GError **error);
const Fixture *worker_fixture(const FixtureWorker *worker);

/* If this is false, every verdict that this worker gave the unit is on disk. */
bool worker_is_testing_unit(FixtureWorker *worker, const char *serial);

/* These serve the dispatcher's functions of the same names. They return false or NULL, without an error, if the run
 * with this `id` is not this worker's. */
bool worker_start(FixtureWorker *worker, Admission *admission, Store *store, GError **error);
bool worker_abort(FixtureWorker *worker, const char *id);
bool worker_answer(FixtureWorker *worker, const char *id, const char *prompt_id, const char *answer, GError **error);
json_t *worker_prompt(FixtureWorker *worker, const char *id);
json_t *worker_status(FixtureWorker *worker, json_t *readings);
