#include "db/exchange/import_spool.h"
#include "db/record/record_json.h"
#include "tests/support/process.h"
#include "tests/unit/records.h"

#include <glib/gstdio.h>

TestSuite(store, .fini = test_cleanup);

extern const char *const MIGRATIONS[];

static const char *ids_of_unit(Database *database)
{
    g_autoptr(GPtrArray) records = history_unit(database, SERIAL, NULL);
    const char *ids = "";
    for (guint i = 0; i < records->len; i++)
        ids = text("%s%s%s", ids, i ? " " : "", ((Record *)records->pdata[i])->head.id);
    return ids;
}

static ImportSpool *gathered(const char *prefix, int count, gint64 started_ms)
{
    ImportSpool *spool = keep(import_spool_new(NULL), (GDestroyNotify)import_spool_free);
    for (int i = 0; i < count; i++) {
        Record *record = new_record(text("%s%d", prefix, i), started_ms);
        record->head.station = "elsewhere";
        fill_record(record);
        record_conclude(record, VERDICT_PASS, NULL, started_ms + 1);
        cr_assert(import_spool_add(spool, record, "here", NULL));
    }
    return spool;
}

static void import_one(Database *database, const char *prefix, gint64 started_ms)
{
    cr_assert(import_spool_store(gathered(prefix, 1, started_ms), database, NULL, &(ImportCounts){0}, NULL));
}

Test(store, a_record_comes_back_with_every_try)
{
    const char *white = "'name': 'luminance.white', 'unit': 'cd/m2', 'min': 280.0, 'typ': 350.0, 'max': null, "
                        "'basis': 'datasheet'";
    char *expected = text(
        "{'format': 1, 'id': 'r1', 'station': 'line1-st3', 'fixture': 'A', 'simulated': true, "
        "'operator': 'Zoë \\'Z\\'; DROP TABLE runs', 'work_order': '0123', 'purpose': 'production', 'attempt': 1, "
        "'unit': {'serial': '" SERIAL "', 'suffix': 'FLM2', 'model': 'LD750EQD', 'size_inch': 75.0, 'year': 2018, "
        "'month': 3, 'scanned': ']C0" SERIAL "'}, "
        "'recipe': {'plan': 'line', 'revision': '1', 'sha256': '" RECIPE_SHA256 "'}, "
        "'started_at': '2026-03-02T08:15:00.120Z', 'finished_at': '2026-03-02T08:15:02.620Z', 'verdict': 'pass', "
        "'reason': 'a remark', 'deviations': ['warm-up 30 s, datasheet 60 min'], 'instruments': ["
        "{'role': 'meter', 'model': 'MSE', 'serial': 'M-1', 'firmware': '1.0', 'calibration_due': '2027-01-31'}, "
        "{'role': 'io', 'model': null, 'serial': null, 'firmware': null, 'calibration_due': null}], "
        "'power_sequence': [{'name': 'vlcd_to_video', 'at_least_ms': 200.17, 'at_most_ms': 244.476, "
        "'min_ms': 200.0, 'max_ms': 400.0}], "
        "'steps': [{'name': 'white', 'try': 1, 'start_ms': 1900, 'duration_ms': 240, 'outcome': 'error', "
        "'message': 'no reply', 'measurements': [{%s, 'value': null, 'outcome': 'invalid', 'text': 'got \\uFFFD'}]}, "
        "{'name': 'white', 'try': 2, 'start_ms': 2140, 'duration_ms': 260, 'outcome': 'pass'}], "
        "'measurements': [{%s, 'value': 351.2, 'outcome': 'pass'}]}",
        white, white);
    store_run(open_store(), "r1", MORNING_MS);
    Database *database = open_database("runs.db");
    json_t *stored = keep_json(record_to_json(stored_run(database, "r1")));
    cr_expect(json_equal(stored, parse_json(g_strdelimit(expected, "'", '"'))), "%s",
              (char *)keep(json_dumps(stored, 0), free));

    g_autofree char *document = NULL;
    cr_assert(history_recipe(database, RECIPE_SHA256, &document, NULL));
    cr_expect_str_eq(document, RECIPE_DOCUMENT);
    cr_expect_str_eq(ask_sql(open_raw("runs.db"), "SELECT run_id || name || value || outcome FROM readings"),
                     "r1luminance.white351.2pass");
}

Test(store, readings_reach_the_disk_while_the_run_goes_on)
{
    Record *record = new_record("r1", MORNING_MS);
    Store *store = open_store();
    sqlite3 *raw = open_raw("runs.db");
    begin_run(store, record);
    cr_expect_str_eq(ask_sql(raw, "SELECT verdict FROM runs"), "running");
    fill_record(record);
    for (gint64 since = g_get_monotonic_time(); !*ask_sql(raw, "SELECT 1 FROM measurements, gaps WHERE value > 0");)
        be_patient(since, "the readings");
    cr_expect_str_eq(findings_in("runs.db", NULL), "");
}

