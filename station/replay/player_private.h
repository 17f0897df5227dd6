/* What the parts of the player share: player.c follows the steps, player_calls.c answers, player_clock.c keeps time. */
#pragma once

#include "station/replay/player.h"

/* One thread of the replay. */
typedef struct {
    Tap tap;
    Player *player;
    gint64 now_us;
    guint at;   /* the event that it took last */
    guint tick; /* the next of those that followed that event */
    guint side_check;
    bool is_still; /* the player itself is asking, so no tick is taken */
} PlayerThread;

typedef struct {
    guint next;     /* no event before this one is left for it */
    guint borrowed; /* the next of the watchers' calls, plus 1, while it makes a connection that a watcher made */
    bool listens_to_borrowed;
} Party;

struct Player {
    PlayerConfig config;
    LoadedRecording *recording;
    PlayerThread own;
    GRecMutex lock;
    GArray *steps;      /* the events that begin one */
    guint step_index;   /* in `steps`: the first that the replay has not come to */
    const char *name;   /* of the step under way */
    guint first;        /* its events are from here */
    guint end;          /* up to here */
    bool is_off_course; /* a step has been left out or missed */
    bool answers_as_before;
    const char *passed_over; /* a step that prepared for the later ones, and was not replayed */
    const char *missed;
    GHashTable *parties;
    GArray *remarks;
};

#define event_at(player, i) recording_event((player)->recording, i)

WaitResult player_call(Tap *tap, const Call *call, GString *reply, GError **error);
/* Fails with ERROR_CANCELLED, which no driver or step takes for a reading or tries again. */
bool player_fail_missed(const Player *player, GError **error);
void player_add_caveat(Player *player, const char *step, const char *text);

extern const Timeline PLAYER_TIMELINE;
/* Moves the thread to the end of that event. */
void player_thread_take(PlayerThread *thread, guint event);
/* Does wait_check() without moving the thread on in the recording. */
bool player_thread_check_scope(PlayerThread *thread, GError **error);
Tap *player_thread_branch(Tap *tap, TapDuty duty);

static inline bool event_is_reply(const Event *event)
{
    const Entry *entry = &event->entry;
    return entry->kind == ENTRY_CALL && (entry->detail == CALL_RECEIVE || entry->detail == CALL_GLANCE);
}

/* Whether it is a request of the step itself, and not of a side check. */
static inline bool event_is_request(const Event *event)
{
    return event->entry.kind == ENTRY_CALL && !event_is_reply(event) && !event->side_check;
}
