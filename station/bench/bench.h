/* A bench file: which instrument plays which role on each fixture, and how they are wired. */
#pragma once

#include "instruments/core/probe.h"
#include "station/bench/destinations.h"
#include "station/bench/lamps.h"
#include "station/bench/operation.h"
#include "station/bench/traffic_rules.h"
#include "station/recipe/catalog.h"

typedef enum { PROBED_VBL_CURRENT, PROBED_VBL_VOLTAGE, PROBED_LOCKN, PROBED_VIDEO_ON, PROBED_COUNT } Probed;

typedef struct {
    InstrumentConfig config;
    const Node *place;
    double lead_resistance_ohm;  /* a supply's; 0 with remote sense */
    bool shares_mainframe;       /* with a channel on another fixture */
    AxisGeometry geometry;       /* an axis's */
    Lamps lamps;                 /* a tower's */
    int inputs[PROBED_COUNT];    /* a scope's; 0 where there is no probe */
    double ratios[PROBED_COUNT]; /* of those probes; 0 where the bench file gives none */
} Role;

/* The I/O module's channels. Each is active at 1, but for the `inverted` inputs. */
typedef struct {
    const Node *outputs; /* name -> channel */
    const Node *inputs;
    const Node *straps;   /* option pin -> the level that the cable holds it at */
    const Node *inverted; /* names of inputs */
    double watchdog_s;    /* as commissioned on the module */
    double gate_delay_s;  /* from dropping video_gate until the signal is gone */
} Wiring;

typedef struct {
    const char *name;
    GPtrArray *recipes; /* of the suffixes that it is cabled for */
    GPtrArray *roles;   /* the gantry is two: "probe.x" and "probe.y" */
    bool manual_probe;
    bool manual_goniometer;
    int meter_neighbours; /* other fixtures that use its meter */
    Wiring wiring;
    const Node *waivers;    /* a measurement's name, in which * matches anything -> the reason */
    Address scanner;        /* its text is NULL if the fixture has none */
    GPtrArray *corrections; /* these two: see calibration.h */
    GPtrArray *golden;
} Fixture;

typedef struct {
    Arena *arena;
    const char *station;
    bool simulated;
    double speed;
    const Node *work_orders; /* id -> suffix */
    Operation operation;
    UplinkSettings uplink;
    TrafficRules traffic;
    GPtrArray *fixtures;
    const Node *root;
    const Node *stored_files; /* in a replay: the name of each file that it refers to -> its text */
} Bench;

/* The roles of a motorised goniometer's axes: the one that turns right, and the one that turns up. */
extern const char *const GONIOMETER_ROLES[];

/* The catalog must outlive it. */
Bench *bench_load(Catalog *catalog, const char *path, GError **error);
/* The same from a document, which must outlive it too. `stored_files` may be NULL. */
Bench *bench_read(Catalog *catalog, const Node *root, const Node *stored_files, GError **error);
void bench_free(Bench *bench);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bench, bench_free)

/* `name` may be NULL on a bench of one fixture. */
const Fixture *bench_find_fixture(const Bench *bench, const char *name, GError **error);

/* NULL where there is none. */
const Role *fixture_role(const Fixture *fixture, const char *name);
const char *fixture_waiver(const Fixture *fixture, const char *measurement);
