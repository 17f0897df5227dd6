/* Delivers to an MES, with one POST for each record. */
#include "db/record/record_json.h"
#include "db/runs/history.h"
#include "station/report/openhtf.h"
#include "station/uplink/http_client.h"
#include "station/uplink/transport.h"

typedef struct {
    const Destination *destination;
    HttpClient *client;
} Connection;

static void *open_connection(const Destination *destination, GError **error)
{
    HttpClient *client = http_client_new(&destination->endpoint, error);
    return client ? g_memdup2(&(Connection){destination, client}, sizeof(Connection)) : NULL;
}

static void close_connection(void *connection)
{
    http_client_free(((Connection *)connection)->client);
    g_free(connection);
}

static bool load_samples(Database *station, Record *record, GError **error)
{
    return record_count(record, PART_WAVEFORMS) == 0 || history_load_samples(station, record, NULL, error);
}

static bool post_record(void *data, const GPtrArray *records, Delivery *delivery, double *retry_after_s, GError **error)
{
    const Connection *connection = data;
    const Destination *destination = connection->destination;
    const Record *record = records->pdata[0];
    g_autoptr(json_t) json = destination->format == PAYLOAD_OPENHTF ? openhtf_from_record(record, NULL)
                                                                    : record_to_json_with_samples(record);
    HttpReply reply;
    if (!http_client_post(connection->client, json, record->head.id, &reply, error))
        return false;
    AnswerMeaning meaning = reply.status < HTTP_STATUS_COUNT ? destination->meanings[reply.status] : ANSWER_TRY_LATER;
    delivery->result = meaning == ANSWER_ACCEPTED ? DELIVERY_DONE : DELIVERY_REJECTED;
    if (meaning == ANSWER_ACCEPTED)
        return true;
    g_autofree char *words = http_client_describe(connection->client, &reply);
    /* A receiver that names a time does not mean "never", whatever its status. */
    *retry_after_s = reply.retry_after_s;
    if (meaning == ANSWER_TRY_LATER || reply.retry_after_s > 0)
        return fail(error, ERROR_LINK, "%s", words);
    delivery->reason = g_steal_pointer(&words);
    return true;
}

static const char *const SCHEMES[] = {"http", "https", NULL};
const UplinkTransport UPLINK_HTTP = {SCHEMES, 1, open_connection, close_connection, load_samples, post_record};
