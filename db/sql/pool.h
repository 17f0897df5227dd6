/* Keeps a few connections to a file between requests. Opening one, and preparing its statements, takes longer than a
 * page of runs. PostgreSQL's connections are kept anyway. Thread-safe. */
#pragma once

#include "db/sql/database.h"

typedef struct DatabasePool DatabasePool;

DatabasePool *pool_new(const char *location);
/* Once every connection from it is closed. */
void pool_free(DatabasePool *pool);

/* As database_open() without `create`; database_close() gives it back. */
Database *pool_open(DatabasePool *pool, GError **error);
