/* The functions that each backend (SQLite, PostgreSQL) implements for database.h. Private to db/sql. */
#pragma once

#include "db/sql/database.h"

#define DEFAULT_LOCK_TIMEOUT_S 5.0

typedef struct {
    bool (*each)(Database *database, const char *sql, const SqlValue *values, RowReader reader, void *data,
                 GError **error);
    bool (*append)(Database *database, const char *table, const SqlValue *values, GError **error);
    bool (*begin)(Database *database, bool writes, GError **error);
    bool (*commit)(Database *database, GError **error);
    /* Does nothing outside a transaction. */
    void (*roll_back)(Database *database);
    /* Frees what the backend owns. database_close() frees the struct and the members of Database. */
    void (*close)(Database *database);
} Backend;

/* The first member of each backend's own struct. */
struct Database {
    const Backend *backend;
    char *name;           /* for messages: a path, or a URL without its secrets */
    GHashTable *interned; /* a statement and its values, as a GString -> the row's number */
    GString *intern_key;  /* reused for each look-up in `interned` */
    double deadline_s;
    double lock_timeout_s;
    bool has_added;    /* the present transaction has added an interned row */
    bool was_upgraded; /* this connection migrated the database from an older version */
    /* Set by a pool. database_close() then calls it instead of closing the connection. */
    void (*give_back)(void *pool_entry);
    void *pool_entry;
};

typedef struct {
    SqlType (*type)(const Row *row, int column);
    gint64 (*integer)(const Row *row, int column);
    double (*real)(const Row *row, int column);
    const char *(*text)(const Row *row, int column);
    const void *(*blob)(const Row *row, int column);
    int (*size)(const Row *row, int column);
} RowAccess;

struct Row {
    const RowAccess *access;
    void *source;
    int index;
    int columns;
};

/* Allocates a backend's struct of `size` bytes, with its Database initialised and the rest zeroed. */
void *database_new(const Backend *backend, size_t size, const char *location);
/* Frees a GString, as a GDestroyNotify. */
void database_free_string(void *string);
/* These two set the error for a missed deadline and for a schema that is too new, and return false. */
bool database_fail_overdue(GError **error);
bool database_fail_newer(const Database *database, gint64 version, guint known, GError **error);
/* Fails with ERROR_INPUT if the URL is malformed. The message does not quote it. */
bool database_check_url(const char *url, GError **error);
