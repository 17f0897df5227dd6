/* Reads the `roles` of one fixture in a bench file, by the descriptors in instruments/roles/. */
#pragma once

#include "station/bench/bench.h"

/* The fixture must be in the bench's list already.  */
bool roles_read(Bench *bench, Catalog *catalog, const Node *roles, Fixture *fixture, GError **error);

/* The keys that every role has, which BENCH_FIELDS nests. A RoleType adds its own. */
extern const Field ROLE_FIELDS[];
