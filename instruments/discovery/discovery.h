/* Finds SCPI instruments by asking them for their identity, and for nothing else. */
#pragma once

#include "instruments/core/profile.h"
#include "instruments/link/address.h"

typedef struct {
    const char *address; /* as a bench file takes it */
    const char *identity;
    const Profile *profile; /* NULL if none fits */
} Sighting;

typedef struct {
    Arena *arena;              /* for what is found */
    const GPtrArray *profiles; /* the first that fits is taken */
    double timeout_s;          /* for each connection and each answer */
} Search;

/* Asks at each of the `targets` (see targets.h) and, unless `interface` is NULL, by a broadcast on that.
 * Gives the Sightings, each instrument once. */
GPtrArray *discovery_run(const Search *search, const GPtrArray *targets, const char *interface, GError **error);
