/* The checkpoint of a run in a chamber, from which another process can resume it. For the steps that `can_resume`. */
#pragma once

#include "db/runs/checkpoint.h"
#include "station/engine/step.h"

/* Only the run's thread may change it. */
Checkpoint *resume_checkpoint(const Run *run);
/* Moves the log of the present soak, if there is one, into the record. */
void resume_close_log(Run *run);
/* Says that an interrupted run is to go on at this step, of which `done_s` is done. */
void resume_mark(Run *run, const Step *step, double done_s);
/* Whether the last such mark, which an earlier process may have made, is at this step. */
bool resume_is_at(const Run *run, const Step *step);
/* Sets how long the module must stay off if the run ends before the next call. It is saved with the next mark. */
void resume_require_rest(Run *run, double seconds);
/* Fails while the checkpoint and the readings cannot be saved. */
bool resume_check_store(const Run *run, GError **error);
/* Whether the run can no longer pass, after a failed measurement or an error. */
bool resume_is_lost(const Run *run);
/* Tells the run's hooks how much of the plan's waiting is left. `note` says what the step is doing. */
void resume_report_time_left(const Run *run, const Step *step, double done_s, const char *note);
/* Records a time in which nobody watched the module as a deviation, and gives its text for the caller to free. */
char *resume_note_gap(Run *run, gint64 from_ms, gint64 to_ms, const char *cause);

/* For the engine. */

/* The rules of the plan's first step in the chamber; NULL if it has none. */
const ChamberRules *resume_chamber_rules(const Run *run);
/* The plan's steps from the mark on. What is new in the list lasts as long as the arena. */
const GPtrArray *resume_steps_left(const Run *run, Arena *arena);
/* For a run that ends: moves the log of a soak that was cut short to the record, and notes if the module must rest. */
void resume_wind_up(Checkpoint *checkpoint, Record *record);
