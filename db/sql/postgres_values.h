/* Converts SqlValues and statements to PostgreSQL's formats, and reads its results. */
#pragma once

#include "common/arena.h"
#include "db/sql/backend.h"

#include <libpq-fe.h>

#define BINARY_FORMAT 1

/* A statement's parameters, as the arrays that PQsendQueryPrepared() takes. */
typedef struct {
    int count;
    Oid *types;
    const char **bytes;
    int *sizes;
    int *formats;
    char *signature; /* a character for each type */
} Parameters;

/* The arrays belong to `arena`. `values` may be NULL. */
Parameters values_to_parameters(const SqlValue *values, Arena *arena);
/* Returns a new string with "$N" for "?" and "?N", and "IS NOT DISTINCT FROM $N" for "IS ?". */
char *values_number_marks(const char *sql);
/* Appends one row to `rows`, in the text format of COPY. */
void values_add_line(GString *rows, const SqlValue *values);

/* Reads a Row whose source is a binary PGresult. */
extern const RowAccess POSTGRES_ROW_ACCESS;
