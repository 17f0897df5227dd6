#include "common/clock.h"
#include "station/http/api/resources.h"

static json_t *describe_instrument(const InstrumentDue *instrument)
{
    const Override *override = &instrument->override;
    g_autofree char *text = calibration_describe_due(instrument->role, instrument->due);
    json_t *approval =
        override->engineer ? json_pack("{ss ss}", "engineer", override->engineer, "reason", override->reason) : NULL;
    return json_pack("{ss ss si ss ss so?}", "role", override->role, "calibration_due", override->calibration_due,
                     "days_left", instrument->due.days_left, "state", DUE_STATE_NAMES[instrument->due.state], "text",
                     text, "override", approval);
}

static json_t *describe_golden(const CalibrationStatus *status)
{
    const GoldenCheck *check = &status->check;
    json_t *modules = json_array();
    for (guint i = 0; i < status->fixture->golden->len; i++)
        json_array_append_new(modules, json_string(((const GoldenModule *)status->fixture->golden->pdata[i])->serial));
    g_autofree char *finished = clock_format(check->finished_ms);
    json_t *last = check->id ? json_pack("{ss ss ss sb ss?}", "id", check->id, "serial", check->serial, "finished_at",
                                         finished, "agrees", check->agrees, "reason", check->reason)
                             : NULL;
    return json_pack("{ss so so?}", "state", GOLDEN_STATE_NAMES[status->golden], "modules", modules, "last_check",
                     last);
}

static json_t *describe(const CalibrationStatus *status)
{
    json_t *instruments = json_array();
    for (guint i = 0; i < status->instruments->len; i++)
        json_array_append_new(instruments, describe_instrument(status->instruments->pdata[i]));
    return json_pack("{ss so so sn}", "fixture", status->fixture->name, "instruments", instruments, "golden",
                     describe_golden(status), "trouble");
}

json_t *calibration_to_json(const Bench *bench, const char *database)
{
    json_t *list = json_array();
    for (guint i = 0; bench && i < bench->fixtures->len; i++) {
        const Fixture *fixture = bench->fixtures->pdata[i];
        g_autoptr(GError) error = NULL;
        g_autoptr(CalibrationStatus) status = calibration_status_read(bench, fixture, database, &error);
        g_autofree char *trouble = status ? NULL : g_utf8_make_valid(error->message, -1);
        json_array_append_new(list, status ? describe(status)
                                           : json_pack("{ss s[] sn ss}", "fixture", fixture->name, "instruments",
                                                       "golden", "trouble", trouble));
    }
    return list;
}

/* Accepts the caller if they are an engineer, or else a named engineer with their password. */
static bool settle_engineer(Request *request, const char **engineer, const char *password, const char *reason,
                            GError **error)
{
    const Caller *caller = &request->caller;
    if (*engineer)
        return approval_check_text(*engineer, reason, error) &&
               api_check_approver(request, *engineer, password, ROLE_ENGINEER, error);
    *engineer = caller->name;
    if (caller->role >= ROLE_ENGINEER)
        return approval_check_text(*engineer, reason, error);
    api_set_problem(request, MHD_HTTP_FORBIDDEN, "role-needed");
    return fail(error, ERROR_INPUT, "an override needs an engineer's name and password");
}

static json_t *overrides_post(Request *request, GError **error)
{
    g_autoptr(Setup) setup = reloader_latest(request->api->service->reloader);
    const char *database = request->api->service->config.database;
    const char *name = NULL;
    const char *reason = NULL;
    const char *engineer = NULL;
    const char *password = NULL;
    const Parameter *parameters =
        PARAMETERS({"fixture", &name}, {"reason", &reason}, {"engineer", &engineer}, {"password", &password});
    const Fixture *fixture = NULL;
    g_autoptr(CalibrationStatus) status = NULL;
    const AuditEntry by = {.actor = request->caller.name, .origin = request->exchange->peer};
    if (!status_check_bench(request, error) || !api_read_parameters(request->body, parameters, error) ||
        !(fixture = bench_find_fixture(setup->bench, name, error)) ||
        !settle_engineer(request, &engineer, password, reason, error) ||
        !(status = calibration_status_read(setup->bench, fixture, database, error)) ||
        !calibration_override_for_shift(status, database, &by, engineer, reason, error))
        return NULL;
    return describe(status);
}

const Route CALIBRATION_ROUTES[] = {
    {"POST", "/api/v1/calibration/overrides", ROLE_OPERATOR, overrides_post, QUEUE_QUICK},
    {0},
};
