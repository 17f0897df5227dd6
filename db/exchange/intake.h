/* Takes finished records from elsewhere into a database, beside a station that is testing.
 *
 * They are gathered in a temporary file first. So a bad one is found before any is stored, no transaction waits for
 * input, and memory does not grow with their number. */
#pragma once

#include "db/record/record.h"
#include "db/sql/database.h"

typedef struct Intake Intake;

Intake *intake_new(GError **error);
void intake_free(Intake *intake);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Intake, intake_free)

/* `origin` says where it came from, as in "runs.jsonl:12". */
bool intake_add(Intake *intake, const Record *record, const char *origin, GError **error);

typedef struct {
    gint64 added;
    gint64 known;     /* stored already, and the same */
    gint64 archived;  /* was here, and has gone to an archive */
    gint64 differing; /* stored already under that id, with other content; the stored one stays */
} IntakeCounts;

typedef void (*DifferenceHook)(const char *origin, const char *id);

/* Stores what was gathered, in short transactions with pauses between them. If it fails, the database holds the whole
 * records that `counts` tells of. `differs` may be NULL. */
bool intake_store(Intake *intake, Database *database, DifferenceHook differs, IntakeCounts *counts, GError **error);
