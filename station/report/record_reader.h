/* A finished record, from its public form. */
#pragma once

#include "db/record/record.h"

/* Fails with ERROR_INPUT, naming the field. The names of fields that it does not know are added to `ignored`, a set
 * that owns its text. Whole numbers in `json` that stand for text are replaced by that text. */
Record *record_from_json(json_t *json, GHashTable *ignored, GError **error);
