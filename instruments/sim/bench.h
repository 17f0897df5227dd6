/* The whole simulated bench: every fixture with its instruments. */
#pragma once

#include "instruments/sim/options.h"

#include <jansson.h>

typedef struct Bench Bench;

/* Creates the fixtures and opens the instruments' ports. Returns NULL on failure. `options` must outlive the bench. */
Bench *bench_new(const Options *options, GError **error);
void bench_free(Bench *bench);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bench, bench_free)

/* Removes a prefix such as "B/" from `text` and returns that fixture, or the first one if there is no prefix. */
Fixture *bench_take_fixture(const Bench *bench, const char **text, GError **error);
Device *bench_device(const Bench *bench, const Fixture *fixture, const char *role, GError **error);

/* Writes the bench file for the station. */
bool bench_write(const Bench *bench, GError **error);
/* Returns the profile and port of each role, by fixture. The caller releases the reference. */
json_t *bench_ports(const Bench *bench);
