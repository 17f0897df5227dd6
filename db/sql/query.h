/* Builds a SQL statement from fragments, each with the values of its own "?" placeholders. */
#pragma once

#include "db/sql/database.h"

typedef struct Query Query;

Query *query_new(const char *sql);
void query_free(Query *query);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Query, query_free)

/* Appends a fragment. `values` may be NULL. Their text is not copied, and must stay valid until the query has run. */
void query_add(Query *query, const char *sql, const SqlValue *values);
/* Takes ownership of `text`, so that it lasts as long as the query, and returns it. */
const char *query_keep(Query *query, char *text);
/* Runs the query as database_each() does. */
bool query_each(Database *database, const Query *query, RowReader reader, void *data, GError **error);

/* `index` is the position of the row's number in `numbers`. */
typedef void (*NumberedReader)(const Row *row, guint index, void *data);
/* Reads the rows with these gint64 numbers, in any order. `sql` selects the number first, and ends in "IN". */
bool query_each_numbered(Database *database, const char *sql, const GArray *numbers, NumberedReader reader, void *data,
                         GError **error);
