/* Whatever comes late, is retested or is archived, summaries give what the plain query gives, and that is what the
 * definitions give. One random history goes into a file that is never summed, a file that is, and PostgreSQL. */
#include "common/order.h"
#include "db/exchange/plant.h"
#include "db/quality/quality.h"
#include "db/quality/summary/packing.h"
#include "db/quality/summary/refresh.h"
#include "db/runs/rows.h"
#include "db/sql/bulk.h"
#include "tests/support/long_run.h"
#include "tests/support/postgres.h"
#include "tests/unit/records.h"

TestSuite(summary, .fini = test_cleanup, .timeout = TEST_TIMEOUT_S);

#define BLOCK_RUNS 6
#define HOUR_MS ((gint64)3600000)
#define HOURS 96
#define REQUIRE(done) cr_assert(done, "%s", error ? error->message : "")
#define pick(...) ((const char *[]){__VA_ARGS__})[below(G_N_ELEMENTS(((const char *[]){__VA_ARGS__})))]

enum { PLAIN, SUMMED, PLANT, DATABASES };

static GRand *chance;
static Database *databases[DATABASES];
static size_t in_use;
static GPtrArray *history; /* the Records that are stored, as they came */

static int below(size_t bound)
{
    return g_rand_int_range(chance, 0, (gint32)bound);
}

static void add_reading(Record *record, const char *name, double scale)
{
    bool is_early = record->head.started_ms < MORNING_MS + HOURS / 4 * HOUR_MS;
    Spec spec = {name, is_early && scale > 1 ? "mA" : "A", {NAN, NAN, below(40) ? 7 : 8}, BASIS_PLANT};
    double value = (below(4) ? below(900) / 100.0 : g_rand_double(chance) * 9) * (is_early ? scale : 1);
    Outcome outcome = below(4) ? OUTCOME_PASS : (Outcome)below(OUTCOME_INVALID + 1);
    outcome = record->head.verdict == VERDICT_FAIL && below(2) ? OUTCOME_FAIL : outcome;
    record_add_measurement(record, (Measurement){spec, below(20) ? value : NAN, outcome, NULL, .step = -1});
}

static Record *random_record(void)
{
    static int count;
    static const Verdict VERDICTS[] = {VERDICT_PASS, VERDICT_PASS,  VERDICT_PASS,   VERDICT_FAIL,
                                       VERDICT_FAIL, VERDICT_ERROR, VERDICT_ABORTED};
    gint64 started_ms = MORNING_MS + below(HOURS) * HOUR_MS + below(2) * HOUR_MS / 2;
    Record *record = keep(record_new(&(RecordHead){
                              .id = text("r%d", ++count),
                              .station = pick("A", "AB", "B"),
                              .simulated = below(6) == 0,
                              .work_order = pick("1", "2", "", NULL),
                              .purpose = pick("production", "production", "production", "production", "audit", "gauge"),
                              .attempt = below(3),
                              .unit = {text("%s%d", pick("K", "KÜ"), below(25)), pick("FLM2", "FLM2", "ZMA3"),
                                       .size_inch = NAN, .year = below(5) ? 2018 + below(2) : 0, .month = below(3)},
                              .plan = pick("line", "full", NULL),
                              .started_ms = started_ms,
                              .order_ms = started_ms + (below(8) ? 0 : below(30) * HOUR_MS),
                              .finished_ms = started_ms + (gint64)below(5000) * below(30) - 100,
                              .verdict = VERDICTS[below(G_N_ELEMENTS(VERDICTS))],
                          }),
                          (GDestroyNotify)record_free);
    record_add_instrument(record, (InstrumentUsed){"meter", .serial = pick("M1", "M2", NULL)});
    record_add_instrument(record, (InstrumentUsed){"vbl", .serial = pick("V", "M1")});
    for (int tries = below(6); tries > 0; tries--) {
        bool changes_unit = below(2);
        add_reading(record, changes_unit ? "a" : "b", changes_unit ? 1000 : 1);
    }
    return record;
}

static void add_records(int count)
{
    GError *error = NULL;
    g_autoptr(GPtrArray) batch = g_ptr_array_new();
    while (count-- > 0)
        g_ptr_array_add(batch, random_record());
    for (int which = PLAIN; which <= SUMMED; which++) {
        REQUIRE(bulk_begin(databases[which], &error));
        REQUIRE(database_begin_write(databases[which], &error));
        for (guint i = 0; i < batch->len; i++)
            REQUIRE(rows_import_run(databases[which], batch->pdata[i], &error));
        REQUIRE(database_end_transaction(databases[which], true, &error));
        bulk_end(databases[which]);
    }
    PlantReceipt receipts[PLANT_BATCH];
    REQUIRE(plant_store(databases[PLANT], batch, receipts, &error));
    g_ptr_array_extend(history, batch, NULL, NULL);
}

