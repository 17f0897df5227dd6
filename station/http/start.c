/* From a scan to a started run, and the engineer's word that a retest may need. */
#include "db/record/record_json.h"
#include "db/runs/tally.h"
#include "station/admission/calibration_check.h"
#include "station/http/calibration.h"
#include "station/http/status.h"
#include "station/service/scan.h"

#include <microhttpd.h>

typedef struct {
    RunRequest run;
    const char *retest_reason;
    const char *engineer;
    const char *password;
} Start;

static bool read_start(Request *request, Start *start, GError **error)
{
    *start = (Start){0};
    setup_release(request->setup);
    request->setup = reloader_latest(request->api->reloader);
    const Parameter parameters[] = {
        {"label", &start->run.label},
        {"suffix", &start->run.suffix},
        {"plan", &start->run.plan},
        {"fixture", &start->run.fixture},
        {"operator", &start->run.operator_name},
        {"work_order", &start->run.work_order},
        {"purpose", &start->run.purpose},
        {"retest_reason", &start->retest_reason},
        {"engineer", &start->engineer},
        {"password", &start->password},
        {NULL, NULL},
    };
    return status_check_bench(request, error) && api_read_parameters(request->body, parameters, error) &&
           (start->run.label || fail(error, ERROR_INPUT, "\"label\" is missing"));
}

static bool settle_operator(Request *request, RunRequest *run, GError **error)
{
    const Caller *caller = &request->caller;
    if (!run->operator_name)
        run->operator_name = caller->name;
    if (caller->role >= ROLE_ENGINEER || g_str_equal(run->operator_name, caller->name))
        return true;
    api_set_problem(request, MHD_HTTP_FORBIDDEN, NULL);
    return fail(error, ERROR_INPUT, "only an engineer may start a run under another's name");
}

static bool count_failures(const Request *request, const Run *run, gint64 *failures, GError **error)
{
    const RecordHead *head = &run_record(run)->head;
    g_autoptr(Database) database = api_open_database(request, error);
    return database && tally_failed_attempts(database, head->unit.serial, head->simulated, failures, error);
}

/* Sets `*approval` to the words for the record, or leaves it NULL where none is needed. */
static bool approve_retest(Request *request, const Start *start, const Run *run, char **approval, GError **error)
{
    gint64 failures = 0;
    /* A run that is ending may be the failure that reaches the limit. */
    if (!dispatcher_check_unit(request->api->dispatcher, run, error) || !count_failures(request, run, &failures, error))
        return false;
    if (!operation_needs_engineer(&request->setup->bench->operation, failures))
        return true;
    const char *engineer =
        start->engineer || request->caller.role < ROLE_ENGINEER ? start->engineer : request->caller.name;
    if (!fitness_check_approval(engineer, start->retest_reason, NULL)) {
        api_set_problem(request, MHD_HTTP_FORBIDDEN, "retest-needs-engineer");
        return fail(error, ERROR_INPUT,
                    "%s has failed %" G_GINT64_FORMAT
                    " time%s: another test needs an engineer, and a reason of one line",
                    run_record(run)->head.unit.serial, failures, failures > 1 ? "s" : "");
    }
    if (start->engineer &&
        !api_check_approver(request, engineer, start->password ? start->password : "", ROLE_ENGINEER, error))
        return false;
    *approval = g_strdup_printf("retest after %" G_GINT64_FORMAT " failed attempt%s, approved by %s: %s", failures,
                                failures > 1 ? "s" : "", engineer, start->retest_reason);
    return true;
}

static json_t *runs_start(Request *request, GError **error)
{
    const Api *api = request->api;
    Start start;
    g_autoptr(Run) run = NULL;
    g_autofree char *approval = NULL;
    if (!read_start(request, &start, error) || !settle_operator(request, &start.run, error) ||
        !(run = run_new(request->setup->catalog, request->setup->bench, &start.run, error)) ||
        !calibration_admit(request, run, error) || !approve_retest(request, &start, run, &approval, error))
        return NULL;
    g_autofree char *serial = g_strdup(run_record(run)->head.unit.serial);
    g_autofree char *id = dispatcher_start(api->dispatcher, g_steal_pointer(&run), approval, error);
    if (!id)
        return NULL;
    if (approval)
        api_audit(request, "run.approve", id, approval);
    api_audit(request, "run.start", id, serial);
    request->status = MHD_HTTP_ACCEPTED;
    request->location = g_strconcat("/api/v1/runs/", id, NULL);
    return json_pack("{ss}", "id", id);
}

static json_t *describe_unit(const Request *request, const RunRequest *asked, GError **error)
{
    gint64 failures = 0;
    g_autoptr(Run) run = run_new(request->setup->catalog, request->setup->bench, asked, error);
    if (!run || !count_failures(request, run, &failures, error))
        return NULL;
    return json_pack("{so sI sb}", "unit", unit_to_json(&run_record(run)->head.unit), "failed_attempts",
                     (json_int_t)failures, "needs_engineer",
                     operation_needs_engineer(&request->setup->bench->operation, failures));
}

static json_t *describe_scan(const Request *request, ScanKind kind, const char *value, const RunRequest *asked,
                             GError **error)
{
    const Fixture *fixture = NULL;
    const Recipe *recipe = NULL;
    switch (kind) {
    case SCAN_FIXTURE:
        fixture = bench_find_fixture(request->setup->bench, value, error);
        return fixture ? json_pack("{ss}", "fixture", fixture->name) : NULL;
    case SCAN_MODEL:
        recipe = catalog_recipe(request->setup->catalog, strrchr(value, '-') + 1, NULL);
        if (!recipe)
            fail(error, ERROR_INPUT, "there is no recipe for %s", value);
        return recipe ? json_pack("{ss}", "suffix", value) : NULL;
    case SCAN_WORK_ORDER:
        return json_pack("{ss}", "work_order", value);
    default:
        return describe_unit(request, asked, error);
    }
}

static json_t *scans_read(Request *request, GError **error)
{
    Start start;
    g_autofree char *value = NULL;
    if (!read_start(request, &start, error))
        return NULL;
    ScanKind kind = scan_classify(request->setup->bench, start.run.label, &value);
    json_t *json = describe_scan(request, kind, value, &start.run, error);
    if (json)
        json_object_set_new(json, "kind", json_string(SCAN_KIND_NAMES[kind]));
    return json;
}

const Route START_ROUTES[] = {
    {"POST", "/api/v1/scans", ROLE_OPERATOR, scans_read, LANE_QUICK},
    {"POST", "/api/v1/runs", ROLE_OPERATOR, runs_start, LANE_QUICK},
    {0},
};
