#include "db/runs/seal_bytes.h"

#include "db/runs/columns.h"

/* The columns that the first release sealed, in its order. Stored seals depend on every word, so never change this.
 *
 * Every other column in the table of fields is sealed after these, in the order of the labels "table.column": for each
 * row where it is not NULL, the label, the row's position and the value. So an absent field adds no byte. */
static const char *const FIRST_RELEASE_COLUMNS[RECORD_HEAD + 1] = {
    [RECORD_HEAD] = ("id station fixture simulated operator work_order purpose attempt serial suffix model size_inch "
                     "year month scanned plan revision sha256 started_ms finished_ms order_ms verdict reason"),
    [PART_INSTRUMENTS] = "role model serial firmware calibration_due",
    [PART_DEVIATIONS] = "text",
    [PART_STEPS] = "name try start_ms duration_ms outcome message",
    [PART_MEASUREMENTS] = "step name unit min typ max basis value outcome text",
    [PART_GAPS] = "name unit min typ max basis least_us most_us",
    [PART_WAVEFORMS] = "name unit start_s interval_s count low high packed",
};

/* One section of the sealed bytes: some columns of each of a run's rows in one table. */
typedef struct {
    RecordPart part;
    char *label;       /* precedes each row; a section without one ends with a zero byte instead */
    GPtrArray *fields; /* of RecordField */
    bool is_added;     /* it has one field, which the first release lacked */
    char *sql;
} Section;

static char *section_sql(const Section *section)
{
    bool is_head = section->part == RECORD_HEAD;
    GString *sql = g_string_new("SELECT ");
    g_autoptr(GString) column = g_string_new(NULL);
    g_autoptr(GString) join = g_string_new(NULL);
    if (section->label)
        g_string_append_printf(sql, "'%s', ", section->label);
    g_string_append(sql, is_head ? "runs.number" : "position");
    for (guint i = 0; i < section->fields->len; i++) {
        const RecordField *field = section->fields->pdata[i];
        g_string_printf(column, "%s.%s", columns_table_of(section->part, field), field->column);
        g_string_append_printf(sql, ", %s", column->str);
        if (field->type == AS_OUTCOME) {
            g_string_append(sql, ", outcomes.name");
            g_string_printf(join, "LEFT JOIN outcomes ON outcomes.number = %s ", column->str);
        }
    }
    g_string_append(sql, is_head && !section->is_added ? ", imported, document IS NULL" : "");
    columns_append_from(sql, section->part, "LEFT JOIN");
    g_string_append_printf(sql, "%sWHERE %s = ?", join->str, is_head ? "runs.number" : "run");
    if (section->is_added)
        g_string_append_printf(sql, " AND %s IS NOT NULL", column->str);
    return g_string_free(g_string_append(sql, is_head ? "" : " ORDER BY position"), FALSE);
}

static int compare_labels(const void *one, const void *other)
{
    return strcmp(((const Section *)one)->label, ((const Section *)other)->label);
}

/* Adds the part's section of the first release to `sections`, and one for each later field to `added`. */
static void add_sections(RecordPart part, GArray *sections, GArray *added)
{
    g_auto(GStrv) names = g_strsplit(FIRST_RELEASE_COLUMNS[part] ? FIRST_RELEASE_COLUMNS[part] : "", " ", -1);
    Section first = {part, part == PART_WAVEFORMS ? "waveform" : NULL, .fields = g_ptr_array_new()};
    for (char **name = names; *name; name++)
        for (const RecordField *field = RECORD_LAYOUTS[part].fields; field->type; field++)
            if (g_strcmp0(field->column, *name) == 0)
                g_ptr_array_add(first.fields, (void *)field);
    g_assert(first.fields->len == g_strv_length(names));
    for (const RecordField *field = RECORD_LAYOUTS[part].fields; field->type; field++) {
        if (!field->column || g_strv_contains((const char *const *)names, field->column))
            continue;
        Section later = {part, g_strjoin(".", RECORD_LAYOUTS[part].table, field->column, NULL), g_ptr_array_new(),
                         .is_added = true};
        g_ptr_array_add(later.fields, (void *)field);
        g_array_append_val(added, later);
    }
    if (*names)
        g_array_append_val(sections, first);
    else
        g_ptr_array_unref(first.fields);
}

