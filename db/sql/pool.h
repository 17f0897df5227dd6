/* Keeps a few SQLite connections open between requests, since opening one and preparing its statements takes longer
 * than reading a page of runs. The PostgreSQL backend reuses its own connections. Thread-safe. */
#pragma once

#include "db/sql/database.h"

typedef struct DatabasePool DatabasePool;

DatabasePool *pool_new(const char *location);
/* Every connection from the pool must have been closed. */
void pool_free(DatabasePool *pool);

/* Like database_open() without `create`. database_close() returns the connection to the pool. */
Database *pool_open(DatabasePool *pool, GError **error);
