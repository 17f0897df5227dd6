/* The queue with PostgreSQL at its far end, and a plant in which everything gets killed. */
#include "common/json.h"
#include "tests/support/postgres.h"
#include "tests/system/fleet.h"
#include "tests/system/mes.h"

#include <fcntl.h>
#include <signal.h>
#include <sqlite3.h>
#include <sys/file.h>
#include <unistd.h>

TestSuite(uplink_plant, .fini = test_cleanup);

static const char *plant_url(const Postgres *postgres)
{
    write_scratch("password", postgres_password(postgres));
    return replaced(postgres_url(postgres), text(":%s@", postgres_password(postgres)), "@");
}

/* A station holds this lock while it delivers. */
static void await_round(const char *lock_name)
{
    int lock = open(scratch(lock_name), O_RDONLY | O_CLOEXEC);
    cr_assert_geq(lock, 0);
    for (gint64 since = g_get_monotonic_time(); flock(lock, LOCK_EX | LOCK_NB) == 0; be_patient(since, lock_name))
        flock(lock, LOCK_UN);
    close(lock);
}

Test(uplink_plant, a_wrong_password_parks_nothing_a_clash_parks_one_and_a_frozen_server_holds_up_no_stop)
{
    Postgres *postgres = postgres_start();
    const char *url = postgres_url(postgres);
    Sim *sim = uplink_bench();
    set_uplink(sim, "destinations: {plant: {url: '%s', password_file: password, timeout: 1 h, " EAGER "}}",
               plant_url(postgres));
    write_scratch("password", "SESAME");
    Service *service = serve_bench(sim);
    import_runs("r1");
    cr_expect_eq(number_at(await_trouble(service, "plant", "password authentication failed"), "parked"), 0);
    plant_url(postgres);
    await_backlog(service, "plant", 0, 0);

    /* Another station's record has taken the id r2; r3 is there as it would be after a lost receipt. */
    import_runs_into("other.db", "r2 r3");
    const char *others = run_command("lcmstation export --db other.db").out;
    const char *clashing = write_scratch("others.jsonl", replaced(others, "unit-r2", "another"));
    const char *send = text("lcmstation uplink send --bench %s --db clash.db", sim->bench);
    const char *commands[] = {send, text("lcmstation import %s --db clash.db", clashing), send};
    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++)
        cr_assert_eq(run_command("%s", commands[i]).status, 0, "%s", commands[i]);
    import_runs("r2 r3 r4");
    await_backlog(service, "plant", 0, 1);
    expect_contains(string_at(http_json(service, "/api/v1/uplink/plant/parked"), "records/0/reason"), "other content");
    cr_expect_str_eq(postgres_ask(url, "SELECT id, serial FROM runs ORDER BY id"),
                     "r1 unit-r1, r2 another, r3 unit-r3, r4 unit-r4");

    postgres_signal(postgres, SIGSTOP);
    import_runs("r5");
    await_round("runs.db.uplink-plant");
    const char *log = service_stop(service).err;
    cr_expect(!strstr(log, "SESAME") && !strstr(log, postgres_password(postgres)), "%s", log);
    cr_expect_eq(number_at(stored_destination("plant"), "waiting"), 1);
}

#define MOST_STATIONS 20
#define LOOK_US_PER_STATION 10000

typedef struct {
    const char *name;
    Service service;
    sqlite3 *reader; /* or NULL */
} Station;

typedef struct {
    int station_count;
    int waves;
    int per_wave; /* records of each station that are made from the simulator's history */
    Station stations[MOST_STATIONS];
    Mes *mes;
    Postgres *postgres;
    char **history;
    GRand *random;
    int station_kills;
} Plant;

static int add_value(void *values, G_GNUC_UNUSED int count, char **row, G_GNUC_UNUSED char **names)
{
    g_string_append_printf(values, "%s%s", ((GString *)values)->len ? ", " : "", row[0]);
    return 0;
}

/* The first column, as postgres_ask() gives it. */
static const char *ask_station(Station *station, const char *sql)
{
    GString *values = g_string_new(NULL);
    if (!station->reader)
        sqlite3_open(scratch(text("%s.db", station->name)), &station->reader);
    sqlite3_busy_timeout(station->reader, 60000);
    cr_assert_eq(sqlite3_exec(station->reader, sql, add_value, values, NULL), SQLITE_OK, "%s",
                 sqlite3_errmsg(station->reader));
    return keep(g_string_free(values, FALSE), g_free);
}

static gint64 sum_over_stations(Plant *plant, const char *sql)
{
    gint64 sum = 0;
    for (int i = 0; i < plant->station_count; i++)
        sum += g_ascii_strtoll(ask_station(&plant->stations[i], sql), NULL, 10);
    return sum;
}

