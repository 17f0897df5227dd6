/* The table of fields agrees with both schemas, and every field in it is stored, exported, delivered and sealed. These
 * tests follow the table, so they cover a new field without being changed. */
#include "db/exchange/archive.h"
#include "db/exchange/import_spool.h"
#include "db/exchange/plant.h"
#include "db/record/record_fields.h"
#include "db/record/record_json.h"
#include "station/report/record_reader.h"
#include "tests/support/postgres.h"
#include "tests/unit/records.h"

TestSuite(record_fields, .fini = test_cleanup, .timeout = TEST_TIMEOUT_S);

#define REQUIRE(done) cr_assert(done, "%s", error ? error->message : "")

/* Indexed by RecordFieldType. */
static const struct {
    size_t size;
    const char *column_type;
} TYPES[] = {
    [AS_TEXT] = {sizeof(char *), "text"},    [AS_NAME] = {sizeof(char *), "text"},
    [AS_BASE64] = {sizeof(char *), "blob"},  [AS_FLAG] = {sizeof(bool), "integer"},
    [AS_INT] = {sizeof(int), "integer"},     [AS_NUMBER] = {sizeof(double), "real"},
    [AS_TIME] = {sizeof(gint64), "integer"}, [AS_MS] = {sizeof(gint64), "integer"},
    [AS_US] = {sizeof(gint64), "integer"},   [AS_ENUM] = {sizeof(int), "text"},
    [AS_OUTCOME] = {sizeof(int), "integer"},
};

static const char *table_of(RecordPart part, const RecordField *field)
{
    return field->flags & IN_SHARED_TABLE ? RECORD_LAYOUTS[part].shared_table : RECORD_LAYOUTS[part].table;
}

static int compare_texts(const void *one, const void *other)
{
    return strcmp(*(char *const *)one, *(char *const *)other);
}

/* The columns that the fields of `part` claim in `table`, as "name:type" in order of name. */
static const char *claimed_columns(RecordPart part, const char *table)
{
    g_autoptr(GPtrArray) columns = g_ptr_array_new();
    for (const RecordField *field = RECORD_LAYOUTS[part].fields; field->type; field++)
        if (field->column && g_str_equal(table_of(part, field), table))
            g_ptr_array_add(columns, (void *)text("%s:%s", field->column, TYPES[field->type].column_type));
    g_ptr_array_sort(columns, compare_texts);
    g_ptr_array_add(columns, NULL);
    return keep(g_strjoinv(" ", (char **)columns->pdata), g_free);
}

/* `format` makes a query of a table's columns, other than those listed, in the form of claimed_columns(). */
static void expect_schema(Database *database, const char *format)
{
    for (RecordPart part = 0; part <= RECORD_HEAD; part++) {
        const RecordLayout *layout = &RECORD_LAYOUTS[part];
        const char *links =
            text("'%s', %s", layout->shared_column ? layout->shared_column : "",
                 part == RECORD_HEAD ? "'number', 'imported', 'claim', 'received_at'" : "'run', 'position'");
        const char *const tables[][2] = {{layout->table, links}, {layout->shared_table, "'number', 'document'"}};
        for (int i = 0; i < 2 && tables[i][0]; i++) {
            g_autoptr(GError) error = NULL;
            g_autofree char *columns = NULL;
            REQUIRE(database_text(database, replaced(format, "OTHERS", tables[i][1]),
                                  SQL_VALUES(sql_text(tables[i][0])), &columns, &error));
            const char *claimed = claimed_columns(part, tables[i][0]);
            cr_expect_str_eq(columns ? columns : "", claimed, "%s has \"%s\", and the fields say \"%s\"", tables[i][0],
                             columns, claimed);
        }
    }
}

Test(record_fields, match_the_sqlite_schema)
{
    expect_schema(open_database("runs.db"),
                  "SELECT group_concat(c, ' ') FROM (SELECT name || ':' || lower(type) AS c FROM pragma_table_info(?) "
                  "WHERE name NOT IN (OTHERS) ORDER BY 1)");
}

