#include "db/exchange/outbox.h"

#include "common/text.h"
#include "db/record/record_json.h"

/* With the destination as ?1, and the record's id as ?2. */
#define THE_RECORD " WHERE destination = ?1 AND run = (SELECT number FROM runs WHERE id = ?2)"

const char *const OUTBOX_ACTION_NAMES[] = {"retry", "park", "dismiss", "forget", NULL};

bool outbox_register(Database *database, const char *destination, bool takes_imported, GError **error)
{
    const SqlValue *values = SQL_VALUES(sql_text(destination), sql_integer(takes_imported));
    gint64 known = 0;
    return database_integer(database, "SELECT count(*) FROM destinations WHERE name = ? AND takes_imported = ?", values,
                            &known, error) &&
           (known || database_run(database,
                                  "INSERT INTO destinations (name, takes_imported) VALUES (?1, ?2) "
                                  "ON CONFLICT DO UPDATE SET takes_imported = ?2",
                                  values, error));
}

static void read_state(const Row *row, void *state)
{
    *(OutboxState *)state = (OutboxState){true, column_int(row, 0), column_int(row, 1), column_integer(row, 2)};
}

bool outbox_poll(Database *database, const char *destination, gint64 now_ms, OutboxState *state, GError **error)
{
    *state = (OutboxState){0};
    /* A failure in the future means that the clock was set back, and must not hold the queue for that long. */
    return database_each(database,
                         "SELECT (retry_ms IS NULL OR retry_ms <= ?2 OR failed_ms > ?2 + 1000) AND EXISTS (SELECT 1 "
                         "FROM outbox WHERE destination = name AND state IN ('waiting', 'doubted')), failures, "
                         "failed_ms FROM destinations WHERE name = ?1",
                         SQL_VALUES(sql_text(destination), sql_integer(now_ms)), read_state, state, error);
}

GPtrArray *outbox_next(Database *database, const char *destination, bool with_doubted, int most, GError **error)
{
    g_autoptr(GPtrArray) ids = g_ptr_array_new_with_free_func(g_free);
    const char *sql = with_doubted ? "SELECT id FROM outbox JOIN runs ON number = run "
                                     "WHERE destination = ? AND state <> 'parked' ORDER BY position LIMIT ?"
                                   : "SELECT id FROM outbox INDEXED BY outbox_by_state JOIN runs ON number = run "
                                     "WHERE destination = ? AND state = 'waiting' ORDER BY position LIMIT ?";
    return database_each(database, sql, SQL_VALUES(sql_text(destination), sql_integer(most)), row_add_texts, ids, error)
               ? g_steal_pointer(&ids)
               : NULL;
}

bool outbox_doubted_reason(Database *database, const char *destination, char **reason, GError **error)
{
    return database_text(database,
                         "SELECT reason FROM outbox INDEXED BY outbox_by_state "
                         "WHERE destination = ? AND state = 'doubted' ORDER BY position LIMIT 1",
                         SQL_VALUES(sql_text(destination)), reason, error);
}

/* A waiting record that has a reason was rejected before, so that a second rejection is believed. */
static bool note_rejection(Database *database, const char *destination, Delivery *delivery, GError **error)
{
    gint64 in_a_row = 0;
    gint64 is_parked = 0;
    bool done = (delivery->result == DELIVERY_IMPOSSIBLE ||
                 database_integer(database,
                                  "UPDATE destinations SET rejections = rejections + 1 WHERE name = ? "
                                  "RETURNING rejections",
                                  SQL_VALUES(sql_text(destination)), &in_a_row, error)) &&
                database_integer(database,
                                 "UPDATE outbox SET reason = ?3, state = iif(?4 OR state = 'parked' OR "
                                 "(state = 'waiting' AND reason IS NOT NULL), 'parked', 'doubted')" THE_RECORD
                                 " RETURNING state = 'parked'",
                                 SQL_VALUES(sql_text(destination), sql_text(delivery->id), sql_text(delivery->reason),
                                            sql_integer(in_a_row <= OUTBOX_TRUSTED_REJECTIONS)),
                                 &is_parked, error);
    delivery->is_parked = is_parked;
    return done;
}