static void *make_sections(G_GNUC_UNUSED void *data)
{
    GArray *sections = g_array_new(FALSE, FALSE, sizeof(Section));
    g_autoptr(GArray) added = g_array_new(FALSE, FALSE, sizeof(Section));
    add_sections(RECORD_HEAD, sections, added);
    for (RecordPart part = 0; part < PART_COUNT; part++)
        add_sections(part, sections, added);
    g_array_sort(added, compare_labels);
    g_array_append_vals(sections, added->data, added->len);
    for (guint i = 0; i < sections->len; i++)
        g_array_index(sections, Section, i).sql = section_sql(&g_array_index(sections, Section, i));
    return sections;
}

/* Each value goes in with its type and length, so that no two rows give the same bytes. */
static void add_value(GString *bytes, SqlType type, guint64 word)
{
    guint64 big_endian = GUINT64_TO_BE(word);
    char tagged[1 + sizeof word] = {(char)type};
    memcpy(tagged + 1, &big_endian, sizeof word);
    g_string_append_len(bytes, tagged, type == SQL_NULL ? 1 : sizeof tagged);
}

static void add_real(GString *bytes, double value)
{
    guint64 bits = 0;
    memcpy(&bits, &value, sizeof bits);
    add_value(bytes, isnan(value) ? SQL_NULL : SQL_REAL, bits);
}

static void add_content(GString *bytes, SqlType type, const char *content, size_t length)
{
    add_value(bytes, type, length);
    g_string_append_len(bytes, content, (gssize)length);
}

void seal_bytes_add_row(const Row *row, void *bytes)
{
    for (int column = 0, count = column_count(row); column < count; column++) {
        SqlType type = column_type(row, column);
        if (type == SQL_INTEGER) {
            add_value(bytes, SQL_INTEGER, (guint64)column_integer(row, column));
        } else if (type == SQL_REAL || type == SQL_NULL) {
            add_real(bytes, column_real(row, column));
        } else {
            const char *content = column_blob(row, column);
            add_content(bytes, type, content, (size_t)column_size(row, column));
        }
    }
}

static void add_text(GString *bytes, const char *text)
{
    add_content(bytes, SQL_TEXT, text, strlen(text));
}

/* Adds a member as seal_bytes_add_row() would after reading it back. */
static void add_member(GString *bytes, const RecordField *field, const void *item)
{
    SqlValue value = columns_value(field, item);
    if (value.type == SQL_TEXT) {
        add_text(bytes, value.bytes);
    } else if (value.type == SQL_BLOB) {
        add_content(bytes, SQL_BLOB, value.bytes, (size_t)value.integer);
        g_free((void *)value.bytes);
    } else if (value.type == SQL_REAL) {
        /* SQLite keeps a whole number as an integer, and so drops the sign of a zero. */
        add_real(bytes, value.real == 0 ? 0 : value.real);
    } else {
        add_value(bytes, value.type, (guint64)value.integer);
    }
    if (field->type == AS_OUTCOME)
        add_text(bytes, OUTCOME_NAMES[value.integer]);
}

/* Adds the same bytes as the section's statement gives, but from the record. */
static void add_items(GString *bytes, const Section *section, GArray *items)
{
    for (guint i = 0; i < items->len; i++) {
        const void *item = record_item(items, i);
        if (section->is_added && record_field_is_absent(section->fields->pdata[0], item))
            continue;
        if (section->label)
            add_text(bytes, section->label);
        add_value(bytes, SQL_INTEGER, i);
        for (guint j = 0; j < section->fields->len; j++)
            add_member(bytes, section->fields->pdata[j], item);
    }
}

bool seal_bytes_add_run(GString *bytes, Database *database, gint64 run, const Record *stored, GError **error)
{
    static GOnce made = G_ONCE_INIT;
    const GArray *sections = g_once(&made, make_sections, NULL);
    for (guint i = 0; i < sections->len; i++) {
        const Section *section = &g_array_index(sections, Section, i);
        if (stored && section->part != RECORD_HEAD)
            add_items(bytes, section, stored->parts[section->part]);
        else if (!database_each(database, section->sql, SQL_VALUES(sql_integer(run)), seal_bytes_add_row, bytes, error))
            return false;
        if (!section->label)
            g_string_append_c(bytes, 0);
    }
    return true;
}
