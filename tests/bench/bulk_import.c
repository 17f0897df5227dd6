/* Parses each line and inserts its rows, into the station's tables and indexes. It checks nothing, seals nothing, makes
 * no summaries and lets no other writer in. */
#include "common/clock.h"
#include "common/text.h"
#include "db/record/record.h"
#include "tests/bench/bulk.h"

#define RUNS_IN_A_TRANSACTION 5000

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* A table of what runs share. */
typedef struct {
    const char *const *members;
    sqlite3_stmt *insert;
    GHashTable *numbers;
} Shared;

static void bind_members(sqlite3_stmt *statement, int slot, const json_t *object, const char *const *names)
{
    for (; *names; names++, slot++) {
        const json_t *value = json_object_get(object, *names);
        if (json_is_string(value))
            sqlite3_bind_text(statement, slot, json_string_value(value), -1, SQLITE_STATIC);
        else if (json_is_real(value))
            sqlite3_bind_double(statement, slot, json_real_value(value));
        else if (json_is_integer(value) || json_is_boolean(value))
            sqlite3_bind_int64(statement, slot, json_integer_value(value) + json_is_true(value));
        else
            sqlite3_bind_null(statement, slot);
    }
}

static Shared shared_new(sqlite3 *database, const char *insert, const char *const *members)
{
    return (Shared){members, bulk_prepare(database, insert),
                    g_hash_table_new((GHashFunc)g_string_hash, (GEqualFunc)g_string_equal)};
}

static gint64 number_of(const Shared *shared, const json_t *item, GString *key)
{
    g_string_truncate(key, 0);
    for (const char *const *name = shared->members; *name; name++) {
        const json_t *value = json_object_get(item, *name);
        double real = json_number_value(value);
        if (json_is_string(value))
            g_string_append(key, json_string_value(value));
        else
            g_string_append_len(key, (const char *)&real, sizeof real);
    }
    gsize number = GPOINTER_TO_SIZE(g_hash_table_lookup(shared->numbers, key));
    if (!number) {
        bind_members(shared->insert, 1, item, shared->members);
        bulk_step(shared->insert);
        number = (gsize)sqlite3_last_insert_rowid(sqlite3_db_handle(shared->insert));
        g_hash_table_insert(shared->numbers, g_string_new_len(key->str, (gssize)key->len), GSIZE_TO_POINTER(number));
    }
    return (gint64)number;
}

/* Its statement takes the run, the position, the shared row and the outcome, and then the members. */
typedef struct {
    const char *name;
    const char *insert;
    Shared shared;
    const char *const *members;
    sqlite3_stmt *statement;
} List;

static void insert_list(const List *list, gint64 run, const json_t *items, GString *key)
{
    for (size_t i = 0; i < json_array_size(items); i++) {
        const json_t *item = json_array_get(items, i);
        const char *outcome = json_text(item, "outcome");
        sqlite3_bind_int64(list->statement, 1, run);
        sqlite3_bind_int64(list->statement, 2, (gint64)i);
        if (json_is_string(item))
            sqlite3_bind_text(list->statement, 3, json_string_value(item), -1, SQLITE_STATIC);
        else
            sqlite3_bind_int64(list->statement, 3, number_of(&list->shared, item, key));
        if (outcome)
            sqlite3_bind_int(list->statement, 4, text_index(OUTCOME_NAMES, outcome));
        bind_members(list->statement, 5, item, list->members);
        bulk_step(list->statement);
    }
}

static void insert_run(sqlite3_stmt *insert, gint64 run, const json_t *record, gint64 recipe)
{
    const char *const times[] = {"started_at", "finished_at"};
    sqlite3_bind_int64(insert, 1, run);
    sqlite3_bind_int64(insert, 2, recipe);
    for (int i = 0; i < 2; i++) {
        gint64 wall_ms = 0;
        clock_parse(json_text(record, times[i]), &wall_ms);
        sqlite3_bind_int64(insert, 3 + i, wall_ms);
    }
    bind_members(insert, 5, json_object_get(record, "recipe"), NAMES("plan", "revision"));
    bind_members(insert, 7, json_object_get(record, "unit"),
                 NAMES("serial", "suffix", "model", "size_inch", "year", "month", "scanned"));
    bind_members(insert, 14, record,
                 NAMES("id", "station", "fixture", "simulated", "operator", "work_order", "purpose", "attempt",
                       "verdict", "reason"));
    bulk_step(insert);
}

