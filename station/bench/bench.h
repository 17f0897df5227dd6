/* A bench file: which instrument plays which role on each fixture, and how they are wired. */
#pragma once

#include "instruments/roles/io.h"
#include "instruments/roles/table.h"
#include "station/bench/destinations.h"
#include "station/bench/operation.h"
#include "station/recipe/catalog.h"

typedef struct {
    const char *name;
    GPtrArray *recipes; /* the Recipes of the suffixes that it is cabled for */
    GPtrArray *roles;   /* its Roles, as written; the gantry is two, "probe.x" and "probe.y" */
    bool manual_probe;
    bool manual_goniometer;
    int meter_neighbours; /* how many other fixtures use its meter */
    Wiring wiring;
    const Node *waivers;    /* maps a measurement's name, in which * matches anything, to the reason */
    Address scanner;        /* its text is NULL if the fixture has none */
    GPtrArray *corrections; /* Corrections and GoldenModules: see calibration.h */
    GPtrArray *golden;
} Fixture;

/* The `traffic` section: which runs keep their recorded traffic, and how much of it. */
typedef struct {
    bool of_passes; /* runs that pass keep theirs too */
    double run_limit_mib;
    double total_limit_mib;
} TrafficRules;

typedef struct {
    Arena *arena;
    const char *station;
    bool simulated;
    double speed;
    double timeout_s;        /* for one reply; 0 leaves each profile's own */
    const Node *work_orders; /* maps an id to its suffix */
    Operation operation;
    UplinkSettings uplink;
    TrafficRules traffic;
    GPtrArray *fixtures;
    const Node *root;
    const Node *stored_files; /* in a replay, maps each file that it names to its text */
} Bench;

/* The roles of a motorised goniometer's axes: the one that turns right, and the one that turns up. */
extern const char *const GONIOMETER_ROLES[];

/* The keys at the top of a bench file. The tables of its sections are nested in it. */
extern const Field BENCH_FIELDS[];

/* Loads and checks a bench file. It fails with the file and line at fault. The catalog must outlive the bench. */
Bench *bench_load(Catalog *catalog, const char *path, GError **error);
/* Does the same for a parsed document, which must outlive the bench too. `stored_files` may be NULL. */
Bench *bench_read(Catalog *catalog, const Node *root, const Node *stored_files, GError **error);
void bench_free(Bench *bench);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bench, bench_free)

/* Finds a fixture by name, in any letter case, or fails with ERROR_INPUT. With only one fixture, `name` may be NULL. */
const Fixture *bench_find_fixture(const Bench *bench, const char *name, GError **error);

/* Returns NULL if the fixture has no such role. */
const Role *fixture_role(const Fixture *fixture, const char *name);
/* Steps through the fixture's roles that have all of `traits`, in the order of ROLE_TYPES. It returns the first for a
 * NULL `previous`, and NULL after the last. */
const Role *fixture_next_role(const Fixture *fixture, unsigned traits, const Role *previous);
/* Returns the reason for which the bench file waives a measurement, or NULL if it does not. */
const char *fixture_waiver(const Fixture *fixture, const char *measurement);
