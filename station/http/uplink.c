/* The queue of records for the MES and the plant's database. */
#include "db/exchange/outbox.h"
#include "station/http/status.h"

#define USUAL_PAGE 50
#define LARGEST_PAGE 500

static json_t *uplink_get(Request *request, G_GNUC_UNUSED GError **error)
{
    return status_uplink(request->api);
}

static json_t *parked_get(Request *request, GError **error)
{
    const char *cursor = NULL;
    const char *limit = NULL;
    guint64 count = USUAL_PAGE;
    const Parameter parameters[] = {{"cursor", &cursor}, {"limit", &limit}, {NULL, NULL}};
    bool is_sound = status_check_bench(request, error) && api_read_parameters(request->query, parameters, error) &&
                    (!limit || g_ascii_string_to_unsigned(limit, 10, 1, LARGEST_PAGE, &count, NULL) ||
                     fail(error, ERROR_INPUT, "limit must be from 1 to %d", LARGEST_PAGE));
    g_autoptr(Database) database = is_sound ? api_open_database(request, error) : NULL;
    return database ? outbox_parked(database, request->argument, cursor, (int)count, error) : NULL;
}

static json_t *act(Request *request, OutboxAction action, GError **error)
{
    const char *id = NULL;
    const Parameter parameters[] = {{"run", &id}, {NULL, NULL}};
    g_autoptr(Database) database = NULL;
    if (!status_check_bench(request, error) || !api_read_parameters(request->body, parameters, error) ||
        !(database = api_open_database(request, error)))
        return NULL;
    gint64 count = 0;
    bool done =
        database_begin_write(database, error) && outbox_act(database, request->argument, action, id, &count, error);
    if (!database_end_transaction(database, done, error))
        return NULL;
    g_autofree char *name = g_strconcat("uplink.", OUTBOX_ACTION_NAMES[action], NULL);
    g_autofree char *detail = outbox_describe_act(id, count);
    api_audit(request, name, request->argument, detail);
    return json_pack("{sI}", "records", (json_int_t)count);
}

static json_t *retry_post(Request *request, GError **error)
{
    return act(request, OUTBOX_RETRY, error);
}

static json_t *park_post(Request *request, GError **error)
{
    return act(request, OUTBOX_PARK, error);
}

static json_t *dismiss_post(Request *request, GError **error)
{
    return act(request, OUTBOX_DISMISS, error);
}

const Route UPLINK_ROUTES[] = {
    {"GET", "/api/v1/uplink", ROLE_VIEWER, uplink_get, LANE_QUICK},
    {"GET", "/api/v1/uplink/*/parked", ROLE_VIEWER, parked_get, LANE_QUERY},
    {"POST", "/api/v1/uplink/*/retry", ROLE_ENGINEER, retry_post, LANE_QUERY},
    {"POST", "/api/v1/uplink/*/park", ROLE_ENGINEER, park_post, LANE_QUERY},
    {"POST", "/api/v1/uplink/*/dismiss", ROLE_ENGINEER, dismiss_post, LANE_QUERY},
    {0},
};
