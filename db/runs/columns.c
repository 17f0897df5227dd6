#include "db/runs/columns.h"

#include "common/text.h"

static bool is_in_set(const RecordField *field, ColumnSet set)
{
    if (!field->column || set == COLUMNS_ALL)
        return field->column != NULL;
    if (set == COLUMNS_SET_AT_END)
        return field->flags & SET_AT_END;
    return (set == COLUMNS_SHARED) == !!(field->flags & IN_SHARED_TABLE);
}

const char *columns_table_of(RecordPart part, const RecordField *field)
{
    return field->flags & IN_SHARED_TABLE ? RECORD_LAYOUTS[part].shared_table : RECORD_LAYOUTS[part].table;
}

void columns_append_from(GString *sql, RecordPart part, const char *join)
{
    const RecordLayout *layout = &RECORD_LAYOUTS[part];
    g_string_append_printf(sql, " FROM %s ", layout->table);
    if (layout->shared_table)
        g_string_append_printf(sql, "%s %s ON %s.number = %s.%s ", join, layout->shared_table, layout->shared_table,
                               layout->table, layout->shared_column);
}

static char *make_select(RecordPart part, bool with_base64, const char *end)
{
    GString *sql = g_string_new(part == RECORD_HEAD ? "SELECT runs.number, " : "SELECT ");
    for (const RecordField *field = RECORD_LAYOUTS[part].fields; field->type; field++)
        if (field->type == AS_BASE64 && !with_base64)
            g_string_append(sql, "NULL, ");
        else if (field->column)
            g_string_append_printf(sql, "%s.%s, ", columns_table_of(part, field), field->column);
    /* A run need not have a recipe, but an item without its shared row is damage, and is left out. */
    columns_append_from(g_string_truncate(sql, sql->len - 2), part, part == RECORD_HEAD ? "LEFT JOIN" : "JOIN");
    return g_string_free(g_string_append(sql, end), FALSE);
}

typedef enum { LIST_NAMES, LIST_PLACEHOLDERS, LIST_ASSIGNMENTS, LIST_CONDITIONS } ListStyle;

/* Returns the set's columns as "a, b, ", "?, ?, ", "a = ?, b = ?, " or "a = ? AND b IS ? AND ". */
static char *list_columns(RecordPart part, ColumnSet set, ListStyle style)
{
    GString *list = g_string_new(NULL);
    for (const RecordField *field = RECORD_LAYOUTS[part].fields; field->type; field++) {
        /* Only "IS" matches NULL, and only "=" lets PostgreSQL use an index. */
        const char *const endings[] = {", ", "?, ", " = ?, ", field->flags & IS_REQUIRED ? " = ? AND " : " IS ? AND "};
        if (is_in_set(field, set))
            g_string_append(g_string_append(list, style == LIST_PLACEHOLDERS ? "" : field->column), endings[style]);
    }
    return g_string_free(list, FALSE);
}

static void make_head_statements(Statements *head)
{
    g_autofree char *names = list_columns(RECORD_HEAD, COLUMNS_OWN, LIST_NAMES);
    g_autofree char *placeholders = list_columns(RECORD_HEAD, COLUMNS_OWN, LIST_PLACEHOLDERS);
    g_autofree char *assignments = list_columns(RECORD_HEAD, COLUMNS_SET_AT_END, LIST_ASSIGNMENTS);
    head->select = make_select(RECORD_HEAD, true, "");
    head->append = g_strdup_printf("runs (%snumber, recipe)", names);
    head->begin_run = g_strdup_printf("runs (%snumber, recipe, claim)", names);
    head->import_run =
        g_strdup_printf("INSERT INTO runs (%snumber, recipe, imported) VALUES (%s?, ?, 1)", names, placeholders);
    head->finish_run = g_strdup_printf("UPDATE runs SET %sclaim = NULL WHERE number = ?", assignments);
}

