/* The checks that can be made only once a run has begun and its instruments have answered, but before power. */
#pragma once

#include "station/engine/run.h"

/* Executes a begun or resumed run, with those checks and with its traffic recorded. See run_execute(). */
bool run_execute_checked(Run *run, const RunHooks *hooks);
