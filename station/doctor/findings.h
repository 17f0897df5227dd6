/* What the doctor has found on one fixture. */
#pragma once

#include "station/bench/bench.h"

typedef enum {
    LEVEL_OK,
    LEVEL_NOTE,    /* worth knowing */
    LEVEL_WARNING, /* testing works today */
    LEVEL_UNKNOWN, /* could not be checked */
    LEVEL_PROBLEM, /* stops production, or endangers a module */
} Level;
extern const char *const FINDING_LEVEL_NAMES[];

/* Findings are JSON objects: {"check", "level", "text", "remedy"}. `remedy` is NULL for what is in order. Returns the
 * new one, to which figures may be added. */
json_t *finding_add(json_t *findings, const char *check, Level level, const char *remedy, const char *format, ...)
    G_GNUC_PRINTF(5, 6);
Level finding_level(const json_t *finding);
/* Returns the first finding of the highest level, or NULL if there is none. */
const json_t *findings_worst(const json_t *findings);

/* Returns an instrument's error message without the "role (model at address): " in front. */
const char *finding_cause(const Role *role, const char *message);

/* One role's part of an examination. */
typedef struct {
    const Role *role;
    bool is_skipped; /* nothing may be sent to it */
    bool has_answered;
    json_t *identity; /* or NULL */
    json_t *findings;
} Examined;

typedef struct {
    const Bench *bench;
    const Fixture *fixture;
    Examined *roles;  /* in the fixture's order, and ended by one whose `role` is NULL */
    json_t *findings; /* about the fixture as a whole */
    json_t *plans;    /* {"suffix", "plan", "runs": true, false or null, "reason", "remedy"} */
} Examination;

Examination *examination_new(const Bench *bench, const Fixture *fixture);
void examination_free(Examination *examination);
/* Returns NULL where the fixture has no such role. */
Examined *examination_role(const Examination *examination, const char *role);
Level examination_level(const Examination *examination);
json_t *examination_to_json(const Examination *examination);
