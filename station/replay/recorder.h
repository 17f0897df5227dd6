/* Gathers a run's traffic in memory. Adding to it only copies bytes under a lock, so it never holds a run up. */
#pragma once

#include "station/replay/entry.h"

/* The most that may wait for recorder_take(). Beyond it, entries are dropped. */
#define RECORDER_MOST_BYTES ((size_t)32 << 20)

typedef struct Recorder Recorder;

Recorder *recorder_new(void);
void recorder_free(Recorder *recorder);

/* The tap for the run's own thread. */
Tap *recorder_tap(Recorder *recorder);
/* Adds an entry that is no call, with the present time and the calling thread's number. Any thread may call it. */
void recorder_note(Recorder *recorder, Entry entry);

size_t recorder_waiting_bytes(Recorder *recorder);
/* Gives the entries so far as a chunk, for the caller to free. Sets `*is_cut` if entries after them were dropped. */
GString *recorder_take(Recorder *recorder, bool *is_cut);