/* The latest to come stays, so that no number is given twice. */
static void archive(gint64 before_ms, const char *serial)
{
    GError *error = NULL;
    for (size_t which = 0; which < DATABASES; which++)
        REQUIRE(database_run(databases[which],
                             "DELETE FROM runs WHERE (started_ms < ? OR (serial = ? AND verdict = 'pass')) AND number "
                             "< (SELECT max(number) FROM runs)",
                             SQL_VALUES(sql_integer(before_ms), sql_text(serial)), &error));
    for (guint i = history->len - 1; i-- > 0;) {
        const RecordHead *head = &((const Record *)history->pdata[i])->head;
        if (head->started_ms < before_ms || (g_str_equal(head->unit.serial, serial) && head->verdict == VERDICT_PASS))
            g_ptr_array_remove_index(history, i);
    }
}

#define seldom(value) (below(6) ? 0 : (value))

static RunFilter random_filter(void)
{
    RunFilter filter = {
        .serial = seldom(pick("K1", "KÜ", "K", "X")),
        .suffix = below(3) ? pick("flm2", "ZMA3") : NULL,
        .plan = seldom(pick("line", "full")),
        .station = below(3) ? NULL : pick("A", "B"),
        .work_order = seldom(pick("1", "")),
        .verdict = seldom(pick("pass", "fail", "error", "running")),
        .purpose = seldom(pick("audit", "gauge")),
        .instrument = seldom(pick("M1", "M2")),
        .failed = seldom(pick("a", "b")),
        .lot_year = seldom(2018),
        .from_ms = below(2) ? 0 : MORNING_MS + below(HOURS) * HOUR_MS / 2,
        .to_ms = below(2) ? 0 : MORNING_MS + (HOURS + below(HOURS)) * HOUR_MS / 2,
        .with_simulated = below(2),
    };
    filter.lot_month = filter.lot_year ? below(3) : 0;
    return filter;
}

static bool are_alike(json_t *one, json_t *other)
{
    if (json_is_real(one) && json_is_real(other))
        return fabs(json_real_value(one) - json_real_value(other)) <= 1e-11 * (1 + fabs(json_real_value(one)));
    if (!one || !other || json_typeof(one) != json_typeof(other) || json_array_size(one) != json_array_size(other) ||
        json_object_size(one) != json_object_size(other))
        return false;
    for (size_t i = 0; i < json_array_size(one); i++)
        if (!are_alike(json_array_get(one, i), json_array_get(other, i)))
            return false;
    for (void *at = json_object_iter(one); at; at = json_object_iter_next(one, at))
        if (!are_alike(json_object_iter_value(at), json_object_get(other, json_object_iter_key(at))))
            return false;
    return json_is_array(one) || json_is_object(one) || json_equal(one, other);
}

static json_t *all_pages(Database *database, const RunFilter *filter)
{
    json_t *ids = json_array();
    const char *cursor = NULL;
    do {
        GError *error = NULL;
        g_autoptr(json_t) page = quality_list_runs(database, filter, cursor, 17, &error);
        REQUIRE(page);
        for (size_t i = 0; i < json_array_size(json_at(page, "runs")); i++)
            json_array_append(ids, json_at(json_array_get(json_at(page, "runs"), i), "id"));
        cursor = json_is_null(json_at(page, "next")) ? NULL : text("%s", string_at(page, "next"));
    } while (cursor);
    return ids;
}

static json_t *ask_all(Database *database, const RunFilter *filter, Grouping by, Attempts attempts)
{
    g_autoptr(GTimeZone) zone = g_time_zone_new_offset(9 * 3600);
    return json_pack("{so so so so so? so? so so}", "runs", all_pages(database, filter), "yield",
                     quality_yield(database, filter, by, zone, NULL), "pareto", quality_pareto(database, filter, NULL),
                     "table", quality_measurements(database, filter, attempts, NULL), "capability",
                     quality_capability(database, filter, "b", attempts, NULL), "control",
                     quality_control(database, filter, "a", attempts, NULL), "recall",
                     quality_recall(database, filter, NULL, 20, NULL), "filters",
                     quality_filter_values(database, filter->with_simulated, NULL));
}

static void read_id(const Row *row, void *ids)
{
    json_array_append_new(ids, json_string(column_text(row, 0)));
}

