/* What a step may call while it runs. The bench itself is reached through run_session(): see station/fixture/. */
#pragma once

#include "station/engine/step.h"
#include "station/fixture/meter_lease.h"

/* Beside a corrected measurement stands what the meter itself gave, under this prefix. */
#define RAW_PREFIX "raw."
/* The measurement that holds the meter's correction matrix. */
#define CORRECTION_NAME "meter.correction"

Session *run_session(const Run *run);
const Fixture *run_fixture(const Run *run);
const Panel *run_panel(const Run *run);
/* Gives the instrument in a role that the step has declared. Any other role may be unconnected, which gives NULL. */
Instrument *run_instrument(const Run *run, const char *role);
/* How many times faster than real time a simulated bench runs; 1 for a real one. */
double run_speed(const Run *run);
/* While the run goes on, other threads may read only the head's identifying members. */
const Record *run_record(const Run *run);
/* Passes a line on to the operator, unless `text` is NULL. */
void run_notify(const Run *run, const char *text);
/* Whether the run has been stopped, so that only its clean-ups are still running. */
bool run_is_stopped(const Run *run);

/* Judges a value and records it. One that is out of limits counts only if the bench then proves sound; otherwise, and
 * for a value that is not finite, this fails. `text` may be NULL. */
bool run_measure(Run *run, const Limit *limit, double value, const char *text, GError **error);
/* Does that for a figure from the meter, and records beside it what it would be without the meter's correction. */
bool run_measure_light(Run *run, const Limit *limit, double value, double raw, GError **error);
/* Judges and records a value after the caller's own run_confirm_bench(). NAN records that it could not be taken. */
void run_record_confirmed(Run *run, const Limit *limit, double value, const char *text);
/* Records a measurement with the given outcome, without judging it or looking for a waiver. */
void run_record_outcome(Run *run, Spec spec, double value, Outcome outcome, const char *text);
void run_record_waveform(Run *run, Waveform waveform);
/* Records, once, a way in which this run departs from the datasheet's conditions. */
void run_deviate(Run *run, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Says that the bench has been wrong for an unknown time, so that no failed measurement of this run gives a `fail`. */
void run_distrust_failures(Run *run);
/* Whether a measurement is one of those that the engine adds: an uncorrected value, a guard band, or the matrix. */
bool measurement_is_companion(const char *name);

/* Fails if the run has been stopped, or the module is not being given what it should. */
bool run_confirm_bench(Run *run, GError **error);
/* Confirms the bench and powers the module off. Steps call this, and not the session. */
bool run_power_off(Run *run, GError **error);

/* Reads the colorimeter square-on to the panel. A dark screen on white ends the run, as the module's failure if the
 * backlight or the operator agrees with the meter. */
bool run_read_light(Run *run, const Pattern *pattern, const Point *point, Light *light, GError **error);
/* Does that unless the reading has been prefetched for this step, or is one that the step may reuse. */
bool run_take_light(Run *run, const Step *step, const LightTarget *target, Light *light, GError **error);
/* Starts the probe towards the next point that the plan needs, if it may go now. */
void run_prefetch_move(Run *run);
/* Starts the next step's reading, if that is of the picture now shown and from where the probe now is. */
void run_prefetch_reading(Run *run);
