/* Kills at random moments, a thousand runs in one service, and the figures of docs/safety.md. */
#include "common/order.h"
#include "tests/system/fleet.h"
#include "tests/system/http.h"
#include "tests/system/lit.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>

#define KILLS 200
#define KILLS_IN_A_SHORT_RUN 3
/* A little longer than a line run takes at this speed, which spends about half of it measuring. */
#define KILL_SIM_FLAGS "--speed 20"
#define LATEST_KILL_S 4.5

TestSuite(soak, .fini = test_cleanup);

static double now_s(void)
{
    return (double)g_get_monotonic_time() / G_USEC_PER_SEC;
}

static const char *label_on(int fixture, int round)
{
    return text("%sH3%c%07d", fixture % 2 ? "720" : "750", 'A' + fixture, round);
}

static json_t *stored_runs(const char *label)
{
    Result result = run_command("%s trace %s --db runs.db --json", fleet_program("lcmstation"), label);
    return *result.out ? json_at(parse_json(result.out), "runs") : NULL;
}

typedef struct {
    int kills;
    int powered; /* at the moment of the kill */
    int closed;
    int shown;
} Kills;

typedef struct {
    Process *station;
    double kill_s;
    Result result;
} Victim;

static void kill_all(Kills *tally, const Sim *sim, Victim *victims, int count)
{
    for (int left = count; left > 0; g_usleep(1000))
        for (int i = 0; i < count; i++)
            if (now_s() >= victims[i].kill_s) {
                process_signal(victims[i].station, SIGKILL);
                tally->powered += !fleet_is_off(sim, i, NULL);
                victims[i].kill_s = INFINITY;
                left--;
            }
    for (int i = 0; i < count; i++) {
        victims[i].result = process_wait(victims[i].station);
        tally->kills += victims[i].result.status == 128 + SIGKILL;
    }
}

/* By each of the three commands in turn; every other time, the watchdogs have acted first. */
static void restart(const Sim *sim, int count, int round)
{
    const char *program = fleet_program("lcmstation");
    for (int i = 0; round % 2 && i < count; i++)
        fleet_await_off(sim, i);
    if (round % 3 == 0) {
        Result off = run_command("%s off --bench %s", program, sim->bench);
        cr_expect_eq(off.status, PASS, "%s", off.err);
    } else if (round % 3 == 1) {
        process_first_line(
            process_start(text("%s serve --bench %s --db runs.db --listen 127.0.0.1:0", program, sim->bench), ""));
    } else {
        Process *stations[FLEET_SIZE] = {0};
        for (int i = 0; i < count; i++)
            stations[i] = fleet_run(sim, i, label_on(i, round), "--db runs.db");
        for (int i = 0; i < count; i++)
            expect_verdict(station_wait(stations[i]), PASS, NULL);
    }
}

static void expect_accounted_for(Kills *tally, const Victim *victim, const char *label)
{
    const json_t *stored = json_array_get(stored_runs(label), 0);
    const json_t *shown = keep_json(json_loads(victim->result.out, 0, NULL));
    if (shown)
        cr_expect(json_equal(shown, stored), "%s: the record that was shown is not the stored one", label);
    if (strstr(victim->result.err, "connect"))
        cr_assert_not_null(stored, "%s reached the bench, and has no record", label);
    const char *verdict = stored ? string_at(stored, "verdict") : "pass";
    cr_expect(g_str_equal(verdict, "pass") || g_str_equal(verdict, "aborted"), "%s is %s", label, verdict);
    tally->closed += g_str_equal(verdict, "aborted");
    tally->shown += shown != NULL;
}

static void kill_round(Kills *tally, GRand *random, int count, int round)
{
    const Sim *sim = fleet_start(count, KILL_SIM_FLAGS);
    Victim victims[FLEET_SIZE] = {0};
    for (int i = 0; i < count; i++) {
        victims[i].station = fleet_run(sim, i, label_on(i, round), "--db runs.db");
        victims[i].kill_s = now_s() + g_rand_double_range(random, 0, LATEST_KILL_S);
    }
    kill_all(tally, sim, victims, count);
    restart(sim, count, round);
    for (int i = 0; i < count; i++) {
        cr_expect(fleet_is_off(sim, i, NULL), "fixture %s is left on", fixture_name(i));
        expect_accounted_for(tally, &victims[i], label_on(i, round));
    }
    sim_expect_no_violation(sim);
    Result verified = run_command("%s verify --db runs.db", fleet_program("lcmstation"));
    cr_expect_eq(verified.status, PASS, "%s%s", verified.out, verified.err);
    test_cleanup();
}

