#include "station/service/scanners.h"

#include "common/clock.h"
#include "common/text.h"
#include "common/wait.h"
#include "db/record/record_json.h"
#include "station/label/scanner_line.h"
#include "station/service/scan.h"

#define RECONNECT_S 1
#define FOLLOW_PERIOD_S 0.25
#define CLEAR_CODE "CLEAR"

typedef struct {
    Scanners *all;
    Setup *setup; /* the one that it began in; only the fixture's name and scanner address are read from it */
    const Fixture *fixture;
    Cancel *stopping;
    GThread *thread;
    json_t *state; /* under the lock; the rest is the thread's */
    char *trouble;
    char *work_order;
    char *model_line;
    char *last_serial;
    double last_scan_s;
    char *last_logged;
    double last_logged_s;
    json_t *retest; /* of the scan in hand, if it needs an engineer */
} Scanner;

struct Scanners {
    const ServiceConfig *config;
    Reloader *reloader;
    Dispatcher *dispatcher;
    AuditLog *audit;
    Cancel *stopping;
    GThread *thread; /* which alone changes the list */
    GMutex lock;
    GPtrArray *list;
};

static void replace(char **text, const char *with)
{
    g_free(*text);
    *text = g_strdup(with);
}

static json_t *describe(const Scanner *scanner)
{
    return json_pack("{ss ss? ss? ss?}", "fixture", scanner->fixture->name, "trouble", scanner->trouble, "work_order",
                     scanner->work_order, "suffix", scanner->model_line);
}

static void publish(Scanner *scanner, const char *message, bool is_refusal)
{
    Scanners *all = scanner->all;
    g_mutex_lock(&all->lock);
    json_decref(scanner->state);
    scanner->state = describe(scanner);
    g_mutex_unlock(&all->lock);
    json_t *event = describe(scanner);
    json_object_update_new(event, json_pack("{ss sb so*}", "message", message, "refused", is_refusal, "retest",
                                            g_steal_pointer(&scanner->retest)));
    events_publish(all->config->events, "scanner", event);
    g_autofree char *line =
        g_strdup_printf("fixture %s, scanner: %s%s", scanner->fixture->name, is_refusal ? "refused: " : "", message);
    if (g_strcmp0(line, scanner->last_logged) != 0 || clock_now_s() - scanner->last_logged_s > DOUBLE_SCAN_S)
        all->config->log(line);
    replace(&scanner->last_logged, line);
    scanner->last_logged_s = clock_now_s();
}

/* Returns a message for the operator, or NULL with an error if the unit is refused. */
static char *take_unit(Scanner *scanner, const Setup *setup, const char *label, GError **error)
{
    const Scanners *all = scanner->all;
    const RunRequest request = {label, scanner->model_line, .fixture = scanner->fixture->name,
                                .work_order = scanner->work_order};
    g_auto(Admission) admission = {FROM_SCANNER, .database = all->config->database};
    if (!admission_create_run(&admission, setup->catalog, setup->bench, &request, error))
        return NULL;
    const Unit *unit = &run_record(admission.run)->head.unit;
    bool is_same_unit = g_strcmp0(unit->serial, scanner->last_serial) == 0;
    admission.since_same_scan_s = is_same_unit ? clock_now_s() - scanner->last_scan_s : INFINITY;
    replace(&scanner->last_serial, unit->serial);
    scanner->last_scan_s = clock_now_s();

    g_autoptr(GError) cause = NULL;
    g_autofree char *id = dispatcher_start(all->dispatcher, &admission, &cause);
    bool is_repeat = admission.refusal && admission.refusal->is_repeat;
    bool needs_engineer = admission.refusal && admission.refusal->lifted_by == APPROVAL_RETEST;
    if (!id && !is_repeat && !needs_engineer)
        return fail_null(error, cause->code, "%s was not started: %s", unit->serial, cause->message);
    if (needs_engineer)
        scanner->retest = json_pack("{so sI s{ss ss ss* ss*}}", "unit", unit_to_json(unit), "failed_attempts",
                                    (json_int_t)admission.failed_attempts, "request", "label", label, "fixture",
                                    request.fixture, "suffix", request.suffix, "work_order", request.work_order);
    /* Each module carries its own model line. */
    replace(&scanner->model_line, NULL);
    if (!id)
        return is_repeat ? g_strdup(cause->message) : fail_null(error, ERROR_INPUT, "%s", cause->message);
    g_autofree char *origin = g_strconcat("scanner ", scanner->fixture->scanner.text, NULL);
    audit_log_add(all->audit, &(AuditEntry){clock_wall_ms(), NULL, origin, "run.start", id, scanner->last_serial});
    return g_strconcat("started ", scanner->last_serial, NULL);
}

static bool is_listed(const Scanner *scanner, const Setup *setup)
{
    const Fixture *fixture = setup_fixture(setup, scanner->fixture->name);
    return fixture && is_same_address(&fixture->scanner, &scanner->fixture->scanner);
}

/* Acts on one scanned code, and returns as take_unit() does. */
static char *take_code(Scanner *scanner, const char *code, GError **error)
{
    g_autoptr(Setup) setup = reloader_latest(scanner->all->reloader);
    if (!is_listed(scanner, setup))
        return fail_null(error, ERROR_INPUT, "the bench file no longer gives this scanner to fixture %s",
                         scanner->fixture->name);
    g_autofree char *value = NULL;
    ScanKind kind = scan_classify(setup->bench, code, &value);
    if (g_ascii_strcasecmp(value, CLEAR_CODE) == 0) {
        replace(&scanner->work_order, NULL);
        replace(&scanner->model_line, NULL);
        return g_strdup("work order and model line cleared");
    }
    if (kind == SCAN_UNIT)
        return take_unit(scanner, setup, code, error);
    if (kind == SCAN_FIXTURE && g_ascii_strcasecmp(value, scanner->fixture->name) != 0)
        return fail_null(error, ERROR_INPUT, "this scanner starts runs on fixture %s only", scanner->fixture->name);
    if (kind == SCAN_MODEL && !scan_check_model(setup->catalog, value, error))
        return NULL;
    if (!text_is_plain(value))
        return fail_null(error, ERROR_INPUT, "a work order must be one line of text");
    if (kind != SCAN_FIXTURE)
        replace(kind == SCAN_MODEL ? &scanner->model_line : &scanner->work_order, value);
    return g_strdup_printf("read %s; now scan the lot mark", value);
}

