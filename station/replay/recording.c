#include "station/replay/recording.h"

#define DAMAGED "its recorded traffic is damaged, or from a newer release"

typedef struct {
    GArray *ticks;
    guint last; /* its latest event */
    bool has_event;
    guint side_check;
} RecordedThread;

static void thread_free(void *thread)
{
    g_array_unref(((RecordedThread *)thread)->ticks);
    g_free(thread);
}

static RecordedThread *thread_of(LoadedRecording *recording, guint number)
{
    RecordedThread *thread = g_hash_table_lookup(recording->threads, GUINT_TO_POINTER(number));
    if (!thread) {
        thread = g_new0(RecordedThread, 1);
        thread->ticks = g_array_new(FALSE, FALSE, sizeof(Tick));
        g_hash_table_insert(recording->threads, GUINT_TO_POINTER(number), thread);
    }
    return thread;
}

static void note_stops_seen(LoadedRecording *recording, gint64 at_us)
{
    for (guint i = 0; i < recording->stops->len; i++) {
        Entry *stop = &g_array_index(recording->stops, Event, i).entry;
        stop->at_us = MIN(stop->at_us, at_us);
    }
}

static void add_to_thread(LoadedRecording *recording, const Entry *entry)
{
    RecordedThread *thread = thread_of(recording, entry->thread);
    if (entry->kind < ENTRY_CALL) {
        g_array_append_vals(thread->ticks, &(Tick){tick_of(entry)}, 1);
        if (thread->has_event)
            recording_event(recording, thread->last)->end_tick = thread->ticks->len;
        return;
    }
    guint index = recording->events->len;
    if (thread->has_event)
        recording_event(recording, thread->last)->next = index;
    if (entry->kind == ENTRY_SIDE_CHECK)
        thread->side_check = index;
    g_array_append_vals(
        recording->events,
        &(Event){*entry, thread->ticks, thread->ticks->len, thread->ticks->len, .side_check = thread->side_check}, 1);
    if (entry->kind == ENTRY_SIDE_CHECK_END)
        thread->side_check = 0;
    thread->last = index;
    thread->has_event = true;
}

static void add(void *data, const Entry *entry)
{
    LoadedRecording *recording = data;
    Event event = {.entry = *entry};
    if (entry->kind == ENTRY_STOP) {
        /* A worker's own stop comes about again by itself. */
        event.entry.at_us = G_MAXINT64;
        if (thread_is_watcher(entry->thread))
            g_array_append_val(recording->stops, event);
    } else if (thread_is_watcher(entry->thread)) {
        if (entry->kind == ENTRY_CALL)
            g_array_append_val(recording->watched, event);
    } else {
        if (entry->kind == ENTRY_STOPPED ||
            (entry->kind == ENTRY_CALL && entry->result == WAIT_INTERRUPTED && entry->code == ERROR_CANCELLED))
            note_stops_seen(recording, entry->at_us + entry->took_us);
        add_to_thread(recording, entry);
    }
}

GString *recording_read_chunk(const StoredChunk *chunk, EntryTaker take, void *data, GError **error)
{
    g_autoptr(GString) bytes = traffic_unpack(chunk->packed);
    ChunkReader reader = bytes ? (ChunkReader){bytes->str, bytes->str + bytes->len, 0} : (ChunkReader){0};
    for (Entry entry; bytes && chunk_read(&reader, &entry);)
        take(data, &entry);
    if (bytes && reader.at == reader.end)
        return g_steal_pointer(&bytes);
    return fail_null(error, ERROR_STORAGE, DAMAGED);
}

LoadedRecording *recording_load(const Recording *stored, GError **error)
{
    g_autoptr(LoadedRecording) recording = g_new0(LoadedRecording, 1);
    recording->events = g_array_new(FALSE, FALSE, sizeof(Event));
    recording->watched = g_array_new(FALSE, FALSE, sizeof(Event));
    recording->stops = g_array_new(FALSE, FALSE, sizeof(Event));
    recording->arena = arena_new();
    recording->threads = g_hash_table_new_full(NULL, NULL, NULL, thread_free);
    guint i = 0;
    for (; i < stored->chunks->len && g_array_index(stored->chunks, StoredChunk, i).position == i; i++) {
        GString *bytes = recording_read_chunk(&g_array_index(stored->chunks, StoredChunk, i), add, recording, error);
        if (!bytes)
            return NULL;
        arena_keep(recording->arena, g_string_free(bytes, FALSE), g_free);
    }
    recording->is_whole = stored->is_whole && i == stored->chunks->len;
    if (recording->events->len > 0 && recording_event(recording, 0)->entry.kind == ENTRY_START)
        recording->start = json_loads(recording_event(recording, 0)->entry.reply.bytes, 0, NULL);
    if (json_is_object(recording->start))
        return g_steal_pointer(&recording);
    return fail_null(error, ERROR_STORAGE, DAMAGED);
}

void recording_free(LoadedRecording *recording)
{
    g_array_unref(recording->events);
    g_array_unref(recording->watched);
    g_array_unref(recording->stops);
    json_decref(recording->start);
    arena_free(recording->arena);
    g_hash_table_unref(recording->threads);
    g_free(recording);
}
