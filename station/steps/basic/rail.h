/* The `rail` step's settings, for the `command` step, which becomes one when it sets a supply's voltage. */
#pragma once

#include "station/engine/step.h"

typedef struct {
    RailId rail;
    double volts;
} RailChange;

extern const StepKind STEP_RAIL;
bool rail_change_compile(Compiler *compiler, Step *step, GError **error);
