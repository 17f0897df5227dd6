/* The table of all kinds of step. */
#pragma once

#include "station/engine/step.h"

/* NULL ends them. */
extern const StepKind *const STEP_KINDS[];

/* The PlanCompiler for plans of these steps, for catalog_open(). */
const Plan *steps_compile_plan(Arena *arena, const Recipe *recipe, const Node *name, const Node *steps, GError **error);