static void make_list_statements(Statements *list, RecordPart part)
{
    const RecordLayout *layout = &RECORD_LAYOUTS[part];
    const char *shared = layout->shared_table;
    g_autofree char *names = list_columns(part, COLUMNS_OWN, LIST_NAMES);
    list->select = make_select(part, false, "WHERE run = ? ORDER BY position");
    list->select_whole = make_select(part, true, "");
    list->append = g_strdup_printf("%s (%srun, position%s%s)", layout->table, names, shared ? ", " : "",
                                   shared ? layout->shared_column : "");
    if (!shared)
        return;
    g_autofree char *conditions = list_columns(part, COLUMNS_SHARED, LIST_CONDITIONS);
    g_autofree char *columns = list_columns(part, COLUMNS_SHARED, LIST_NAMES);
    g_autofree char *placeholders = list_columns(part, COLUMNS_SHARED, LIST_PLACEHOLDERS);
    list->find_shared = g_strdup_printf("SELECT number FROM %s WHERE %sTRUE", shared, conditions);
    list->add_shared = g_strdup_printf("INSERT INTO %s (%.*s) VALUES (%.*s) RETURNING number", shared,
                                       (int)strlen(columns) - 2, columns, (int)strlen(placeholders) - 2, placeholders);
}

static void *make_statements(void *data)
{
    Statements *all = data;
    for (RecordPart part = 0; part < PART_COUNT; part++)
        make_list_statements(&all[part], part);
    make_head_statements(&all[RECORD_HEAD]);
    return NULL;
}

const Statements *columns_statements(RecordPart part)
{
    static Statements all[RECORD_HEAD + 1];
    static GOnce made = G_ONCE_INIT;
    g_once(&made, make_statements, all);
    return &all[part];
}

SqlValue columns_value(const RecordField *field, const void *item)
{
    if (field->type == AS_TEXT || field->type == AS_NAME)
        return sql_text(record_member(char *, item, field));
    bool is_absent = record_field_is_absent(field, item);
    if (field->type == AS_NUMBER)
        return sql_real(is_absent ? NAN : record_member(double, item, field));
    if (field->type == AS_BASE64) {
        gsize size = 0;
        const guint8 *bytes = is_absent ? NULL : g_base64_decode(record_member(char *, item, field), &size);
        return sql_blob(bytes, size);
    }
    gint64 value = record_field_integer(field, item);
    if (field->type == AS_ENUM)
        return sql_text(is_absent ? NULL : field->choices[value]);
    return is_absent ? sql_nonzero(0) : sql_integer(value);
}

SqlValue *columns_values(RecordPart part, ColumnSet set, const void *item, const SqlValue *more,
                         SqlValue values[MOST_VALUES])
{
    SqlValue *next = values;
    for (const RecordField *field = RECORD_LAYOUTS[part].fields; field->type; field++)
        if (is_in_set(field, set))
            *next++ = columns_value(field, item);
    while (more && more->type)
        *next++ = *more++;
    g_assert(next < values + MOST_VALUES);
    next->type = SQL_END;
    return values;
}

/* A damaged file must not make an enum index past its names. */
static gint64 read_integer(const RecordField *field, const Row *row, int column)
{
    if (field->type == AS_ENUM) {
        const char *name = column_text(row, column);
        int index = name ? text_index(field->choices, name) : -1;
        return index < 0 ? field->fallback : index;
    }
    gint64 value = column_integer(row, column);
    return field->type == AS_OUTCOME && (value < 0 || value > OUTCOME_SKIPPED) ? OUTCOME_INVALID : value;
}

char *columns_read(RecordPart part, const Row *row, int first, void *item)
{
    char *base64 = NULL;
    int column = first;
    memset(item, 0, RECORD_LAYOUTS[part].size);
    for (const RecordField *field = RECORD_LAYOUTS[part].fields; field->type; field++) {
        if (!field->column)
            continue;
        if (field->type == AS_NUMBER) {
            double number = column_real(row, column);
            record_member(double, item, field) = isnan(number) && field->flags & ZERO_IS_ABSENT ? 0 : number;
        } else if (!record_field_is_text(field)) {
            record_field_set_integer(field, item, read_integer(field, row, column));
        } else if (field->type != AS_BASE64) {
            record_member(const char *, item, field) = column_text(row, column);
        } else if (column_type(row, column) != SQL_NULL) {
            const void *bytes = column_blob(row, column);
            record_member(char *, item, field) = base64 = g_base64_encode(bytes, (gsize)column_size(row, column));
        }
        column++;
    }
    return base64;
}
