/* Sends a plant the finished records of a station that it lacks. The plant itself says which, so a push that was cut
 * short needs no note of how far it came. */
#pragma once

#include "db/sql/database.h"

typedef struct {
    gint64 sent;
    gint64 known;
    gint64 refused;
} PushCounts;

typedef void (*RefusalHook)(const char *id, const char *why);

/* If it fails, the plant holds the whole records that `counts` tells of. */
bool push_history(Database *station, Database *plant, RefusalHook refused, PushCounts *counts, GError **error);