/* Returns with the error that ended the connection. */
static void listen_once(Scanner *scanner, GError **error)
{
    g_autoptr(ScannerLine) line = scanner_line_open(&scanner->fixture->scanner, error);
    if (!line)
        return;
    replace(&scanner->trouble, NULL);
    publish(scanner, "connected", false);
    for (;;) {
        g_autoptr(GError) refusal = NULL;
        g_autofree char *code = scanner_line_read(line, &refusal);
        if (!code && !error_is(refusal, ERROR_INPUT)) {
            g_propagate_error(error, g_steal_pointer(&refusal));
            return;
        }
        g_autofree char *outcome = code ? take_code(scanner, code, &refusal) : NULL;
        publish(scanner, outcome ? outcome : refusal->message, !outcome);
    }
}

static void *keep_listening(void *data)
{
    Scanner *scanner = data;
    wait_swap_scope((WaitScope){scanner->stopping, INFINITY});
    do {
        g_autoptr(GError) error = NULL;
        listen_once(scanner, &error);
        g_autofree char *trouble = g_strdup_printf("%s: %s", scanner->fixture->scanner.text, error->message);
        if (!error_is(error, ERROR_CANCELLED) && g_strcmp0(trouble, scanner->trouble) != 0) {
            replace(&scanner->trouble, trouble);
            publish(scanner, trouble, false);
        }
    } while (wait_seconds(RECONNECT_S, NULL));
    return NULL;
}

static void scanner_end(void *data)
{
    Scanner *scanner = data;
    cancel_fire(scanner->stopping);
    g_thread_join(scanner->thread);
    cancel_free(scanner->stopping);
    setup_release(scanner->setup);
    json_decref(scanner->state);
    g_free(scanner->trouble);
    g_free(scanner->work_order);
    g_free(scanner->model_line);
    g_free(scanner->last_serial);
    g_free(scanner->last_logged);
    g_free(scanner);
}

static void end_unlisted(Scanners *scanners, const Setup *setup)
{
    for (guint i = scanners->list->len; i-- > 0;) {
        if (is_listed(scanners->list->pdata[i], setup))
            continue;
        g_mutex_lock(&scanners->lock);
        Scanner *scanner = g_ptr_array_steal_index(scanners->list, i);
        g_mutex_unlock(&scanners->lock);
        g_autofree char *name = g_strdup(scanner->fixture->name);
        scanner_end(scanner);
        events_publish(scanners->config->events, "scanner",
                       json_pack("{ss sn sn sn ss sb}", "fixture", name, "trouble", "work_order", "suffix", "message",
                                 "taken out of service", "refused", false));
    }
}

static gboolean is_of_fixture(const void *scanner, const void *name)
{
    return g_str_equal(((const Scanner *)scanner)->fixture->name, name);
}

/* A scanner whose entry has not changed keeps its connection and its work order. */
static void follow_bench(Scanners *scanners)
{
    g_autoptr(Setup) setup = reloader_current(scanners->reloader);
    end_unlisted(scanners, setup);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&scanners->lock);
    for (guint i = 0; i < setup->bench->fixtures->len; i++) {
        const Fixture *fixture = setup->bench->fixtures->pdata[i];
        if (!fixture->scanner.text ||
            g_ptr_array_find_with_equal_func(scanners->list, fixture->name, is_of_fixture, NULL))
            continue;
        Scanner *scanner = g_new(Scanner, 1);
        *scanner =
            (Scanner){scanners, setup_hold(setup), fixture, cancel_new(), .trouble = g_strdup("not connected yet")};
        scanner->state = describe(scanner);
        scanner->thread = g_thread_new("scanner", keep_listening, scanner);
        g_ptr_array_add(scanners->list, scanner);
    }
}

static void *keep_following(void *data)
{
    Scanners *scanners = data;
    wait_swap_scope((WaitScope){scanners->stopping, INFINITY});
    while (wait_seconds(FOLLOW_PERIOD_S, NULL))
        follow_bench(scanners);
    return NULL;
}

Scanners *scanners_start(const ServiceConfig *config, Reloader *reloader, Dispatcher *dispatcher, AuditLog *audit)
{
    Scanners *scanners = g_new(Scanners, 1);
    *scanners = (Scanners){config, reloader,     dispatcher,
                           audit,  cancel_new(), .list = g_ptr_array_new_with_free_func(scanner_end)};
    if (dispatcher) {
        follow_bench(scanners);
        scanners->thread = g_thread_new("scanners", keep_following, scanners);
    }
    return scanners;
}

void scanners_stop(Scanners *scanners)
{
    cancel_fire(scanners->stopping);
    if (scanners->thread)
        g_thread_join(scanners->thread);
    g_ptr_array_unref(scanners->list);
    cancel_free(scanners->stopping);
    g_free(scanners);
}

json_t *scanners_status(Scanners *scanners)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&scanners->lock);
    json_t *list = json_array();
    for (guint i = 0; i < scanners->list->len; i++)
        json_array_append_new(list, json_deep_copy(((const Scanner *)scanners->list->pdata[i])->state));
    return list;
}
