#include "db/runs/chain.h"
#include "tests/unit/records.h"

static void store_three_runs(void)
{
    Store *store = open_store();
    for (int i = 1; i <= 3; i++) {
        Record *record = new_record(text("r%d", i), MORNING_MS + i);
        begin_run(store, record);
        fill_record(record);
        record_add_waveform(record, (Waveform){"vbl.inrush", "A", -0.001, 0.001, (float[]){0, 9, 4}, 3});
        record_conclude(record, VERDICT_PASS, "a remark", MORNING_MS + 2500);
        cr_assert(store_finish(store, record, NULL));
    }
}

TestSuite(chain, .init = store_three_runs, .fini = test_cleanup);

/* Every table that a record is read from, and one row of each kind in it. */
static const char *const ROWS[][2] = {
    {"runs", "number = 2"},
    {"steps", "run = 2 AND position = 1"},
    {"measurements", "run = 2 AND position = 0"},
    {"gaps", "run = 2"},
    {"waveforms", "run = 2"},
    {"run_instruments", "run = 2 AND position = 1"},
    {"deviations", "run = 2"},
    {"seals", "position = 2"},
    {"recipes", "1"},
    {"specs", "name = 'luminance.white'"},
    {"specs", "name = 'vlcd_to_video'"},
    {"step_names", "1"},
    {"instruments", "role = 'io'"},
    {"outcomes", "name = 'invalid'"},
};

static char **words(const char *answer)
{
    return keep(g_strsplit(answer, " ", -1), (GDestroyNotify)g_strfreev);
}

/* The database as somebody who means to change it would prepare it. */
static sqlite3 *unguarded_copy(void)
{
    run_sql(open_raw("runs.db"), text("VACUUM INTO '%s'", scratch("unguarded.db")));
    sqlite3 *raw = open_raw("unguarded.db");
    run_sql(raw, "PRAGMA synchronous = OFF");
    run_sql(raw, ask_sql(raw, "SELECT 'DROP TRIGGER ' || name || ';' FROM sqlite_schema WHERE type = 'trigger'"));
    return raw;
}

static const char *findings_after(sqlite3 *unguarded, const char *sql, const char *known_head)
{
    sqlite3 *edited = NULL;
    cr_assert_eq(sqlite3_open(scratch("edited.db"), &edited), SQLITE_OK);
    run_sql(edited, "PRAGMA synchronous = OFF; PRAGMA ignore_check_constraints = ON");
    sqlite3_backup *copy = sqlite3_backup_init(edited, "main", unguarded, "main");
    cr_assert_eq(sqlite3_backup_step(copy, -1), SQLITE_DONE);
    sqlite3_backup_finish(copy);
    run_sql(edited, sql);
    cr_assert_gt(sqlite3_total_changes(edited), 0, "%s", sql);
    sqlite3_close(edited);
    return findings_in("edited.db", known_head);
}

Test(chain, finished_records_refuse_every_change)
{
    sqlite3 *raw = open_raw("runs.db");
    for (size_t i = 0; i < G_N_ELEMENTS(ROWS); i++) {
        const char *table = ROWS[i][0];
        const char *last =
            ask_sql(raw, text("SELECT name FROM pragma_table_info('%s') ORDER BY cid DESC LIMIT 1", table));
        const char *changes[] = {
            text("UPDATE %s SET %s = %s WHERE %s", table, last, last, ROWS[i][1]),
            text("DELETE FROM %s WHERE %s", table, ROWS[i][1]),
            g_str_has_prefix(ROWS[i][1], "run ") ? text("INSERT INTO %s SELECT * FROM %s", table, table) : NULL,
        };
        for (size_t j = 0; j < G_N_ELEMENTS(changes) && changes[j]; j++) {
            sqlite3_exec(raw, changes[j], NULL, NULL, NULL);
            cr_expect_str_eq(sqlite3_errmsg(raw), "finished records never change", "%s", changes[j]);
        }
    }
    cr_expect_str_eq(findings_in("runs.db", NULL), "");
}

