/* The backend for PostgreSQL, which keeps the records in the schema `lcmstation`. */
#pragma once

#include "db/sql/database.h"

/* Like database_open() for a URL. `password` may be NULL; one in the URL takes precedence. */
Database *postgres_open(const char *url, const char *password, bool create, GError **error);
bool postgres_is_replica(const Database *database);
