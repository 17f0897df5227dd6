/* Decides whether a unit may start, here and now. The command line, the REST API and the scanners all obey the table of
 * checks in admission.c. The checks that need a begun run are a second table, in run_checks.c. */
#pragma once

#include "station/admission/calibration_check.h"
#include "station/engine/run.h"

/* A run begins through admission_begin_run() only. */
#ifndef ADMISSION_MAY_BEGIN_RUNS
#pragma GCC poison run_begin
#endif

/* A scanner that is held on a label reads it again and again. Reads that follow within this time are one scan. */
#define DOUBLE_SCAN_S 3

/* Who is asking. Each check names the origins that it applies to. */
typedef enum {
    FROM_COMMAND_LINE = 1 << 0,
    FROM_REST = 1 << 1,
    FROM_SCANNER = 1 << 2,
    FROM_SCAN_PREVIEW = 1 << 3, /* POST /scans, which starts nothing */
    FROM_READY_LAMP = 1 << 4,   /* the tower, which asks about production in general and so has no run */
} Origin;

typedef enum { APPROVAL_NONE, APPROVAL_CALIBRATION, APPROVAL_RETEST, APPROVAL_COUNT } ApprovalKind;

/* An engineer's consent for one run. The caller has verified it. Both members are NULL where there is none. */
typedef struct {
    const char *engineer;
    const char *reason;
} Approval;

/* What a refusal means to the caller. The text for people is in the GError. */
typedef struct {
    const char *code;       /* the `code` of the REST problem document, or NULL */
    ApprovalKind lifted_by; /* the approval with which the same request would pass this check */
    bool is_repeat;         /* the request only repeats an earlier one, so a scanner does not report it as a fault */
} RefusalReason;

/* One request to start. The caller fills in the first group of members, and leaves the rest zero. */
typedef struct {
    Origin origin;
    const char *database; /* its path */
    const Bench *bench;
    const Fixture *fixture;
    Run *run; /* which the admission owns, until the caller takes it */
    Approval approvals[APPROVAL_COUNT];
    double since_same_scan_s; /* how long ago the scanner last read this unit */
    /* A service fills in these two while it keeps other starts out. The admission frees them. */
    char *tested_on;       /* the fixture that is testing this unit, or NULL */
    GError *fixture_error; /* why the fixture cannot take a run, or NULL */

    const RefusalReason *refusal; /* NULL if the unit is admitted, or if a check could not be made */
    gint64 failed_attempts;       /* set if the retest limit was checked */
    GArray *waivers;              /* of AuditEntry: the rules that approvals have lifted, each described in `detail` */
    CalibrationStatus *calibration;
    Arena *arena;
} Admission;

void admission_clear(Admission *admission);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Admission, admission_clear)

/* Creates `run`, and sets `bench` and `fixture` to go with it. Fails as run_new() does. */
bool admission_create_run(Admission *admission, Catalog *catalog, const Bench *bench, const RunRequest *request,
                          GError **error);
/* Makes the checks in order, and writes nothing. The first refusal sets `refusal` and fails with ERROR_INPUT. Any other
 * failure, such as the database's, keeps its own code. It may be called again, for example with an approval added. */
bool admission_check(Admission *admission, GError **error);
/* Makes the checks. If they pass, it puts the waivers on the record and begins the run. It audits the command line's
 * waivers itself; a service passes them to its audit log. The caller holds the fixture's lock. */
bool admission_begin_run(Admission *admission, Store *store, FixtureLock *lock, GError **error);
/* Executes a begun or resumed run as run_execute() does, with the checks of run_checks.c and its traffic recorded. */
bool run_execute_checked(Run *run, const RunHooks *hooks);
