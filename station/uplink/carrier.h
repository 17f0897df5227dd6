/* A way of taking records to a destination. Every call obeys the thread's wait scope, and no error or reason holds a
 * secret. */
#pragma once

#include "db/exchange/outbox.h"
#include "db/record/record.h"
#include "station/bench/destinations.h"

typedef struct {
    int most_at_once;
    /* The destination must outlive the connection. */
    void *(*open)(const Destination *destination, GError **error);
    void (*close)(void *connection);
    /* Reads what else of the record this carrier sends. */
    bool (*complete)(Database *station, Record *record, GError **error);
    /* Sets the result and reason for each Record. If it fails, all are to be sent again, and not within
     * `retry_after_s`. */
    bool (*send)(void *connection, const GPtrArray *records, Delivery *deliveries, double *retry_after_s,
                 GError **error);
} Carrier;

extern const Carrier CARRIER_HTTP, CARRIER_POSTGRESQL;
