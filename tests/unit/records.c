#include "tests/unit/records.h"

#include "db/runs/chain.h"

#define REQUIRE(done) cr_assert(done, "%s", error ? error->message : "")

Store *open_store(void)
{
    GError *error = NULL;
    Store *store = store_open(scratch("runs.db"), &error);
    REQUIRE(store);
    return keep(store, (GDestroyNotify)store_close);
}

Database *open_database(const char *name)
{
    GError *error = NULL;
    Database *database = database_open(scratch(name), true, &error);
    REQUIRE(database);
    return keep(database, (GDestroyNotify)database_close);
}

static void close_raw(void *raw)
{
    sqlite3_close(raw);
}

sqlite3 *open_raw(const char *name)
{
    sqlite3 *raw = NULL;
    cr_assert_eq(sqlite3_open(scratch(name), &raw), SQLITE_OK);
    sqlite3_busy_timeout(raw, 60000);
    return keep(raw, close_raw);
}

static int add_answer(void *answers, G_GNUC_UNUSED int count, char **values, G_GNUC_UNUSED char **names)
{
    g_string_append_printf(answers, "%s%s", ((GString *)answers)->len ? " " : "", values[0] ? values[0] : "NULL");
    return 0;
}

const char *ask_sql(sqlite3 *raw, const char *sql)
{
    g_autoptr(GString) answers = g_string_new(NULL);
    cr_assert_eq(sqlite3_exec(raw, sql, add_answer, answers, NULL), SQLITE_OK, "%s: %s", sql, sqlite3_errmsg(raw));
    return text("%s", answers->str);
}

void run_sql(sqlite3 *raw, const char *sql)
{
    ask_sql(raw, sql);
}

Record *new_record(const char *id, gint64 started_ms)
{
    RecordHead head = {
        .id = id,
        .station = "line1-st3",
        .fixture = "A",
        .simulated = true,
        .operator_name = "Zoë \"Z\"; DROP TABLE runs",
        .work_order = "0123",
        .purpose = "production",
        .unit = {SERIAL, "FLM2", "LD750EQD", 75, 2018, 3, "]C0" SERIAL},
        .plan = "line",
        .revision = "1",
        .recipe_sha256 = RECIPE_SHA256,
        .started_ms = started_ms,
    };
    return keep(record_new(&head), (GDestroyNotify)record_free);
}

void fill_record(Record *record)
{
    const Spec white = {"luminance.white", "cd/m2", {280, 350, NAN}, BASIS_DATASHEET};
    record_add_instrument(record, (InstrumentUsed){"meter", "MSE", "M-1", "1.0", .calibration_due = "2027-01-31"});
    record_add_instrument(record, (InstrumentUsed){.role = "io"});
    record_add_deviation(record, "warm-up 30 s, datasheet 60 min");
    record_add_deviation(record, "warm-up 30 s, datasheet 60 min");
    record_add_measurement(record, (Measurement){white, NAN, OUTCOME_INVALID, "got \xFF", .step = 0});
    record_add_step(record, (StepTry){"white", 1, 1900, 240, OUTCOME_ERROR, .message = "no reply"});
    record_add_measurement(record, (Measurement){white, 351.2, OUTCOME_PASS, NULL, .step = 1});
    record_add_step(record, (StepTry){"white", 2, 2140, 260, OUTCOME_PASS, .message = NULL});
    record_add_gap(record, (Gap){{"vlcd_to_video", "ms", {200, NAN, 400}, BASIS_DATASHEET}, 200170, .most_us = 244476});
}

void begin_run(Store *store, Record *record)
{
    GError *error = NULL;
    REQUIRE(store_begin(store, record, RECIPE_DOCUMENT, text("claim of %s", record->head.id), &error));
}

Record *store_run(Store *store, const char *id, gint64 started_ms)
{
    GError *error = NULL;
    Record *record = new_record(id, started_ms);
    begin_run(store, record);
    fill_record(record);
    record_conclude(record, VERDICT_PASS, "a remark", started_ms + 2500);
    REQUIRE(store_finish(store, record, &error));
    return record;
}

Record *stored_run(Database *database, const char *id)
{
    GError *error = NULL;
    Record *record = history_run(database, id, &error);
    REQUIRE(record);
    return keep(record, (GDestroyNotify)record_free);
}

const char *findings_in(const char *name, const char *known_head)
{
    GError *error = NULL;
    ChainReport report = {0};
    g_autoptr(Database) database = database_open(scratch(name), false, &error);
    REQUIRE(database && chain_verify(database, known_head, &report, &error));
    g_autoptr(GPtrArray) findings = report.findings;
    g_ptr_array_add(findings, NULL);
    return keep(g_strjoinv("\n", (char **)findings->pdata), g_free);
}