static void drop_triggers(sqlite3 *database)
{
    sqlite3_stmt *find = bulk_prepare(
        database, "SELECT group_concat('DROP TRIGGER ' || name, ';') FROM sqlite_schema WHERE type = 'trigger'");
    bulk_step(find);
    g_autofree char *script = g_strdup((const char *)sqlite3_column_text(find, 0));
    sqlite3_finalize(find);
    bulk_run(database, script);
}

void bulk_import_floor(sqlite3 *database)
{
    bulk_run(database, "BEGIN");
    drop_triggers(database);
    Shared recipes = shared_new(database, "INSERT INTO recipes (sha256) VALUES (?)", NAMES("sha256"));
    List lists[] = {
        {"instruments", "INSERT INTO run_instruments VALUES (?, ?, ?)",
         shared_new(database,
                    "INSERT INTO instruments (number, role, model, serial, firmware, calibration_due) VALUES (NULL, ?, "
                    "?, ?, ?, ?)",
                    NAMES("role", "model", "serial", "firmware", "calibration_due")),
         NAMES(NULL), NULL},
        {"deviations", "INSERT INTO deviations VALUES (?, ?, ?)", .members = NAMES(NULL)},
        {"power_sequence",
         "INSERT INTO gaps (run, position, spec, least_us, most_us) VALUES (?1, ?2, ?3, round(?5 * 1000), round(?6 * "
         "1000))",
         shared_new(database, "INSERT INTO specs VALUES (NULL, ?, 'ms', ?, NULL, ?, 'none')",
                    NAMES("name", "min_ms", "max_ms")),
         NAMES("at_least_ms", "at_most_ms"), NULL},
        {"steps",
         "INSERT INTO steps (run, position, name, try, start_ms, duration_ms, outcome, message) VALUES (?1, ?2, ?3, "
         "?5, ?6, ?7, ?4, ?8)",
         shared_new(database, "INSERT INTO step_names VALUES (NULL, ?)", NAMES("name")),
         NAMES("try", "start_ms", "duration_ms", "message"), NULL},
        {"measurements",
         "INSERT INTO measurements (run, position, step, spec, value, outcome, text) VALUES (?1, ?2, -1, ?3, ?5, ?4, "
         "?6)",
         shared_new(database, "INSERT INTO specs VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                    NAMES("name", "unit", "min", "typ", "max", "basis")),
         NAMES("value", "text"), NULL},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        lists[i].statement = bulk_prepare(database, lists[i].insert);
    sqlite3_stmt *runs = bulk_prepare(
        database, "INSERT INTO runs (number, recipe, started_ms, finished_ms, plan, revision, serial, suffix, model, "
                  "size_inch, year, month, scanned, id, station, fixture, simulated, operator, work_order, purpose, "
                  "attempt, verdict, reason, order_ms, imported) "
                  "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?3, 1)");
    g_autoptr(GString) key = g_string_new(NULL);
    g_autofree char *line = NULL;
    size_t size = 0;
    for (ssize_t length = 0, run = 1; (length = getline(&line, &size, stdin)) > 0; run++) {
        g_autoptr(json_t) record = json_loadb(line, (size_t)length, 0, NULL);
        insert_run(runs, run, record, number_of(&recipes, json_object_get(record, "recipe"), key));
        for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
            insert_list(&lists[i], run, json_object_get(record, lists[i].name), key);
        if (run % RUNS_IN_A_TRANSACTION == 0)
            bulk_run(database, "COMMIT; BEGIN");
    }
    bulk_run(database, "COMMIT; PRAGMA wal_checkpoint");
}
