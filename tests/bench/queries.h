/* What the benchmark of the queries is made of. Any failure ends the program. */
#pragma once

#include "db/sql/database.h"

#include <stdio.h>
#include <stdlib.h>

#define STATIONS 20
#define YEAR_MS ((gint64)365 * 86400000)
#define START_MS 1767225600000 /* 2026-01-01 */

extern GError *trouble;
/* `done` may have set `trouble`. */
void must(bool done);
Database *must_open(const char *location);
/* Of this process: a server's work is not in it. */
double processor_s(void);

/* The Records of a database that `backfill` made. */
GPtrArray *load_models(const char *path);
/* Fills a new database with a year of `count` runs from STATIONS stations, which repeat the models' readings. */
void fill_database(const char *location, const GPtrArray *models, gint64 count);
/* What the summaries add to storing the models in a new file in `folder`. */
void measure_import(const char *folder, const GPtrArray *models);
/* So many stations, each with a connection, deliver one record after another. */
void measure_delivery(const char *url, const GPtrArray *models, guint stations);
void measure_queries(const char *location);
