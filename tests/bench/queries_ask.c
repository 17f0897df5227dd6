/* Reading. Each figure is what a request costs but for HTTP: taking a connection, the answer, and its text. */
#include "common/clock.h"
#include "common/order.h"
#include "db/quality/quality.h"
#include "db/runs/history.h"
#include "db/sql/pool.h"
#include "tests/bench/queries.h"

#define QUICK_TRIES 200
#define SLOW_TRIES 7
#define MEASUREMENT "luminance.white"

typedef json_t *(*Question)(Database *database, const RunFilter *filter);

static gint64 runs;

static char *random_serial(Database *database)
{
    char *serial = NULL;
    must(database_text(
        database, "SELECT serial FROM runs WHERE number <= ? AND purpose = 'production' ORDER BY number DESC LIMIT 1",
        SQL_VALUES(sql_integer(g_random_int_range(0, (gint32)runs) + 1)), &serial, &trouble));
    return serial;
}

static json_t *one_row(Database *database, G_GNUC_UNUSED const RunFilter *filter)
{
    g_autofree char *serial = random_serial(database);
    return json_string(serial);
}

static json_t *million_values(Database *database, G_GNUC_UNUSED const RunFilter *filter)
{
    gint64 sum = 0;
    must(database_integer(database, "SELECT sum(value) FROM (SELECT value FROM measurements LIMIT 1000000) few", NULL,
                          &sum, &trouble));
    return json_integer(sum);
}

static json_t *unit(Database *database, G_GNUC_UNUSED const RunFilter *filter)
{
    g_autofree char *serial = random_serial(database);
    g_autoptr(GPtrArray) records = history_unit(database, serial, &trouble);
    return records ? history_unit_to_json(serial, records) : NULL;
}

static json_t *page(Database *database, const RunFilter *filter)
{
    return quality_list_runs(database, filter, NULL, 50, &trouble);
}

static json_t *deep_page(Database *database, const RunFilter *filter)
{
    g_autofree char *cursor = g_strdup_printf("%.0f_0", START_MS + g_random_double() * (double)YEAR_MS);
    return quality_list_runs(database, filter, cursor, 50, &trouble);
}

static json_t *yield_by(Database *database, const RunFilter *filter, Grouping by)
{
    g_autoptr(GTimeZone) zone = g_time_zone_new_offset(9 * 3600);
    return quality_yield(database, filter, by, zone, &trouble);
}

static json_t *daily_yield(Database *database, const RunFilter *filter)
{
    return yield_by(database, filter, BY_DAY);
}

static json_t *station_yield(Database *database, const RunFilter *filter)
{
    return yield_by(database, filter, BY_STATION);
}

static json_t *pareto(Database *database, const RunFilter *filter)
{
    return quality_pareto(database, filter, &trouble);
}

static json_t *capability(Database *database, const RunFilter *filter)
{
    return quality_capability(database, filter, MEASUREMENT, ATTEMPTS_FIRST, &trouble);
}

static json_t *control(Database *database, const RunFilter *filter)
{
    return quality_control(database, filter, MEASUREMENT, ATTEMPTS_FIRST, &trouble);
}

static json_t *table(Database *database, const RunFilter *filter)
{
    return quality_measurements(database, filter, ATTEMPTS_FIRST, &trouble);
}

static json_t *filter_values(Database *database, G_GNUC_UNUSED const RunFilter *filter)
{
    return quality_filter_values(database, false, &trouble);
}

static json_t *recall(Database *database, const RunFilter *filter)
{
    return quality_recall(database, filter, NULL, 50, &trouble);
}

typedef struct {
    const char *title;
    Question ask;
    RunFilter filter;
} Case;

