#include "db/runs/traffic.h"

#include <zlib.h>

/* No chunk or setup comes near this size. */
#define MOST_UNPACKED_BYTES ((size_t)256 << 20)
/* The most recordings deleted at the end of one run, so that a lowered limit holds up no verdict. */
#define MOST_DROPPED 16

GBytes *traffic_pack(const char *bytes, size_t size)
{
    uLongf packed_size = compressBound(size);
    Bytef *packed = g_malloc(packed_size);
    if (compress(packed, &packed_size, (const Bytef *)bytes, size) != Z_OK)
        g_error("no memory to compress in");
    return g_bytes_new_take(g_realloc(packed, packed_size), packed_size);
}

GString *traffic_unpack(GBytes *packed)
{
    gsize size = 0;
    z_stream stream = {.next_in = (Bytef *)g_bytes_get_data(packed, &size)};
    stream.avail_in = (uInt)size;
    g_autoptr(GString) bytes = g_string_new(NULL);
    int status = inflateInit(&stream);
    while (status == Z_OK && bytes->len < MOST_UNPACKED_BYTES) {
        char block[16384];
        stream.next_out = (Bytef *)block;
        stream.avail_out = sizeof block;
        status = inflate(&stream, Z_NO_FLUSH);
        g_string_append_len(bytes, block, (gssize)(sizeof block - stream.avail_out));
    }
    inflateEnd(&stream);
    return status == Z_STREAM_END ? g_steal_pointer(&bytes) : NULL;
}

bool traffic_begin(Database *database, const char *run_id, const char *setup, gint64 *recording, GError **error)
{
    g_autofree char *sha256 = g_compute_checksum_for_string(G_CHECKSUM_SHA256, setup, -1);
    gint64 number = 0;
    if (!database_integer(database, "SELECT number FROM traffic_setups WHERE sha256 = ?", SQL_VALUES(sql_text(sha256)),
                          &number, error))
        return false;
    g_autoptr(GBytes) packed = number ? NULL : traffic_pack(setup, strlen(setup));
    return (number ||
            (database_run(database, "DELETE FROM traffic_setups WHERE number NOT IN (SELECT setup FROM recordings)",
                          NULL, error) &&
             database_integer(database, "INSERT INTO traffic_setups (sha256, packed) VALUES (?, ?) RETURNING number",
                              SQL_VALUES(sql_text(sha256), sql_bytes(packed)), &number, error))) &&
           database_integer(database,
                            "INSERT INTO recordings (run, setup) SELECT number, ? FROM runs WHERE id = ? "
                            "RETURNING number",
                            SQL_VALUES(sql_integer(number), sql_text(run_id)), recording, error);
}

bool traffic_add_chunk(Database *database, gint64 recording, gint64 position, GBytes *packed, GError **error)
{
    return database_run(database, "INSERT INTO reels VALUES (?, ?, ?)",
                        SQL_VALUES(sql_integer(recording), sql_integer(position), sql_bytes(packed)), error) &&
           database_run(database, "UPDATE recordings SET bytes = bytes + ? WHERE number = ?",
                        SQL_VALUES(sql_integer((gint64)g_bytes_get_size(packed)), sql_integer(recording)), error);
}

bool traffic_drop_chunks(Database *database, gint64 recording, gint64 first, gint64 end, GError **error)
{
    const SqlValue *values = SQL_VALUES(sql_integer(recording), sql_integer(first), sql_integer(end));
    return database_run(database,
                        "UPDATE recordings SET bytes = bytes - (SELECT coalesce(sum(length(packed)), 0) FROM reels "
                        "WHERE recording = ?1 AND position >= ?2 AND position < ?3) WHERE number = ?1",
                        values, error) &&
           database_run(database, "DELETE FROM reels WHERE recording = ? AND position >= ? AND position < ?", values,
                        error);
}

bool traffic_end(Database *database, gint64 recording, bool passed, gint64 most_bytes, GError **error)
{
    gint64 bytes = 0;
    bool done = database_run(database, "UPDATE recordings SET is_whole = 1, passed = ? WHERE number = ?",
                             SQL_VALUES(sql_integer(passed), sql_integer(recording)), error) &&
                database_integer(database, "SELECT sum(bytes) FROM recordings", NULL, &bytes, error);
    for (int dropped = 0; done && bytes > most_bytes && dropped < MOST_DROPPED; dropped++) {
        gint64 freed = 0;
        /* A pass never takes the place of a run that did not pass, even if that leaves it no room itself. */
        done = database_integer(database,
                                "DELETE FROM recordings WHERE number = (SELECT r.number FROM recordings r "
                                "CROSS JOIN runs ON runs.number = run WHERE verdict <> 'running' "
                                "AND (passed OR (NOT ?2 AND r.number <> ?1)) ORDER BY passed DESC, r.number LIMIT 1) "
                                "RETURNING bytes",
                                SQL_VALUES(sql_integer(recording), sql_integer(passed)), &freed, error);
        bytes -= freed;
    }
    return done;
}

bool traffic_forget(Database *database, const char *run_id, GError **error)
{
    return database_run(database, "DELETE FROM recordings WHERE run = (SELECT number FROM runs WHERE id = ?)",
                        SQL_VALUES(sql_text(run_id)), error);
}

static void clear_chunk(void *chunk)
{
    g_bytes_unref(((StoredChunk *)chunk)->packed);
}

static void recording_free(void *data)
{
    Recording *recording = data;
    g_bytes_unref(recording->packed_setup);
    g_array_unref(recording->chunks);
    g_free(recording);
}

typedef struct {
    GPtrArray *recordings;
    gint64 number; /* of the last */
} Loading;

static void read_chunk(const Row *row, void *data)
{
    Loading *loading = data;
    if (column_integer(row, 0) != loading->number) {
        Recording fresh = {column_bytes(row, 1), column_int(row, 2), g_array_new(FALSE, FALSE, sizeof(StoredChunk))};
        g_array_set_clear_func(fresh.chunks, clear_chunk);
        g_ptr_array_add(loading->recordings, g_memdup2(&fresh, sizeof fresh));
        loading->number = column_integer(row, 0);
    }
    const Recording *recording = loading->recordings->pdata[loading->recordings->len - 1];
    g_array_append_vals(recording->chunks, &(StoredChunk){column_integer(row, 3), column_bytes(row, 4)}, 1);
}

GPtrArray *traffic_load(Database *database, const char *run_id, GError **error)
{
    g_autoptr(GPtrArray) recordings = g_ptr_array_new_with_free_func(recording_free);
    bool done = database_each(database,
                              "SELECT r.number, s.packed, is_whole, position, reels.packed FROM recordings r "
                              "JOIN traffic_setups s ON s.number = setup JOIN reels ON recording = r.number "
                              "WHERE run = (SELECT number FROM runs WHERE id = ?) ORDER BY r.number, position",
                              SQL_VALUES(sql_text(run_id)), read_chunk, &(Loading){recordings, 0}, error);
    return done ? g_steal_pointer(&recordings) : NULL;
}
