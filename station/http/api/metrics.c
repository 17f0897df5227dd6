#include "station/http/server/metrics.h"
#include "common/clock.h"
#include "common/text.h"
#include "station/http/api/resources.h"
#include "station/http/server/connections.h"
#include "station/http/server/queues.h"

#include <sys/resource.h>
#include <unistd.h>

static const char *const PASSWORD_RESULT_NAMES[] = {"right", "wrong", "throttled"};
static const char *const FIXTURE_STATES[] = {"idle", "running", "locked_out", NULL};

/* Returns when the service started, by the wall clock as it is set now. */
static gint64 started_ms(const Metrics *metrics)
{
    return clock_wall_ms() - (gint64)ceil((clock_now_s() - metrics->started_s) * 1000);
}

static void count_run(const Row *row, void *data)
{
    Metrics *metrics = data;
    metrics->last_seal = column_integer(row, 0);
    int verdict = text_index(VERDICT_NAMES, column_text(row, 2));
    if (column_int(row, 5) || verdict < 0)
        return;
    Tally *tally = metrics_entry(metrics->tallies, column_text(row, 1), sizeof(Tally));
    tally->runs[verdict]++;
    if (!column_int(row, 3) || (verdict != VERDICT_PASS && verdict != VERDICT_FAIL))
        return;
    double cycle_s = column_real(row, 4) / 1000;
    tally->cycles_s += cycle_s;
    for (size_t i = 0; i < G_N_ELEMENTS(CYCLE_BOUNDS_S); i++)
        tally->cycles[i] += cycle_s <= CYCLE_BOUNDS_S[i];
}

/* Reads only the runs that were sealed since the last time, and leaves out imported history. */
static bool count_new_runs(Metrics *metrics, Request *request)
{
    return api_open_database(request, NULL) &&
           database_each(
               request->database,
               "SELECT position, suffix, verdict, purpose = 'production', finished_ms - started_ms, "
               "finished_ms < ? FROM seals JOIN runs ON runs.number = run WHERE position > ? ORDER BY position",
               SQL_VALUES(sql_integer(started_ms(metrics)), sql_integer(metrics->last_seal)), count_run, metrics, NULL);
}

typedef struct {
    GString *text;
    const char *family;
} Page;