static json_t *matching_ids(const RunFilter *filter)
{
    json_t *ids = keep_json(json_array());
    g_autoptr(Query) query = query_new("SELECT id FROM runs WHERE");
    query_add_filter(query, filter);
    query_add(query, "ORDER BY order_ms DESC, number DESC", NULL);
    cr_assert(query_each(databases[PLAIN], query, read_id, ids, NULL));
    return ids;
}

static const Record *record_with_id(const json_t *id)
{
    for (guint i = 0;; i++)
        if (g_str_equal(((const Record *)history->pdata[i])->head.id, json_string_value(id)))
            return history->pdata[i];
}

/* The first and the latest of the unit's attempts, by docs/quality.md. */
static void find_attempts(const RecordHead *run, bool with_simulated, const RecordHead **first,
                          const RecordHead **latest)
{
    *first = *latest = NULL;
    for (guint i = 0; i < history->len; i++) {
        const RecordHead *other = &((const Record *)history->pdata[i])->head;
        if (!g_str_equal(other->unit.serial, run->unit.serial) || !g_str_equal(other->unit.suffix, run->unit.suffix) ||
            !g_str_equal(other->purpose, run->purpose) || (other->simulated && !with_simulated) ||
            (other->verdict != VERDICT_PASS && other->verdict != VERDICT_FAIL) ||
            (!g_str_equal(run->purpose, "production") && g_strcmp0(other->plan, run->plan) != 0))
            continue;
        gint64 place = other->order_ms + other->attempt;
        *first = !*first || place < (*first)->order_ms + (*first)->attempt ? other : *first;
        *latest = !*latest || place >= (*latest)->order_ms + (*latest)->attempt ? other : *latest;
    }
}

static void expect_figure(const json_t *answers, const char *path, double expected)
{
    if (fabs(number_at(answers, path) - expected) > 1e-9)
        cr_assert_fail("%s is %g, not %g", path, number_at(answers, path), expected);
}

static void expect_units_that_failed(const json_t *answers, const json_t *ids, const char *name)
{
    g_autoptr(GHashTable) units = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t i = 0; i < json_array_size(ids); i++) {
        const Record *record = record_with_id(json_array_get(ids, i));
        const Measurement *last_try = record_find(record, name);
        if (record->head.verdict == VERDICT_FAIL && last_try && last_try->outcome == OUTCOME_FAIL)
            g_hash_table_add(units, text("%s %s", record->head.unit.suffix, record->head.unit.serial));
    }
    const json_t *bars = json_at(answers, "pareto/failures");
    double counted = 0;
    for (size_t i = 0; i < json_array_size(bars); i++)
        if (g_str_equal(json_string_value(json_at(json_array_get(bars, i), "name")), name))
            counted = number_at(json_array_get(bars, i), "units");
    cr_assert_eq(counted, g_hash_table_size(units), "%g units failed %s, not %u", counted, name,
                 g_hash_table_size(units));
}

static void expect_the_definitions(const json_t *answers, RunFilter filter, Attempts attempts)
{
    cr_assert(json_equal(json_at(answers, "runs"), matching_ids(&filter)));
    filter.purpose = filter.purpose ? filter.purpose : "production";
    const json_t *ids = matching_ids(&filter);
    g_autoptr(GArray) cycles_s = g_array_new(FALSE, FALSE, sizeof(double));
    int units = 0, first_passed = 0, final_passed = 0, failed_runs = 0, n = 0;
    double sum = 0, ranges = 0, previous = 0;
    for (size_t i = 0; i < json_array_size(ids); i++) {
        const Record *record = record_with_id(json_array_get(ids, i));
        const RecordHead *head = &record->head, *first = NULL, *latest = NULL;
        if (head->verdict != VERDICT_PASS && head->verdict != VERDICT_FAIL)
            continue;
        find_attempts(head, filter.with_simulated, &first, &latest);
        units += first == head;
        first_passed += first == head && head->verdict == VERDICT_PASS;
        final_passed += first == head && latest->verdict == VERDICT_PASS;
        failed_runs += head->verdict == VERDICT_FAIL;
        if (head->finished_ms >= head->started_ms)
            g_array_append_vals(cycles_s, &(double){(double)(head->finished_ms - head->started_ms) / 1000}, 1);
        const Measurement *b = record_find(record, "b");
        if (!b || isnan(b->value) || b->outcome >= OUTCOME_WAIVED ||
            (attempts != ATTEMPTS_ALL && head != (attempts == ATTEMPTS_FIRST ? first : latest)))
            continue;
        ranges += n++ ? fabs(b->value - previous) : 0;
        sum += previous = b->value;
    }
    expect_figure(answers, "yield/units", units);
    expect_figure(answers, "yield/first_passed", first_passed);
    expect_figure(answers, "yield/final_passed", final_passed);
    expect_figure(answers, "pareto/failed_runs", failed_runs);
    expect_units_that_failed(answers, ids, "b");
    g_array_sort(cycles_s, compare_reals);
    if (cycles_s->len)
        expect_figure(answers, "yield/cycle_time/median_s",
                      (g_array_index(cycles_s, double, (cycles_s->len - 1) / 2) +
                       g_array_index(cycles_s, double, cycles_s->len / 2)) /
                          2);
    if (filter.suffix && n > 1) {
        expect_figure(answers, "capability/mean", sum / n);
        expect_figure(answers, "capability/sigma_within", ranges / (n - 1) / 1.128);
    }
}

