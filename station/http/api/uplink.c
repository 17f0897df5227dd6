/* The queue of records for the MES and the plant's database. */
#include "common/text.h"
#include "db/exchange/outbox.h"
#include "station/http/api/resources.h"

static json_t *uplink_get(Request *request, G_GNUC_UNUSED GError **error)
{
    return status_uplink(request->api);
}

static json_t *parked_get(Request *request, GError **error)
{
    const char *cursor = NULL;
    const char *limit = NULL;
    int count = 0;
    bool is_open = status_check_bench(request, error) &&
                   api_read_parameters(request->query, PARAMETERS({"cursor", &cursor}, {"limit", &limit}), error) &&
                   api_read_limit(limit, &count, error) && api_open_database(request, error);
    return is_open ? outbox_parked(request->database, request->argument, cursor, count, error) : NULL;
}

/* The route's last segment names the action. */
static json_t *action_post(Request *request, GError **error)
{
    OutboxAction action =
        (OutboxAction)text_index(OUTBOX_ACTION_NAMES, strrchr(request->exchange->route->path, '/') + 1);
    const char *id = NULL;
    if (!status_check_bench(request, error) || !api_read_parameters(request->body, PARAMETERS({"run", &id}), error) ||
        !api_open_database(request, error))
        return NULL;
    gint64 count = 0;
    bool done = database_begin_write(request->database, error) &&
                outbox_act(request->database, request->argument, action, id, &count, error);
    if (!database_end_transaction(request->database, done, error))
        return NULL;
    g_autofree char *name = g_strconcat("uplink.", OUTBOX_ACTION_NAMES[action], NULL);
    g_autofree char *detail = outbox_describe_act(id, count);
    api_audit(request, name, request->argument, detail);
    return json_pack("{sI}", "records", (json_int_t)count);
}

const Route UPLINK_ROUTES[] = {
    {"GET", "/api/v1/uplink", ROLE_VIEWER, uplink_get, QUEUE_QUICK},
    {"GET", "/api/v1/uplink/*/parked", ROLE_VIEWER, parked_get, QUEUE_QUERY},
    {"POST", "/api/v1/uplink/*/retry", ROLE_ENGINEER, action_post, QUEUE_QUERY},
    {"POST", "/api/v1/uplink/*/park", ROLE_ENGINEER, action_post, QUEUE_QUERY},
    {"POST", "/api/v1/uplink/*/dismiss", ROLE_ENGINEER, action_post, QUEUE_QUERY},
    {0},
};
