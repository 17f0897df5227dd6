/* The queue of finished records, for each destination. The transaction that seals a record queues it.
 *
 * A record is waiting, parked or doubted. Doubted is rejected by a receiver that seems to reject everything: whose
 * fault that is shows only when it takes a record again. */
#pragma once

#include "common/json.h"
#include "db/sql/database.h"

/* So many rejections in a row park their records. Further ones are doubted. */
#define OUTBOX_TRUSTED_REJECTIONS 3

/* From now on, records are queued for it. Writes only if that is news. */
bool outbox_register(Database *database, const char *destination, bool takes_imported, GError **error);

typedef struct {
    bool is_registered;
    bool is_due; /* there is something to send, and no back-off forbids it */
    int failures;
    gint64 failed_ms;
} OutboxOutlook;

bool outbox_look(Database *database, const char *destination, gint64 now_ms, OutboxOutlook *outlook, GError **error);
/* The ids of the next records, in order. `with_doubted` counts those as waiting. */
GPtrArray *outbox_next(Database *database, const char *destination, bool with_doubted, int most, GError **error);
/* Why the first doubted record was rejected; NULL if none is doubted. */
bool outbox_doubt(Database *database, const char *destination, char **reason, GError **error);

typedef enum {
    DELIVERY_DONE,
    DELIVERY_REJECTED,   /* says a receiver, which may itself be the wrong one */
    DELIVERY_IMPOSSIBLE, /* certainly the record's fault */
} DeliveryResult;

typedef struct {
    const char *id;
    DeliveryResult result;
    char *reason;   /* unless done */
    bool is_parked; /* set by outbox_settle() */
} Delivery;

/* In one transaction. */
bool outbox_settle(Database *database, const char *destination, Delivery *deliveries, guint count, gint64 now_ms,
                   GError **error);

typedef struct {
    const char *trouble;
    gint64 failed_ms;
    gint64 retry_ms;
    gint64 asked_ms; /* before which the receiver wants nothing; or 0 */
} Setback;

bool outbox_back_off(Database *database, const char *destination, const Setback *setback, GError **error);
/* Ends our own back-off. What the receiver asked for still holds, unless it `has_moved`. */
bool outbox_hurry(Database *database, const char *destination, bool has_moved, GError **error);

/* What a person can do. The names are those of the commands and routes. */
typedef enum { OUTBOX_RETRY, OUTBOX_PARK, OUTBOX_DISMISS, OUTBOX_FORGET } OutboxAction;
extern const char *const OUTBOX_ACTION_NAMES[];

/* Belongs in a transaction. `id` is one record's; without it, a retry is of all, and ends any back-off. Gives how many
 * records it affected. An unknown destination, or a record that is not in its queue, is ERROR_NOT_FOUND. */
bool outbox_act(Database *database, const char *destination, OutboxAction action, const char *id, gint64 *count,
                GError **error);
/* For the audit log: "run ID", or "12 records". */
char *outbox_describe_act(const char *id, gint64 count);

/* A list with the state of each destination, by name. */
json_t *outbox_status(Database *database, GError **error);
/* {"records", "next"}: the parked ones, oldest first. `cursor` is NULL or an earlier "next". */
json_t *outbox_parked(Database *database, const char *destination, const char *cursor, int limit, GError **error);
