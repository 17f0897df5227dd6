/* Records into a real PostgreSQL, and back. */
#include "common/clock.h"
#include "common/wait.h"
#include "db/exchange/plant.h"
#include "db/quality/summary/refresh.h"
#include "db/record/record_json.h"
#include "tests/support/postgres.h"
#include "tests/unit/records.h"

#include <signal.h>

TestSuite(plant, .fini = test_cleanup, .timeout = TEST_TIMEOUT_S);

#define STATIONS 20

static Database *open_plant(const char *url)
{
    GError *error = NULL;
    Database *plant = plant_open(url, NULL, &error);
    cr_assert(plant, "%s", error ? error->message : "");
    return keep(plant, (GDestroyNotify)database_close);
}

static Record *finished(const char *id, Verdict verdict)
{
    Record *record = new_record(id, MORNING_MS);
    fill_record(record);
    record_conclude(record, verdict, "a\ttab, a\nline, a \\N and a ?", MORNING_MS + 2500);
    return record;
}

/* The receipts as words, or "later: " and the error. */
static const char *store_all(Database *plant, Record *const *records)
{
    static const char *const RESULTS[] = {"added", "known", "refused"};
    g_autoptr(GPtrArray) batch = g_ptr_array_new();
    for (; *records; records++)
        g_ptr_array_add(batch, *records);
    PlantReceipt receipts[8];
    g_autoptr(GError) error = NULL;
    if (!plant_store(plant, batch, receipts, &error))
        return text("later: %s", error->message);
    const char *words = "";
    for (guint i = 0; i < batch->len; i++)
        words = text("%s%s%s%s", words, i ? " " : "", RESULTS[receipts[i].result],
                     receipts[i].why ? text(" (%.20s)", (char *)keep(receipts[i].why, g_free)) : "");
    return words;
}

#define store(plant, ...) store_all(plant, (Record *const[]){__VA_ARGS__, NULL})

static void expect_text(const char *got, const char *expected)
{
    cr_expect_str_eq(got, expected, "\"%s\", not \"%s\"", got, expected);
}

Test(plant, stores_each_record_whole_and_once)
{
    Postgres *postgres = postgres_start();
    Database *plant = open_plant(postgres_url(postgres));
    Record *first = finished("a", VERDICT_PASS);
    first->head.recipe_document = RECIPE_DOCUMENT;
    first->head.order_ms = MORNING_MS + 7;
    record_add_waveform(first, (Waveform){"inrush", "A", -0.001, 1.0 / 3, (const float[]){0, 2.5F, NAN}, 3});
    expect_text(store(plant, first, finished("b", VERDICT_PASS), first), "added added known");

    Record *stored = stored_run(plant, "a");
    cr_assert(plant_complete_record(plant, stored, NULL));
    cr_expect(json_equal(keep_json(record_to_portable_json(stored, stored->head.recipe_document)),
                         keep_json(record_to_portable_json(first, RECIPE_DOCUMENT))));

    /* Random, so that it cannot be compressed into an index. */
    const char *long_id = "";
    while (strlen(long_id) < 6000)
        long_id = text("%s%s", long_id, (char *)keep(g_uuid_string_random(), g_free));
    expect_text(
        store(plant, first, finished("b", VERDICT_FAIL), finished(long_id, VERDICT_PASS), finished("c", VERDICT_FAIL)),
        "known refused (it is stored already) refused (PostgreSQL cannot ho) added");
    expect_text(postgres_ask(postgres_url(postgres), "SELECT id, verdict, count(*) FROM runs JOIN measurements "
                                                     "ON run = number GROUP BY 1, 2 ORDER BY 1"),
                "a pass 2, b pass 2, c fail 2");
    expect_contains(postgres_refusal(postgres_url(postgres), "UPDATE measurements SET value = 1"), "never change");
    expect_contains(postgres_refusal(postgres_url(postgres), "DELETE FROM runs"), "never change");
}

static void *be_a_station(void *url)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Database) plant = plant_open(url, NULL, &error);
    return plant ? (void *)store(plant, finished("shared", VERDICT_PASS)) : text("%s", error->message);
}

