/* One entry of a run's recording, and the bytes that it is stored as. format.h has the texts that entries hold. */
#pragma once

#include "instruments/link/tap.h"

/* Stored by number: add at the end only. */
typedef enum {
    /* What a worker thread learnt of the time. These have only a kind, a thread and an instant. */
    ENTRY_CLOCK,
    ENTRY_UNSTOPPED, /* it asked whether it was cancelled, and was not */
    ENTRY_STOPPED,
    ENTRY_WAIT, /* its instant is the one that was waited for */
    ENTRY_WOKEN,

    ENTRY_CALL,
    ENTRY_START,          /* `reply` is JSON: the format's version, and the state in which the run began */
    ENTRY_STEP,           /* `request` is its name, `code` its try, `detail` a StepNature, `reply` the bench state */
    ENTRY_SIDE_CHECK,     /* `request` is the key of a SideCheck */
    ENTRY_SIDE_CHECK_END, /* `result` is WAIT_READY if it succeeded */
    ENTRY_STOP,           /* `request` is the reason, and `detail` a StopKind */
    ENTRY_OMITTED,        /* `code` counts a watcher's polls that were left out */
    ENTRY_KINDS,
} EntryKind;

/* Stored by number too. */
typedef enum {
    NATURE_BUILTIN,
    NATURE_MEASURES,
    NATURE_PREPARES, /* it measures nothing, so it is there for what it does to later steps */
} StepNature;

typedef struct {
    const char *bytes; /* once read back, with a 0 after them */
    size_t size;
} Span;

#define span_of(text) ((Span){text, strlen(text)})

/* Threads are numbered: the run's own is 0, and those that poll by the clock are odd. */
#define thread_is_watcher(thread) ((thread) % 2 == 1)

typedef struct {
    EntryKind kind;
    guint thread;
    gint64 at_us; /* on clock_now_s()'s scale */
    gint64 took_us;
    int detail; /* a call's CallKind */
    WaitResult result;
    int code; /* an interrupted call's ErrorCode, whose message is the reply */
    Span party;
    Span request;
    Span reply;
} Entry;

/* A piece of a recording: entries, one after the other. Instants are stored as differences, so it is read from its
 * start. */
typedef struct {
    GString *bytes;
    gint64 last_us;
} Chunk;

void chunk_append(Chunk *chunk, const Entry *entry);

typedef struct {
    const char *at;
    const char *end;
    gint64 last_us;
} ChunkReader;

/* Reads the next entry, whose texts point into the chunk. False at its end, or at damage: then `at` is not `end`. */
bool chunk_read(ChunkReader *reader, Entry *entry);