static Database *open_plant(void)
{
    GError *error = NULL;
    Database *plant = plant_open(postgres_url(postgres_start()), NULL, &error);
    REQUIRE(plant);
    return keep(plant, (GDestroyNotify)database_close);
}

Test(record_fields, match_the_postgres_schema)
{
    expect_schema(open_plant(),
                  "SELECT string_agg(c, ' ' ORDER BY c COLLATE \"C\") FROM (SELECT column_name || ':' || CASE "
                  "WHEN udt_name LIKE 'int_' THEN 'integer' WHEN udt_name = 'float8' THEN 'real' "
                  "WHEN udt_name = 'bytea' THEN 'blob' ELSE udt_name END AS c FROM information_schema.columns "
                  "WHERE table_schema = 'lcmstation' AND table_name = ? AND column_name NOT IN (OTHERS)) columns");
}

/* A member without a row shows as a hole, unless it is small enough to hide in padding. */
Test(record_fields, cover_their_structs_with_members_of_the_right_size)
{
    for (RecordPart part = 0; part <= RECORD_HEAD; part++) {
        const RecordLayout *layout = &RECORD_LAYOUTS[part];
        char *covered = keep(g_strnfill(layout->size, '.'), g_free);
        for (const RecordField *field = RECORD_LAYOUTS[part].fields; field->type; field++) {
            cr_expect_eq(field->size, TYPES[field->type].size, "%s.%s", layout->table, field->column);
            cr_expect_eq(covered[field->offset], '.', "%s.%s has two rows", layout->table, field->column);
            memset(covered + field->offset, '#', field->size);
        }
        cr_expect_null(strstr(covered, "........"), "a member for %s has no row: %s", layout->table, covered);
    }
}

static void *last_item(Record *record, RecordPart part)
{
    return part == RECORD_HEAD ? &record->head : record_item(record->parts[part], record_count(record, part) - 1);
}

/* Gives a value to each absent column of the head or of a list's last item: those SET_AT_END, or else the others. */
static void fill_absent(Record *record, RecordPart part, unsigned at_end)
{
    void *item = last_item(record, part);
    for (const RecordField *field = RECORD_LAYOUTS[part].fields; field->type; field++) {
        if (!field->column || (field->flags & SET_AT_END) != at_end || !record_field_is_absent(field, item))
            continue;
        if (record_field_is_text(field))
            record_member(const char *, item, field) = field->choices ? field->choices[0] : field->column;
        else if (field->type == AS_NUMBER)
            record_member(double, item, field) = 1000.5 + (double)field->offset;
        else
            record_field_set_integer(field, item, 1);
    }
}

/* Stores, as a run does, a record in whose head and last items every field is present. */
static Record *store_full_record(void)
{
    GError *error = NULL;
    Store *store = open_store();
    Record *lists = new_record("lists", MORNING_MS);
    fill_record(lists);
    record_add_waveform(lists, (Waveform){"inrush", "A", -0.5, 0.25, (const float[]){0, 2.5F, NAN}, 3});
    Record *record = new_record("full", MORNING_MS);
    fill_absent(record, RECORD_HEAD, 0);
    begin_run(store, record);
    for (RecordPart part = 0; part < PART_COUNT; part++) {
        fill_absent(lists, part, 0);
        for (guint i = 0; i < record_count(lists, part); i++)
            record_add(record, part, record_item(lists->parts[part], i));
    }
    fill_absent(record, RECORD_HEAD, SET_AT_END);
    record_conclude(record, VERDICT_PASS, "a remark", MORNING_MS + 2500);
    REQUIRE(store_finish(store, record, &error));
    return record;
}

/* Compares the members themselves. After JSON, only those that it has a key for. */
static void expect_stored(Database *database, Record *original, bool went_through_json, const char *where)
{
    Record *stored = stored_run(database, original->head.id);
    cr_assert(history_load_samples(database, stored, NULL, NULL));
    for (RecordPart part = 0; part <= RECORD_HEAD; part++) {
        cr_assert(part == RECORD_HEAD || record_count(stored, part) == record_count(original, part), "%s", where);
        const char *got = last_item(stored, part);
        const char *expected = last_item(original, part);
        for (const RecordField *field = RECORD_LAYOUTS[part].fields; field->type; field++) {
            if (!field->column || (went_through_json && !field->key))
                continue;
            bool same = record_field_is_text(field)
                            ? g_strcmp0(record_member(char *, got, field), record_member(char *, expected, field)) == 0
                            : memcmp(got + field->offset, expected + field->offset, field->size) == 0;
            cr_expect(same, "%s: %s.%s differs", where, table_of(part, field), field->column);
        }
    }
}

