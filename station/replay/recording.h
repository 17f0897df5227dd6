/* Reads a stored recording into memory, with its entries linked for the player. */
#pragma once

#include "common/arena.h"
#include "common/json.h"
#include "db/runs/traffic.h"
#include "station/replay/entry.h"

/* An entry of the clock, in eight bytes: a soak has millions. */
typedef gint64 Tick;
#define tick_of(entry) ((entry)->at_us * 16 + (entry)->kind)
#define tick_us(tick) ((tick) / 16)
#define tick_kind(tick) ((EntryKind)((tick) % 16))

typedef struct {
    Entry entry;
    GArray *ticks;    /* of its thread */
    guint first_tick; /* the ticks from here up to `end_tick` followed it */
    guint end_tick;
    guint next;       /* the next event of its thread; 0 for none */
    guint side_check; /* the event that began the side check that it lies in; 0 for none */
    bool is_used;
} Event;

typedef struct {
    GArray *events;  /* the workers', in order, from the ENTRY_START on */
    GArray *watched; /* Events: the watchers' calls */
    GArray *stops;   /* Events: those from outside the workers, each with the instant at which a worker first saw it */
    json_t *start;   /* what the ENTRY_START holds */
    bool is_whole;
    Arena *arena; /* holds the texts of the entries */
    GHashTable *threads;
} LoadedRecording;

/* Loads the recording as far as it goes without a missing chunk. A damaged one is ERROR_STORAGE. */
LoadedRecording *recording_load(const Recording *stored, GError **error);
void recording_free(LoadedRecording *recording);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(LoadedRecording, recording_free)

#define recording_event(recording, i) (&g_array_index((recording)->events, Event, i))

typedef void (*EntryTaker)(void *data, const Entry *entry);
/* Passes each entry of one chunk to `take`. Gives the bytes that they point into for the caller to free, or NULL. */
GString *recording_read_chunk(const StoredChunk *chunk, EntryTaker take, void *data, GError **error);