Test(store, it_uses_the_write_ahead_log_full_syncs_and_foreign_keys)
{
    Database *database = open_database("runs.db");
    gint64 synchronous = 0;
    g_autoptr(GError) error = NULL;
    cr_expect_str_eq(ask_sql(open_raw("runs.db"), "PRAGMA journal_mode"), "wal");
    import_one(database, "r", MORNING_MS);
    cr_assert(database_integer(database, "PRAGMA synchronous", NULL, &synchronous, NULL));
    cr_expect_eq(synchronous, 2);
    cr_assert_not(database_run(database, "INSERT INTO deviations VALUES (99, 0, 'of no run')", NULL, &error));
    expect_contains(error->message, "FOREIGN KEY");
}

Test(store, a_file_of_every_earlier_version_is_copied_and_upgraded)
{
    /* Children first: a finished run takes no more rows. */
    static const char *const TABLES[] = {"steps", "measurements", "gaps",       "run_instruments", "deviations", "runs",
                                         "seals", "recipes",      "step_names", "instruments",     "specs"};
    store_run(open_store(), "r1", MORNING_MS);
    guint newest = g_strv_length((char **)MIGRATIONS);
    cr_assert_str_eq(ask_sql(open_raw("runs.db"), "PRAGMA user_version"), text("%u", newest));
    for (guint version = 1; version <= newest; version++) {
        const char *name = text("%u.db", version);
        sqlite3 *old = open_raw(name);
        run_sql(old, text("ATTACH '%s' AS source; BEGIN; %s", scratch("runs.db"), MIGRATIONS[0]));
        for (size_t i = 0; i < G_N_ELEMENTS(TABLES); i++) {
            const char *columns =
                ask_sql(old, text("SELECT group_concat(name) FROM pragma_table_info('%s', 'main')", TABLES[i]));
            run_sql(old,
                    text("INSERT INTO main.%s (%s) SELECT %s FROM source.%s", TABLES[i], columns, columns, TABLES[i]));
        }
        run_sql(old, "COMMIT; DETACH source; BEGIN");
        for (guint i = 1; i < version; i++)
            run_sql(old, MIGRATIONS[i]);
        run_sql(old, text("PRAGMA application_id = 0x4C434D53; PRAGMA user_version = %u; COMMIT", version));

        cr_expect_str_eq(ids_of_unit(open_database(name)), "r1");
        cr_expect_str_eq(findings_in(name, NULL), "");
        cr_expect_str_eq(ask_sql(old, "PRAGMA user_version"), text("%u", newest));
        const char *copy = text("%s.version-%u", name, version);
        cr_assert_eq(g_file_test(scratch(copy), G_FILE_TEST_EXISTS), version < newest);
        if (version < newest)
            cr_expect_str_eq(ask_sql(open_raw(copy), "PRAGMA user_version; SELECT id FROM runs"),
                             text("%u r1", version));
    }
}

static const char *checksum_of(const char *name)
{
    g_autofree char *bytes = NULL;
    gsize length = 0;
    cr_assert(g_file_get_contents(scratch(name), &bytes, &length, NULL));
    return keep(g_compute_checksum_for_data(G_CHECKSUM_SHA256, (guchar *)bytes, length), g_free);
}

static void expect_refused_untouched(const char *name, bool create, const char *message)
{
    const char *before = checksum_of(name);
    g_autoptr(GError) error = NULL;
    cr_assert_null(database_open(scratch(name), create, &error), "%s", name);
    cr_expect(error_is(error, ERROR_INPUT), "%s", error->message);
    expect_contains(error->message, message);
    cr_expect_str_eq(checksum_of(name), before, "%s", name);
    cr_expect_not(g_file_test(scratch(text("%s-wal", name)), G_FILE_TEST_EXISTS), "%s", name);
}