Test(record_fields, all_survive_the_store_an_import_a_delivery_and_an_archive)
{
    g_autoptr(GError) error = NULL;
    Record *original = store_full_record();
    Database *station = open_database("runs.db");
    expect_stored(station, original, false, "stored");
    cr_expect_str_eq(findings_in("runs.db", NULL), "");

    g_autoptr(GHashTable) ignored = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(Record) read =
        record_from_json(keep_json(record_to_portable_json(original, RECIPE_DOCUMENT)), ignored, &error);
    g_autoptr(ImportSpool) spool = import_spool_new(NULL);
    Database *other = open_database("other.db");
    REQUIRE(read && import_spool_add(spool, read, "here", &error) &&
            import_spool_store(spool, other, NULL, &(ImportCounts){0}, &error));
    cr_expect_eq(g_hash_table_size(ignored), 0);
    expect_stored(other, original, true, "imported");
    cr_expect_str_eq(findings_in("other.db", NULL), "");

    Database *plant = open_plant();
    g_autoptr(GPtrArray) batch = g_ptr_array_new();
    g_ptr_array_add(batch, original);
    REQUIRE(plant_store(plant, batch, &(PlantReceipt){0}, &error));
    expect_stored(plant, original, false, "delivered");

    REQUIRE(archive_make(station, MORNING_MS + 10000, scratch("old.db"), &(ArchiveCounts){0}, &error));
    cr_expect_str_eq(findings_in("old.db", NULL), "");
    expect_stored(open_database("old.db"), original, false, "archived");
}

Test(record_fields, an_instrument_is_known_only_if_all_its_text_is_the_same)
{
    Record *record = new_record("a", MORNING_MS);
    fill_record(record);
    InstrumentUsed meter = {"meter", "MSE", "M-1", "1.0", .calibration_due = "2027-01-31"};
    cr_expect(record_has_instrument(record, &meter));
    cr_expect(record_has_instrument(record, &(InstrumentUsed){.role = "io"}));
    meter.calibration_due = NULL;
    cr_expect_not(record_has_instrument(record, &meter));
}

Test(record_fields, a_change_to_any_column_breaks_the_seal)
{
    store_full_record();
    sqlite3 *raw = open_raw("runs.db");
    run_sql(raw, "PRAGMA synchronous = OFF; CREATE TABLE original (value ANY) STRICT");
    sqlite3_db_config(raw, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    for (RecordPart part = 0; part <= RECORD_HEAD; part++)
        for (const RecordField *field = RECORD_LAYOUTS[part].fields; field->type; field++) {
            if (!field->column)
                continue;
            const char *table = table_of(part, field);
            const char *key = part == RECORD_HEAD || field->flags & IN_SHARED_TABLE ? "number" : "position";
            const char *row =
                text("WHERE %s = (SELECT max(%s) FROM %s WHERE %s IS NOT NULL)", key, key, table, field->column);
            const char *type = TYPES[field->type].column_type;
            const char *changed = g_str_equal(type, "text")   ? "'fail'"
                                  : g_str_equal(type, "blob") ? "x'00'"
                                                              : text("%s + 1", field->column);
            run_sql(raw,
                    text("DELETE FROM original; INSERT INTO original SELECT %s FROM %s %s; UPDATE %s SET %s = %s %s",
                         field->column, table, row, table, field->column, changed, row));
            cr_expect(strstr(findings_in("runs.db", NULL), "was edited or moved"), "%s.%s is not sealed", table,
                      field->column);
            run_sql(raw, text("UPDATE %s SET %s = (SELECT value FROM original) %s", table, field->column, row));
            cr_assert_str_eq(findings_in("runs.db", NULL), "");
        }
}
