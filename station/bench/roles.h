/* Reads the `roles` of one fixture in a bench file, by the descriptors in instruments/roles/. */
#pragma once

#include "station/bench/bench.h"

/* The fixture must be in the bench's list already. A `timeout_s` of 0 leaves each profile's own timeout. */
bool roles_read(Bench *bench, Catalog *catalog, const Node *roles, double timeout_s, Fixture *fixture, GError **error);