static void begin_family(Page *page, const char *name, const char *type, const char *help)
{
    page->family = name;
    g_string_append_printf(page->text, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

/* `labels` are names and values in turn, which NULL ends. */
static void add_sample_with(Page *page, const char *ending, double value, const char *const *labels)
{
    g_string_append_printf(page->text, "%s%s", page->family, ending);
    for (size_t i = 0; labels[i]; i += 2) {
        g_autoptr(GString) escaped = g_string_new(labels[i + 1]);
        g_string_replace(escaped, "\\", "\\\\", 0);
        g_string_replace(escaped, "\"", "\\\"", 0);
        g_string_replace(escaped, "\n", "\\n", 0);
        g_string_append_printf(page->text, "%s%s=\"%s\"%s", i ? "," : "{", labels[i], escaped->str,
                               labels[i + 2] ? "" : "}");
    }
    g_string_append_printf(page->text, " %.15g\n", value);
}

#define add_sample(page, ending, value, ...) add_sample_with(page, ending, value, (const char *[]){__VA_ARGS__, NULL})

static void add_single(Page *page, const char *name, const char *type, const char *help, double value)
{
    begin_family(page, name, type, help);
    add_sample(page, "", value, NULL);
}

static gboolean add_verdicts(void *suffix, void *tally, void *page)
{
    for (int verdict = VERDICT_PASS; verdict <= VERDICT_ABORTED; verdict++)
        add_sample(page, "", ((Tally *)tally)->runs[verdict], "suffix", suffix, "verdict", VERDICT_NAMES[verdict]);
    return FALSE;
}

static gboolean add_cycles(void *suffix, void *data, void *page)
{
    const Tally *tally = data;
    for (size_t i = 0; i < G_N_ELEMENTS(CYCLE_BOUNDS_S); i++) {
        g_autofree char *bound = g_strdup_printf("%g", CYCLE_BOUNDS_S[i]);
        add_sample(page, "_bucket", tally->cycles[i], "suffix", suffix, "le",
                   isinf(CYCLE_BOUNDS_S[i]) ? "+Inf" : bound);
    }
    add_sample(page, "_sum", tally->cycles_s, "suffix", suffix);
    add_sample(page, "_count", tally->cycles[G_N_ELEMENTS(CYCLE_BOUNDS_S) - 1], "suffix", suffix);
    return FALSE;
}

static void add_runs(Page *page, Request *request)
{
    Metrics *metrics = request->api->metrics;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&metrics->runs_lock);
    add_single(page, "lcmstation_database_up", "gauge", "1 if the database could be read.",
               count_new_runs(metrics, request));
    begin_family(page, "lcmstation_runs_total", "counter", "Runs finished since the service started.");
    g_tree_foreach(metrics->tallies, add_verdicts, page);
    begin_family(page, "lcmstation_cycle_seconds", "histogram", "Duration of production runs that passed or failed.");
    g_tree_foreach(metrics->tallies, add_cycles, page);
}

static const char *member_text(const json_t *fixtures, size_t index, const char *key)
{
    return json_text(json_array_get(fixtures, index), key);
}

/* Adds a sample for each of the states, which is 1 for the present one. `role` may be NULL. */
static void add_states(Page *page, const char *fixture, const char *role, const char *const *states, const char *now)
{
    for (; *states; states++)
        if (role)
            add_sample(page, "", g_strcmp0(*states, now) == 0, "fixture", fixture, "role", role, "state", *states);
        else
            add_sample(page, "", g_strcmp0(*states, now) == 0, "fixture", fixture, "state", *states);
}

static void add_fixtures(Page *page, const Api *api)
{
    g_autoptr(json_t) fixtures =
        api->service->dispatcher ? dispatcher_status(api->service->dispatcher, NULL) : json_array();
    begin_family(page, "lcmstation_fixture_state", "gauge", "1 for the state that the fixture is in.");
    for (size_t i = 0; i < json_array_size(fixtures); i++)
        add_states(page, member_text(fixtures, i, "name"), NULL, FIXTURE_STATES, member_text(fixtures, i, "state"));
    begin_family(page, "lcmstation_fixture_live", "gauge", "1 while the fixture may carry power.");
    for (size_t i = 0; i < json_array_size(fixtures); i++)
        add_sample(page, "", json_is_true(json_object_get(json_array_get(fixtures, i), "live")), "fixture",
                   member_text(fixtures, i, "name"));
}

static void add_due_dates(Page *page, const json_t *fixtures, bool as_states)
{
    static const char *const STATES[] = {"valid", "due_soon", "overdue", "overridden", NULL};
    for (size_t i = 0; i < json_array_size(fixtures); i++) {
        const json_t *instruments = json_object_get(json_array_get(fixtures, i), "instruments");
        const char *fixture = member_text(fixtures, i, "fixture");
        for (size_t j = 0; j < json_array_size(instruments); j++) {
            const json_t *instrument = json_array_get(instruments, j);
            const char *role = member_text(instruments, j, "role");
            bool is_overridden = json_object_size(json_object_get(instrument, "override")) > 0;
            if (as_states)
                add_states(page, fixture, role, STATES,
                           is_overridden ? "overridden" : member_text(instruments, j, "state"));
            else
                add_sample(page, "", json_number_value(json_object_get(instrument, "days_left")), "fixture", fixture,
                           "role", role);
        }
    }
}

static void add_calibration(Page *page, const Bench *bench, const char *database)
{
    g_autoptr(json_t) fixtures = calibration_to_json(bench, database);
    begin_family(page, "lcmstation_calibration_days_left", "gauge",
                 "Days to an instrument's due date; below 0 after it.");
    add_due_dates(page, fixtures, false);
    begin_family(page, "lcmstation_calibration_state", "gauge", "1 for the state of an instrument's calibration.");
    add_due_dates(page, fixtures, true);
    begin_family(page, "lcmstation_golden_state", "gauge", "1 for the state of this shift's golden check.");
    for (size_t i = 0; i < json_array_size(fixtures); i++) {
        const json_t *golden = json_object_get(json_array_get(fixtures, i), "golden");
        add_states(page, member_text(fixtures, i, "fixture"), NULL, GOLDEN_STATE_NAMES, json_text(golden, "state"));
    }
}

static double count_in(const json_t *destination, const char *key)
{
    return json_number_value(json_object_get(destination, key));
}

static double age_in(const json_t *destination, const char *key)
{
    const char *time = json_text(destination, key);
    gint64 since_ms = 0;
    return time && clock_parse(time, &since_ms) ? fmax((double)(clock_wall_ms() - since_ms) / 1000, 0) : 0;
}

static double lack_in(const json_t *destination, const char *key)
{
    return json_text(destination, key) == NULL;
}

static void add_uplink(Page *page, const Api *api)
{
    static const struct {
        const char *name, *type, *help, *key;
        double (*read)(const json_t *destination, const char *key);
    } FAMILIES[] = {
        {"lcmstation_uplink_waiting", "gauge", "Records not yet delivered.", "waiting", count_in},
        {"lcmstation_uplink_parked", "gauge", "Records set aside until somebody retries them.", "parked", count_in},
        {"lcmstation_uplink_oldest_seconds", "gauge", "Age of the next record to deliver.", "waiting_since", age_in},
        {"lcmstation_uplink_up", "gauge", "0 while a failure keeps records waiting.", "trouble", lack_in},
        {"lcmstation_uplink_delivered_total", "counter", "Records delivered from this database.", "delivered",
         count_in},
    };
    g_autoptr(json_t) destinations = api->service->uplink ? uplink_status(api->service->uplink) : json_array();
    for (size_t family = 0; family < G_N_ELEMENTS(FAMILIES); family++) {
        begin_family(page, FAMILIES[family].name, FAMILIES[family].type, FAMILIES[family].help);
        for (size_t i = 0; i < json_array_size(destinations); i++)
            add_sample(page, "", FAMILIES[family].read(json_array_get(destinations, i), FAMILIES[family].key),
                       "destination", member_text(destinations, i, "name"));
    }
}

static gboolean add_request_count(void *labels, void *count, void *data)
{
    Page *page = data;
    g_string_append_printf(page->text, "%s{%s} %.15g\n", page->family, (const char *)labels, *(double *)count);
    return FALSE;
}

static void add_traffic(Page *page, const Api *api)
{
    ConnectionCounts connections = connections_count(api->connections);
    add_single(page, "lcmstation_http_connections", "gauge", "Open connections.", connections.open);
    begin_family(page, "lcmstation_http_connections_cut_total", "counter", "Connections that the service cut.");
    add_sample(page, "", (double)connections.too_slow, "reason", "deadline");
    add_sample(page, "", (double)connections.displaced, "reason", "displaced");
    begin_family(page, "lcmstation_http_requests_in_flight", "gauge", "Requests being served or waiting their turn.");
    for (QueueKind queue = 0; queue < QUEUE_COUNT; queue++)
        add_sample(page, "", queues_count(api->queues, queue), "lane", QUEUE_NAMES[queue]);
    add_single(page, "lcmstation_audit_backlog", "gauge", "Audit entries not yet on disk.",
               audit_log_backlog(api->service->audit));

    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&api->metrics->lock);
    begin_family(page, "lcmstation_http_requests_total", "counter", "Requests answered.");
    g_tree_foreach(api->metrics->requests, add_request_count, page);
    begin_family(page, "lcmstation_password_checks_total", "counter", "Logins and approvals.");
    for (int result = 0; result < PASSWORD_RESULT_COUNT; result++)
        add_sample(page, "", api->metrics->passwords[result], "result", PASSWORD_RESULT_NAMES[result]);
}

