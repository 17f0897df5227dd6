/* A finished record, from OpenHTF's JSON test record. */
#pragma once

#include "db/record/record.h"
#include "station/recipe/catalog.h"

typedef struct {
    Catalog *catalog;    /* for a dut_id that is a lot mark */
    const char *suffix;  /* for records from other programs; NULL to take it from each */
    GHashTable *ignored; /* as for record_from_json() */
    int without_unit;    /* records that ended before a unit was named, and were left out */
} OpenhtfReader;

/* Whether the object is meant as one, sound or not. */
bool openhtf_is_record(const json_t *json);
/* Fails with ERROR_INPUT, naming the field. Gives NULL without an error for one that is left out. */
Record *openhtf_to_record(OpenhtfReader *reader, json_t *json, GError **error);
