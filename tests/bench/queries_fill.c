/* Writing: a large history, made quickly, and the cost of storing records the usual way. */
#include "common/clock.h"
#include "db/exchange/plant.h"
#include "db/quality/summary/refresh.h"
#include "db/runs/history.h"
#include "db/runs/rows.h"
#include "db/sql/bulk.h"
#include "tests/bench/queries.h"

#define RUNS_A_WORK_ORDER 2000
#define UNSUMMED_RUNS 100
#define DELIVERIES 1000

static void run_sql(Database *database, const char *sql)
{
    must(database_run(database, sql, NULL, &trouble));
}

static gint64 ask(Database *database, const char *sql)
{
    gint64 answer = 0;
    must(database_integer(database, sql, NULL, &answer, &trouble));
    return answer;
}

GPtrArray *load_models(const char *path)
{
    g_autoptr(Database) database = must_open(path);
    GPtrArray *models = g_ptr_array_new_with_free_func((GDestroyNotify)record_free);
    HistoryCursor cursor = {0};
    for (guint before = G_MAXUINT; before != models->len;) {
        before = models->len;
        GPtrArray *more = history_next(database, &(RunFilter){.with_simulated = true}, &cursor, &trouble);
        must(more);
        g_ptr_array_extend_and_steal(models, more);
    }
    return models;
}

static const char *print_into(Record *record, char *text)
{
    const char *kept = g_string_chunk_insert(record->strings, text);
    g_free(text);
    return kept;
}

/* Run `index` of `count`, without its lists. Each round through the models has units of its own, and their retests. */
static Record *head_of_run(const GPtrArray *models, gint64 index, gint64 count)
{
    const RecordHead *model = &((const Record *)models->pdata[index % models->len])->head;
    Record *record = record_new(model);
    RecordHead *head = &record->head;
    head->id = print_into(record, g_uuid_string_random());
    head->station = print_into(record, g_strdup_printf("line-%02d", g_random_int_range(0, STATIONS)));
    head->work_order = print_into(record, g_strdup_printf("WO-%05d", (int)(index / RUNS_A_WORK_ORDER)));
    head->simulated = false;
    head->unit.year = 2026;
    head->unit.month = (int)(index * 12 / count) % 12 + 1;
    head->unit.serial = head->unit.scanned =
        print_into(record, g_strdup_printf("%.3s%05d%s", model->unit.serial,
                                           (int)(index / models->len + (index >= count)), model->unit.serial + 8));
    head->started_ms = head->order_ms = START_MS + index * (YEAR_MS / count);
    head->finished_ms = head->started_ms + model->finished_ms - model->started_ms;
    return record;
}

static Record *whole_run(const GPtrArray *models, gint64 index, gint64 count)
{
    Record *record = head_of_run(models, index, count);
    const Record *model = models->pdata[index % models->len];
    for (RecordPart part = PART_INSTRUMENTS + 1; part < PART_COUNT; part++)
        g_array_append_vals(record->parts[part], model->parts[part]->data, model->parts[part]->len);
    for (guint i = 0; i < record_count(model, PART_INSTRUMENTS); i++) {
        InstrumentUsed used = g_array_index(model->parts[PART_INSTRUMENTS], InstrumentUsed, i);
        used.serial = print_into(record, g_strconcat(record->head.station, "-", used.role, NULL));
        record_add_instrument(record, used);
    }
    return record;
}

static void store_whole(Database *database, const GPtrArray *models, gint64 first, gint64 end, gint64 count)
{
    for (gint64 index = first; index < end;) {
        g_autoptr(GPtrArray) batch = g_ptr_array_new_with_free_func((GDestroyNotify)record_free);
        while (index < end && batch->len < PLANT_BATCH)
            g_ptr_array_add(batch, whole_run(models, index++, count));
        if (database_is_postgres(database)) {
            must(plant_store(database, batch, (PlantReceipt[PLANT_BATCH]){0}, &trouble));
            continue;
        }
        must(bulk_begin(database, &trouble));
        must(database_begin_write(database, &trouble));
        for (guint i = 0; i < batch->len; i++)
            must(rows_import_run(database, batch->pdata[i], &trouble));
        must(database_end_transaction(database, true, &trouble));
        bulk_end(database);
    }
}

