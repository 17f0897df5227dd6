/* Sends a plant's PostgreSQL those of a station's finished records that it lacks. It asks the plant which they are, so
 * an interrupted push can simply be run again. */
#pragma once

#include "db/sql/database.h"

typedef struct {
    gint64 sent;
    gint64 known;
    gint64 refused;
} PushCounts;

typedef void (*RefusalHook)(const char *id, const char *why);

/* Calls `refused` for each record that the plant refuses. After a failure, `counts` says what was stored so far. */
bool push_history(Database *station, Database *plant, RefusalHook refused, PushCounts *counts, GError **error);
