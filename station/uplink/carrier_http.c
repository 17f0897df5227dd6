/* To an MES: one POST for each record. */
#include "db/record/record_json.h"
#include "db/runs/history.h"
#include "station/report/openhtf.h"
#include "station/uplink/carrier.h"
#include "station/uplink/post.h"

typedef struct {
    const Destination *destination;
    Poster *poster;
} Connection;

static void *open_connection(const Destination *destination, GError **error)
{
    Poster *poster = poster_new(&destination->endpoint, error);
    return poster ? g_memdup2(&(Connection){destination, poster}, sizeof(Connection)) : NULL;
}

static void close_connection(void *connection)
{
    poster_free(((Connection *)connection)->poster);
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
    Reply reply;
    if (!poster_post(connection->poster, json, record->head.id, &reply, error))
        return false;
    AnswerMeaning meaning = reply.status < HTTP_STATUS_COUNT ? destination->meanings[reply.status] : ANSWER_TRY_LATER;
    delivery->result = meaning == ANSWER_ACCEPTED ? DELIVERY_DONE : DELIVERY_REJECTED;
    if (meaning == ANSWER_ACCEPTED)
        return true;
    g_autofree char *words = poster_describe(connection->poster, &reply);
    /* A receiver that names a time does not mean "never", whatever its status. */
    *retry_after_s = reply.retry_after_s;
    if (meaning == ANSWER_TRY_LATER || reply.retry_after_s > 0)
        return fail(error, ERROR_LINK, "%s", words);
    delivery->reason = g_steal_pointer(&words);
    return true;
}

const Carrier CARRIER_HTTP = {1, open_connection, close_connection, load_samples, post_record};