/* The first case is the floor. */
static void measure(DatabasePool *pool, const Case *cases, size_t tries, const char *worst)
{
    printf("\n%-46s %8s %8s %9s %10s %8s\n", "in ms", "median", worst, "to floor", "processor", worst);
    double floor_ms = 0;
    for (; cases->title; cases++) {
        double wall_ms[QUICK_TRIES];
        double processor_ms[QUICK_TRIES];
        for (size_t i = 0; i < tries; i++) {
            double began_s = clock_now_s();
            double began_processor_s = processor_s();
            Database *database = pool_open(pool, &trouble);
            must(database);
            json_t *answer = cases->ask(database, &cases->filter);
            must(answer);
            free(json_dumps(answer, JSON_STYLE | JSON_COMPACT | JSON_ENCODE_ANY));
            json_decref(answer);
            database_close(database);
            wall_ms[i] = (clock_now_s() - began_s) * 1000;
            processor_ms[i] = (processor_s() - began_processor_s) * 1000;
        }
        qsort(wall_ms, tries, sizeof *wall_ms, compare_reals);
        qsort(processor_ms, tries, sizeof *processor_ms, compare_reals);
        floor_ms = floor_ms > 0 ? floor_ms : wall_ms[tries / 2];
        size_t high = (tries * 99 + 99) / 100 - 1;
        printf("%-46s %8.1f %8.1f %9.1f %10.1f %8.1f\n", cases->title, wall_ms[tries / 2], wall_ms[high],
               wall_ms[tries / 2] / floor_ms, processor_ms[tries / 2], processor_ms[high]);
    }
}

void measure_queries(const char *location)
{
    /* As a service does, which keeps the file's log open. */
    g_autoptr(Database) held = must_open(location);
    must(database_integer(held, "SELECT max(number) FROM runs", NULL, &runs, &trouble));
    g_autofree char *serial = random_serial(held);
    const gint64 from_ms = START_MS + YEAR_MS / 7;
    const gint64 to_ms = START_MS + YEAR_MS / 9 * 8;
    const RunFilter all = {0};
    const RunFilter suffix = {.suffix = "FLM2"};
    const RunFilter narrow = {.suffix = "FLM2", .station = "line-07", .from_ms = from_ms, .to_ms = to_ms};
    const Case quick[] = {
        {"floor: take a connection and read one row", one_row, all},
        {"a unit's history", unit, all},
        {"a page of 50 runs", page, all},
        {"  from a random cursor", deep_page, all},
        {"  by suffix, station and dates", page, narrow},
        {"  of an early day", page, {.from_ms = from_ms, .to_ms = from_ms + YEAR_MS / 365}},
        {"  of an early lot", page, {.lot_year = 2026, .lot_month = 2}},
        {"  of an early work order", page, {.work_order = "WO-00003"}},
        {"  of one serial", page, {.serial = serial}},
        {"  of the beginning of early serials", page, {.serial = "7500000"}},
        {"  of one instrument", page, {.instrument = "line-07-meter"}},
        {"  that failed one measurement", page, {.failed = MEASUREMENT}},
        {"  of one station's errors", page, {.station = "line-07", .verdict = "error"}},
        {"  of a plan that no run has", page, {.plan = "none"}},
        {"  of a station and another's meter: none", page, {.station = "line-07", .instrument = "line-08-meter"}},
        {0},
    };
    const Case slow[] = {
        {"floor: sum a million clustered values", million_values, all},
        {"yield by day, of all runs", daily_yield, all},
        {"  by station", station_yield, all},
        {"  of one suffix and station, any dates", daily_yield, narrow},
        {"Pareto, of all runs", pareto, all},
        {"  of one suffix and station, any dates", pareto, narrow},
        {"capability, of one suffix", capability, suffix},
        {"  and one station, any dates", capability, narrow},
        {"control chart, of one suffix", control, suffix},
        {"  and one station, any dates", control, narrow},
        {"the table of all measurements", table, all},
        {"  of one suffix and station, any dates", table, narrow},
        {"the filters' values", filter_values, all},
        {"recall of one meter", recall, {.instrument = "line-07-meter"}},
        {0},
    };
    DatabasePool *pool = pool_new(location);
    measure(pool, quick, QUICK_TRIES, "p99");
    measure(pool, slow, SLOW_TRIES, "worst");
    pool_free(pool);
}
