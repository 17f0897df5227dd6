/* Reads the keys of an imported JSON object into a struct of the record, by the table of fields. Errors are ERROR_INPUT
 * and name the key. */
#pragma once

#include "db/record/record_fields.h"

#define LONGEST_NAME 200
#define YEAR_10000_MS 253402300800000

/* Fails, saying that `key` is missing or that it must be `expected`, followed by any `choices`. */
bool record_key_refuse(const json_t *object, const char *key, const char *expected, const char *const *choices,
                       GError **error);
/* Reads one field from `object`. If it is missing or null, `item` keeps its value. Text still belongs to the JSON. */
bool record_field_read(json_t *object, const RecordField *field, void *item, GError **error);
/* Reads all the fields of `part`, which may be RECORD_HEAD. Keys that are neither fields nor in the NULL-terminated
 * `other_keys` are added to the set `ignored`. */
bool record_fields_read(json_t *object, RecordPart part, void *item, const char *const *other_keys, GHashTable *ignored,
                        GError **error);
/* Gives the list under `key`, or NULL if it is missing or null. */
bool record_list_find(const json_t *object, const char *key, bool is_required, json_t **list, GError **error);
