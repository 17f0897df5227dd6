/* A Setup is a snapshot of the recipes, the profiles and the bench file. It never changes, and is reference-counted. */
#pragma once

#include "station/bench/bench.h"

#include <stdatomic.h>

typedef struct {
    Catalog *catalog;
    Bench *bench; /* NULL without a bench file */
    gint64 loaded_ms;
    atomic_int holders;
} Setup;

/* Reads every file that a run could ask for later. Either path may be NULL. The caller holds one reference. */
Setup *setup_load(const char *recipes, const char *bench_path, PlanCompiler compile, GError **error);
/* Compiles the plans that are otherwise compiled on first use, for every suffix that a fixture is cabled for. */
bool setup_check_plans(const Setup *setup, GError **error);

/* These take and drop a reference, from any thread. Dropping the last one frees the setup. */
Setup *setup_hold(Setup *setup);
void setup_release(Setup *setup);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Setup, setup_release)

/* Returns NULL if the bench has no fixture of exactly that name. */
const Fixture *setup_fixture(const Setup *setup, const char *name);

/* The rest compares parts of two setups, to tell what a reload has changed. */

/* Whether both are spelt alike and have the same line settings. An empty address is the same as no other. */
bool is_same_address(const Address *a, const Address *b);
/* Whether both have the same roles, each at the same address, channel and unit. */
bool fixture_is_wired_alike(const Fixture *a, const Fixture *b);
/* Returns a role that is new or moved in `after`, compared with `before`, and is at an address that the fixture
 * `other` uses. Returns NULL if there is none. `before` may be NULL. */
const Role *fixture_find_address_conflict(const Fixture *after, const Fixture *before, const Fixture *other);
