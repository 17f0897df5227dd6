/* Values on their way to PostgreSQL and back. */
#pragma once

#include "common/arena.h"
#include "db/sql/backend.h"
#include "db/sql/postgres/libpq.h"

#define BINARY_FORMAT 1

/* As libpq takes them. */
typedef struct {
    int count;
    Oid *types;
    const char **bytes;
    int *sizes;
    int *formats;
    char *signature; /* a character for each type */
} Parameters;

/* `values` may be NULL. */
Parameters values_to_parameters(const SqlValue *values, Arena *arena);
/* The statement with PostgreSQL's "$N" for "?" and "?N", and its words for "IS ?". */
char *values_number_marks(const char *sql);
/* Adds a line in the text format of COPY. */
void values_add_line(GString *rows, const SqlValue *values);

/* For a Row whose source is a binary PGresult. */
extern const RowAccess POSTGRES_ROW_ACCESS;