/* The lists are copied within the database, from the first round. The seals only take their room. */
static void store_round(Database *database, const GPtrArray *models, gint64 first, gint64 count)
{
    static const char *const COPIES[] = {
        ("INSERT INTO steps (run, position, name, try, start_ms, duration_ms, outcome, message) "
         "SELECT run + ?1, position, name, try, start_ms, duration_ms, outcome, message FROM steps WHERE run <= ?2"),
        ("INSERT INTO measurements (run, position, step, spec, value, outcome, text) "
         "SELECT run + ?1, position, step, spec, value, outcome, text FROM measurements WHERE run <= ?2"),
        ("INSERT INTO gaps (run, position, spec, least_us, most_us) "
         "SELECT run + ?1, position, spec, least_us, most_us FROM gaps WHERE run <= ?2"),
        "INSERT INTO deviations SELECT run + ?1, position, text FROM deviations WHERE run <= ?2",
        "INSERT INTO run_instruments SELECT run + ?1, position, instrument FROM run_instruments WHERE run <= ?2",
        ("INSERT INTO runs (number, id, serial, scanned, work_order, started_ms, order_ms, finished_ms, month, "
         "station, fixture, "
         "simulated, operator, purpose, attempt, suffix, model, size_inch, year, plan, revision, recipe, verdict, "
         "reason) "
         "SELECT number + ?1, substr(id, 1, 30) || ?3, substr(serial, 1, 3) || ?3 || substr(serial, 9), scanned, "
         "'WO-' || substr('' || (100000 + (number + ?1) / " G_STRINGIFY(
             RUNS_A_WORK_ORDER) "), 2), started_ms + ?4, order_ms + ?4, "
                                "finished_ms + ?4, (number + ?1 - 1) * 12 / ?5 + 1, station, fixture, simulated, "
                                "operator, purpose, attempt, suffix, model, "
                                "size_inch, year, plan, revision, recipe, verdict, reason FROM runs WHERE number <= ?2 "
                                "ORDER BY number"),
    };
    gint64 runs = MIN(models->len, count - first);
    g_autofree char *round = g_strdup_printf("%05d", (int)(first / models->len));
    const SqlValue *range = SQL_VALUES(sql_integer(first), sql_integer(runs));
    const SqlValue *all =
        SQL_VALUES(range[0], range[1], sql_text(round), sql_integer(first * (YEAR_MS / count)), sql_integer(count));
    must(database_begin_write(database, &trouble));
    must(database_run(database,
                      database_is_postgres(database)
                          ? "SELECT make_room(?2), ?1"
                          : "INSERT INTO seals (run, sha256) SELECT run + ?1, sha256 FROM seals WHERE run <= ?2",
                      range, &trouble));
    for (size_t i = 0; i < G_N_ELEMENTS(COPIES); i++)
        must(database_run(database, COPIES[i], strstr(COPIES[i], "?3") ? all : range, &trouble));
    must(database_end_transaction(database, true, &trouble));
}

static gint64 bytes_of(Database *database)
{
    return ask(database, database_is_postgres(database)
                             ? "SELECT pg_database_size(current_database())"
                             : "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size");
}

void fill_database(const char *location, const GPtrArray *models, gint64 count)
{
    static const char *const HASTE[] = {"PRAGMA foreign_keys = OFF",        "PRAGMA synchronous = OFF",
                                        "PRAGMA cache_size = -500000",      "DROP TRIGGER steps_insert",
                                        "DROP TRIGGER measurements_insert", "DROP TRIGGER gaps_insert"};
    g_autoptr(Database) database = must_open(location);
    bool is_postgres = database_is_postgres(database);
    database_set_deadline(database, clock_now_s() + 86400);
    gint64 empty = bytes_of(database);
    for (size_t i = 0; !is_postgres && i < G_N_ELEMENTS(HASTE); i++)
        run_sql(database, HASTE[i]);
    if (is_postgres)
        must(database_run(database, "UPDATE partitioning SET runs_each = ?", SQL_VALUES(sql_integer(count / 15 + 1)),
                          &trouble));
    double began_s = clock_now_s();
    store_whole(database, models, 0, MIN(models->len, count), count);
    if (is_postgres)
        printf("In batches of %d, as push sends them: %.0f runs a second\n", PLANT_BATCH,
               (double)MIN(models->len, count) / (clock_now_s() - began_s));
    for (gint64 first = models->len; first < count; first += models->len)
        store_round(database, models, first, count);
    if (is_postgres)
        run_sql(database, "VACUUM ANALYZE");
    gint64 plain = bytes_of(database);
    double summing_s = clock_now_s();
    double summing_processor_s = processor_s();
    must(summary_refresh(database, SUMMARY_BLOCK_RUNS, &trouble));
    printf("%" G_GINT64_FORMAT " runs with %" G_GINT64_FORMAT
           " measurements, made in %.0f s; all their summaries in %.0f s (processor %.0f s)\n",
           count, ask(database, "SELECT count(*) FROM measurements"), summing_s - began_s, clock_now_s() - summing_s,
           processor_s() - summing_processor_s);
    printf("Disk: %" G_GINT64_FORMAT " bytes a run, of which %" G_GINT64_FORMAT " are summaries\n",
           (bytes_of(database) - empty) / count, (bytes_of(database) - plain) / count);
    /* As on a line that is running, the newest are in no summary yet. */
    store_whole(database, models, count, count + UNSUMMED_RUNS, count);
    if (is_postgres)
        run_sql(database, "VACUUM ANALYZE summary_blocks, summary_parts");
}

