/* Reads a finished record from OpenHTF's JSON test record. */
#pragma once

#include "db/record/record.h"
#include "station/recipe/catalog.h"

typedef struct {
    Catalog *catalog;    /* for a dut_id that is a lot mark */
    const char *suffix;  /* for records from other programs; NULL to take it from each */
    GHashTable *ignored; /* as for record_from_json() */
    int without_unit;    /* records that ended before a unit was named, and were left out */
} OpenhtfReader;

/* Returns whether the object has the keys of an OpenHTF record, valid or not. */
bool openhtf_is_record(const json_t *json);
/* Returns a new record, or fails with ERROR_INPUT and names the field. One that is counted in `without_unit` gives
 * NULL without an error. */
Record *openhtf_to_record(OpenhtfReader *reader, json_t *json, GError **error);