static void compare(RunFilter filter, Attempts attempts)
{
    Grouping by = (Grouping)below(BY_STATION + 1);
    g_autoptr(json_t) plain = ask_all(databases[PLAIN], &filter, by, attempts);
    cr_assert_not_null(plain);
    expect_the_definitions(plain, filter, attempts);
    for (size_t which = SUMMED; which < in_use; which++) {
        g_autoptr(json_t) summed = ask_all(databases[which], &filter, by, attempts);
        for (void *at = json_object_iter(plain); at; at = json_object_iter_next(plain, at)) {
            json_t *got = json_object_get(summed, json_object_iter_key(at));
            if (!are_alike(json_object_iter_value(at), got))
                cr_assert_fail("%s in %s\n  is      %s\n  and not %s", json_object_iter_key(at),
                               database_name(databases[which]), json_dumps(got, JSON_ENCODE_ANY),
                               json_dumps(json_object_iter_value(at), JSON_ENCODE_ANY));
        }
    }
}

static void compare_some(void)
{
    compare((RunFilter){.with_simulated = below(2)}, below(2) ? ATTEMPTS_FIRST : ATTEMPTS_LATEST);
    compare(random_filter(), (Attempts)below(3));
    compare(random_filter(), (Attempts)below(3));
}

static void refresh(void)
{
    GError *error = NULL;
    for (size_t which = SUMMED; which < in_use; which++)
        REQUIRE(summary_refresh(databases[which], BLOCK_RUNS, &error));
}

static gint64 count_blocks(int which, const char *condition)
{
    gint64 count = 0;
    cr_assert(database_integer(databases[which], text("SELECT count(*) FROM summary_blocks WHERE %s", condition), NULL,
                               &count, NULL));
    return count;
}

static void open_databases(void)
{
    chance = keep(g_rand_new_with_seed(1), (GDestroyNotify)g_rand_free);
    history = keep(g_ptr_array_new(), (GDestroyNotify)g_ptr_array_unref);
    in_use = DATABASES;
    for (int which = PLAIN; which <= SUMMED; which++) {
        databases[which] = open_database(text("%d.db", which));
        const char *const ready[] = {"PRAGMA foreign_keys = OFF", "PRAGMA synchronous = OFF",
                                     "DROP TRIGGER runs_delete"};
        for (size_t i = 0; i < G_N_ELEMENTS(ready); i++)
            cr_assert(database_run(databases[which], ready[i], NULL, NULL));
    }
    const char *url = postgres_url(postgres_start());
    databases[PLANT] = keep(plant_open(url, NULL, NULL), (GDestroyNotify)database_close);
    postgres_ask(url, "DROP TRIGGER unchanging ON runs");
}

Test(summary, equals_the_plain_query_whatever_comes_and_goes)
{
    open_databases();
    add_records(150);
    refresh();
    cr_assert_gt(count_blocks(SUMMED, "changes = summed"), 15);
    cr_assert_eq(count_blocks(SUMMED, "changes <> summed") + count_blocks(PLANT, "changes <> summed"), 0);
    /* Few at a time, so that most blocks stay fresh and one that should not is seen. */
    for (int round = 0, rounds = is_long_run() ? 60 : 8; round < rounds; round++) {
        add_records(1 + below(4));
        if (round % 3 == 2)
            archive(round % 30 == 5 ? MORNING_MS + HOURS / 6 * HOUR_MS : 0, text("K%d", below(25)));
        compare_some();
        refresh();
    }
    compare((RunFilter){.with_simulated = true}, ATTEMPTS_FIRST);

    /* Only a station has runs that are still going on, and they gain instruments as they go. */
    in_use = PLANT;
    Record *record = random_record();
    record->head.verdict = VERDICT_RUNNING;
    g_ptr_array_add(history, record);
    gint64 run = 0;
    for (int which = PLAIN; which <= SUMMED; which++)
        cr_assert(rows_begin_run(databases[which], &record->head, NULL, "claim", &run, NULL));
    refresh();
    record_add_instrument(record, (InstrumentUsed){"io", .serial = "late"});
    for (int which = PLAIN; which <= SUMMED; which++)
        cr_assert(rows_add_part(databases[which], run, PART_INSTRUMENTS, record->parts[PART_INSTRUMENTS], 0, NULL));
    compare((RunFilter){.instrument = "late", .with_simulated = true}, ATTEMPTS_ALL);
}

