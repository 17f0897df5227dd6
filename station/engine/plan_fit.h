/* Can this fixture run this plan? Settled before any instrument is touched. */
#pragma once

#include "station/bench/bench.h"
#include "station/engine/plan.h"

/* The names of the roles that the plan will use there, or NULL with ERROR_INPUT. */
GPtrArray *plan_check_fixture(const Recipe *recipe, const Plan *plan, const Fixture *fixture, GError **error);
