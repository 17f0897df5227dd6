/* Compiles a recipe's list of steps into a Plan: loops are unrolled, variables filled in, and every measurement is
 * known before anything runs. */
#pragma once

#include "station/engine/step.h"

#define PLAN_MOST_STEPS 100000
#define PLAN_MOST_DEPTH 32

/* The keys that every step takes. */
extern const Field STEP_FIELDS[];
/* These describe the two steps that only hold others. The compiler deals with them itself, so they have no `run`. */
extern const StepKind STEP_GROUP, STEP_LOOP;

/* A PlanCompiler, but for `kinds`: the kinds of step that the plan may use, ended by NULL. */
const Plan *plan_compile(const StepKind *const *kinds, Arena *arena, const Recipe *recipe, const Node *name,
                         const Node *steps, GError **error);