Test(soak, kills_at_random_moments_leave_a_safe_bench_and_a_sound_database)
{
    Kills tally = {0};
    g_autoptr(GRand) random = seeded_random();
    if (!is_long_run()) {
        kill_round(&tally, random, KILLS_IN_A_SHORT_RUN, 0);
        return;
    }
    for (int round = 0; tally.kills < KILLS; round++)
        kill_round(&tally, random, FLEET_SIZE, round);
    fprintf(stderr, "kills: %d, %d of them under power; %d runs closed as aborted; %d verdicts shown and kept\n",
            tally.kills, tally.powered, tally.closed, tally.shown);
}

/* SQLite's page cache grows with the database, which passes the cache's 2 MB after about 700 runs. */
#define SOAK_SETTLED_AFTER 800
#define SOAK_RUNS (SOAK_SETTLED_AFTER + 1000)
/* A kilobyte a run; its record alone is many times that. */
#define MOST_GROWTH_KB 1000

typedef struct {
    long resident_kb;
    long descriptors;
    long threads;
} Usage;

static long status_figure(const Process *process, const char *name)
{
    return strtol(strstr(read_file(text("/proc/%d/status", process_id(process))), name) + strlen(name), NULL, 10);
}

static Usage usage_of(const Process *process)
{
    return (Usage){status_figure(process, "VmRSS:"), process_count_entries(process, "fd"),
                   status_figure(process, "Threads:")};
}

static void soak_round(const Service *service, int round)
{
    const char *ids[FLEET_SIZE];
    for (int i = 0; i < FLEET_SIZE; i++) {
        Answer started =
            http_post(service, "/api/v1/runs",
                      text("{\"label\": \"%s\", \"fixture\": \"%s\"}", label_on(i, round), fixture_name(i)));
        cr_assert_eq(started.status, 202, "%s", started.body);
        ids[i] = string_at(started.json, "id");
    }
    for (int i = 0; i < FLEET_SIZE; i++) {
        const json_t *record = NULL;
        for (gint64 since = g_get_monotonic_time();; g_usleep(300000)) {
            record = http_json(service, "/api/v1/runs/%s", ids[i]);
            if (!g_str_equal(string_at(record, "verdict"), "running"))
                break;
            be_patient(since, "a verdict");
        }
        cr_expect_str_eq(string_at(record, "verdict"), "pass", "%s", json_string_value(json_at(record, "reason")));
    }
}

/* The last request's connection and the last run's threads take a moment to go. */
static Usage usage_at_rest(const Process *process)
{
    g_usleep(G_USEC_PER_SEC);
    return usage_of(process);
}

Test(soak, a_thousand_runs_in_one_service_leave_memory_and_descriptors_flat)
{
    require_long_run();
    const Sim *sim = fleet_start(FLEET_SIZE, "--speed 1000");
    g_setenv("LCM_STATION_BUILD", g_getenv("LCM_PLAIN_BUILD"), TRUE);
    /* Each thread's cache of freed blocks takes thousands of runs to fill, and would look like a leak. */
    g_setenv("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0", TRUE);
    Service *service = service_start(text("--bench %s --bench-answers", sim->bench));
    Usage settled = {0};
    Usage usage = {0};
    for (int runs = FLEET_SIZE; runs <= SOAK_RUNS; runs += FLEET_SIZE) {
        soak_round(service, runs);
        if (runs % 200 != 0)
            continue;
        usage = usage_at_rest(service->process);
        settled = runs == SOAK_SETTLED_AFTER ? usage : settled;
        fprintf(stderr, "soak, after %d runs: %ld kB resident, %ld descriptors, %ld threads\n", runs, usage.resident_kb,
                usage.descriptors, usage.threads);
    }
    cr_expect_leq(usage.descriptors, settled.descriptors);
    cr_expect_leq(usage.threads, settled.threads);
    cr_expect_lt(usage.resident_kb - settled.resident_kb, MOST_GROWTH_KB);
    service_stop(service);
    sim_expect_no_violation(sim);
    expect_contains(run_command("lcmstation verify --db runs.db").out, text("%d records intact", SOAK_RUNS));
}

