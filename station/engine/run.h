/* One attempt to test one unit, as its owner sees it. The command line, the service and a replay all use this. */
#pragma once

#include "db/runs/store.h"
#include "station/engine/step_run.h"
#include "station/fixture/session_owner.h"

/* All but `label` may be NULL. */
typedef struct {
    const char *label;
    const char *suffix; /* or the label's model line */
    const char *plan;
    const char *fixture;
    const char *operator_name;
    const char *work_order;
    const char *purpose;
} RunRequest;

/* The bench, fixture, recipe and plan that a request was resolved to. */
typedef struct {
    Catalog *catalog;
    const Bench *bench;
    const Fixture *fixture;
    const Recipe *recipe;
    const Plan *plan;
    GPtrArray *roles; /* the names of those that the plan uses on this fixture */
} RunConfig;

/* How a run keeps a person informed. They are called on the run's thread, and must not hold it up. Any may be NULL. */
typedef struct {
    void *data;
    void (*step_began)(void *data, const char *name, int number, int total);
    /* The step is the record's last, and its measurements are those from `first_measurement` on. */
    void (*step_ended)(void *data, const Record *record, guint first_measurement);
    void (*notice)(void *data, const char *text);
    /* The module is off, and the verdict is about to be stored. */
    void (*finishing)(void *data);
    /* Waits, within the thread's wait scope, for an answer that prompt_read_answer() accepts. */
    bool (*ask)(void *data, const Prompt *prompt, double *answer, GError **error);
    /* Where the fixture has an `operator` role, it answers instead of `ask`. */
    bool prefer_operator_role;
    /* Every few seconds in a chamber: how long all the plan's waits take, what is left of that, and a line on the step.
     */
    void (*time_left)(void *data, double planned_s, double left_s, const char *note);
} RunHooks;

/* Stored by number: add at the end only. */
typedef enum {
    CHECK_WHEN_IDENTIFIED, /* when the instruments are on the record, and again when a shared meter is */
    CHECK_WHEN_CONNECTED,  /* at the end of the step "connect" */
    CHECK_AS_STEP,         /* after that, as a step of its own on the record */
} CheckTime;

/* A question to the database or the plant that can be asked only once the run has begun. */
typedef struct {
    CheckTime time;
    const char *party; /* who is asked; a replay finds the recorded answer by this and the key */
    const char *key;
    const char *step_name; /* for CHECK_AS_STEP */
    /* False halts the run. What it appends to `deviation` goes on the record. A replay does not call it. */
    bool (*check)(Run *run, GString *deviation, GError **error);
} RunCheck;

/* Decodes the label, finds recipe and plan, and checks that the fixture can run them. Touches no instrument, and
 * fails with ERROR_INPUT. The catalog and the bench must outlive the run. */
Run *run_new(Catalog *catalog, const Bench *bench, const RunRequest *request, GError **error);
void run_free(Run *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Run, run_free)

const RunConfig *run_config(const Run *run);
/* NULL before run_begin(), and for a run that is not stored. */
Store *run_store(const Run *run);
/* When the run began, on clock_now_s()'s scale. */
double run_started_s(const Run *run);
/* Whether an earlier process began this run. Ask only before the plan's first step, since a checkpoint makes it true.
 */
bool run_is_resumed(const Run *run);
/* The texts of the check must outlive the run. */
void run_add_check(Run *run, const RunCheck *check);

/* Reserves the meter, and stores the run as `running`. The lock must outlive the run. */
bool run_begin(Run *run, Store *store, FixtureLock *lock, GError **error);
/* In place of run_begin(): goes on from an unfinished record and its checkpoint, and takes both over. With `store` NULL
 * nothing is stored, and nothing is done that does not pass through the thread's tap. */
void run_continue(Run *run, Store *store, FixtureLock *lock, Record *record, Checkpoint *checkpoint, double started_s);
/* Runs the plan. On return the module is off or the fixture locked out, and the verdict is stored. If it could not be
 * stored, this is false and the verdict `error`. After run_interrupt() a run in a chamber may still be `running`. */
bool run_execute(Run *run, const RunHooks *hooks);
/* Gives the caller the record of a run that has been executed. */
Record *run_take_record(Run *run);

/* Stored by number: add at the end only. */
typedef enum { STOP_ABORT, STOP_ERROR, STOP_HAZARD, STOP_CLEANUPS } StopKind;

/* These may be called from any thread. A stopped run powers down and then runs its clean-ups. The first reason stands.
 * After STOP_CLEANUPS it does not wait for the clean-ups either, but the power-down is never cut short. */
void run_stop(Run *run, StopKind kind, const char *reason);
/* Stops as STOP_ABORT does, but a run in a chamber stays unfinished, for the next process to resume. */
void run_interrupt(Run *run, const char *reason);

/* Describes the result of store_close_orphans() for a person; NULL if it closed none. */
char *run_describe_orphans(int closed);
