/* Stores finished records in a plant's PostgreSQL, each exactly once by its id. */
#pragma once

#include "db/record/record.h"
#include "db/sql/database.h"

/* The records in one transaction: enough that the commit costs little, and few enough that no writer waits long. */
#define PLANT_BATCH 200

/* A condition on `runs`, whose one value is a JSON list of ids. */
#define PLANT_SQL_ID_IN_LIST "id = ANY (ARRAY(SELECT json_array_elements_text(?::json)))"

/* Connects, and makes or upgrades the tables if needed. `password` may be NULL; one in the URL takes precedence. */
Database *plant_open(const char *url, const char *password, GError **error);

typedef enum {
    PLANT_ADDED,
    PLANT_KNOWN,   /* stored already, and the same */
    PLANT_REFUSED, /* sending it again will not help */
} PlantResult;

typedef struct {
    PlantResult result;
    char *why;    /* if refused; for g_free() */
    bool differs; /* refused because another record has its id */
} PlantReceipt;

/* Loads the waveform samples and the recipe document of a record from history.h, so that it can be sent. */
bool plant_complete_record(Database *station, Record *record, GError **error);

/* Stores the Records, and fills a receipt for each. A refused one stops no other. Failure means "try later", and leaves
 * nothing to free: some may be stored, and sending them again does no harm. */
bool plant_store(Database *plant, const GPtrArray *records, PlantReceipt *receipts, GError **error);
