/* Answers a run from a recording: its instruments' replies, its clock, and the stops that came from outside.
 *
 * A request is matched within its step, against what that instrument was asked next. One that is not there is "missed":
 * it gets no answer, and neither does anything else in that step. */
#pragma once

#include "station/engine/run.h"
#include "station/replay/recording.h"

typedef struct Player Player;

typedef struct {
    LoadedRecording *recording;
    bool is_changed; /* the recipe is not the recorded one */
    /* Called at the moment when the recorded run was stopped. */
    void (*stop)(void *data, StopKind kind, const char *reason);
    void *data;
} PlayerConfig;

Player *player_new(const PlayerConfig *config);
void player_free(Player *player);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Player, player_free)

/* The tap for the run's own thread, which is also the one to call all below. */
Tap *player_tap(Player *player);

bool player_has_step(const Player *player, const char *name, int try_number);
/* Goes to the recorded step. Gives the bench state that it began with, if the replay is off course; otherwise NULL. */
const char *player_begin_step(Player *player, const char *name, int try_number);
/* Describes what the present step asked for and the recording lacks; NULL if nothing. */
const char *player_missed(const Player *player);
/* Notes such a lack, unless the step has one already. The text continues "the step ...". */
void player_miss(Player *player, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Until the next step, answers each call as it was last answered. A driver hangs up on a miss, and can so reconnect. */
void player_answer_as_before(Player *player);
/* Whether a step was missed, left out or moved, so that the drivers may remember other settings than were recorded. */
bool player_is_off_course(const Player *player);

/* Whether the recorded run made that side check at this point. If so, it is replayed until player_end_side_check(). */
bool player_begin_side_check(Player *player, const char *key);
void player_end_side_check(Player *player);
/* Whether the recorded run had just passed that side check, or else passed the next one. */
bool player_side_check_passed(const Player *player, const char *key);

/* Call it before the verdict. Also repeats each stop that no step saw, if it is in the recorded run's `reason`. */
void player_finish(Player *player, const char *reason);

typedef struct {
    char *step;
    char *text;
    bool is_miss; /* otherwise a caveat: the readings were taken in another way than the recipe would take them */
} Remark;

const GArray *player_remarks(const Player *player);
