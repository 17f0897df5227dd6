/* Whether a fixture is fit to give verdicts now: its instruments' due dates, and this shift's golden check. */
#pragma once

#include "db/admin/accounts.h"
#include "db/runs/calibration.h"
#include "station/bench/calibration.h"
#include "station/engine/run.h"

typedef enum { GOLDEN_NONE, GOLDEN_AGREED, GOLDEN_MISSING, GOLDEN_DRIFTED } GoldenState;
extern const char *const GOLDEN_STATE_NAMES[];

typedef struct {
    const Role *role;
    Due due;
    Override override; /* its engineer is NULL where there is none */
} Dated;

typedef struct {
    Arena *arena;
    const Fixture *fixture;
    GPtrArray *dated; /* each role that has a due date */
    GoldenState golden;
    GoldenCheck check; /* the latest, of any shift */
    bool is_void;      /* it agreed in this shift, but with another set-up */
} Fitness;

/* Opens the database only if the fixture has a golden module or an overdue instrument. */
Fitness *fitness_read(const Bench *bench, const Fixture *fixture, const char *database, GError **error);
void fitness_free(Fitness *fitness);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Fitness, fitness_free)

/* Why production is blocked, and what to do; NULL if the golden check does not block it. */
const char *fitness_golden_obstacle(const Fitness *fitness);

/* An engineer's name and a reason must each be one short line. */
bool fitness_check_approval(const char *engineer, const char *reason, GError **error);
/* Lets the overdue instruments serve to the end of this shift, and audits that as `by`'s actor and origin. ERROR_BUSY
 * if there are none. */
bool fitness_override(Fitness *fitness, const char *database, const AuditEntry *by, const char *engineer,
                      const char *reason, GError **error);

typedef enum { HINDRANCE_NONE, HINDRANCE_OVERDUE, HINDRANCE_GOLDEN } Hindrance;

/* Both or neither: lets one run use overdue instruments. The caller vouches for the engineer. */
typedef struct {
    const char *engineer;
    const char *reason;
} OneOverride;

/* Refuses a new run with ERROR_INPUT, or puts on its record the overrides that it relies on. */
bool fitness_admit(Run *run, const OneOverride *once, const char *database, Hindrance *hindrance, GError **error);
