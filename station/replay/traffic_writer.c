#include "station/replay/traffic_writer.h"

#include "common/clock.h"
#include "db/runs/traffic.h"
#include "station/replay/snapshot.h"

#define POLL_PERIOD_S 0.5
#define FULL_CHUNK_BYTES ((size_t)256 << 10)
/* A chunk is also stored once it holds this share of the run so far, which is what a crash can lose. */
#define CHUNK_SHARE 0.125
#define SHORTEST_CHUNK_S 2.0
/* Past its limit a run keeps only this many of its latest chunks, for how it ended. */
#define TAIL_CHUNKS 2

struct TrafficWriter {
    Recorder *recorder;
    const Run *run;
    Cancel *quit;
    GThread *thread;
    /* As the database has them: */
    gint64 recording;
    gint64 position;
    gint64 bytes;
    gint64 tail_position; /* where the limit was passed; 0 if it was not */
    GBytes *unstored;     /* the chunk for `position` */
    bool is_cut;          /* after that one */
    char *setup;
};

typedef struct {
    TrafficWriter *writer;
    gint64 recording;
    const Verdict *verdict; /* NULL while the run goes on */
} Write;

static gint64 bytes_of(double mib)
{
    return llround(mib * (1 << 20));
}

static bool write_chunk(Database *database, void *data, GError **error)
{
    Write *write = data;
    const TrafficWriter *writer = write->writer;
    /* On a nearly full disk, the room that is left is kept for records. */
    return database_check_room(database, error) &&
           (write->recording ||
            traffic_begin(database, run_record(writer->run)->head.id, writer->setup, &write->recording, error)) &&
           traffic_add_chunk(database, write->recording, writer->position, writer->unstored, error) &&
           (!writer->tail_position || traffic_drop_chunks(database, write->recording, writer->tail_position,
                                                          writer->position + 1 - TAIL_CHUNKS, error)) &&
           (!write->verdict || traffic_end(database, write->recording, *write->verdict == VERDICT_PASS,
                                           bytes_of(run_config(writer->run)->bench->traffic.total_limit_mib), error));
}

/* A chunk that cannot be stored waits for the next call, and meanwhile the recorder fills up. */
static bool store_chunk(TrafficWriter *writer, const Verdict *verdict, GError **error)
{
    const RunConfig *config = run_config(writer->run);
    if (!writer->unstored) {
        g_autoptr(GString) chunk = recorder_take(writer->recorder, &writer->is_cut);
        writer->unstored = traffic_pack(chunk->str, chunk->len);
    }
    if (!writer->recording && !writer->setup)
        writer->setup = snapshot_take(config->catalog, config->bench);
    Write write = {writer, writer->recording, verdict};
    if (!store_transact(run_store(writer->run), write_chunk, &write, error))
        return false;
    writer->recording = write.recording;
    writer->bytes += (gint64)g_bytes_get_size(writer->unstored);
    writer->position += 1 + writer->is_cut;
    if (!writer->tail_position && writer->bytes >= bytes_of(config->bench->traffic.run_limit_mib))
        writer->tail_position = writer->position;
    g_clear_pointer(&writer->unstored, g_bytes_unref);
    g_clear_pointer(&writer->setup, free);
    return true;
}

static void *write_as_it_comes(void *data)
{
    TrafficWriter *writer = data;
    double began_s = clock_now_s();
    double stored_s = began_s;
    wait_swap_scope((WaitScope){writer->quit, INFINITY});
    while (wait_seconds(POLL_PERIOD_S, NULL)) {
        double now_s = clock_now_s();
        size_t waiting = recorder_waiting_bytes(writer->recorder);
        bool is_old = now_s - stored_s >= fmax(SHORTEST_CHUNK_S, CHUNK_SHARE * (now_s - began_s));
        if ((waiting >= FULL_CHUNK_BYTES || (is_old && waiting > 0)) && store_chunk(writer, NULL, NULL))
            stored_s = now_s;
    }
    return NULL;
}

TrafficWriter *traffic_writer_start(Recorder *recorder, const Run *run)
{
    TrafficWriter *writer = g_new(TrafficWriter, 1);
    *writer = (TrafficWriter){recorder, run, .quit = cancel_new()};
    writer->thread = g_thread_new("traffic", write_as_it_comes, writer);
    return writer;
}

static bool forget(Database *database, void *run_id, GError **error)
{
    return traffic_forget(database, run_id, error);
}

bool traffic_writer_finish(TrafficWriter *writer, const Verdict *verdict, GError **error)
{
    cancel_fire(writer->quit);
    g_thread_join(writer->thread);
    bool done = true;
    if (verdict && *verdict == VERDICT_PASS && !run_config(writer->run)->bench->traffic.of_passes)
        done = store_transact(run_store(writer->run), forget, (void *)run_record(writer->run)->head.id, error);
    else if (verdict)
        done = (!writer->unstored || store_chunk(writer, NULL, error)) && store_chunk(writer, verdict, error);
    cancel_free(writer->quit);
    g_clear_pointer(&writer->unstored, g_bytes_unref);
    free(writer->setup);
    g_free(writer);
    return done;
}
