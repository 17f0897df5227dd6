/* What a kind of database provides, behind database.h. */
#pragma once

#include "db/sql/database.h"

typedef struct {
    bool (*each)(Database *database, const char *sql, const SqlValue *values, RowReader reader, void *data,
                 GError **error);
    bool (*append)(Database *database, const char *table, const SqlValue *values, GError **error);
    bool (*commit)(Database *database, GError **error);
    /* Does nothing outside a transaction. */
    void (*roll_back)(Database *database);
    bool (*is_replica)(const Database *database);
    /* Frees all but the members of Database. */
    void (*close)(Database *database);
} Backend;

/* The first member of each kind's own struct. */
struct Database {
    const Backend *backend;
    char *name;           /* for messages: a path, or a URL without its secrets */
    GHashTable *interned; /* a statement and its values, as a GString -> the row's number */
    double deadline_s;
    double patience_s;
    bool has_added;    /* to the interned rows, in the present transaction */
    bool was_upgraded; /* by this connection, from an older version */
};

typedef struct {
    int (*count)(const Row *row);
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
};

/* `size` is that of the kind's own struct, whose other members are zero. */
void *database_new(const Backend *backend, size_t size, const char *location);
/* These two set the error, and are false. */
bool database_fail_overdue(GError **error);
bool database_fail_newer(const Database *database, gint64 version, guint known, GError **error);

Database *sqlite_file_open(const char *path, bool create, GError **error);
Database *postgres_open(const char *url, const char *password, bool create, GError **error);
