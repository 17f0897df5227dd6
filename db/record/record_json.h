/* Writes a record, or a piece of one, in its public JSON form. The caller owns each result. */
#pragma once

#include "db/record/record.h"

#define RECORD_FORMAT 1

/* Lists the waveforms without their samples. */
json_t *record_to_json(const Record *record);
json_t *record_to_json_with_samples(const Record *record);
/* Adds what another database needs to import it: the samples, `ordered_at` if it differs from the start, and
 * `recipe_document` unless that is NULL. */
json_t *record_to_portable_json(const Record *record, const char *recipe_document);
/* Returns whether the two records have the same JSON, samples included. */
bool record_reads_the_same(const Record *one, const Record *other);
/* Writes the record without its lists, as a list of runs shows it. */
json_t *record_head_to_json(const RecordHead *head);
json_t *unit_to_json(const Unit *unit);
json_t *measurement_to_json(const Measurement *measurement);
json_t *step_to_json(const StepTry *step);
json_t *waveform_to_json(const PackedWaveform *waveform);
/* Returns {"name", "unit", "min", "typ", "max", "basis"}. */
json_t *spec_to_json(const Spec *spec);
/* Returns a wall time in ISO 8601, or JSON null for 0. */
json_t *json_time(gint64 wall_ms);
