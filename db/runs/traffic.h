/* Stores the recorded instrument traffic of runs, as compressed chunks. Only station/replay knows their content. */
#pragma once

#include "db/sql/database.h"

/* Compresses with zlib. */
GBytes *traffic_pack(const char *bytes, size_t size);
/* Decompresses, or returns NULL if the data is damaged. */
GString *traffic_unpack(GBytes *packed);

/* The next five functions need a write transaction. */

/* Starts a recording of the run, and gives its number. `setup` is text that many runs share, and is stored once. */
bool traffic_begin(Database *database, const char *run_id, const char *setup, gint64 *recording, GError **error);
bool traffic_add_chunk(Database *database, gint64 recording, gint64 position, GBytes *packed, GError **error);
/* Deletes the chunks from position `first` up to, but not including, `end`. */
bool traffic_drop_chunks(Database *database, gint64 recording, gint64 first, gint64 end, GError **error);
/* Marks the recording as complete. Then deletes recordings of finished runs until all fit in `most_bytes`: those of
 * passes first, and the oldest first. */
bool traffic_end(Database *database, gint64 recording, bool passed, gint64 most_bytes, GError **error);
/* Deletes all the run's recordings. */
bool traffic_forget(Database *database, const char *run_id, GError **error);

typedef struct {
    gint64 position;
    GBytes *packed;
} StoredChunk;

typedef struct {
    GBytes *packed_setup;
    bool is_whole;
    GArray *chunks; /* of StoredChunk, in order */
} Recording;

/* Returns the run's Recordings, oldest first, in an array that owns them and may be empty. */
GPtrArray *traffic_load(Database *database, const char *run_id, GError **error);
