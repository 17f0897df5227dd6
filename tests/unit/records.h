/* Records in this test's runs.db, and that file as another program sees it. */
#pragma once

#include "db/runs/history.h"
#include "db/runs/store.h"
#include "tests/support/scratch.h"

#include <sqlite3.h>

#define SERIAL "750H3A1234567"
#define RECIPE_DOCUMENT "abc"
/* FIPS 180-4's first example. */
#define RECIPE_SHA256 "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
/* 2026-03-02T08:15:00.120Z */
#define MORNING_MS 1772439300120

/* Each is closed when the test ends. */
Store *open_store(void);
Database *open_database(const char *name);
sqlite3 *open_raw(const char *name);

void run_sql(sqlite3 *raw, const char *sql);
/* The first column of every row, with blanks between. */
const char *ask_sql(sqlite3 *raw, const char *sql);

/* With every member of the head set, and nothing in its lists. */
Record *new_record(const char *id, gint64 started_ms);
/* Something for every list, and a measurement that took two tries. */
void fill_record(Record *record);
void begin_run(Store *store, Record *record);
/* Begins, fills and finishes it. */
Record *store_run(Store *store, const char *id, gint64 started_ms);

Record *stored_run(Database *database, const char *id);
/* What chain_verify() finds, a line each. */
const char *findings_in(const char *name, const char *known_head);