static double time_import(const char *folder, const GPtrArray *models, bool with_summaries)
{
    static const char *const WITHOUT[] = {"DROP TRIGGER summary_run_begun", "DROP TRIGGER summary_suffix_begun",
                                          "DROP TRIGGER summary_retest_imported", "DROP INDEX runs_by_suffix"};
    g_autofree char *path = g_strdup_printf("%s/import-%d.db", folder, with_summaries);
    g_autoptr(Database) database = must_open(path);
    for (size_t i = 0; !with_summaries && i < G_N_ELEMENTS(WITHOUT); i++)
        run_sql(database, WITHOUT[i]);
    gint64 count = (gint64)models->len * 3;
    double began_s = processor_s();
    store_whole(database, models, 0, count, count);
    must(summary_refresh(database, SUMMARY_BLOCK_RUNS, &trouble));
    return (processor_s() - began_s) / (double)count * 1e6;
}

void measure_import(const char *folder, const GPtrArray *models)
{
    double floor_us = time_import(folder, models, false);
    double whole_us = time_import(folder, models, true);
    printf("Storing and sealing a run takes %.0f us of processor time with its summaries, and %.0f us without: %.2f "
           "times\n",
           whole_us, floor_us, whole_us / floor_us);
}

typedef struct {
    Database *plant;
    const GPtrArray *models;
    gint64 first;
    gint64 count;
} Sender;

static void *deliver(void *data)
{
    const Sender *sender = data;
    for (gint64 i = 0; i < sender->count; i++) {
        g_autoptr(GPtrArray) one = g_ptr_array_new_with_free_func((GDestroyNotify)record_free);
        g_ptr_array_add(one, whole_run(sender->models, sender->first + i, sender->first));
        for (GError *later = NULL; !plant_store(sender->plant, one, &(PlantReceipt){0}, &later); g_clear_error(&later))
            if (!error_is(later, ERROR_BUSY))
                g_error("%s", later->message);
    }
    return NULL;
}

void measure_delivery(const char *url, const GPtrArray *models, guint stations)
{
    g_autofree Sender *senders = g_new(Sender, stations);
    g_autofree GThread **threads = g_new(GThread *, stations);
    g_autoptr(Database) database = must_open(url);
    gint64 before = ask(database, "SELECT max(number) FROM runs");
    gint64 log = ask(database, "SELECT (pg_current_wal_insert_lsn() - '0/0')::bigint");
    gint64 each = DELIVERIES / stations + 1;
    for (guint i = 0; i < stations; i++) {
        senders[i] = (Sender){plant_open(url, NULL, &trouble), models, before + 1 + i * each, each};
        must(senders[i].plant);
    }
    double began_s = clock_now_s();
    for (guint i = 0; i < stations; i++)
        threads[i] = g_thread_new("station", deliver, &senders[i]);
    for (guint i = 0; i < stations; i++)
        g_thread_join(threads[i]);
    double taken_s = clock_now_s() - began_s;
    gint64 stored = ask(database, "SELECT max(number) FROM runs") - before;
    printf("%u stations at once, a commit for each record: %.0f records a second, with %" G_GINT64_FORMAT
           " bytes of log each\n",
           stations, (double)stored / taken_s,
           (ask(database, "SELECT (pg_current_wal_insert_lsn() - '0/0')::bigint") - log) / stored);
    for (guint i = 0; i < stations; i++)
        database_close(senders[i].plant);
}
