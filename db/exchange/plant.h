/* Takes finished records into a plant's PostgreSQL, each exactly once by its id. */
#pragma once

#include "db/record/record.h"
#include "db/sql/database.h"

/* Enough that the commit costs little, and few enough that other writers do not wait long. */
#define PLANT_BATCH 200

/* A condition on `runs`, whose one value is a JSON list of ids. */
#define PLANT_SQL_ID_IN_LIST "id = ANY (ARRAY(SELECT json_array_elements_text(?::json)))"

/* Makes or upgrades the tables if need be. `password` may be NULL; one in the URL goes before it. */
Database *plant_open(const char *url, const char *password, GError **error);

typedef enum {
    PLANT_ADDED,
    PLANT_KNOWN,   /* stored already, and the same */
    PLANT_REFUSED, /* for good */
} PlantResult;

typedef struct {
    PlantResult result;
    char *why;    /* if refused; for g_free() */
    bool differs; /* refused because another record has its id */
} PlantReceipt;

/* Gives a record from history.h what it lacks to be sent: its samples and its recipe. */
bool plant_complete(Database *station, Record *record, GError **error);

/* Fills a receipt for each of the Records; one that is refused stops no other. Failure means "try later", and leaves
 * nothing to free: some may be stored, and sending them again does no harm. */
bool plant_store(Database *plant, const GPtrArray *records, PlantReceipt *receipts, GError **error);
