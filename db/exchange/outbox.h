/* The queue of finished records for each destination. A trigger queues a record in the transaction that seals it.
 *
 * A record is waiting, parked or doubted. A parked one was rejected, and stays until a person acts. A doubted one was
 * rejected by a receiver that seems to reject everything, and waits again once that receiver accepts any record. */
#pragma once

#include "common/json.h"
#include "db/sql/database.h"

/* Up to this many rejections in a row park their records. The records of further ones are doubted. */
#define OUTBOX_TRUSTED_REJECTIONS 3

/* Has records queued for the destination from now on. It writes only if something changes. */
bool outbox_register(Database *database, const char *destination, bool takes_imported, GError **error);

typedef struct {
    bool is_registered;
    bool is_due;      /* there is something to send, and no back-off forbids it */
    int failures;     /* in a row */
    gint64 failed_ms; /* the wall time of the last */
} OutboxState;

bool outbox_poll(Database *database, const char *destination, gint64 now_ms, OutboxState *state, GError **error);
/* Returns the ids of the next `most` waiting records, in order. With `with_doubted`, doubted ones count as waiting. */
GPtrArray *outbox_next(Database *database, const char *destination, bool with_doubted, int most, GError **error);
/* Gives the reason why the first doubted record was rejected, which the caller frees, or NULL if none is doubted. */
bool outbox_doubted_reason(Database *database, const char *destination, char **reason, GError **error);

typedef enum {
    DELIVERY_DONE,
    DELIVERY_REJECTED,   /* by the receiver, which may itself be at fault */
    DELIVERY_IMPOSSIBLE, /* certainly the record's fault */
} DeliveryResult;

typedef struct {
    const char *id;
    DeliveryResult result;
    char *reason;   /* unless done */
    bool is_parked; /* set by outbox_store_results() */
} Delivery;

/* In a transaction of its own, removes the delivered records from the queue, and parks or doubts the others. */
bool outbox_store_results(Database *database, const char *destination, Delivery *deliveries, guint count, gint64 now_ms,
                          GError **error);

typedef struct {
    const char *trouble; /* the error's message */
    gint64 failed_ms;
    gint64 retry_ms;
    gint64 asked_ms; /* the wall time before which the receiver asked not to be called, or 0 */
} OutboxBackoff;

/* Notes a failed attempt, and when to try again. */
bool outbox_back_off(Database *database, const char *destination, const OutboxBackoff *backoff, GError **error);
/* Ends the station's own back-off. A delay that the receiver asked for still applies, unless `has_moved` is set. */
bool outbox_end_backoff(Database *database, const char *destination, bool has_moved, GError **error);

/* What a person can do. The names are those of the commands and routes. */
typedef enum { OUTBOX_RETRY, OUTBOX_PARK, OUTBOX_DISMISS, OUTBOX_FORGET } OutboxAction;
extern const char *const OUTBOX_ACTION_NAMES[];

/* Applies the action to the record `id`, within the caller's transaction, and gives how many records it affected. A
 * retry with a NULL `id` applies to all, and ends any back-off. An unknown destination, or a record that is not in its
 * queue, is ERROR_NOT_FOUND. */
bool outbox_act(Database *database, const char *destination, OutboxAction action, const char *id, gint64 *count,
                GError **error);
/* Returns "run ID" or "12 records", for the audit log. The caller frees it. */
char *outbox_describe_act(const char *id, gint64 count);

/* Returns a list with the state of each destination, in order of name. */
json_t *outbox_status(Database *database, GError **error);
/* Returns {"records", "next"}: the parked records, oldest first. `cursor` is NULL or an earlier "next". */
json_t *outbox_parked(Database *database, const char *destination, const char *cursor, int limit, GError **error);
