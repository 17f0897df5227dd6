#include "tests/system/mes.h"

#include "db/exchange/import_spool.h"
#include "db/exchange/outbox.h"

#include <arpa/inet.h>
#include <signal.h>
#include <unistd.h>

#define LOOK_US 100000
/* 2026-03-02T08:15:00Z */
#define MORNING_MS 1772439300000

static void close_socket(void *socket)
{
    close(GPOINTER_TO_INT(socket));
}

/* A socket that is bound but does not listen refuses connections, and lets the MES listen beside it. */
static int hold_a_port(void)
{
    int holder = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    cr_assert_eq(bind(holder, (struct sockaddr *)&address, sizeof address), 0);
    setsockopt(holder, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    getsockname(holder, (struct sockaddr *)&address, &(socklen_t){sizeof address});
    keep(GINT_TO_POINTER(holder), close_socket); /* NOLINT(performance-no-int-to-ptr) */
    return ntohs(address.sin_port);
}

Mes *mes_new(const char *name, const char *tls_files)
{
    Mes *mes = keep(g_new(Mes, 1), g_free);
    int port = hold_a_port();
    *mes = (Mes){name, port, text("http%s://127.0.0.1:%d", tls_files ? "s" : "", port), tls_files, NULL};
    write_scratch(text("%s.jsonl", name), "");
    mes_answer(mes, "");
    return mes;
}

void mes_listen(Mes *mes)
{
    /* Reading those certificates would be most of what Node costs here. */
    g_unsetenv("NODE_EXTRA_CA_CERTS");
    mes->process = process_start(text("node '%s/tests/browser/mes.js' %s %d %s", SOURCE_DIR, mes->name, mes->port,
                                      mes->tls_files ? mes->tls_files : ""),
                                 "");
    process_first_line(mes->process);
}

void mes_kill(Mes *mes)
{
    process_signal(mes->process, SIGKILL);
    cr_assert_eq(process_wait(mes->process).status, 128 + SIGKILL);
}

Mes *mes_start(const char *name, const char *rules)
{
    Mes *mes = mes_new(name, NULL);
    mes_answer(mes, rules);
    mes_listen(mes);
    return mes;
}

void mes_answer(const Mes *mes, const char *rules)
{
    cr_assert(g_file_set_contents(scratch(text("%s.rules", mes->name)), g_strdelimit(text("[%s]", rules), "'", '"'), -1,
                                  NULL));
}

json_t *mes_requests(const Mes *mes)
{
    json_t *requests = keep_json(json_array());
    char *line = read_file(scratch(text("%s.jsonl", mes->name)));
    for (char *end = NULL; (end = strchr(line, '\n')); line = end + 1) {
        *end = '\0';
        json_array_append(requests, parse_json(line));
    }
    return requests;
}

json_t *mes_await(const Mes *mes, size_t count)
{
    for (gint64 since = g_get_monotonic_time();; be_patient(since, "requests at the MES")) {
        g_usleep(LOOK_US);
        json_t *requests = mes_requests(mes);
        if (json_array_size(requests) >= count)
            return requests;
    }
}

const char *mes_keys(const Mes *mes, int status)
{
    GString *keys = g_string_new(NULL);
    const json_t *requests = mes_requests(mes);
    for (size_t i = 0; i < json_array_size(requests); i++)
        if (status == ANY_STATUS || number_at(json_array_get(requests, i), "status") == status)
            g_string_append_printf(keys, "%s%s", keys->len ? " " : "", string_at(json_array_get(requests, i), "key"));
    return keep(g_string_free(keys, FALSE), g_free);
}

Sim *uplink_bench(void)
{
    write_plan("ZMA3", "{step: query, role: vlcd, command: 'MEAS:VOLT? (@1)', name: rail.idle, unit: V, max: 1}");
    Sim *sim = sim_start("--speed 1000 --noise 0");
    /* Reading recipes is most of what a short command costs. */
    edit_bench(sim, "[FLM2, ZMA3, SCA1, FJM1, SEF1]", "[ZMA3]");
    return sim;
}

void set_uplink(const Sim *sim, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *section = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    char *bench = read_file(sim->bench);
    char *old = strstr(bench, "\nuplink:");
    if (old)
        *old = '\0';
    cr_assert(g_file_set_contents(sim->bench, text("%s\nuplink: {%s}\n", bench, section), -1, NULL));
}

Result uplink_send(const Sim *sim)
{
    return run_command("lcmstation uplink send --bench %s --db runs.db", sim->bench);
}

/* What a test only prepares is written from here, since starting programs is most of its cost. */
static Database *open_station_file(const char *name)
{
    g_autoptr(GError) error = NULL;
    Database *database = database_open(scratch(name), true, &error);
    cr_assert_not_null(database, "%s", error ? error->message : "");
    database_set_lock_timeout(database, 60);
    return database;
}

void deliver_to(const Sim *sim, const char *url, const char *settings)
{
    set_uplink(sim, "destinations: {mes: {url: '%s', " EAGER ", %s}}", url, settings);
    if (g_file_test(scratch("runs.db"), G_FILE_TEST_EXISTS))
        return;
    g_autoptr(Database) database = open_station_file("runs.db");
    cr_assert(outbox_register(database, "mes", true, NULL));
}

void import_runs_into(const char *name, const char *ids)
{
    g_autoptr(Database) database = open_station_file(name);
    g_autoptr(GError) error = NULL;
    g_auto(GStrv) each = g_strsplit(ids, " ", -1);
    g_autoptr(ImportSpool) intake = import_spool_new(&error);
    bool done = intake != NULL;
    for (char **id = each; done && *id; id++) {
        g_autoptr(Record) record = record_new(&(RecordHead){.id = *id,
                                                            .station = "st",
                                                            .purpose = "production",
                                                            .unit = {text("unit-%s", *id), "FLM2", .size_inch = NAN},
                                                            .started_ms = MORNING_MS});
        record_add_measurement(
            record,
            (Measurement){{"luminance.white", "cd/m2", {280, NAN, NAN}, BASIS_NONE}, 351.2, OUTCOME_PASS, .step = -1});
        record_conclude(record, VERDICT_PASS, NULL, MORNING_MS + 20000);
        done = import_spool_add(intake, record, *id, &error);
    }
    cr_assert(done && import_spool_store(intake, database, NULL, &(ImportCounts){0}, &error), "%s",
              error ? error->message : "");
}

Service *serve_bench(const Sim *sim)
{
    return service_start(text("--bench %s --recipes recipes", sim->bench));
}

json_t *stored_destination(const char *name)
{
    Result result = run_command("lcmstation uplink status --db runs.db --json");
    cr_assert_eq(result.status, 0, "%s", result.err);
    return find_named(json_at(parse_json(result.out), "destinations"), name);
}

static json_t *served_destination(const Service *service, const char *name)
{
    g_usleep(LOOK_US);
    return find_named(json_at(http_json(service, "/api/v1/status"), "uplink/destinations"), name);
}

json_t *await_backlog(const Service *service, const char *name, int waiting, int parked)
{
    const char *awaited = text("%d waiting and %d parked for %s", waiting, parked, name);
    for (gint64 since = g_get_monotonic_time();; be_patient(since, awaited)) {
        json_t *destination = served_destination(service, name);
        if (destination && number_at(destination, "waiting") == waiting && number_at(destination, "parked") == parked)
            return destination;
    }
}

json_t *await_trouble(const Service *service, const char *name, const char *part)
{
    for (gint64 since = g_get_monotonic_time();; be_patient(since, part)) {
        json_t *destination = served_destination(service, name);
        const char *trouble = json_text(destination, "trouble");
        if (trouble && strstr(trouble, part))
            return destination;
    }
}
