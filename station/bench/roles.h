/* The `roles` of one fixture in a bench file. */
#pragma once

#include "station/bench/bench.h"

/* For bench_load(). The fixture is in the bench's list already. A `timeout_s` of 0 leaves the profiles' own. */
bool roles_read(Bench *bench, Catalog *catalog, const Node *roles, double timeout_s, Fixture *fixture, GError **error);