static double count_entries(const char *folder)
{
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    guint count = 0;
    while (listing && g_dir_read_name(listing))
        count++;
    return count;
}

static double resident_bytes(void)
{
    g_autofree char *pages = NULL;
    const char *second = g_file_get_contents("/proc/self/statm", &pages, NULL, NULL) ? strchr(pages, ' ') : NULL;
    return second ? g_ascii_strtod(second, NULL) * (double)sysconf(_SC_PAGESIZE) : 0;
}

static void add_process(Page *page, const Metrics *metrics)
{
    struct rlimit files = {0};
    getrlimit(RLIMIT_NOFILE, &files);
    add_single(page, "process_cpu_seconds_total", "counter", "Processor time used.", (double)clock() / CLOCKS_PER_SEC);
    add_single(page, "process_resident_memory_bytes", "gauge", "Resident memory.", resident_bytes());
    add_single(page, "process_open_fds", "gauge", "Open file descriptors.", count_entries("/proc/self/fd"));
    add_single(page, "process_max_fds", "gauge", "The most file descriptors allowed.", (double)files.rlim_cur);
    add_single(page, "process_threads", "gauge", "Threads.", count_entries("/proc/self/task"));
    add_single(page, "process_start_time_seconds", "gauge", "When the service started, since 1970.",
               metrics->started_wall_s);
}

static json_t *metrics_get(Request *request, G_GNUC_UNUSED GError **error)
{
    const Api *api = request->api;
    const Bench *bench = request->setup->bench;
    Page page = {g_string_new(NULL), NULL};
    begin_family(&page, "lcmstation_info", "gauge", "The release and the station.");
    add_sample(&page, "", 1, "version", LCM_VERSION, "station", bench ? bench->station : "", "simulated",
               bench && bench->simulated ? "true" : "false");
    add_runs(&page, request);
    add_fixtures(&page, api);
    add_calibration(&page, bench, api->service->config.database);
    add_uplink(&page, api);
    add_traffic(&page, api);
    add_process(&page, api->metrics);
    return api_answer_text(request, "text/plain; version=0.0.4; charset=utf-8", NULL, page.text);
}

static json_t *health_get(Request *request, GError **error)
{
    if (account_cache_refresh(request->api->service->accounts, ACCOUNT_CACHE_TIMEOUT_S))
        return json_pack("{ss}", "status", "ok");
    return fail_null(error, ERROR_STORAGE, "the database cannot be read");
}

const Route METRICS_ROUTES[] = {
    {"GET", "/metrics", ROLE_VIEWER, metrics_get, QUEUE_QUICK},
    {"GET", "/healthz", ROLE_PUBLIC, health_get, QUEUE_QUICK},
    {0},
};
