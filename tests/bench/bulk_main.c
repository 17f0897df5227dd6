/* The parts of bulk.sh that a shell cannot do. */
#include "common/clock.h"
#include "common/order.h"
#include "db/sql/database.h"
#include "tests/bench/bulk.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define FIRST_RUN_MS 1767225600000 /* 2026 */
#define RUN_EVERY_MS 30000
#define SPREAD 0.01

static void require(sqlite3 *database, bool holds)
{
    if (holds)
        return;
    fprintf(stderr, "bench_bulk: %s\n", sqlite3_errmsg(database));
    exit(1);
}

sqlite3 *bulk_open(const char *path)
{
    sqlite3 *database = NULL;
    int result = sqlite3_open_v2(path, &database, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL);
    require(database, result == SQLITE_OK);
    return database;
}

void bulk_run(sqlite3 *database, const char *sql)
{
    require(database, sqlite3_exec(database, sql, NULL, NULL, NULL) == SQLITE_OK);
}

sqlite3_stmt *bulk_prepare(sqlite3 *database, const char *sql)
{
    sqlite3_stmt *statement = NULL;
    require(database, sqlite3_prepare_v2(database, sql, -1, &statement, NULL) == SQLITE_OK);
    return statement;
}

bool bulk_step(sqlite3_stmt *statement)
{
    if (sqlite3_step(statement) == SQLITE_ROW)
        return true;
    require(sqlite3_db_handle(statement), sqlite3_reset(statement) == SQLITE_OK);
    return false;
}

static void set_text(json_t *object, const char *name, char *text)
{
    json_object_set_new(object, name, json_string(text));
    g_free(text);
}

/* A reading moves within 1 %, and keeps its number of decimals: the summaries must not get away with repeats. */
static void vary(json_t *reading, GRand *random)
{
    double value = json_real_value(reading);
    double scale = 1;
    while (scale < 1e15 && fabs(value * scale - round(value * scale)) > 1e-6)
        scale *= 10;
    json_real_set(reading, round(value * g_rand_double_range(random, 1 - SPREAD, 1 + SPREAD) * scale) / scale);
}

/* Prints `count` records after those on standard input, each of another unit. */
static void multiply(int count)
{
    g_autoptr(json_t) models = json_array();
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    while (json_array_append_new(models, json_loadf(stdin, JSON_DISABLE_EOF_CHECK, NULL)) == 0)
        continue;
    g_assert(json_array_size(models) > 0);
    for (gint64 i = 0; i < count; i++) {
        json_t *model = json_array_get(models, (size_t)i % json_array_size(models));
        g_autoptr(json_t) record = json_deep_copy(model);
        json_object_del(json_object_get(model, "recipe"), "document");
        json_object_del(record, "ordered_at");
        json_object_del(record, "waveforms");
        json_t *unit = json_object_get(record, "unit");
        set_text(record, "id", g_uuid_string_random());
        set_text(record, "started_at", clock_format(FIRST_RUN_MS + i * RUN_EVERY_MS));
        set_text(record, "finished_at", clock_format(FIRST_RUN_MS + (i + 1) * RUN_EVERY_MS));
        set_text(unit, "serial", g_strdup_printf("%.6s%07d", json_text(unit, "serial"), (int)i));
        json_object_set(unit, "scanned", json_object_get(unit, "serial"));
        const json_t *measurements = json_object_get(record, "measurements");
        for (size_t m = 0; m < json_array_size(measurements); m++)
            vary(json_object_get(json_array_get(measurements, m), "value"), random);
        g_autofree char *line = json_dumps(record, JSON_STYLE | JSON_COMPACT);
        puts(line);
    }
}

/* Runs a command, and writes its seconds, processor seconds and peak KiB to a file. */
static int time_command(const char *path, char **command)
{
    double began_s = clock_now_s();
    pid_t child = fork();
    if (child == 0) {
        execvp(command[0], command);
        _exit(127);
    }
    int status = 0;
    struct rusage used;
    if (child < 0 || wait4(child, &status, 0, &used) != child || status != 0)
        return 1;
    g_autofree char *figures = g_strdup_printf("%f %f %ld\n", clock_now_s() - began_s,
                                               (double)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
                                                   (double)(used.ru_utime.tv_usec + used.ru_stime.tv_usec) / 1e6,
                                               used.ru_maxrss);
    return !g_file_set_contents(path, figures, -1, NULL);
}

static int poll_lock(G_GNUC_UNUSED void *data, G_GNUC_UNUSED int tries)
{
    g_usleep(DATABASE_LOCK_POLL_US);
    return true;
}

/* Asks for the write lock as a station does, for as long as standard input is silent. Prints the waits that it had. */
static void write_beside(sqlite3 *database)
{
    g_autoptr(GArray) waits_ms = g_array_new(FALSE, FALSE, sizeof(double));
    sqlite3_busy_handler(database, poll_lock, NULL);
    while (g_poll(&(GPollFD){STDIN_FILENO, G_IO_IN, 0}, 1, g_random_int_range(5, 50)) == 0) {
        double began_s = clock_now_s();
        bulk_run(database, "BEGIN IMMEDIATE; COMMIT");
        double wait_ms = (clock_now_s() - began_s) * 1000;
        if (wait_ms * 1000 >= DATABASE_LOCK_POLL_US)
            g_array_append_val(waits_ms, wait_ms);
    }
    g_array_sort(waits_ms, compare_reals);
    if (waits_ms->len)
        printf(
            "Another writer found the database taken %u times, and waited %.0f ms in the median and %.0f ms at most\n",
            waits_ms->len, g_array_index(waits_ms, double, waits_ms->len / 2),
            g_array_index(waits_ms, double, waits_ms->len - 1));
    while (getchar() != EOF)
        continue;
}

/* Prints the number of runs, and the bytes in the pages of the records and of the summaries. */
static void print_pages(sqlite3 *database)
{
    sqlite3_stmt *sums = bulk_prepare(
        database, "SELECT (SELECT count(*) FROM runs), total(pgsize) FILTER (WHERE tbl_name NOT GLOB 'summary*'), "
                  "total(pgsize) FILTER (WHERE tbl_name GLOB 'summary*') FROM dbstat JOIN sqlite_schema USING (name) "
                  "WHERE tbl_name NOT IN ('traffic_setups', 'recordings', 'reels', 'waveforms')");
    while (bulk_step(sums))
        for (int i = 0; i < sqlite3_column_count(sums); i++)
            printf("%lld%c", sqlite3_column_int64(sums, i), i + 1 < sqlite3_column_count(sums) ? ' ' : '\n');
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(sqlite3 *database);
    } ON_A_DATABASE[] = {
        {"import", bulk_import_floor}, {"export", bulk_export_floor}, {"beside", write_beside}, {"pages", print_pages}};
    if (argc > 3 && g_str_equal(argv[1], "time"))
        return time_command(argv[2], argv + 3);
    if (argc == 3 && g_str_equal(argv[1], "multiply")) {
        multiply((int)g_ascii_strtoll(argv[2], NULL, 10));
        return 0;
    }
    for (size_t i = 0; argc == 3 && i < G_N_ELEMENTS(ON_A_DATABASE); i++)
        if (g_str_equal(argv[1], ON_A_DATABASE[i].name)) {
            ON_A_DATABASE[i].run(bulk_open(argv[2]));
            return 0;
        }
    fputs("usage: bench_bulk import|export|beside|pages DATABASE, multiply COUNT, or time FILE COMMAND...\n", stderr);
    return 2;
}
