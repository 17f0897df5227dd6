/* The bench file, profiles and recipes of a run, as text that is enough to set it up again anywhere. */
#pragma once

#include "station/bench/bench.h"

/* Gives the snapshot as JSON, for the caller to free(). */
char *snapshot_take(Catalog *catalog, const Bench *bench);

/* Has the catalog give what the snapshot holds, but for the recipe of `own_suffix`, which may be NULL, and for what the
 * user's folder has. The arena must outlive both. */
Bench *snapshot_restore(Arena *arena, const char *snapshot, Catalog *catalog, const char *own_suffix, GError **error);
