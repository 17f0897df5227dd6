#include "db/sql/postgres_values.h"

/* Fixed in PostgreSQL's catalog. */
enum { BOOL = 16, BYTEA = 17, INT8 = 20, INT2 = 21, INT4 = 23, TEXT = 25, FLOAT8 = 701, NUMERIC = 1700 };

#define NUMERIC_BASE 10000
#define NUMERIC_NEGATIVE 0x4000

typedef union {
    double real;
    guint64 bits;
} RealBits;

Parameters values_to_parameters(const SqlValue *values, Arena *arena)
{
    static const Oid TYPES[] = {[SQL_INTEGER] = INT8, [SQL_REAL] = FLOAT8, [SQL_TEXT] = TEXT, [SQL_BLOB] = BYTEA};
    size_t count = 0;
    while (values && values[count].type)
        count++;
    Parameters all = {(int)count,
                      arena_alloc(arena, count * sizeof(Oid)),
                      arena_alloc(arena, count * sizeof(char *)),
                      arena_alloc(arena, count * sizeof(int)),
                      arena_alloc(arena, count * sizeof(int)),
                      arena_alloc(arena, count + 1)};
    for (size_t i = 0; i < count; i++) {
        const SqlValue *value = &values[i];
        SqlType type = value->type == SQL_NULL ? value->null_of : value->type;
        all.types[i] = TYPES[type];
        all.signature[i] = (char)('0' + type);
        all.formats[i] = BINARY_FORMAT;
        if (value->type == SQL_TEXT) {
            /* Stored text is valid, so a search for other bytes should find nothing, rather than fail. */
            all.bytes[i] = arena_keep(arena, g_utf8_make_valid(value->bytes, -1), g_free);
            all.sizes[i] = (int)strlen(all.bytes[i]);
        } else if (value->type == SQL_BLOB) {
            all.bytes[i] = value->bytes;
            all.sizes[i] = (int)value->integer;
        } else if (value->type != SQL_NULL) {
            guint64 bits = GUINT64_TO_BE(type == SQL_REAL ? (RealBits){value->real}.bits : (guint64)value->integer);
            all.bytes[i] = memcpy(arena_alloc(arena, sizeof bits), &bits, sizeof bits);
            all.sizes[i] = sizeof(guint64);
        }
    }
    return all;
}

char *values_number_marks(const char *sql)
{
    GString *text = g_string_new(NULL);
    bool is_quoted = false;
    for (int marks = 0; *sql; sql++) {
        is_quoted ^= *sql == '\'';
        if (is_quoted || *sql != '?') {
            g_string_append_c(text, *sql);
            continue;
        }
        g_string_append(text, g_str_has_suffix(text->str, " IS ") ? "NOT DISTINCT FROM $" : "$");
        if (!g_ascii_isdigit(sql[1]))
            g_string_append_printf(text, "%d", ++marks);
    }
    return g_string_free(text, FALSE);
}

static void add_text(GString *rows, const char *text)
{
    for (; *text; text++) {
        if (strchr("\\\t\n\r", *text))
            g_string_append_c(rows, '\\');
        g_string_append_c(rows, (char)(*text == '\t' ? 't' : *text == '\n' ? 'n' : *text == '\r' ? 'r' : *text));
    }
}

static void add_blob(GString *rows, const guint8 *bytes, gint64 size)
{
    static const char DIGITS[] = "0123456789abcdef";
    g_string_append(rows, "\\\\x");
    for (gint64 i = 0; i < size; i++) {
        g_string_append_c(rows, DIGITS[bytes[i] >> 4]);
        g_string_append_c(rows, DIGITS[bytes[i] & 15]);
    }
}

void values_add_line(GString *rows, const SqlValue *values)
{
    for (; values->type; values++) {
        char number[G_ASCII_DTOSTR_BUF_SIZE] = "\\N";
        if (values->type == SQL_INTEGER)
            g_snprintf(number, sizeof number, "%" G_GINT64_FORMAT, values->integer);
        else if (values->type == SQL_REAL)
            g_ascii_dtostr(number, sizeof number, values->real);
        if (values->type == SQL_TEXT)
            add_text(rows, values->bytes);
        else if (values->type == SQL_BLOB)
            add_blob(rows, values->bytes, values->integer);
        else
            g_string_append(rows, number);
        g_string_append_c(rows, values[1].type ? '\t' : '\n');
    }
}

static const char *text_at(const Row *row, int column)
{
    return PQgetisnull(row->source, row->index, column) ? NULL : PQgetvalue(row->source, row->index, column);
}

static const void *blob_at(const Row *row, int column)
{
    return text_at(row, column);
}

static int size_at(const Row *row, int column)
{
    return PQgetlength(row->source, row->index, column);
}

static SqlType type_at(const Row *row, int column)
{
    if (!text_at(row, column))
        return SQL_NULL;
    switch (PQftype(row->source, column)) {
    case BOOL:
    case INT2:
    case INT4:
    case INT8:
        return SQL_INTEGER;
    case FLOAT8:
    case NUMERIC:
        return SQL_REAL;
    case BYTEA:
        return SQL_BLOB;
    default:
        return SQL_TEXT;
    }
}

static gint64 signed_from(const guint8 *bytes, int size)
{
    guint64 bits = bytes[0] & 0x80 ? G_MAXUINT64 : 0;
    for (int i = 0; i < size; i++)
        bits = bits << 8 | bytes[i];
    return (gint64)bits;
}

/* Decodes a NUMERIC, as sum() returns it. Its 16-bit words are the number of digits, the first digit's weight, the
 * sign, the scale and then the digits. */
static double numeric_from(const guint8 *bytes)
{
    double value = 0;
    for (gint64 i = 0; i < signed_from(bytes, 2); i++)
        value += (double)signed_from(bytes + 8 + 2 * i, 2) * pow(NUMERIC_BASE, (double)(signed_from(bytes + 2, 2) - i));
    return signed_from(bytes + 4, 2) == NUMERIC_NEGATIVE ? -value : value;
}

static double real_at(const Row *row, int column)
{
    SqlType type = type_at(row, column);
    if (type != SQL_INTEGER && type != SQL_REAL)
        return NAN;
    if (PQftype(row->source, column) == NUMERIC)
        return numeric_from(blob_at(row, column));
    gint64 bits = signed_from(blob_at(row, column), size_at(row, column));
    return type == SQL_REAL ? (RealBits){.bits = (guint64)bits}.real : (double)bits;
}

static gint64 integer_at(const Row *row, int column)
{
    SqlType type = type_at(row, column);
    if (type == SQL_REAL)
        return (gint64)real_at(row, column);
    return type == SQL_INTEGER ? signed_from(blob_at(row, column), size_at(row, column)) : 0;
}

const RowAccess POSTGRES_ROW_ACCESS = {type_at, integer_at, real_at, text_at, blob_at, size_at};
