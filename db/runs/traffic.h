/* The recordings of runs' traffic, as compressed reels whose content is the station's business. */
#pragma once

#include "db/sql/database.h"

GBytes *traffic_pack(const char *bytes, size_t size);
/* NULL if it is damaged. */
GString *traffic_unpack(GBytes *packed);

/* The caller of these five holds the transaction. */

/* `setup` is text that many runs share, and is stored once. */
bool traffic_begin(Database *database, const char *run_id, const char *setup, gint64 *recording, GError **error);
bool traffic_add_reel(Database *database, gint64 recording, gint64 position, GBytes *packed, GError **error);
/* Drops the reels from position `first` up to, and not with, `end`. */
bool traffic_drop_reels(Database *database, gint64 recording, gint64 first, gint64 end, GError **error);
/* Marks it whole, and drops other finished runs' recordings until all fit in `most_bytes`: passes first, oldest first.
 */
bool traffic_end(Database *database, gint64 recording, bool passed, gint64 most_bytes, GError **error);
bool traffic_forget(Database *database, const char *run_id, GError **error);

typedef struct {
    gint64 position;
    GBytes *packed;
} StoredReel;

typedef struct {
    GBytes *packed_setup;
    bool is_whole;
    GArray *reels; /* of StoredReel, in order */
} Recording;

/* A run's Recordings, oldest first; there may be none. */
GPtrArray *traffic_load(Database *database, const char *run_id, GError **error);
