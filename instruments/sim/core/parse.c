#include "instruments/sim/core/parse.h"

bool refuse(GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(g_quark_from_static_string("lcmsim"), 0, format, arguments));
    va_end(arguments);
    return false;
}

bool read_number(const char *text, double min, double max, double *number, GError **error)
{
    char *end = NULL;
    *number = g_ascii_strtod(text, &end);
    if (end == text || *end || !(*number >= min && *number <= max))
        return refuse(error, "\"%s\" is not a number from %.10g to %.10g", text, min, max);
    return true;
}

static const char *const *row_at(const void *table, size_t row, size_t row_size)
{
    return (const void *)((const char *)table + row * row_size);
}

char *list_rows(const void *table, size_t rows, size_t row_size)
{
    GString *names = g_string_new(NULL);
    for (size_t i = 0; i < rows; i++)
        g_string_append_printf(names, "%s%s", i ? ", " : "", *row_at(table, i, row_size));
    return g_string_free(names, FALSE);
}

const void *find_row(const void *table, size_t rows, size_t row_size, const char *kind, const char *name,
                     GError **error)
{
    for (size_t i = 0; i < rows; i++)
        if (g_ascii_strcasecmp(*row_at(table, i, row_size), name) == 0)
            return row_at(table, i, row_size);
    g_autofree char *known = list_rows(table, rows, row_size);
    refuse(error, "unknown %s \"%s\"; known are %s", kind, name, known);
    return NULL;
}
