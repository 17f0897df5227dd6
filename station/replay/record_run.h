/* Records a run's traffic while it executes, so that it can be replayed. */
#pragma once

#include "station/engine/run.h"

/* Does run_execute(), and stores the recording with the run if the bench's `traffic` rules want it. */
bool run_execute_recorded(Run *run, const RunHooks *hooks);