Test(chain, an_edit_of_any_column_and_the_loss_of_any_row_are_found)
{
    sqlite3 *raw = unguarded_copy();
    cr_assert_str_eq(findings_after(raw, "UPDATE runs SET reason = reason", NULL), "");
    for (size_t i = 0; i < G_N_ELEMENTS(ROWS); i++) {
        /* A claim is a running run's, and no part of a record. */
        char **edits = words(ask_sql(raw, text("SELECT name || '=' || CASE type WHEN 'BLOB' THEN 'zeroblob(32)' "
                                               "WHEN 'TEXT' THEN 'coalesce(' || name || ',0)||1' "
                                               "ELSE 'coalesce(' || name || ',0)+1000' END "
                                               "FROM pragma_table_info('%s') WHERE name <> 'claim'",
                                               ROWS[i][0])));
        cr_assert_geq(g_strv_length(edits), 2);
        for (; *edits; edits++) {
            const char *sql = text("UPDATE %s SET %s WHERE %s", ROWS[i][0], *edits, ROWS[i][1]);
            cr_expect_str_not_empty(findings_after(raw, sql, NULL), "%s", sql);
        }
        const char *sql = text("DELETE FROM %s WHERE %s", ROWS[i][0], ROWS[i][1]);
        cr_expect_str_not_empty(findings_after(raw, sql, NULL), "%s", sql);
    }
}

#define REMOVE(run) "DELETE FROM runs WHERE number = " #run "; DELETE FROM seals WHERE run = " #run ";"

Test(chain, a_finding_says_what_happened_to_which_record)
{
    static const char *const CASES[][2] = {
        {"UPDATE measurements SET value = 351.20000000000005 WHERE run = 2 AND position = 1",
         "record 2 of the chain (run r2, unit " SERIAL ") was edited or moved"},
        {"INSERT INTO deviations VALUES (3, 1, '')",
         "record 3 of the chain (run r3, unit " SERIAL ") was edited or moved"},
        {"UPDATE runs SET verdict = 'running' WHERE number = 1", "record 1 of the chain (run r1"},
        {"UPDATE runs SET fixture = '', operator = 'A' || operator WHERE number = 1", "record 1 of the chain (run r1"},
        {"UPDATE recipes SET document = 'abd'", "recipe " RECIPE_SHA256 " was edited"},
        {"UPDATE recipes SET document = NULL", "was edited or moved"},
        {"DELETE FROM runs WHERE number = 2", "record 2 of the chain was removed"},
        {REMOVE(1), "1 removed before record 2 of the chain"},
        {REMOVE(2), "1 removed before record 3 of the chain"},
        {REMOVE(2) "UPDATE seals SET position = 2 WHERE run = 3", "record 2 of the chain (run r3"},
        {REMOVE(3), "1 removed from the end of the chain"},
        {"DELETE FROM runs; DELETE FROM seals", "3 removed from the end of the chain"},
        {"UPDATE seals SET position = -position WHERE run < 3; UPDATE seals SET position = 3 + position WHERE run < 3",
         "record 1 of the chain (run r2"},
        {"INSERT INTO runs (id, station, simulated, purpose, serial, suffix, started_ms, order_ms, verdict) "
         "VALUES ('forged', 's', 0, 'production', 'X', 'FLM2', 1, 1, 'pass')",
         "run forged (unit X) is finished, but not in the chain"},
    };
    sqlite3 *raw = unguarded_copy();
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++)
        expect_contains(findings_after(raw, CASES[i][0], NULL), CASES[i][1]);
}

Test(chain, only_a_head_noted_earlier_shows_a_careful_truncation)
{
    ChainReport report;
    cr_assert(chain_verify(open_database("runs.db"), NULL, &report, NULL));
    g_ptr_array_unref(report.findings);
    cr_expect_eq(report.sealed, 3);
    sqlite3 *raw = unguarded_copy();
    const char *cut = REMOVE(3) "UPDATE sqlite_sequence SET seq = 2 WHERE name = 'seals'";
    cr_expect_str_eq(findings_after(raw, cut, NULL), "");
    expect_contains(findings_after(raw, cut, report.head), "rewritten or cut short");
    store_run(open_store(), "r4", MORNING_MS + 4);
    cr_expect_str_eq(findings_in("runs.db", report.head), "");
}
