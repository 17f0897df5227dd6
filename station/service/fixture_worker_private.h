/* The members of a fixture worker, and the functions that its source files share. */
#pragma once

#include "common/wait.h"
#include "station/service/fixture_worker.h"
#include "station/service/tower.h"

#define WORKER_ABORT_REASON "stopped on request"

typedef enum { WORKER_CHECKING, WORKER_IDLE, WORKER_STARTING, WORKER_RUNNING, WORKER_FINISHING } WorkerState;

typedef struct {
    const char *step; /* NULL before the first */
    int number;
    int total;
    double run_began_s;
    double step_began_s;
    double planned_s; /* the soaks and waits of a plan in a chamber; otherwise 0 */
    double left_s;
    double reported_s; /* when `left_s` was reported */
    char note[128];
} Progress;

struct FixtureWorker {
    char *name;
    atomic_int holders;
    const ServiceConfig *config;
    GThread *thread;
    Cancel *closing;
    bool is_parked; /* the unfinished run's chamber is at room conditions; only the thread uses this */
    int answered;   /* an eventfd, so that the wait for an answer can also be cancelled */
    GMutex lock;    /* guards all the members below */
    GCond changed;
    Setup *setup; /* these two stay as they are under a run, and while `is_acting` */
    const Fixture *fixture;
    bool is_acting;            /* the thread has released the mutex to switch the fixture off or to resume a run */
    FixtureLock *fixture_lock; /* NULL once it is closed */
    WorkerState state;
    bool retired;
    Run *run;
    Progress progress;
    Store *store;
    bool must_search;        /* the database has yet to be searched for an unfinished run */
    json_t *unfinished;      /* the run that waits to be resumed, as in the status; or NULL */
    char *unfinished_recipe; /* the hash of its recipe */
    bool gives_up;           /* somebody has aborted that run */
    const Prompt *prompt;
    char *prompt_id;
    double answer;
    char *lockout;
    bool is_known; /* the instruments have said whether an earlier process left anything on */
    Tower *tower;  /* or NULL */
    char *tower_trouble;
    json_t *last_run;
    Verdict last_verdict; /* for the tower; VERDICT_RUNNING for none */
    json_t *readings;     /* the `reading` events of the present run, or else of the last */
};

/* Call this group with the mutex held. The first three publish an event. After any change to what worker_describe()
 * returns, call worker_publish_state(), which also sets the tower. */
void worker_publish_state(FixtureWorker *worker);
void worker_publish_start(FixtureWorker *worker);
void worker_publish_verdict(FixtureWorker *worker, const Record *record);
json_t *worker_describe(const FixtureWorker *worker);
json_t *worker_describe_prompt(const FixtureWorker *worker);
json_t *worker_describe_unfinished(const RecordHead *head, const char *obstacle);
/* If the run is storing its verdict, waits up to a second for it to end. */
void worker_await_finish(FixtureWorker *worker);
/* Tries once to resume or give up the unfinished run, and releases the mutex meanwhile. */
void worker_try_unfinished(FixtureWorker *worker);

RunHooks worker_hooks(FixtureWorker *worker);
void worker_log(const FixtureWorker *worker, const char *format, ...) G_GNUC_PRINTF(2, 3);
