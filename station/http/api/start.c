/* Reads scans and label images, and starts runs, with an engineer's approval where a retest needs one. */
#include "db/record/record_json.h"
#include "station/http/api/resources.h"
#include "station/label/image.h"
#include "station/service/scan.h"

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
    request->setup = reloader_latest(request->api->service->reloader);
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

/* Adds the approval that the request carries, once it is verified. Without one, `*error` stays the refusal. */
static bool approve_retest(Request *request, const Start *start, Admission *admission, GError **error)
{
    const char *engineer =
        start->engineer || request->caller.role < ROLE_ENGINEER ? start->engineer : request->caller.name;
    if (!approval_check_text(engineer, start->retest_reason, NULL))
        return false;
    g_clear_error(error);
    admission->refusal = NULL;
    admission->approvals[APPROVAL_RETEST] = (Approval){engineer, start->retest_reason};
    return !start->engineer || api_check_approver(request, engineer, start->password, ROLE_ENGINEER, error);
}

static bool needs_engineer(const Admission *admission)
{
    return admission->refusal && admission->refusal->lifted_by == APPROVAL_RETEST;
}

static json_t *runs_start(Request *request, GError **error)
{
    Start start;
    g_auto(Admission) admission = {FROM_REST, .database = request->api->service->config.database};
    if (!read_start(request, &start, error) || !settle_operator(request, &start.run, error) ||
        !admission_create_run(&admission, request->setup->catalog, request->setup->bench, &start.run, error))
        return NULL;
    g_autofree char *serial = g_strdup(run_record(admission.run)->head.unit.serial);
    g_autofree char *id = dispatcher_start(request->api->service->dispatcher, &admission, error);
    /* A password is slow to check, so it is checked only when needed, and while no other start waits. */
    if (needs_engineer(&admission) && approve_retest(request, &start, &admission, error))
        id = dispatcher_start(request->api->service->dispatcher, &admission, error);
    if (admission.refusal)
        api_set_problem(request, needs_engineer(&admission) ? MHD_HTTP_FORBIDDEN : MHD_HTTP_CONFLICT,
                        admission.refusal->code);
    if (!id)
        return NULL;
    for (guint i = 0; i < admission.waivers->len; i++) {
        const AuditEntry *waiver = &g_array_index(admission.waivers, AuditEntry, i);
        if (waiver->action)
            api_audit(request, waiver->action, id, waiver->detail);
    }
    api_audit(request, "run.start", id, serial);
    request->status = MHD_HTTP_ACCEPTED;
    g_autofree char *location = g_strconcat("/api/v1/runs/", id, NULL);
    exchange_set_header(request->exchange, "Location", location);
    return json_pack("{ss}", "id", id);
}

static json_t *describe_unit(const Request *request, const RunRequest *asked, GError **error)
{
    g_auto(Admission) admission = {FROM_SCAN_PREVIEW, .database = request->api->service->config.database};
    if (!admission_create_run(&admission, request->setup->catalog, request->setup->bench, asked, error) ||
        (!admission_check(&admission, error) && !needs_engineer(&admission)))
        return NULL;
    g_clear_error(error);
    return json_pack("{so sI sb}", "unit", unit_to_json(&run_record(admission.run)->head.unit), "failed_attempts",
                     (json_int_t)admission.failed_attempts, "needs_engineer", needs_engineer(&admission));
}

static json_t *describe_scan(const Request *request, ScanKind kind, const char *value, const RunRequest *asked,
                             GError **error)
{
    if (kind == SCAN_UNIT)
        return describe_unit(request, asked, error);
    if (kind == SCAN_WORK_ORDER)
        return json_pack("{ss}", "work_order", value);
    if (kind == SCAN_MODEL)
        return scan_check_model(request->setup->catalog, value, error) ? json_pack("{ss}", "suffix", value) : NULL;
    const Fixture *fixture = bench_find_fixture(request->setup->bench, value, error);
    return fixture ? json_pack("{ss}", "fixture", fixture->name) : NULL;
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

static json_t *label_images_read(Request *request, GError **error)
{
    const GString *image = request->exchange->upload;
    return image_read_label(image->str, image->len, error);
}

const Route START_ROUTES[] = {
    {"POST", "/api/v1/label-images", ROLE_OPERATOR, label_images_read, QUEUE_IMAGE},
    {"POST", "/api/v1/scans", ROLE_OPERATOR, scans_read, QUEUE_QUICK},
    {"POST", "/api/v1/runs", ROLE_OPERATOR, runs_start, QUEUE_QUICK},
    {0},
};