Test(plant, twenty_stations_make_the_tables_at_once_and_a_newer_schema_is_refused)
{
    const char *url = postgres_url(postgres_start());
    GThread *threads[STATIONS];
    for (int i = 0; i < STATIONS; i++)
        threads[i] = g_thread_new("station", be_a_station, (void *)url);
    int added = 0;
    for (int i = 0; i < STATIONS; i++) {
        const char *receipt = g_thread_join(threads[i]);
        added += g_str_equal(receipt, "added");
        cr_expect(g_str_equal(receipt, "added") || g_str_equal(receipt, "known"), "%s", receipt);
    }
    cr_expect_eq(added, 1);

    Database *connected = open_plant(url);
    postgres_ask(url, "UPDATE schema_version SET version = 999");
    expect_contains(be_a_station((void *)url), "written by a newer lcmstation (database version 999");
    const char *receipt = store(connected, finished("late", VERDICT_PASS));
    cr_expect(g_str_has_prefix(receipt, "later: ") && strstr(receipt, "newer lcmstation"), "%s", receipt);
    expect_text(postgres_ask(url, "SELECT id FROM runs"), "shared");
}

Test(plant, an_older_schema_is_upgraded_by_its_owner_with_its_records)
{
    extern const char *const POSTGRES_MIGRATIONS[];
    Postgres *postgres = postgres_start();
    const char *url = postgres_url(postgres);
    const char *station = postgres_add_role(postgres, "station");
    postgres_ask(url, POSTGRES_MIGRATIONS[0]);
    postgres_ask(url,
                 "UPDATE schema_version SET version = 1; CALL allow_station('station');"
                 "INSERT INTO runs (number, id, station, simulated, purpose, serial, suffix, started_ms, finished_ms, "
                 "order_ms, verdict) VALUES (1, 'old', 'A', 0, 'production', 'X', 'FLM2', 1, 2, 1, 'pass')");
    expect_contains(be_a_station((void *)station), "which the database's owner does");
    database_set_upgrade_hook(summary_refresh_all);
    database_close(database_open(url, false, NULL));
    expect_text(postgres_ask(url, "SELECT suffix, changes = summed, first_serial FROM summary_blocks"), "FLM2 t X");
    expect_text(be_a_station((void *)station), "added");
}

Test(plant, a_dead_or_frozen_server_means_later)
{
    Postgres *postgres = postgres_start();
    Database *plant = open_plant(postgres_url(postgres));
    expect_text(store(plant, finished("a", VERDICT_PASS)), "added");
    postgres_kill(postgres);
    const char *receipt = store(plant, finished("b", VERDICT_PASS));
    cr_expect(g_str_has_prefix(receipt, "later: postgresql://lcm@127.0.0.1:"), "%s", receipt);
    expect_contains(receipt, "Connection refused");
    postgres_restart(postgres);
    expect_text(store(plant, finished("a", VERDICT_PASS), finished("b", VERDICT_PASS)), "known added");

    postgres_signal(postgres, SIGSTOP);
    /* First in a statement, then while connecting. */
    for (int i = 0; i < 2; i++) {
        WaitScope outer = wait_swap_scope((WaitScope){NULL, clock_now_s() + 0.1});
        expect_contains(store(plant, finished("c", VERDICT_PASS)), "out of time");
        wait_swap_scope(outer);
    }
    postgres_signal(postgres, SIGCONT);
    expect_text(store(plant, finished("c", VERDICT_PASS)), "added");

    g_autoptr(GError) error = NULL;
    database_set_deadline(plant, clock_now_s() + 0.05);
    cr_expect_not(database_run(plant, "SELECT pg_sleep(100)", NULL, &error));
    cr_expect(error_is(error, ERROR_DEADLINE));
}

Test(plant, no_message_shows_a_password)
{
    Postgres *postgres = postgres_start();
    const char *place = strchr(postgres_url(postgres), '@') + 1;
    const char *const urls[] = {"postgresql://lcm:hunter2@%s",     "postgresql://lcm@%s?password=x@hunter2",
                                "postgresql://lcm:x@hunter2@%s",   "postgresql://lcm:1/hunter2@%s",
                                "postgresql://lcm:hunter2/x@%s",   "postgresql://lcm:%hunter2@%s",
                                "postgresql://lcm:hunter2@%s?x=1", "postgresql:/lcm:hunter2@%s",
                                "postgress://lcm:hunter2@%s"};
    for (size_t i = 0; i < G_N_ELEMENTS(urls); i++) {
        const char *url = replaced(urls[i], "%s", place);
        g_autoptr(GError) error = NULL;
        cr_assert_null(database_open(url, true, &error));
        expect_contains(error->message, i < 2 ? "password authentication failed" : "URL must be like");
        cr_expect_null(strstr(text("%s %s", error->message, (char *)keep(database_shown(url), g_free)), "hunter2"),
                       "%s", url);
    }
    g_autoptr(Database) plant = plant_open(text("postgresql://lcm@%s", place), postgres_password(postgres), NULL);
    cr_expect_not_null(plant);
}
