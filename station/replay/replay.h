/* Runs a stored run again from its recorded traffic. It opens no link, takes no lock, and writes to no database. */
#pragma once

#include "db/record/record.h"
#include "station/replay/player.h"

typedef struct {
    Record *recorded;
    Record *replayed;
    GArray *remarks; /* of Remark */
} Replay;

/* `which` is a run's id, or a serial for the unit's latest run that has traffic. Gives its record and its Recordings,
 * of which there is at least one; otherwise this is ERROR_INPUT, and says why. */
bool replay_find(Database *database, const char *which, Record **record, GPtrArray **recordings, GError **error);

/* Replays that run under its own recipe; or with `recipes`, a user's folder, under the one that it would get there now.
 */
Replay *replay_run(Database *database, const char *which, const char *recipes, GError **error);
void replay_free(Replay *replay);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Replay, replay_free)