static bool note_delivered(Database *database, const char *destination, int count, gint64 now_ms, GError **error)
{
    return database_run(database,
                        "UPDATE destinations SET delivered = delivered + ?, delivered_ms = ?, rejections = 0 "
                        "WHERE name = ?",
                        SQL_VALUES(sql_integer(count), sql_integer(now_ms), sql_text(destination)), error) &&
           database_run(database,
                        "UPDATE outbox INDEXED BY outbox_by_state SET state = 'waiting' "
                        "WHERE destination = ? AND state = 'doubted'",
                        SQL_VALUES(sql_text(destination)), error);
}

bool outbox_store_results(Database *database, const char *destination, Delivery *deliveries, guint count, gint64 now_ms,
                          GError **error)
{
    int delivered = 0;
    bool done = database_begin_write(database, error);
    for (guint i = 0; done && i < count; i++) {
        delivered += deliveries[i].result == DELIVERY_DONE;
        done = deliveries[i].result == DELIVERY_DONE
                   ? database_run(database, "DELETE FROM outbox" THE_RECORD,
                                  SQL_VALUES(sql_text(destination), sql_text(deliveries[i].id)), error)
                   : note_rejection(database, destination, &deliveries[i], error);
    }
    done = done && (!delivered || note_delivered(database, destination, delivered, now_ms, error)) &&
           database_run(database,
                        "UPDATE destinations SET failures = 0, trouble = NULL, failed_ms = NULL, retry_ms = NULL, "
                        "asked_ms = NULL WHERE name = ? AND failures > 0 AND NOT EXISTS (SELECT 1 FROM outbox "
                        "WHERE destination = name AND state = 'doubted')",
                        SQL_VALUES(sql_text(destination)), error);
    return database_end_transaction(database, done, error);
}

bool outbox_back_off(Database *database, const char *destination, const OutboxBackoff *backoff, GError **error)
{
    return database_run(database,
                        "UPDATE destinations SET failures = failures + 1, trouble = ?, failed_ms = ?, retry_ms = ?, "
                        "asked_ms = ? WHERE name = ?",
                        SQL_VALUES(sql_text(backoff->trouble), sql_integer(backoff->failed_ms),
                                   sql_integer(MAX(backoff->retry_ms, backoff->asked_ms)),
                                   sql_nonzero(backoff->asked_ms), sql_text(destination)),
                        error);
}

bool outbox_end_backoff(Database *database, const char *destination, bool has_moved, GError **error)
{
    return database_run(database,
                        "UPDATE destinations SET retry_ms = iif(?2, NULL, asked_ms), "
                        "asked_ms = iif(?2, NULL, asked_ms) WHERE name = ?1 AND retry_ms IS NOT NULL",
                        SQL_VALUES(sql_text(destination), sql_integer(has_moved)), error);
}

static bool check_known(Database *database, const char *destination, GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    if (!database_each(database, "SELECT name FROM destinations ORDER BY name", NULL, row_add_texts, names, error))
        return false;
    if (text_list_has(names, destination))
        return true;
    g_autofree char *shown = text_printable(destination);
    g_autofree char *hint = names->len ? text_suggest_among(shown, names) : g_strdup("");
    return fail(error, ERROR_NOT_FOUND, "no destination \"%s\"%s", shown, hint);
}

static void count_row(G_GNUC_UNUSED const Row *row, void *count)
{
    ++*(gint64 *)count;
}

static bool act_on_all(Database *database, const char *destination, OutboxAction action, gint64 *count, GError **error)
{
    const SqlValue *name = SQL_VALUES(sql_text(destination));
    if (action == OUTBOX_FORGET)
        return database_integer(database, "SELECT count(*) FROM outbox WHERE destination = ?", name, count, error) &&
               database_run(database, "DELETE FROM destinations WHERE name = ?", name, error);
    if (action != OUTBOX_RETRY)
        return fail(error, ERROR_INPUT, "name the run to %s", OUTBOX_ACTION_NAMES[action]);
    return database_each(database,
                         "UPDATE outbox SET reason = iif(state = 'parked', reason, NULL), state = 'waiting' "
                         "WHERE destination = ? AND state <> 'waiting' RETURNING 1",
                         name, count_row, count, error) &&
           outbox_end_backoff(database, destination, true, error);
}

