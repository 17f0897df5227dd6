/* Delivers to the plant's PostgreSQL, one transaction a batch. Records are keyed by id, so a repeat adds nothing. */
#include "common/clock.h"
#include "common/wait.h"
#include "db/exchange/plant.h"
#include "station/uplink/credentials.h"
#include "station/uplink/transport.h"

#define BATCH 50

typedef struct {
    const Endpoint *endpoint;
    Credentials *credentials;
    Database *plant;
} Connection;

/* Installs the request's deadline, and returns the wait scope that end_request() restores. */
static WaitScope begin_request(const Connection *connection)
{
    WaitScope outer = wait_swap_scope(WAIT_UNBOUNDED);
    wait_swap_scope((WaitScope){outer.cancel, clock_now_s() + connection->endpoint->timeout_s});
    return outer;
}

static bool end_request(const Connection *connection, WaitScope outer, const GError *cause, GError **error)
{
    wait_swap_scope(outer);
    if (error_is(cause, ERROR_DEADLINE))
        return fail(error, ERROR_LINK, "no answer within %g s", connection->endpoint->timeout_s);
    g_autofree char *words = cause ? credentials_censor(connection->credentials, cause->message) : NULL;
    return !cause || fail(error, ERROR_LINK, "%s", words);
}

static void close_connection(void *data)
{
    Connection *connection = data;
    g_clear_pointer(&connection->plant, database_close);
    credentials_free(connection->credentials);
    g_free(connection);
}

static void *open_connection(const Destination *destination, GError **error)
{
    Credentials *credentials = credentials_read(&destination->endpoint, error);
    if (!credentials)
        return NULL;
    Connection *connection = g_memdup2(&(Connection){&destination->endpoint, credentials, NULL}, sizeof(Connection));
    g_autoptr(GError) cause = NULL;
    WaitScope outer = begin_request(connection);
    connection->plant = plant_open(destination->endpoint.url, credentials->password, &cause);
    if (!end_request(connection, outer, cause, error))
        g_clear_pointer(&connection, close_connection);
    return connection;
}

static bool store_records(void *data, const GPtrArray *records, Delivery *deliveries, double *retry_after_s,
                          GError **error)
{
    const Connection *connection = data;
    PlantReceipt receipts[BATCH] = {0};
    g_autoptr(GError) cause = NULL;
    WaitScope outer = begin_request(connection);
    bool stored = plant_store(connection->plant, records, receipts, &cause);
    for (guint i = 0; stored && i < records->len; i++) {
        g_autofree char *why = receipts[i].why;
        bool is_refused = receipts[i].result == PLANT_REFUSED;
        deliveries[i].result = is_refused ? DELIVERY_IMPOSSIBLE : DELIVERY_DONE;
        deliveries[i].reason = is_refused ? credentials_censor(connection->credentials, why) : NULL;
    }
    *retry_after_s = 0;
    return end_request(connection, outer, cause, error);
}

static const char *const SCHEMES[] = {"postgresql", "postgres", NULL};
const UplinkTransport UPLINK_POSTGRESQL = {
    SCHEMES, BATCH, open_connection, close_connection, plant_complete_record, store_records};
