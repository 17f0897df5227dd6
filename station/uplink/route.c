#include "station/uplink/route.h"

#include "common/text.h"
#include "station/uplink/http_client.h"

bool route_is_checked(const RouteCheck *check, const RecordHead *head)
{
    int purpose = text_index(PURPOSE_NAMES, head->purpose);
    return check->endpoint.url && purpose >= 0 && (check->purposes & 1U << purpose);
}

bool route_ask(const RouteCheck *check, const RecordHead *head, char **refusal, GError **error)
{
    g_autoptr(json_t) question =
        json_pack("{ss ss ss ss ss ss ss ss? ss? si sb}", "serial", head->unit.serial, "suffix", head->unit.suffix,
                  "run", head->id, "station", head->station, "fixture", head->fixture, "plan", head->plan, "purpose",
                  head->purpose, "work_order", head->work_order, "operator", head->operator_name, "attempt",
                  head->attempt, "simulated", head->simulated);
    g_autoptr(HttpClient) client = http_client_new(&check->endpoint, error);
    HttpReply reply;
    if (!client || !http_client_post(client, question, NULL, &reply, error))
        return false;
    g_autoptr(json_t) answer = json_loads(reply.body, JSON_REJECT_DUPLICATES, NULL);
    const json_t *allowed = json_object_get(answer, "allowed");
    bool is_success = reply.status / 100 == 2;
    /* A no counts under any status: if it were treated as no answer, the unit might be tested. */
    if (json_is_false(allowed)) {
        const char *reason = json_text(answer, "reason");
        *refusal = credentials_censor(http_client_credentials(client), reason ? reason : "");
        return true;
    }
    if (is_success)
        return json_is_true(allowed) || fail(error, ERROR_LINK, "its answer has no \"allowed\" that is true or false");
    g_autofree char *words = http_client_describe(client, &reply);
    return fail(error, ERROR_LINK, "%s", words);
}