bool outbox_act(Database *database, const char *destination, OutboxAction action, const char *id, gint64 *count,
                GError **error)
{
    static const char *const CHANGES[] = {
        [OUTBOX_RETRY] = "UPDATE outbox SET state = 'waiting'" THE_RECORD " RETURNING 1",
        [OUTBOX_PARK] =
            "UPDATE outbox SET state = 'parked', reason = coalesce(reason, 'parked by hand')" THE_RECORD " RETURNING 1",
        [OUTBOX_DISMISS] = "DELETE FROM outbox" THE_RECORD " AND state = 'parked' RETURNING 1",
    };
    *count = 0;
    if (!check_known(database, destination, error))
        return false;
    if (!id || action == OUTBOX_FORGET)
        return act_on_all(database, destination, action, count, error);
    g_autofree char *shown = text_printable(id);
    return database_each(database, CHANGES[action], SQL_VALUES(sql_text(destination), sql_text(id)), count_row, count,
                         error) &&
           (*count || fail(error, ERROR_NOT_FOUND, "run \"%s\" is not %s for %s", shown,
                           action == OUTBOX_DISMISS ? "parked" : "queued", destination)) &&
           outbox_end_backoff(database, destination, action == OUTBOX_RETRY, error);
}

char *outbox_describe_act(const char *id, gint64 count)
{
    return id ? g_strconcat("run ", id, NULL)
              : g_strdup_printf("%" G_GINT64_FORMAT " record%s", count, count == 1 ? "" : "s");
}

static void add_destination(const Row *row, void *list)
{
    bool waits = column_integer(row, 1) > 0;
    json_array_append_new(list,
                          json_pack("{ss sI sI sI so ss? so ss? so}", "name", column_text(row, 0), "waiting",
                                    (json_int_t)column_integer(row, 1), "parked", (json_int_t)column_integer(row, 2),
                                    "delivered", (json_int_t)column_integer(row, 3), "delivered_at",
                                    json_time(column_integer(row, 4)), "next_run", column_text(row, 5), "waiting_since",
                                    json_time(column_integer(row, 6)), "trouble", waits ? column_text(row, 7) : NULL,
                                    "retry_at", waits ? json_time(column_integer(row, 8)) : json_null()));
}

json_t *outbox_status(Database *database, GError **error)
{
    g_autoptr(json_t) list = json_array();
    return database_each(database,
                         "SELECT name, (SELECT count(*) FROM outbox WHERE destination = name AND state IN ('waiting', "
                         "'doubted')), (SELECT count(*) FROM outbox WHERE destination = name AND state = 'parked'), "
                         "delivered, delivered_ms, id, finished_ms, trouble, retry_ms FROM destinations "
                         "LEFT JOIN runs ON number = (SELECT run FROM outbox WHERE destination = name AND "
                         "state <> 'parked' ORDER BY position LIMIT 1) ORDER BY name",
                         NULL, add_destination, list, error)
               ? g_steal_pointer(&list)
               : NULL;
}

typedef struct {
    json_t *page;
    int room;
    gint64 last;
} ParkedPage;

static void add_parked(const Row *row, void *data)
{
    ParkedPage *parked = data;
    if (parked->room-- == 0) {
        json_object_set_new(parked->page, "next", json_sprintf("%" G_GINT64_FORMAT, parked->last));
        return;
    }
    parked->last = column_integer(row, 0);
    json_array_append_new(json_object_get(parked->page, "records"),
                          json_pack("{ss ss so ss}", "run", column_text(row, 1), "serial", column_text(row, 2),
                                    "finished_at", json_time(column_integer(row, 3)), "reason", column_text(row, 4)));
}

json_t *outbox_parked(Database *database, const char *destination, const char *cursor, int limit, GError **error)
{
    g_autoptr(json_t) page = json_pack("{s[] sn}", "records", "next");
    gint64 after = 0;
    bool done = check_known(database, destination, error) &&
                (!cursor || g_ascii_string_to_signed(cursor, 10, 1, G_MAXINT64, &after, NULL) ||
                 fail(error, ERROR_INPUT, "cursor must be the \"next\" of an earlier answer")) &&
                database_each(database,
                              "SELECT position, id, serial, finished_ms, outbox.reason FROM outbox "
                              "JOIN runs ON number = run WHERE destination = ? AND state = 'parked' AND position > ? "
                              "ORDER BY position LIMIT ?",
                              SQL_VALUES(sql_text(destination), sql_integer(after), sql_integer((gint64)limit + 1)),
                              add_parked, &(ParkedPage){page, limit, 0}, error);
    return done ? g_steal_pointer(&page) : NULL;
}
