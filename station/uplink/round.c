#include "station/uplink/round.h"

#include "common/clock.h"
#include "common/wait.h"
#include "db/runs/history.h"

/* A receiver's mistake must not stop deliveries for longer. */
#define LONGEST_RETRY_AFTER_S 86400.0

#define NO_SIMULATED "a simulated record, and the destination does not have \"simulated: true\""

typedef struct {
    Rounds *rounds;
    const Carrier *carrier;
    void *connection; /* opened for the first record that is sent */
    double retry_after_s;
} Round;

static void G_GNUC_PRINTF(2, 3) say(const Rounds *rounds, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *news = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *line =
        g_strdup_printf("%s (%s): %s", rounds->destination->name, rounds->destination->endpoint.origin, news);
    if (rounds->log && wait_check(NULL))
        rounds->log(line);
}

double rounds_back_off_s(const Destination *destination, int failures, double chance)
{
    double longest_s = fmax(destination->longest_retry_s, destination->first_retry_s);
    return fmin(ldexp(destination->first_retry_s, MIN(failures, 64) - 1), longest_s) * (1 - chance / 4);
}

static void back_off(Rounds *rounds, const char *trouble, double retry_after_s)
{
    const char *name = rounds->destination->name;
    gint64 now_ms = clock_wall_ms();
    OutboxOutlook outlook;
    outbox_look(rounds->database, name, now_ms, &outlook, NULL);
    double own_s =
        rounds_back_off_s(rounds->destination, outlook.failures + rounds->unsaved_failures + 1, g_random_double());
    double asked_s = fmin(retry_after_s, LONGEST_RETRY_AFTER_S);
    const Setback setback = {trouble, now_ms, now_ms + llround(own_s * 1000),
                             asked_s > 0 ? now_ms + llround(asked_s * 1000) : 0};
    if (g_strcmp0(trouble, rounds->told_trouble) != 0)
        say(rounds, "records wait: %s", trouble);
    g_free(rounds->told_trouble);
    rounds->told_trouble = g_strdup(trouble);
    /* If the database cannot remember the pause, this thread keeps it. */
    bool is_saved = outbox_back_off(rounds->database, name, &setback, NULL);
    rounds->unsaved_failures = is_saved ? 0 : rounds->unsaved_failures + 1;
    rounds->failed_s = clock_now_s();
    if (!is_saved)
        wait_seconds(fmax(own_s, asked_s), NULL);
}

void rounds_put_off(Rounds *rounds, const char *trouble)
{
    back_off(rounds, trouble, 0);
}

/* Waits out anybody's lock, in short spells so that a stop is noticed: giving up would send the records again. */
static bool settle(const Rounds *rounds, Delivery *deliveries, guint count, GError **error)
{
    g_autoptr(GError) cause = NULL;
    do
        g_clear_error(&cause);
    while (!outbox_settle(rounds->database, rounds->destination->name, deliveries, count, clock_wall_ms(), &cause) &&
           error_is(cause, ERROR_BUSY) && wait_check(NULL));
    if (cause)
        return fail(error, cause->code, "%s", cause->message);
    for (guint i = 0; i < count; i++)
        if (deliveries[i].is_parked)
            say(rounds, "run %s is parked: %s", deliveries[i].id, deliveries[i].reason);
    return true;
}

static bool load(const Round *round, const char *id, GPtrArray *records, GError **error)
{
    Rounds *rounds = round->rounds;
    g_autoptr(Record) record = history_run(rounds->database, id, error);
    if (record && record->head.simulated && !rounds->destination->takes_simulated)
        return settle(rounds, &(Delivery){id, DELIVERY_IMPOSSIBLE, NO_SIMULATED, false}, 1, error);
    if (!record || !round->carrier->complete(rounds->database, record, error))
        return false;
    g_ptr_array_add(records, g_steal_pointer(&record));
    return true;
}

static bool hand_over(Round *round, const GPtrArray *records, Delivery *deliveries, GError **error)
{
    Rounds *rounds = round->rounds;
    rounds->busy_since_s = clock_now_s();
    if (!round->connection)
        round->connection = round->carrier->open(rounds->destination, error);
    bool answered =
        round->connection && round->carrier->send(round->connection, records, deliveries, &round->retry_after_s, error);
    rounds->busy_since_s = INFINITY;
    return answered;
}

static bool send_batch(Round *round, const GPtrArray *ids, GError **error)
{
    g_autoptr(GPtrArray) records = g_ptr_array_new_with_free_func((GDestroyNotify)record_free);
    for (guint i = 0; i < ids->len; i++)
        if (!load(round, ids->pdata[i], records, error))
            return false;
    if (records->len == 0)
        return true;
    g_autofree Delivery *deliveries = g_new0(Delivery, records->len);
    for (guint i = 0; i < records->len; i++)
        deliveries[i].id = ((const Record *)records->pdata[i])->head.id;
    bool done = hand_over(round, records, deliveries, error) && settle(round->rounds, deliveries, records->len, error);
    for (guint i = 0; i < records->len; i++)
        g_free(deliveries[i].reason);
    return done;
}

static bool send_all(Round *round, GError **error)
{
    Rounds *rounds = round->rounds;
    const char *name = rounds->destination->name;
    /* The oldest doubted record goes first, so that a receiver that has been put right gets them all in order. */
    for (bool is_first = true;; is_first = false) {
        g_autoptr(GPtrArray) ids = outbox_next(rounds->database, name, is_first, round->carrier->most_at_once, error);
        if (ids && ids->len == 0)
            break;
        if (!ids || !wait_check(error) || !send_batch(round, ids, error))
            return false;
    }
    g_autofree char *doubt = NULL;
    return outbox_doubt(rounds->database, name, &doubt, error) &&
           (!doubt || fail(error, ERROR_LINK, "it rejects every record, so check its url and format: %s", doubt));
}

void rounds_make_one(Rounds *rounds)
{
    Round round = {rounds, .carrier = rounds->destination->is_postgresql ? &CARRIER_POSTGRESQL : &CARRIER_HTTP};
    g_autoptr(GError) error = NULL;
    bool is_empty = send_all(&round, &error);
    if (round.connection)
        round.carrier->close(round.connection);
    if (is_empty && rounds->told_trouble) {
        say(rounds, "no record waits any more");
        g_clear_pointer(&rounds->told_trouble, g_free);
    } else if (!is_empty && (round.retry_after_s > 0 || wait_check(NULL))) {
        back_off(rounds, error->message, round.retry_after_s);
    }
}
