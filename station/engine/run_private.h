/* The inside of a Run, for the files of this folder. */
#pragma once

#include "station/engine/observer.h"
#include "station/engine/verdict.h"
#include "station/fixture/prefetch.h"

/* Why a run was stopped from outside its thread. */
typedef struct {
    GMutex lock;
    Cancel *steps;
    Cancel *cleanups;
    StopKind kind; /* these two are of the first stop */
    char *reason;
    bool is_hazard;
} Stop;

struct Run {
    RunConfig config;
    Session *session;
    Record *record;
    Checkpoint *checkpoint;
    Store *store;
    RunHooks hooks;
    GArray *checks;
    const RunCheck *step_check; /* the one that is running as a step */
    RunObserver *observer;      /* never NULL; changed under the stop's lock */
    Stop stop;
    char *warning; /* for the operator, about the label or the resuming; or NULL */
    double started_s;
    int actions_begun;
    gint64 rest_ms;  /* how long the module must stay off if the run ends now; saved with the next checkpoint */
    GString *errors; /* the station's, so far */
    bool distrusts_failures;
};

/* run.c: makes the RunChecks that are due at this time. */
bool run_make_checks(Run *run, CheckTime time, GError **error);

/* session_reports.c */
/* The listener that puts a session's reports on the run's record. */
SessionListener run_session_listener(Run *run);

/* execute.c */
/* Runs the steps in order; `steps` may be NULL. Clean-ups run even if the run has halted. */
void run_steps(Run *run, const GPtrArray *steps, bool is_cleanup);
/* Runs one of the engine's own steps, such as connecting, even if the run has halted. */
void run_builtin(Run *run, const char *name, RunTask task);
bool run_side_check(Run *run, SideCheck which, RunTask check, GError **error);

/* measure.c: checks that the suffix's correction matrix is for the connected meter, and puts it on the record. */
bool run_record_correction(Run *run, GError **error);

/* golden.c */
/* Turns a request for a golden module into one for a golden run, of that module's suffix and plan. */
void golden_adapt_request(const Bench *bench, RunRequest *request);
bool golden_is_check(const Run *run);
/* Refuses a golden check whose plan does not measure all that it must compare. */
bool golden_check_plan(const Run *run, GError **error);
/* The builtin step that ends a golden check. */
bool golden_compare(Run *run, GError **error);
