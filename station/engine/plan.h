/* A plan, compiled: loops unrolled, variables filled in, and every measurement known before anything runs. */
#pragma once

#include "station/recipe/condition.h"
#include "station/recipe/recipe.h"

#define PLAN_MOST_STEPS 100000
#define PLAN_MOST_DEPTH 32

typedef enum { RETRY_ON_ANY, RETRY_ON_ERROR, RETRY_ON_FAIL } RetryOn;
typedef enum { THEN_CONTINUE, THEN_STOP } Then;

typedef struct {
    double timeout_s; /* of each try; 0: only the instruments' own */
    int retries;
    RetryOn retry_on;
    Then on_fail;
    Then on_error;
    bool reuses; /* readings of light, with the other steps that do */
} Policy;

typedef struct StepKind StepKind;
typedef struct Sight Sight;

typedef struct {
    const StepKind *kind; /* NULL for a group */
    const Node *node;
    const char *name;
    void *settings; /* the kind's own */
    Policy policy;
    const Condition *when; /* NULL: always */
    bool is_conditional;   /* by that, or by a group's */
    const Sight *sight;    /* of its first reading, where the engine may prepare that; or NULL */
    GPtrArray *setup;      /* Steps; these three may be NULL */
    GPtrArray *steps;
    GPtrArray *cleanup;
    GPtrArray *outputs; /* the Limit of each thing that it measures */
    GPtrArray *inputs;  /* the names of measurements that it builds on */
    GPtrArray *roles;   /* that it cannot do without */
} Step;

const Plan *plan_compile(Arena *arena, const Recipe *recipe, const Node *name, const Node *steps, GError **error);
