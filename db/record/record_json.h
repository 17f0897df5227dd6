/* The record in its public form. */
#pragma once

#include "db/record/record.h"

#define RECORD_FORMAT 1

/* Lists the waveforms, without their samples. */
json_t *record_to_json(const Record *record);
json_t *record_to_json_with_samples(const Record *record);
/* With all that another database needs: the samples, the order if it is not the time, and `recipe_document` unless that
 * is NULL. */
json_t *record_to_portable_json(const Record *record, const char *recipe_document);
/* Whether an export would show the two alike. */
bool record_reads_the_same(const Record *one, const Record *other);
/* The record without its lists, for a page of runs. */
json_t *record_head_to_json(const RecordHead *head);
json_t *unit_to_json(const Unit *unit);
json_t *measurement_to_json(const Measurement *measurement);
json_t *step_to_json(const StepTry *step);
json_t *waveform_to_json(const PackedWaveform *waveform);
/* Sets name, unit, min, typ, max and basis. */
json_t *spec_to_json(const Spec *spec);
