/* Where all that a thread says to the bench passes, to be recorded, or to be answered from a recording.
 *
 * A tap is the thread's Timeline, and the only kind of one. Without a tap, each call here just does its work. */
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
    /* Does it for real, off the timeline, and appends what came back. Only WAIT_INTERRUPTED sets the error. */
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

/* `reply` may be NULL for a call that has none. */
WaitResult tap_call(const Call *call, GString *reply, GError **error);

typedef bool (*Consultation)(void *data, double *answer, GError **error);
/* Asks a person, the database or another program for a number. A replay gets the recorded one. */
bool tap_consult(const char *party, const char *question, Consultation ask, void *data, double *answer, GError **error);
/* The same for a value that another thread has had a hand in. */
double tap_recall(const char *party, const char *question, double value);

/* g_thread_new(), for a thread whose traffic belongs to this one's run. */
GThread *tap_thread_new(const char *name, TapDuty duty, GThreadFunc work, void *data);
/* A watcher calls this after each round of its polling, so that rounds with no news can be left out. */
void tap_end_poll(bool is_well);
