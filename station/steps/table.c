#include "station/steps/table.h"

#include "station/engine/plan.h"

/* Each kind of step is defined in its own file, and listed here. */
// clang-format off
#define EACH_KIND(KIND) \
    KIND(STEP_POWER) KIND(STEP_RAIL) KIND(STEP_PATTERN) KIND(STEP_WAIT) KIND(STEP_AMBIENT) \
    KIND(STEP_WARM_UP) KIND(STEP_STATUS_PIN) KIND(STEP_SUPPLY) KIND(STEP_LIGHT) KIND(STEP_GRAY) \
    KIND(STEP_COMPUTE) KIND(STEP_INSPECT) KIND(STEP_PROMPT) KIND(STEP_COMMAND) KIND(STEP_QUERY) \
    KIND(STEP_READ_REGISTER) KIND(STEP_WRITE_REGISTER) KIND(STEP_INRUSH) KIND(STEP_RAIL_MARGINS) KIND(STEP_DIMMING) \
    KIND(STEP_DIP) KIND(STEP_VARIATIONS) KIND(STEP_DARK) KIND(STEP_PREHEAT) KIND(STEP_RESPONSE) \
    KIND(STEP_VIEWING) KIND(STEP_STEREO) KIND(STEP_STEREO_VIEWING) KIND(STEP_SOAK) KIND(STEP_RECOVER)
// clang-format on

#define DECLARE(kind) extern const StepKind kind;
#define LIST(kind) &(kind),

EACH_KIND(DECLARE)
const StepKind *const STEP_KINDS[] = {EACH_KIND(LIST) NULL};

const Plan *steps_compile_plan(Arena *arena, const Recipe *recipe, const Node *name, const Node *steps, GError **error)
{
    return plan_compile(STEP_KINDS, arena, recipe, name, steps, error);
}
