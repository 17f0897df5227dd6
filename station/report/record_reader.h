/* Reads a finished record from its public JSON form, and checks it. */
#pragma once

#include "db/record/record.h"

/* Returns a new record, or fails with ERROR_INPUT and names the field. Unknown keys are added to `ignored`, a set
 * that owns its text. Whole numbers in `json` that stand for text are replaced by that text. */
Record *record_from_json(json_t *json, GHashTable *ignored, GError **error);
