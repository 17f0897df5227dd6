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

Due calibration_due(const Bench *bench, const Role *role, gint64 now_ms);
/* As "the calibration of meter was due on 2027-03-31, 3 days ago". */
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
    const char *setup; /* a digest of all in the files that its check vouches for */
} GoldenModule;

/* The roles whose readings, or whose picture, a golden check vouches for. */
extern const char *const GOLDEN_ROLES[];

/* A fixture's `corrections` and `golden`, either of which may be NULL; after its suffixes and roles. */
bool calibration_read(const Bench *bench, const Node *corrections, const Node *golden, Fixture *fixture,
                      GError **error);

/* NULL where there is none. */
const Correction *fixture_correction(const Fixture *fixture, const Recipe *recipe);
const GoldenModule *fixture_golden(const Fixture *fixture, const char *serial);