static void start_service(Station *station)
{
    station->service.process =
        process_start(text("%s serve --db %s.db --bench %s.yaml --bench-answers --listen 127.0.0.1:0",
                           plain_program("lcmstation"), station->name, station->name),
                      NULL);
}

static void build_station(const Plant *plant, Station *station, int number)
{
    *station = (Station){.name = text("st%02d", number)};
    Sim sim = {.bench = scratch(text("%s.yaml", station->name))};
    process_first_line(process_start(text("%s --bench %s --speed 1000", plain_program("lcmsim"), sim.bench), NULL));
    edit_bench(&sim, "[FLM2, ZMA3, SCA1, FJM1, SEF1]", "[ZMA3]");
    edit_bench(&sim, "\nstation: ", text("\nstation: %s # ", station->name));
    const char *settings = "simulated: true, imported: true, first_retry: 100 ms, longest_retry: 1 s";
    set_uplink(&sim, "destinations: {mes: {url: '%s', %s}, plant: {url: '%s', password_file: password, %s}}",
               plant->mes->url, settings, plant_url(plant->postgres), settings);
    start_service(station);
}

/* A batch of records for each station, and a real run, which a kill may cut short. */
static void produce(Plant *plant, int wave)
{
    Process *fillers[MOST_STATIONS];
    for (int i = 0; i < plant->station_count; i++) {
        Station *station = &plant->stations[i];
        station->service.url = process_first_line(station->service.process);
        g_autoptr(GString) lines = g_string_new(NULL);
        for (int j = 0; j < plant->per_wave; j++) {
            g_autoptr(json_t) run = json_loads(plant->history[j], 0, NULL);
            json_object_set_new(run, "id", json_sprintf("%s-%d-%d", station->name, wave, j));
            json_object_set_new(run, "station", json_string(station->name));
            g_autofree char *line = json_dumps(run, JSON_COMPACT);
            g_string_append_printf(lines, "%s\n", line);
        }
        const char *file = write_scratch(text("%s.jsonl", station->name), lines->str);
        fillers[i] =
            process_start(text("%s backfill %s --db %s.db", plain_program("lcmstation"), file, station->name), "");
    }
    for (int i = 0; i < plant->station_count; i++) {
        Result filled = process_wait(fillers[i]);
        cr_assert_eq(filled.status, 0, "%s", filled.err);
    }
    for (int i = 0; i < plant->station_count; i++) {
        int status = http_post(&plant->stations[i].service, "/api/v1/runs", "{\"label\": \"" ZMA3_LABEL "\"}").status;
        cr_assert(status == 202 || (status == 409 && wave > 0), "%d", status);
    }
}

static void kill_some_stations(Plant *plant)
{
    int first = g_rand_int_range(plant->random, 0, plant->station_count);
    for (int i = 0; i < plant->station_count / 4; i++) {
        Station *station = &plant->stations[(first + i) % plant->station_count];
        /* Left open, it would spare the next service the recovery of the log. */
        g_clear_pointer(&station->reader, sqlite3_close);
        process_signal(station->service.process, SIGKILL);
        cr_assert_eq(process_wait(station->service.process).status, 128 + SIGKILL);
        start_service(station);
        plant->station_kills++;
    }
}

/* Waits until a third of what is queued for that destination has gone, and returns how much is left. */
static gint64 await_progress(Plant *plant, const char *destination)
{
    const char *sql = text("SELECT count(*) FROM outbox WHERE destination = '%s'", destination);
    gint64 goal = sum_over_stations(plant, sql) * 2 / 3;
    for (gint64 since = g_get_monotonic_time();; be_patient(since, destination)) {
        g_usleep((gulong)plant->station_count * LOOK_US_PER_STATION);
        gint64 left = sum_over_stations(plant, sql);
        if (left <= goal)
            return left;
    }
}

/* Both receivers are down before and after, so that each kill finds deliveries under way. */
static void deliver_under_fire(Plant *plant)
{
    postgres_restart(plant->postgres);
    await_progress(plant, "plant");
    kill_some_stations(plant);
    gint64 left_for_plant = await_progress(plant, "plant");
    postgres_kill(plant->postgres);
    mes_listen(plant->mes);
    await_progress(plant, "mes");
    kill_some_stations(plant);
    gint64 left_for_mes = await_progress(plant, "mes");
    mes_kill(plant->mes);
    cr_log_info("killed with %ld left for PostgreSQL and %ld for the MES", left_for_plant, left_for_mes);
}

