/* A statement put together from parts, each with the values of its own "?" marks. */
#pragma once

#include "db/sql/database.h"

typedef struct Query Query;

Query *query_new(const char *sql);
void query_free(Query *query);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Query, query_free)

/* `values` may be NULL. Their text is not copied, and must last until the query has run. */
void query_add(Query *query, const char *sql, const SqlValue *values);
/* Frees `text` with the query, and returns it. */
const char *query_keep(Query *query, char *text);
/* As database_each(). */
bool query_each(Database *database, const Query *query, RowReader reader, void *data, GError **error);

/* `index` is the place of the row's number in the list. */
typedef void (*NumberedReader)(const Row *row, guint index, void *data);
/* Reads the rows with these numbers, in no order. `sql` has the number as its first column, and ends in "IN". */
bool query_each_numbered(Database *database, const char *sql, const GArray *numbers, NumberedReader reader, void *data,
                         GError **error);
