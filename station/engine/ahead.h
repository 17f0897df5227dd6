/* Work that is done before the step that needs it: the probe's way to its next point, a reading of the meter beside a
 * reading of a supply, and readings that are kept so as not to be taken twice.
 *
 * None of it happens in a replay. A step learns of it only through ahead_take_over() and ahead_recall(), whose answers
 * are recorded with that step. */
#pragma once

#include "instruments/core/meter.h"
#include "station/engine/errand.h"
#include "station/steps/step.h"

typedef struct {
    Errand *move; /* these two until a step has taken their results */
    Errand *reading;
    Point target;
    bool turns;         /* the move includes the goniometer's, to the normal */
    bool has_strayed;   /* from the run's view */
    const Step *reader; /* that the reading is for; NULL once it is of no use */
    Light light;
    GArray *kept;
    double kept_at_v[RAIL_COUNT];
} Ahead;

void ahead_begin_try(Run *run, const Step *step, int number);
/* After an error, and before the way down. Drops the readings and stops the motors, but waits for nothing. */
void ahead_give_up(Run *run);
/* The same, and waits until the motors have been told to stop. */
void ahead_end(Run *run);

/* Sends the probe to this point, or to the next that the plan needs, if it may go now. */
void ahead_move_to(Run *run, const Point *point);
void ahead_move_on(Run *run);
/* Before the probe or the meter is used. Waits for a move, and notes in the run's view where it has ended. */
bool ahead_take_over(Run *run, GError **error);

/* Starts the next step's reading, if that is of the picture now shown, from where the probe now is. */
void ahead_read_on(Run *run);
/* Before the meter is asked anything else. */
bool ahead_await_meter(Run *run, GError **error);
/* Gives the uncorrected reading that was taken for this step, or that it may reuse; else a luminance of NAN. */
bool ahead_recall(Run *run, const Step *step, const Sight *sight, Light *raw, GError **error);
void ahead_keep(Run *run, const Step *step, const Sight *sight, const Light *raw);
