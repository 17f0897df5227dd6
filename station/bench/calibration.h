/* What a bench file says of calibration: due dates, the colorimeter's corrections, and golden modules. */
#pragma once

#include "station/bench/bench.h"
#include "station/bench/ccmx.h"

typedef enum { DUE_UNTRACKED, DUE_VALID, DUE_SOON, DUE_OVERDUE } DueState;
extern const char *const DUE_STATE_NAMES[];

typedef struct {
    DueState state;
    int days_left; /* 0 on the due date, which is still valid; days are UTC's */
} Due;

/* Returns how a role's calibration stands at `now_ms`, in milliseconds since 1970. */
Due calibration_due(const Bench *bench, const Role *role, gint64 now_ms);
/* Returns a phrase such as "the calibration of meter was due on 2027-03-31, 3 days ago". The caller frees it. */
char *calibration_describe_due(const Role *role, Due due);

typedef struct {
    const Recipe *recipe;
    const char *path; /* as it is opened */
    const char *name; /* as the bench file gives it */
    Ccmx ccmx;
} Correction;

typedef struct {
    const char *measurement;
    Limit limit; /* named golden.MEASUREMENT: the reference value, and its tolerance either side */
} Reference;

typedef struct {
    const char *serial;
    const Recipe *recipe;
    const Plan *plan;
    GPtrArray *references;
    const char *setup; /* a digest of the roles, profiles and matrices that its check vouches for */
} GoldenModule;

/* Reads a fixture's `corrections` and `golden`, which may be NULL. Its suffixes and roles must have been read. */
bool calibration_read(const Bench *bench, const Node *corrections, const Node *golden, Fixture *fixture,
                      GError **error);

/* Each returns NULL if the fixture has none. */
const Correction *fixture_correction(const Fixture *fixture, const Recipe *recipe);
const GoldenModule *fixture_golden(const Fixture *fixture, const char *serial);

/* The keys of a golden module, which BENCH_FIELDS nests. */
extern const Field GOLDEN_FIELDS[];
