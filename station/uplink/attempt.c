#include "station/uplink/attempt.h"

#include "common/clock.h"
#include "common/wait.h"
#include "db/runs/history.h"

/* A receiver's mistake must not stop deliveries for longer. */
#define LONGEST_RETRY_AFTER_S 86400.0

#define NO_SIMULATED "a simulated record, and the destination does not have \"simulated: true\""

typedef struct {
    SenderState *state;
    const UplinkTransport *transport;
    void *connection; /* opened for the first record that is sent */
    double retry_after_s;
} Attempt;

static const UplinkTransport *transport_for(const Endpoint *endpoint)
{
    static const UplinkTransport *const TRANSPORTS[] = {&UPLINK_HTTP, &UPLINK_POSTGRESQL};
    for (size_t i = 0; i < G_N_ELEMENTS(TRANSPORTS); i++)
        if (g_strv_contains(TRANSPORTS[i]->schemes, g_uri_peek_scheme(endpoint->url)))
            return TRANSPORTS[i];
    g_error("the bench file's reader accepted %s, for which there is no transport", endpoint->origin);
}

static void G_GNUC_PRINTF(2, 3) log_line(const SenderState *state, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *line =
        g_strdup_printf("%s (%s): %s", state->destination->name, state->destination->endpoint.origin, message);
    if (state->log && wait_check(NULL))
        state->log(line);
}

double attempt_backoff_s(const Destination *destination, int failures, double chance)
{
    double longest_s = fmax(destination->longest_retry_s, destination->first_retry_s);
    return fmin(ldexp(destination->first_retry_s, MIN(failures, 64) - 1), longest_s) * (1 - chance / 4);
}

void attempt_back_off(SenderState *state, const char *trouble, double retry_after_s)
{
    const char *name = state->destination->name;
    gint64 now_ms = clock_wall_ms();
    OutboxState outlook;
    outbox_poll(state->database, name, now_ms, &outlook, NULL);
    double own_s =
        attempt_backoff_s(state->destination, outlook.failures + state->unsaved_failures + 1, g_random_double());
    double asked_s = fmin(retry_after_s, LONGEST_RETRY_AFTER_S);
    const OutboxBackoff backoff = {trouble, now_ms, now_ms + llround(own_s * 1000),
                                   asked_s > 0 ? now_ms + llround(asked_s * 1000) : 0};
    if (g_strcmp0(trouble, state->logged_error) != 0)
        log_line(state, "records wait: %s", trouble);
    g_free(state->logged_error);
    state->logged_error = g_strdup(trouble);
    /* If the database cannot remember the pause, this thread keeps it. */
    bool is_saved = outbox_back_off(state->database, name, &backoff, NULL);
    state->unsaved_failures = is_saved ? 0 : state->unsaved_failures + 1;
    state->failed_s = clock_now_s();
    if (!is_saved)
        wait_seconds(fmax(own_s, asked_s), NULL);
}

/* Stores the results. It retries while the database is locked, because giving up would send the records again. */
static bool store_results(const SenderState *state, Delivery *deliveries, guint count, GError **error)
{
    g_autoptr(GError) cause = NULL;
    do
        g_clear_error(&cause);
    while (
        !outbox_store_results(state->database, state->destination->name, deliveries, count, clock_wall_ms(), &cause) &&
        error_is(cause, ERROR_BUSY) && wait_check(NULL));
    if (cause)
        return fail(error, cause->code, "%s", cause->message);
    for (guint i = 0; i < count; i++)
        if (deliveries[i].is_parked)
            log_line(state, "run %s is parked: %s", deliveries[i].id, deliveries[i].reason);
    return true;
}

static bool load(const Attempt *attempt, const char *id, GPtrArray *records, GError **error)
{
    SenderState *state = attempt->state;
    g_autoptr(Record) record = history_run(state->database, id, error);
    if (record && record->head.simulated && !state->destination->takes_simulated)
        return store_results(state, &(Delivery){id, DELIVERY_IMPOSSIBLE, NO_SIMULATED, false}, 1, error);
    if (!record || !attempt->transport->load_details(state->database, record, error))
        return false;
    g_ptr_array_add(records, g_steal_pointer(&record));
    return true;
}

static bool transmit(Attempt *attempt, const GPtrArray *records, Delivery *deliveries, GError **error)
{
    SenderState *state = attempt->state;
    state->busy_since_s = clock_now_s();
    if (!attempt->connection)
        attempt->connection = attempt->transport->open(state->destination, error);
    bool answered = attempt->connection &&
                    attempt->transport->send(attempt->connection, records, deliveries, &attempt->retry_after_s, error);
    state->busy_since_s = INFINITY;
    return answered;
}

static bool send_batch(Attempt *attempt, const GPtrArray *ids, GError **error)
{
    g_autoptr(GPtrArray) records = g_ptr_array_new_with_free_func((GDestroyNotify)record_free);
    for (guint i = 0; i < ids->len; i++)
        if (!load(attempt, ids->pdata[i], records, error))
            return false;
    if (records->len == 0)
        return true;
    g_autofree Delivery *deliveries = g_new0(Delivery, records->len);
    for (guint i = 0; i < records->len; i++)
        deliveries[i].id = ((const Record *)records->pdata[i])->head.id;
    bool done =
        transmit(attempt, records, deliveries, error) && store_results(attempt->state, deliveries, records->len, error);
    for (guint i = 0; i < records->len; i++)
        g_free(deliveries[i].reason);
    return done;
}

static bool send_all(Attempt *attempt, GError **error)
{
    SenderState *state = attempt->state;
    const char *name = state->destination->name;
    /* A record that was rejected while the receiver rejected everything (see outbox.h) is tried first, so that a
     * receiver that has been repaired gets them all in order. */
    for (bool is_first = true;; is_first = false) {
        g_autoptr(GPtrArray) ids = outbox_next(state->database, name, is_first, attempt->transport->batch_size, error);
        if (ids && ids->len == 0)
            break;
        if (!ids || !wait_check(error) || !send_batch(attempt, ids, error))
            return false;
    }
    g_autofree char *doubt = NULL;
    return outbox_doubted_reason(state->database, name, &doubt, error) &&
           (!doubt || fail(error, ERROR_LINK, "it rejects every record, so check its url and format: %s", doubt));
}

void attempt_delivery(SenderState *state)
{
    Attempt attempt = {state, .transport = transport_for(&state->destination->endpoint)};
    g_autoptr(GError) error = NULL;
    bool is_empty = send_all(&attempt, &error);
    if (attempt.connection)
        attempt.transport->close(attempt.connection);
    if (is_empty && state->logged_error) {
        log_line(state, "no record waits any more");
        g_clear_pointer(&state->logged_error, g_free);
    } else if (!is_empty && (attempt.retry_after_s > 0 || wait_check(NULL))) {
        attempt_back_off(state, error->message, attempt.retry_after_s);
    }
}
