/* The recipes, profiles and bench file as they were at one moment. It never changes, and lasts for as long as
 * anybody holds it. */
#pragma once

#include "station/bench/bench.h"

#include <stdatomic.h>

typedef struct {
    Catalog *catalog;
    Bench *bench; /* NULL without a bench file */
    gint64 loaded_ms;
    atomic_int holders;
} Setup;

/* Either path may be NULL. Reads every file that a run could ask for later. */
Setup *setup_load(const char *recipes, const char *bench_path, PlanCompiler compile, GError **error);
/* Compiles the deferred plans too, of the suffixes that a fixture is cabled for. */
bool setup_check_plans(const Setup *setup, GError **error);

/* From any thread. */
Setup *setup_hold(Setup *setup);
void setup_release(Setup *setup);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Setup, setup_release)

/* NULL where the bench has none of exactly that name. */
const Fixture *setup_fixture(const Setup *setup, const char *name);

/* These compare parts of different setups. */

/* Spelt alike, and with the same line settings. Either may be empty. */
bool is_same_address(const Address *a, const Address *b);
/* Whether both have the same roles, each at the same place. */
bool fixture_is_wired_alike(const Fixture *a, const Fixture *b);
/* A role of `after` that it did not have so `before`, which may be NULL, and whose address `other` uses; or NULL. */
const Role *fixture_takes_from(const Fixture *after, const Fixture *before, const Fixture *other);
