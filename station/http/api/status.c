#include "common/clock.h"
#include "db/runs/tally.h"
#include "station/http/api/resources.h"

bool status_check_bench(const Request *request, GError **error)
{
    return request->api->service->dispatcher ||
           fail(error, ERROR_BUSY, "this service has no bench; start it with --bench to test modules");
}

json_t *status_uplink(const Api *api)
{
    return json_pack("{so}", "destinations", api->service->uplink ? uplink_status(api->service->uplink) : json_array());
}

json_t *status_to_json(const Api *api, json_t *readings)
{
    g_autoptr(Setup) setup = reloader_current(api->service->reloader);
    const Bench *bench = setup->bench;
    const Node *labels = bench ? bench->operation.sample_labels : NULL;
    json_t *samples = json_array();
    for (guint i = 0; i < node_count(labels); i++)
        json_array_append_new(
            samples, json_pack("{ss ss}", "label", node_key(labels, i)->text, "title", node_item(labels, i)->text));
    return json_pack("{ss ss? sb so so so so so so}", "version", LCM_VERSION, "station", bench ? bench->station : NULL,
                     "simulated", bench && bench->simulated, "sample_labels", samples, "reload",
                     reloader_status(api->service->reloader), "uplink", status_uplink(api), "calibration",
                     calibration_to_json(bench, api->service->config.database), "scanners",
                     scanners_status(api->service->scanners), "fixtures",
                     api->service->dispatcher ? dispatcher_status(api->service->dispatcher, readings) : json_array());
}

static json_t *status_get(Request *request, G_GNUC_UNUSED GError **error)
{
    return status_to_json(request->api, NULL);
}

static json_t *shift_get(Request *request, GError **error)
{
    const Bench *bench = request->setup->bench;
    if (!status_check_bench(request, error) || !api_open_database(request, error))
        return NULL;
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    gint64 since_ms = operation_shift_start_ms(&bench->operation, now);
    gint64 counts[VERDICT_ABORTED + 1];
    if (!tally_verdicts(request->database, bench->station, bench->simulated, since_ms, counts, error))
        return NULL;
    g_autofree char *since = clock_format(since_ms);
    json_t *json = json_pack("{ss}", "since", since);
    for (int verdict = VERDICT_PASS; verdict <= VERDICT_ABORTED; verdict++)
        json_object_set_new(json, VERDICT_NAMES[verdict], json_integer(counts[verdict]));
    return json;
}

const Route STATUS_ROUTES[] = {
    {"GET", "/api/v1/status", ROLE_VIEWER, status_get, QUEUE_QUICK},
    {"GET", "/api/v1/shift", ROLE_VIEWER, shift_get, QUEUE_QUICK},
    {0},
};
