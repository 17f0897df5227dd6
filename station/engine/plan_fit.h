/* Checks that a fixture can run a plan, before any instrument is touched. */
#pragma once

#include "station/bench/bench.h"

/* Gives the names of the roles that the plan will use there, for the caller to unref; or NULL with ERROR_INPUT. */
GPtrArray *plan_check_fixture(const Recipe *recipe, const Plan *plan, const Fixture *fixture, GError **error);
