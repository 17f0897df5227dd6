/* An import takes short cuts; what it stores and what guards it afterwards must be as without them. */
#include "db/exchange/import_spool.h"
#include "tests/support/process.h"
#include "tests/unit/records.h"

#include <float.h>

TestSuite(bulk, .fini = test_cleanup);

static bool import(Database *database, Record *record, GError **error)
{
    g_autoptr(ImportSpool) spool = import_spool_new(NULL);
    record_conclude(record, VERDICT_FAIL, "", MORNING_MS + 1);
    cr_assert(import_spool_add(spool, record, "here", NULL));
    return import_spool_store(spool, database, NULL, &(ImportCounts){0}, error);
}

/* The check of the chain reads the rows, where the import hashed the record. */
Test(bulk, seals_hold_for_whatever_sqlite_may_store_in_another_form)
{
    const double numbers[] = {-0.0,   0,       1,       -1,           0.1,      0x1p47, 0x1p53,
                              0x1p63, -0x1p63, DBL_MAX, DBL_TRUE_MIN, INFINITY, NAN};
    const char *const texts[] = {"", "0123", "1e5", "cd/m²", "got \xFF", " a\n"};
    const gint64 integers[] = {0, 1, -1, G_MAXINT64, G_MININT64};
    const float samples[] = {1, 2, NAN};
    Database *database = open_database("runs.db");
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++) {
        Record *record = new_record(text("r%zu", i), MORNING_MS);
        const char *word = texts[i % G_N_ELEMENTS(texts)];
        const char *maybe = i % 4 ? word : NULL;
        gint64 integer = integers[i % G_N_ELEMENTS(integers)];
        Spec spec = {"x", word, {numbers[i], -numbers[i], numbers[i] * 3}, (Basis)(i % 4)};
        fill_record(record);
        record_add_instrument(record, (InstrumentUsed){word, maybe, "a", "b", .calibration_due = maybe});
        record_add_deviation(record, word);
        record_add_step(record,
                        (StepTry){word, (int)i, integer, 7, (Outcome)(i % (OUTCOME_SKIPPED + 1)), .message = maybe});
        record_add_measurement(record,
                               (Measurement){spec, numbers[i], (Outcome)(i % OUTCOME_ERROR), maybe, .step = -1});
        record_add_gap(record, (Gap){spec, integer, .most_us = 5});
        if (i % 2)
            record_add_waveform(record, (Waveform){"w", word, 0, 1, samples, G_N_ELEMENTS(samples)});
        cr_assert(import(database, record, NULL));
    }
    cr_assert(import(database, new_record("bare", MORNING_MS), NULL));
    sqlite3 *raw = open_raw("runs.db");
    cr_expect_str_eq(ask_sql(raw, "SELECT count(*) FROM seals"), text("%zu", G_N_ELEMENTS(numbers) + 1));
    cr_expect_str_eq(ask_sql(raw, "SELECT count(*) FROM pragma_foreign_key_check"), "0");
    cr_expect_str_eq(findings_in("runs.db", NULL), "");
}

Test(bulk, other_triggers_run_once_and_the_guards_come_back)
{
    Database *database = open_database("runs.db");
    sqlite3 *raw = open_raw("runs.db");
    run_sql(raw, "CREATE TABLE seen (id); create trigger \"the plant's\" AFTER INSERT ON runs "
                 "BEGIN INSERT INTO seen VALUES (NEW.id); END; "
                 "INSERT INTO destinations (name, takes_imported) VALUES ('mes', 1)");
    cr_assert(import(database, new_record("a", MORNING_MS), NULL));
    cr_assert(import(database, new_record("b", MORNING_MS), NULL));
    cr_expect_str_eq(ask_sql(raw, "SELECT group_concat(id) FROM seen"), "a,b");
    cr_expect_str_eq(ask_sql(raw, "SELECT count(*) FROM outbox"), "2");

    run_sql(raw, "INSERT INTO archive_label VALUES ('x', 0, x'00')");
    g_autoptr(GError) error = NULL;
    cr_assert_not(import(database, new_record("c", MORNING_MS), &error));
    cr_expect(strstr(error->message, "this is an archive"), "%s", error->message);
    cr_expect_not(database_run(database, "INSERT INTO deviations VALUES (1, 0, 'late')", NULL, NULL));
    cr_expect_not(database_run(database, "INSERT INTO deviations VALUES (9, 0, 'of no run')", NULL, NULL));
}
