#include "station/steps/table.h"

const Plan *steps_compile_plan(Arena *arena, const Recipe *recipe, const Node *name, const Node *steps, GError **error)
{
    return plan_compile(arena, recipe, name, steps, error);
}
