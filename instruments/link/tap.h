/* All that a thread says to the bench passes through its tap, which records it or answers it from a recording.
 *
 * A tap is also the thread's Timeline, and the only kind of one. On a thread without a tap, each call just does its
 * work. */
#pragma once

#include "common/timeline.h"

/* Stored by number: add at the end only. */
typedef enum {
    CALL_OPEN,
    CALL_SEND,
    CALL_RECEIVE,
    CALL_GLANCE,   /* a receive that does not wait */
    CALL_REGISTER, /* a Modbus request with its reply, both as text */
    CALL_CONSULT,  /* a question to something other than an instrument */
    CALL_KINDS,
} CallKind;

typedef struct {
    CallKind kind;
    const char *party; /* the role; or who is consulted */
    const char *request;
    size_t request_size;
    /* Makes the real call, unrecorded, and appends what came back. Only WAIT_INTERRUPTED sets the error. */
    WaitResult (*act)(void *data, GString *reply, GError **error);
    void *data;
} Call;

typedef enum {
    TAP_WORKER,  /* does a part of a step, and is replayed */
    TAP_WATCHER, /* polls by the clock; a replay repeats only the alarm that it raised */
} TapDuty;

typedef struct Tap Tap;

struct Tap {
    Timeline timeline;
    bool is_replay;
    WaitResult (*call)(Tap *tap, const Call *call, GString *reply, GError **error);
    Tap *(*branch)(Tap *tap, TapDuty duty);
    void (*end_poll)(Tap *tap, bool is_well);
    void (*release)(Tap *tap);
};

/* Makes the call through the thread's tap. `reply` may be NULL for a call that has none. */
WaitResult tap_call(const Call *call, GString *reply, GError **error);

typedef bool (*Consultation)(void *data, double *answer, GError **error);
/* Asks a person or another program for a number. A replay finds the recorded one by `party` and `key`, so these must
 * stay the same from release to release: see station/replay/format.h. */
bool tap_consult(const char *party, const char *key, Consultation ask, void *data, double *answer, GError **error);
/* Returns `value`, or in a replay the recorded one. Use it for a value that depends on what another thread has done. */
double tap_recall(const char *party, const char *key, double value);

/* Starts a thread, as g_thread_new() does, whose traffic belongs to the same recording as this one's. */
GThread *tap_thread_new(const char *name, TapDuty duty, GThreadFunc work, void *data);
/* A watcher calls this after each round of its polling, so that a recording can leave out rounds in which nothing
 * changed. */
void tap_end_poll(bool is_well);
