/* Lets something follow a run from step to step, as station/replay does to record a run and to play it again. What the
 * run says to its instruments is seen apart from this, through the thread's tap. */
#pragma once

#include "station/engine/run.h"

/* Checks of the bench that a run makes or not, depending on how its measurements come out. */
typedef enum {
    SIDE_CHECK_CONFIRM,  /* before a failure counts, and before a pass */
    SIDE_CHECK_OVERLOAD, /* after a power-down in trouble; nothing depends on its success */
} SideCheck;

typedef bool (*RunTask)(Run *run, GError **error);

/* An observer begins with this struct. Any function may be NULL, and all but `stopped` are called on the run's thread.
 * `step` is NULL for a builtin step, such as "connect". */
typedef struct RunObserver RunObserver;
struct RunObserver {
    void (*begin_try)(RunObserver *observer, const Step *step, const char *name, int number);
    /* Returns false, having replaced the error, if the try must not count. */
    bool (*end_try)(RunObserver *observer, GError **error);
    bool (*allow_retry)(RunObserver *observer, const Step *step, int number);
    /* After a step's last try. Returns false if the run is not to act on how the step ended. */
    bool (*end_step)(RunObserver *observer, const Step *step, const char *name);
    /* Calls `check`, or answers in its place. */
    bool (*side_check)(RunObserver *observer, SideCheck which, RunTask check, GError **error);
    /* Called from any thread, before the run can notice the stop. */
    void (*stopped)(RunObserver *observer, StopKind kind, const char *reason);
};

/* Sets the run's observer, or with NULL removes it. The observer is told at once of a stop that came before it. */
void run_observe(Run *run, RunObserver *observer);
/* The RunChecks that were added. */
const GArray *run_checks(const Run *run);
/* Adds to the station's errors, any of which keeps the run from passing. */
void run_add_error(Run *run, const char *format, ...) G_GNUC_PRINTF(2, 3);