Test(summary, an_upgrade_builds_them_and_damage_is_an_error)
{
    extern const char *const MIGRATIONS[];
    sqlite3 *old = open_raw("old.db");
    int version = 0;
    run_sql(old, "PRAGMA synchronous = OFF");
    for (; !strstr(MIGRATIONS[version], "summary_blocks"); version++)
        run_sql(old, MIGRATIONS[version]);
    run_sql(old, text("PRAGMA application_id = 0x4C434D53; PRAGMA user_version = %d;"
                      "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1100) "
                      "INSERT INTO runs (id, station, simulated, purpose, serial, suffix, started_ms, finished_ms, "
                      "order_ms, verdict) "
                      "SELECT i, 'A', 0, 'production', 'S' || (i %% 1000), 'FLM2', i, 2 * i, i, iif(i <= 100, 'fail', "
                      "'pass') FROM n",
                      version));
    database_set_upgrade_hook(summary_refresh_all);
    Database *database = open_database("old.db");
    cr_expect_str_eq(ask_sql(old, "SELECT changes - summed FROM summary_blocks"), "0 0 0");
    g_autoptr(GTimeZone) zone = g_time_zone_new_utc();
    const json_t *yield = keep_json(quality_yield(database, &(RunFilter){0}, BY_DAY, zone, NULL));
    expect_figure(yield, "first_pass", 0.9);
    expect_figure(yield, "final", 1);
    expect_figure(yield, "cycle_time/p95_s", 1.04505);
    /* Too many serials begin so for their index. */
    cr_expect_str_eq(
        string_at(keep_json(quality_list_runs(database, &(RunFilter){.serial = "S", .verdict = "fail"}, NULL, 2, NULL)),
                  "runs/1/id"),
        "99");

    run_sql(old, "UPDATE summary_parts SET packed = substr(packed, 1, 100) WHERE length(packed) > 100");
    g_autoptr(GError) error = NULL;
    cr_assert_null(quality_yield(database, &(RunFilter){0}, BY_DAY, zone, &error));
    run_sql(old, strstr(error->message, "UPDATE"));
    cr_expect(json_equal(keep_json(quality_yield(database, &(RunFilter){0}, BY_DAY, zone, NULL)), yield));
}

Test(summary, packing_loses_nothing)
{
    for (guint bits = 0; bits < 64; bits++) {
        gint64 values[19];
        for (guint i = 0; i < G_N_ELEMENTS(values); i++)
            values[i] = (gint64)((i * 0x9E3779B97F4A7C15U >> 1) >> (63 - bits)) - 7;
        g_autoptr(GByteArray) bytes = g_byte_array_new();
        pack_integers(bytes, values, G_N_ELEMENTS(values));
        PackedList list;
        cr_assert(packed_next(&(Packed){bytes->data, bytes->len}, &list) && (list.bits == bits || bits > 56));
        cr_expect_arr_eq(keep(unpack_integers(&list), g_free), values, sizeof values);
    }
    const gint64 integers[][3] = {
        {5, 5, 5}, {-1, 0, 1}, {0, 1, (gint64)1 << 55}, {0, 1, (gint64)1 << 56}, {G_MININT64, 0, G_MAXINT64}};
    const double reals[][3] = {
        {351.2, -0.001, 7}, {1.0 / 3, 1e300, 5e-324}, {0.1 + 0.2, 0.3, 1}, {1e15, 0.5, 1e-15}, {0}};
    for (size_t i = 0; i < G_N_ELEMENTS(integers); i++) {
        g_autoptr(GByteArray) bytes = g_byte_array_new();
        pack_integers(bytes, integers[i], 3);
        pack_reals(bytes, reals[i], 3);
        Packed packed = {bytes->data, bytes->len};
        PackedList list;
        cr_assert(packed_next(&packed, &list));
        cr_expect_arr_eq(keep(unpack_integers(&list), g_free), integers[i], sizeof integers[i]);
        cr_expect_not(packed_next(&(Packed){packed.bytes, packed.size - 1}, &list));
        cr_assert(packed_next(&packed, &list));
        cr_expect_arr_eq(keep(unpack_reals(&list), g_free), reals[i], sizeof reals[i]);
    }
}
