/* Lets a recorder observe, or a replay replace, all that one thread learns of the time.
 *
 * On a thread that has a timeline, clock_now_s(), clock_wall_ms(), cancel_fired() and wait_until() call its functions.
 */
#pragma once

#include "common/wait.h"

typedef struct Timeline Timeline;

struct Timeline {
    double (*now_s)(Timeline *timeline);
    gint64 (*wall_ms)(Timeline *timeline);
    bool (*has_fired)(Timeline *timeline, const Cancel *cancel);
    bool (*wait_until)(Timeline *timeline, double time_s, GError **error);
};

/* Gives this thread's timeline, or NULL if it uses the real clock directly. */
Timeline *timeline_current(void);
/* Makes `timeline` this thread's, and returns the one to put back. */
Timeline *timeline_swap(Timeline *timeline);

/* Runs a statement without the timeline. Use it for what a replay does not repeat, such as a hook or a query. */
#define OFF_TIMELINE(statement)                                                                                        \
    do {                                                                                                               \
        Timeline *set_aside = timeline_swap(NULL);                                                                     \
        statement;                                                                                                     \
        timeline_swap(set_aside);                                                                                      \
    } while (0)
