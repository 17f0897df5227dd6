#include "db/sql/query.h"

#define NUMBERS_AT_A_TIME 64

struct Query {
    GString *sql;
    GArray *values; /* ended by a zeroed one */
    GPtrArray *kept;
};

Query *query_new(const char *sql)
{
    Query *query = g_new(Query, 1);
    *query =
        (Query){g_string_new(sql), g_array_new(TRUE, TRUE, sizeof(SqlValue)), g_ptr_array_new_with_free_func(g_free)};
    return query;
}

void query_free(Query *query)
{
    g_string_free(query->sql, TRUE);
    g_array_unref(query->values);
    g_ptr_array_unref(query->kept);
    g_free(query);
}

void query_add(Query *query, const char *sql, const SqlValue *values)
{
    g_string_append(query->sql, sql);
    for (; values && values->type; values++)
        g_array_append_vals(query->values, values, 1);
}

const char *query_keep(Query *query, char *text)
{
    g_ptr_array_add(query->kept, text);
    return text;
}

bool query_each(Database *database, const Query *query, RowReader reader, void *data, GError **error)
{
    return database_each(database, query->sql->str, (const SqlValue *)query->values->data, reader, data, error);
}

typedef struct {
    const GArray *numbers;
    guint first;
    NumberedReader reader;
    void *data;
} Lookup;

static void read_numbered(const Row *row, void *data)
{
    const Lookup *lookup = data;
    gint64 number = column_integer(row, 0);
    for (guint i = lookup->first; i < MIN(lookup->first + NUMBERS_AT_A_TIME, lookup->numbers->len); i++)
        if (g_array_index(lookup->numbers, gint64, i) == number)
            lookup->reader(row, i, lookup->data);
}

bool query_each_numbered(Database *database, const char *sql, const GArray *numbers, NumberedReader reader, void *data,
                         GError **error)
{
    for (guint first = 0; first < numbers->len; first += NUMBERS_AT_A_TIME) {
        g_autoptr(Query) query = query_new(sql);
        /* Always as many, so that it is one statement to prepare. */
        for (guint i = 0; i < NUMBERS_AT_A_TIME; i++)
            query_add(query, i ? ", ?" : " (?",
                      SQL_VALUES(sql_integer(g_array_index(numbers, gint64, MIN(first + i, numbers->len - 1)))));
        query_add(query, ")", NULL);
        if (!query_each(database, query, read_numbered, &(Lookup){numbers, first, reader, data}, error))
            return false;
    }
    return true;
}