/* A record may come again, but only straight after itself. Returns the number of such repeats. */
static int expect_all_at_the_mes(const Station *station, const json_t *requests, const char *ids)
{
    g_autoptr(GHashTable) own = g_hash_table_new(g_str_hash, g_str_equal);
    g_auto(GStrv) each = g_strsplit(ids, ", ", -1);
    for (char **id = each; *id; id++)
        g_hash_table_add(own, *id);
    int repeats = 0;
    char **next = each;
    for (size_t i = 0; i < json_array_size(requests); i++) {
        const json_t *request = json_array_get(requests, i);
        const char *id = json_text(request, "id");
        if (!g_hash_table_contains(own, id))
            continue;
        bool is_next = g_strcmp0(*next, id) == 0;
        if (!g_str_equal(string_at(request, "key"), id) || !(is_next || (next > each && !g_strcmp0(next[-1], id))))
            cr_assert_fail("%s: %s came where %s was due", station->name, id, *next);
        next += is_next;
        repeats += !is_next;
    }
    cr_expect_null(*next, "%s never reached the MES", *next);
    return repeats;
}

static void expect_all_arrived(Plant *plant)
{
    const char *url = postgres_url(plant->postgres);
    const json_t *requests = mes_requests(plant->mes);
    gint64 repeats = 0;
    for (int i = 0; i < plant->station_count; i++) {
        Station *station = &plant->stations[i];
        const char *ids = ask_station(station, "SELECT id FROM seals JOIN runs ON number = run ORDER BY position");
        const char *stored =
            postgres_ask(url, text("SELECT id FROM runs WHERE station = '%s' ORDER BY number", station->name));
        cr_expect(g_str_equal(stored, ids), "%s has %.300s\nPostgreSQL has %.300s", station->name, ids, stored);
        repeats += expect_all_at_the_mes(station, requests, ids);
    }
    gint64 records = sum_over_stations(plant, "SELECT count(*) FROM runs");
    gint64 real = sum_over_stations(plant, "SELECT count(*) FROM runs WHERE NOT imported");
    gint64 measurements = sum_over_stations(plant, "SELECT count(*) FROM measurements");
    cr_expect_eq(records - real, (gint64)plant->station_count * plant->waves * plant->per_wave);
    cr_expect_eq((gint64)json_array_size(requests), records + repeats);
    cr_expect_str_eq(postgres_ask(url, "SELECT count(*), (SELECT count(*) FROM measurements) FROM runs"),
                     text("%ld %ld", records, measurements));
    cr_log_info("%ld records with %ld measurements; %ld from real runs, %ld of them cut short by a kill; %d kills of "
                "stations and %d of each receiver; %ld repeats at the MES",
                records, measurements, real,
                sum_over_stations(plant, "SELECT count(*) FROM runs WHERE NOT imported AND verdict = 'aborted'"),
                plant->station_kills, plant->waves, repeats);
}

Test(uplink_plant, each_record_arrives_in_order_though_stations_and_receivers_are_killed)
{
    /* Nothing here has a deadline, and on the test clock the queues would empty between two polls. */
    use_real_clock();
    Plant plant = {is_long_run() ? MOST_STATIONS : 4, is_long_run() ? 5 : 2, is_long_run() ? 100 : 60,
                   .random = keep(seeded_random(), (GDestroyNotify)g_rand_free)};
    plant.history = keep(g_strsplit(run_command("%s --history 1", plain_program("lcmsim")).out, "\n", -1),
                         (GDestroyNotify)g_strfreev);
    cr_assert_gt(g_strv_length(plant.history), (guint)plant.per_wave);
    plant.mes = mes_new("mes", NULL);
    mes_answer(plant.mes, "{'brief': true}");
    plant.postgres = postgres_start();
    postgres_kill(plant.postgres);
    for (int i = 0; i < plant.station_count; i++)
        build_station(&plant, &plant.stations[i], i);
    Service *first = &plant.stations[0].service;
    first->url = process_first_line(first->process);
    json_t *document = http_json(first, "/api/v1/openapi.json");
    for (int i = 0; i < plant.station_count; i++)
        plant.stations[i].service.document = document;

    for (int wave = 0; wave < plant.waves; wave++) {
        produce(&plant, wave);
        kill_some_stations(&plant);
        deliver_under_fire(&plant);
    }
    postgres_restart(plant.postgres);
    mes_listen(plant.mes);
    for (int i = 0; i < plant.station_count; i++) {
        const char *sql =
            "SELECT EXISTS (SELECT 1 FROM outbox) OR EXISTS (SELECT 1 FROM runs WHERE verdict = 'running')";
        for (gint64 since = g_get_monotonic_time(); g_str_equal(ask_station(&plant.stations[i], sql), "1");) {
            g_usleep(G_USEC_PER_SEC / 10);
            be_patient(since, "an empty queue");
        }
    }
    expect_all_arrived(&plant);
    for (int i = 0; i < plant.station_count; i++)
        sqlite3_close(plant.stations[i].reader);
}
