/* One attempt to test one unit. The command line and the service both run it through here. */
#pragma once

#include "db/runs/store.h"
#include "station/fixture/lock.h"
#include "station/fixture/prompt.h"

typedef struct Run Run;

/* All but `label` may be NULL. */
typedef struct {
    const char *label;
    const char *suffix; /* or the label's model line */
    const char *plan;
    const char *fixture;
    const char *operator_name;
    const char *work_order;
    const char *purpose;
    /* Both or neither: lets this one run use overdue instruments. The caller vouches for the engineer. */
    const char *override_engineer;
    const char *override_reason;
    bool skips_calibration_checks; /* due dates and the shift's golden check, for a run that gives no verdict of record
                                    */
} RunRequest;

/* Called on the run's thread, and must not hold it up. Any may be NULL. */
typedef struct {
    void *data;
    void (*step_began)(void *data, const char *name, int number, int total);
    /* The step is the record's last, and its measurements are those from `first_measurement` on. */
    void (*step_ended)(void *data, const Record *record, guint first_measurement);
    void (*notice)(void *data, const char *text);
    /* The module is off, and the verdict about to be stored. */
    void (*finishing)(void *data);
    /* Waits, within the thread's wait scope, for an answer that prompt_read_answer() accepts. */
    bool (*ask)(void *data, const Prompt *prompt, double *answer, GError **error);
    /* Where the fixture has an `operator` role, it answers instead of `ask`. */
    bool prefer_operator_role;
    /* Every few seconds in a chamber: the plan's soaks and waits, what is left of them, and how the step is doing. */
    void (*outlook)(void *data, double planned_s, double left_s, const char *note);
} RunHooks;

/* Decodes the label, finds recipe and plan, and checks that the fixture can run them. Touches no instrument, and
 * fails with ERROR_INPUT. The catalog and the bench must outlive the run. */
Run *run_new(Catalog *catalog, const Bench *bench, const RunRequest *request, GError **error);
void run_free(Run *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Run, run_free)

const Fixture *run_fixture(const Run *run);
/* While the run goes on, other threads may read only the head's identifying members. */
const Record *run_record(const Run *run);

/* Puts the run on disk as `running`, unless fitness_admit() refuses it. */
bool run_begin(Run *run, Store *store, FixtureLock *claim, GError **error);
/* Runs the plan. On return the module is off, or the fixture locked out, and the verdict is on disk. If it could not be
 * stored, this is false and the verdict `error`. After run_interrupt() it may still be `running`. */
bool run_execute(Run *run, const RunHooks *hooks);

/* From any thread: powers down, then runs the clean-ups. */
void run_abort(Run *run, const char *reason);
/* The same, but a run in a chamber stays unfinished, and is resumed by the next process. */
void run_interrupt(Run *run, const char *reason);
/* After either: does not wait for the clean-ups either. The power-down is never cut short. */
void run_cut_cleanups(Run *run);

/* Switches a fixture off in order, whatever its state. */
bool run_make_safe(const Fixture *fixture, FixtureLock *claim, GError **error);
/* What to tell a person of store_close_orphans(); NULL if it closed none. */
char *run_describe_orphans(int closed);
