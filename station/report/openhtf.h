/* Converts a finished record to OpenHTF's JSON test record. */
#pragma once

#include "db/record/record.h"

/* The key in "metadata" that holds our own record, for what OpenHTF has no place for. */
#define OPENHTF_OWN_RECORD "lcmstation"

/* Returns new JSON, to be written with JSON_STYLE. Unless the waveforms have their samples (history_load_samples()),
 * the result cannot be imported. `recipe_document` may be NULL. */
json_t *openhtf_from_record(const Record *record, const char *recipe_document);
