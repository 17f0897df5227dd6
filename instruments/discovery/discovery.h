/* Finds SCPI instruments by asking them for their identity, and for nothing else. */
#pragma once

#include "instruments/core/profile.h"
#include "instruments/link/address.h"

typedef struct {
    const char *address; /* as a bench file takes it */
    const char *identity;
    const Profile *profile; /* NULL if none fits */
} FoundInstrument;

typedef struct {
    Arena *arena;              /* owns what is found */
    const GPtrArray *profiles; /* the first that matches an identity is taken */
    double timeout_s;          /* for each connection and each answer */
} Search;

/* Asks at each of the `targets` (see targets.h), and also by a broadcast on `interface` unless that is NULL.
 * Returns one FoundInstrument for each instrument that answered. */
GPtrArray *discovery_run(const Search *search, const GPtrArray *targets, const char *interface, GError **error);
