/* Reads whether a fixture may give verdicts now: its instruments' due dates, and this shift's golden check. */
#pragma once

#include "db/admin/accounts.h"
#include "db/runs/calibration.h"
#include "station/bench/calibration.h"

#define CALIBRATION_OVERRIDE_ACTION "calibration.override"

typedef enum { GOLDEN_NONE, GOLDEN_AGREED, GOLDEN_MISSING, GOLDEN_DRIFTED } GoldenState;
extern const char *const GOLDEN_STATE_NAMES[];

typedef struct {
    const Role *role;
    Due due;
    Override override; /* its engineer is NULL where there is none */
} InstrumentDue;

typedef struct {
    Arena *arena;
    const Fixture *fixture;
    GPtrArray *instruments; /* an InstrumentDue for each role that has a due date */
    GoldenState golden;
    GoldenCheck check; /* the latest, of any shift */
    bool is_void;      /* that check agreed in this shift, but the set-up has changed since */
} CalibrationStatus;

/* Opens the database at this path only if the fixture has a golden module or an overdue instrument. */
CalibrationStatus *calibration_status_read(const Bench *bench, const Fixture *fixture, const char *database,
                                           GError **error);
void calibration_status_free(CalibrationStatus *status);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CalibrationStatus, calibration_status_free)

/* If the golden check blocks production, writes why and what to do into `text`. */
void calibration_explain_golden(const CalibrationStatus *status, GString *text);
/* Describes an override for the record and the audit log. The text lasts as long as the status. */
const char *calibration_describe_override(const CalibrationStatus *status, const InstrumentDue *instrument);

/* Fails with ERROR_INPUT unless the engineer's name and the reason are each one short line. */
bool approval_check_text(const char *engineer, const char *reason, GError **error);
/* Fails with ERROR_INPUT if the database has accounts and none is an engineer of this name. It asks for no password,
 * since it serves the command line, whose user can write the database anyway. */
bool calibration_check_engineer(const char *database, const char *name, GError **error);
/* Allows the overdue instruments until the end of this shift, and audits that under the actor and origin in `by`. Fails
 * with ERROR_BUSY if none is overdue. */
bool calibration_override_for_shift(CalibrationStatus *status, const char *database, const AuditEntry *by,
                                    const char *engineer, const char *reason, GError **error);