static void report(const char *what, double *seconds, size_t count)
{
    qsort(seconds, count, sizeof *seconds, compare_reals);
    fprintf(stderr, "%s: median %.0f ms, longest %.0f ms, of %zu\n", what, seconds[count / 2] * 1e3,
            seconds[count - 1] * 1e3, count);
}

/* The time of a fixture's last entry of this event. */
static double last_at(const json_t *events, int fixture)
{
    const json_t *own = fleet_events(events, fixture);
    return number_at(json_array_get(own, json_array_size(own) - 1), "t");
}

static void time_reaction(const char *order, const char *logged_as, GRand *random)
{
    use_real_clock();
    const Sim *sim = fleet_start(FLEET_SIZE, "--panel FLM2 --noise 0");
    Process *stations[FLEET_SIZE];
    double seconds[FLEET_SIZE];
    write_lit_plans("FLM2");
    for (int i = 0; i < FLEET_SIZE; i++)
        stations[i] = fleet_run(sim, i, FLM2_LABEL, "--db runs.db --recipes recipes --plan test");
    for (int i = 0; i < FLEET_SIZE; i++)
        await_lit(stations[i]);
    for (int i = 0; i < FLEET_SIZE; i++) {
        g_usleep((gulong)g_rand_int_range(random, 0, 200000));
        sim_control(sim, text("%s/%s", fixture_name(i), order));
    }
    for (int i = 0; i < FLEET_SIZE; i++)
        expect_verdict(station_wait(stations[i]), STATION_ERROR, NULL);
    const json_t *causes = sim_events(sim, logged_as);
    const json_t *backlights = sim_events(sim, "backlight");
    for (int i = 0; i < FLEET_SIZE; i++)
        seconds[i] = last_at(backlights, i) - number_at(fleet_events(causes, i), "0/t");
    sim_expect_no_violation(sim);
    report(text("from \"%s\" to backlight off", order), seconds, FLEET_SIZE);
    test_cleanup();
}

Test(soak, the_guard_is_timed_at_the_instruments_real_latencies)
{
    require_long_run();
    g_autoptr(GRand) random = seeded_random();
    time_reaction("interlock open", "interlock", random);
    time_reaction("trip vlcd over-temperature", "trip", random);
    time_reaction("trip vbl over-temperature", "trip", random);
    time_reaction("ambient 51", "ambient", random);
}

static double wall_s_at(const json_t *record, const char *name)
{
    g_autoptr(GDateTime) time = g_date_time_new_from_iso8601(string_at(record, name), NULL);
    return (double)g_date_time_to_unix(time) + g_date_time_get_microsecond(time) / 1e6;
}

Test(soak, the_work_lost_to_a_kill_is_timed)
{
    require_long_run();
    use_real_clock();
    g_autoptr(GRand) random = seeded_random();
    double seconds[FLEET_SIZE];
    const Sim *sim = fleet_start(FLEET_SIZE, "--panel FLM2");
    g_autoptr(GString) turns = g_string_new("t0");
    for (int i = 1; i < 500; i++)
        g_string_append_printf(turns, ", t%d", i);
    write_plan("FLM2", text("{step: loop, over: [%s], as: turn, steps: [{step: wait, for: 5 ms}]}", turns->str));
    for (int i = 0; i < FLEET_SIZE; i++) {
        Process *station = fleet_run(sim, i, label_on(0, i), "--db runs.db --recipes recipes --plan test");
        process_await_stderr(station, "wait");
        g_usleep((gulong)g_rand_int_range(random, 200000, 400000));
        seconds[i] = (double)g_get_real_time() / G_USEC_PER_SEC;
        process_signal(station, SIGKILL);
        cr_assert_eq(process_wait(station).status, 128 + SIGKILL);
    }
    cr_assert_eq(run_command("%s off --bench %s", fleet_program("lcmstation"), sim->bench).status, PASS);
    /* An interrupted run is closed at the end of its last saved step. */
    for (int i = 0; i < FLEET_SIZE; i++)
        seconds[i] -= wall_s_at(json_array_get(stored_runs(label_on(0, i)), 0), "finished_at");
    report("from the last saved step to the kill", seconds, FLEET_SIZE);
}
