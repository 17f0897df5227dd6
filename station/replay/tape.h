/* A stored recording, read back. */
#pragma once

#include "db/runs/traffic.h"
#include "station/replay/entry.h"

/* An entry of the clock, in eight bytes: a soak has millions. */
typedef gint64 Tick;
#define tick_of(entry) ((entry)->at_us * 16 + (entry)->kind)
#define tick_us(tick) ((tick) / 16)
#define tick_kind(tick) ((EntryKind)((tick) % 16))

typedef struct {
    Entry entry;
    GArray *ticks;    /* of its lane */
    guint first_tick; /* those that followed it */
    guint end_tick;
    guint next;  /* the next event of its lane; 0 for none */
    guint aside; /* the event that began the aside that it lies in; 0 for none */
    bool is_used;
} Event;

typedef struct {
    GArray *events;  /* the workers', in order, from the ENTRY_START on */
    GArray *watched; /* Events: the watchers' calls */
    GArray *stops;   /* Events: those from outside the workers, each with the instant at which a worker first saw it */
    bool is_whole;
    GPtrArray *reels;
    GHashTable *lanes;
} Tape;

/* As far as the recording goes without a gap. A damaged one is ERROR_STORAGE. */
Tape *tape_load(const Recording *recording, GError **error);
void tape_free(Tape *tape);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Tape, tape_free)

#define tape_event(tape, i) (&g_array_index((tape)->events, Event, i))

/* The Entries of one reel, but for those of the clock. They point into `*bytes`; the caller frees both. */
GArray *tape_read_reel(const StoredReel *reel, GString **bytes, GError **error);
