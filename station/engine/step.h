/* What a kind of step says about itself, and what it may call while its recipe is loaded. step_run.h has what it may
 * call while it runs, and docs/architecture.md shows how to add one. */
#pragma once

#include "station/fixture/optics.h"
#include "station/recipe/condition.h"

typedef struct Run Run;
typedef struct StepKind StepKind;

typedef enum { RETRY_ON_ANY, RETRY_ON_ERROR, RETRY_ON_FAIL } RetryOn;
typedef enum { THEN_CONTINUE, THEN_STOP } Then;

/* The keys that every step has, and takes over from the groups around it. */
typedef struct {
    double timeout_s; /* of each try; 0: only the instruments' own */
    int retries;
    RetryOn retry_on;
    Then on_fail;
    Then on_error;
    bool reuses; /* it shares readings of light with the other steps that do */
} Policy;

typedef struct {
    const StepKind *kind; /* NULL for a group or a loop */
    const Node *node;     /* as written, with its variables filled in */
    void *settings;       /* the kind's own keys */
    Policy policy;
    const Condition *when; /* NULL: always */
    bool is_conditional;   /* it has a `when`, or a group around it has */
    GPtrArray *setup;      /* Steps; these three may be NULL */
    GPtrArray *steps;
    GPtrArray *cleanup;

    /* The kind's `compile` may set the rest. */
    const char *name;            /* if left NULL: its first measurement's, or else the kind's */
    GPtrArray *outputs;          /* the Limit of each measurement, as step_measures() and its like add them */
    GPtrArray *inputs;           /* the names of the measurements that it builds on */
    GPtrArray *roles;            /* that it cannot do without, as step_needs() adds them */
    const Pattern *pattern;      /* that it shows, or NULL; a fixture that cannot show it is refused */
    const Point *point;          /* where it reads, or NULL; a fixture that cannot reach it is refused */
    const LightTarget *target;   /* of its first reading of light, if the engine may prefetch that; or NULL */
    double duration_s;           /* how long it is known to wait, for the estimate of the time left */
    const ChamberRules *chamber; /* the rules under which it holds the module in the chamber, if it `can_resume` */
} Step;

/* The state of one plan's compilation. */
typedef struct {
    Arena *arena; /* lasts as long as the plan */
    const Recipe *recipe;
    Plan *plan;
    GHashTable *measured; /* by the steps so far: name -> Limit */
    int cleanup_depth;
    size_t size;
    const StepKind *const *kinds;
} Compiler;

/* What becomes of a meter that fixtures share when a step begins. */
typedef enum {
    METER_ON_DEMAND, /* released, unless the step needs its role; the functions of optics.h then take it */
    METER_AT_ONCE,   /* taken first if the step needs its role, since the step talks to the instrument directly */
    METER_KEPT,      /* not released, since the step is over before the gantry could go to a neighbour and back */
} MeterUse;

#define STEP_MOST_ROLES 4

struct StepKind {
    const char *name;
    const char *help; /* one sentence, which editors show */
    /* Its own keys, read into `settings_size` zeroed bytes; NULL if it has none. Each needs a `help`, unless it is
     * listed under `common` in schemas/outlines/recipe.yaml, as `pattern`, `point`, `role` and the LIMIT_KEYS are. */
    const Field *fields;
    size_t settings_size;
    const char *roles[STEP_MOST_ROLES]; /* that it always needs */
    const char *optional_role;          /* that it uses where the fixture has one */
    MeterUse meter;
    bool needs_power;
    bool never_repeated; /* it takes no `retry` */
    bool writes;      /* it sends the recipe's own command or value to its role; a stop lets it finish in a clean-up */
    bool can_resume;  /* it holds the module in the chamber, and keeps a checkpoint: see resume.h */
    bool keeps_light; /* it changes only the picture and the probe's place, so earlier readings of light stay valid */
    bool ignores_probe;     /* it uses neither probe, meter nor person, so the probe may travel meanwhile */
    bool reads_target_only; /* it leaves the probe alone when it can reuse a reading of its `target` */
    /* Optional. When the recipe is loaded: checks the settings, and declares what the step measures and needs. */
    bool (*compile)(Compiler *compiler, Step *step, GError **error);
    /* Optional. Before a run, once its roles are known to be there: fails with ERROR_INPUT if the fixture cannot do it.
     */
    bool (*check_fixture)(const Step *step, const Recipe *recipe, const Fixture *fixture, GError **error);
    /* Makes one try. False is a station error; a value out of limits is not. */
    bool (*run)(Run *run, const Step *step, GError **error);
};

/* For `compile`. These three declare a measurement, and give its limit or NULL with the error. */

/* Declares the name that `format` makes, with the limits that the recipe's `limits` give it, if any. */
const Limit *step_measures(Compiler *compiler, Step *step, const char *unit, GError **error, const char *format, ...)
    G_GNUC_PRINTF(5, 6);
/* Declares the step's `name`, with the LIMIT_KEYS on the step itself or else the recipe's. `unit` may be NULL. */
const Limit *step_measures_own(Compiler *compiler, Step *step, const char *unit, GError **error);
/* Declares the step's `name` as a yes (1) or a no (0), of which `expected` passes. */
const Limit *step_checks(Compiler *compiler, Step *step, bool expected, GError **error);

/* Gives the step this name unless the recipe has named it. The name must last as long as the plan. */
void step_default_name(Step *step, const char *name);
/* Adds a role that the step needs because of its settings. */
void step_needs(Step *step, const char *role);
/* Adds the roles of the power sequence. With `switches_on`, later steps may count on the module having power. */
void step_needs_power_roles(Compiler *compiler, Step *step, bool switches_on);
/* Fails in a clean-up, which runs even after an emergency stop. `action` continues "it cannot ...". */
bool step_refuse_cleanup(const Compiler *compiler, const Step *step, const char *action, GError **error);
/* These read the key `pattern` or `point`, white and the centre unless given, into a place that lasts as long as the
 * step. They also set the step's member of that name, and add the role that it takes. */
bool step_read_pattern(const Compiler *compiler, Step *step, Pattern *pattern, GError **error);
bool step_read_point(const Compiler *compiler, Step *step, Point *point, GError **error);

/* For `check_fixture`: can the fixture show the pattern, and reach the point? */
bool step_check_pattern(const Pattern *pattern, const Fixture *fixture, GError **error);
bool step_check_point(const Point *point, const Fixture *fixture, GError **error);

/* Whether the bench waives all that the step measures, so that it is not run. */
bool step_is_waived(const Step *step, const Fixture *fixture);