Test(store, a_newer_or_foreign_file_is_refused_untouched)
{
    static const char *const CASES[][2] = {
        {"PRAGMA application_id = 0x4C434D53; PRAGMA user_version = 999; CREATE TABLE runs (x)", "a newer lcmstation"},
        {"CREATE TABLE invoices (total)", "another program's"},
        {"CREATE TABLE runs (x); PRAGMA user_version = 1", "another program's"},
        {"PRAGMA application_id = 7", "another program's"},
        {"PRAGMA user_version = 1", "another program's"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        run_sql(open_raw(text("%zu.db", i)), CASES[i][0]);
        expect_refused_untouched(text("%zu.db", i), true, CASES[i][1]);
    }
    write_scratch("notes.txt", "These are somebody's notes, and long enough to be looked at.\n");
    expect_refused_untouched("notes.txt", true, "not a database");
    /* Or a backup that was cut to nothing would verify. */
    write_scratch("empty.db", "");
    expect_refused_untouched("empty.db", false, "an empty file");
}

Test(store, a_locked_database_refuses_a_run_but_serves_readers)
{
    Record *record = new_record("r2", MORNING_MS);
    Store *store = open_store();
    store_run(store, "r1", MORNING_MS);
    sqlite3 *other = open_raw("runs.db");
    run_sql(other, "BEGIN IMMEDIATE");
    g_autoptr(GError) error = NULL;
    cr_assert_not(store_begin(store, record, RECIPE_DOCUMENT, "claim", &error));
    cr_expect(error_is(error, ERROR_BUSY), "%s", error->message);
    cr_expect_str_eq(ids_of_unit(open_database("runs.db")), "r1");
    run_sql(other, "ROLLBACK");
    cr_expect_eq(store_run(store, "r3", MORNING_MS)->head.attempt, 2);
}

Test(store, readings_that_could_not_be_saved_are_saved_later)
{
    Record *record = new_record("r1", MORNING_MS);
    Store *store = open_store();
    sqlite3 *raw = open_raw("runs.db");
    /* The rows before the measurements, shared ones too, are rolled back each time. */
    run_sql(raw, "CREATE TRIGGER trouble BEFORE INSERT ON measurements BEGIN SELECT RAISE(ABORT, 'no room'); END");
    begin_run(store, record);
    fill_record(record);
    g_autoptr(GError) error = NULL;
    for (gint64 since = g_get_monotonic_time(); store_check(store, &error);)
        be_patient(since, "the trouble");
    expect_contains(error->message, "no room");
    run_sql(raw, "DROP TRIGGER trouble");
    record_conclude(record, VERDICT_PASS, NULL, MORNING_MS + 1);
    cr_assert(store_finish(store, record, NULL));
    cr_expect(json_equal(keep_json(record_to_json(record)),
                         keep_json(record_to_json(stored_run(open_database("runs.db"), "r1")))));
}

static bool is_claim(const char *claim, void *wanted)
{
    return !wanted || g_str_equal(claim, wanted);
}

Test(store, an_orphan_is_closed_with_the_readings_it_had)
{
    Record *orphan = new_record("orphan", MORNING_MS);
    Record *alive = new_record("alive", MORNING_MS);
    Record *own = new_record("own", MORNING_MS);
    Store *gone = store_open(scratch("runs.db"), NULL);
    fill_record(orphan);
    begin_run(gone, orphan);
    begin_run(gone, alive);
    store_run(gone, "finished", MORNING_MS);
    store_close(gone);

    Store *store = open_store();
    sqlite3 *raw = open_raw("runs.db");
    int closed = 0;
    begin_run(store, own);
    cr_assert(store_close_orphans(store, is_claim, "claim of orphan", &closed, NULL));
    cr_expect_str_eq(ask_sql(raw, "SELECT verdict FROM runs ORDER BY number"), "aborted running pass running");
    cr_assert(store_close_orphans(store, is_claim, NULL, &closed, NULL));
    cr_expect_str_eq(ask_sql(raw, "SELECT verdict FROM runs ORDER BY number"), "aborted aborted pass running");
    cr_expect_eq(closed, 2);
    const Record *stored = stored_run(open_database("runs.db"), "orphan");
    cr_expect_eq(record_find(stored, "luminance.white")->value, 351.2);
    cr_expect_eq(stored->head.finished_ms, MORNING_MS + 2140 + 260);
    cr_expect_str_eq(findings_in("runs.db", NULL), "");
}

Test(store, a_clock_set_back_changes_no_order_and_imports_go_by_their_own_times)
{
    const gint64 hour_ms = 3600000;
    Store *store = open_store();
    Database *database = open_database("runs.db");
    store_run(store, "first", MORNING_MS);
    cr_expect_eq(store_run(store, "second", MORNING_MS - 5 * hour_ms)->head.attempt, 2);
    import_one(database, "ahead", MORNING_MS + 9 * hour_ms);
    import_one(database, "old", MORNING_MS - hour_ms);
    cr_expect_eq(store_run(store, "third", MORNING_MS + hour_ms)->head.attempt, 3);
    cr_expect_str_eq(ids_of_unit(database), "old0 first second third ahead0");
    cr_expect_eq(stored_run(database, "second")->head.started_ms, MORNING_MS - 5 * hour_ms);
    cr_expect_str_eq(findings_in("runs.db", NULL), "");
}

Test(store, a_walk_gives_each_run_that_was_finished_at_its_start_once)
{
    const RunFilter all = {.with_simulated = true};
    Record *running = new_record("running", MORNING_MS + 1);
    Store *store = open_store();
    Database *database = open_database("runs.db");
    cr_assert(import_spool_store(gathered("r", 70, MORNING_MS), database, NULL, &(ImportCounts){0}, NULL));
    begin_run(store, running);
    HistoryCursor bookmark = {0};
    int count = 0;
    for (guint taken = 1; taken > 0;) {
        g_autoptr(GPtrArray) records = history_next(database, &all, &bookmark, NULL);
        taken = records->len;
        for (guint i = 0; i < taken; i++)
            cr_assert_str_eq(((Record *)records->pdata[i])->head.id, text("r%d", count++));
        store_run(store, text("late%d-%u", count, taken), MORNING_MS + 2);
    }
    cr_expect_eq(count, 70);
}

Test(store, a_query_ends_at_its_deadline)
{
    Database *database = open_database("runs.db");
    g_autoptr(GError) error = NULL;
    database_set_deadline(database, 0);
    cr_assert_not(
        database_run(database, "WITH n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT max(i) FROM n", NULL, &error));
    cr_expect(error_is(error, ERROR_DEADLINE));
}

typedef struct {
    ImportSpool *spool;
    Database *database;
    ImportCounts counts;
} Import;

static void *import_all(void *data)
{
    Import *import = data;
    import_spool_store(import->spool, import->database, NULL, &import->counts, NULL);
    return NULL;
}

static int dawdling = 1;

/* Makes a few records hold the write lock for as long as many thousands would. */
static void dawdle(G_GNUC_UNUSED sqlite3_context *context, G_GNUC_UNUSED int count,
                   G_GNUC_UNUSED sqlite3_value **values)
{
    if (g_atomic_int_get(&dawdling))
        g_usleep(50000);
}

static int offer_dawdle(sqlite3 *raw, G_GNUC_UNUSED char **message, G_GNUC_UNUSED const void *routines)
{
    return sqlite3_create_function(raw, "dawdle", 0, SQLITE_UTF8, NULL, dawdle, NULL, NULL);
}

Test(store, runs_and_backups_go_on_beside_an_import)
{
    enum { IMPORTED = 150 };
    sqlite3_auto_extension((void (*)(void))offer_dawdle);
    Store *store = open_store();
    Database *reader = open_database("runs.db");
    sqlite3 *raw = open_raw("runs.db");
    Import import = {gathered("i", IMPORTED, MORNING_MS), open_database("runs.db"), {0}};
    cr_assert_eq(g_chmod(scratch("runs.db"), 0600), 0);
    run_sql(raw, "CREATE TRIGGER slow AFTER INSERT ON runs WHEN NEW.imported BEGIN SELECT dawdle(); END");
    GThread *importer = g_thread_new("import", import_all, &import);
    for (gint64 since = g_get_monotonic_time(); !*ask_sql(raw, "SELECT 1 FROM runs LIMIT 1");)
        be_patient(since, "the first imported runs");
    store_run(store, "own", MORNING_MS);
    bool copied = database_back_up(reader, scratch("copy.db"), NULL);
    g_atomic_int_set(&dawdling, 0);
    g_thread_join(importer);

    cr_assert(copied);
    cr_expect_eq(import.counts.added, IMPORTED);
    cr_expect_str_eq(ask_sql(raw, "SELECT number < (SELECT max(number) FROM runs) FROM runs WHERE id = 'own'"), "1",
                     "the run had to wait for the whole import");
    cr_expect_str_eq(findings_in("copy.db", NULL), "");
    cr_expect_str_eq(ask_sql(open_raw("copy.db"), "SELECT verdict FROM runs WHERE id = 'own'"), "pass");
    GStatBuf copy;
    cr_assert_eq(g_stat(scratch("copy.db"), &copy), 0);
    cr_expect_eq(copy.st_mode & 0777, 0600);
    cr_expect_not(database_back_up(reader, scratch("copy.db"), NULL), "a backup replaced a file");
}

Test(store, an_import_that_fails_leaves_whole_records_and_can_be_repeated)
{
    Database *database = open_database("runs.db");
    sqlite3 *raw = open_raw("runs.db");
    ImportCounts counts;
    run_sql(raw,
            "CREATE TRIGGER trouble BEFORE INSERT ON gaps WHEN NEW.run = 4 BEGIN SELECT RAISE(ABORT, 'full'); END");
    cr_assert_not(import_spool_store(gathered("r", 5, MORNING_MS), database, NULL, &counts, NULL));
    gint64 stored = counts.added;
    cr_expect_str_eq(ask_sql(raw, "SELECT count(*) FROM runs"), text("%" G_GINT64_FORMAT, stored));
    run_sql(raw, "DROP TRIGGER trouble");
    cr_assert(import_spool_store(gathered("r", 5, MORNING_MS), database, NULL, &counts, NULL));
    cr_expect(counts.known == stored && counts.added == 5 - stored && counts.differing == 0);
    cr_expect_str_eq(findings_in("runs.db", NULL), "");
}
