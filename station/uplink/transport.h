/* The functions that deliver records to one kind of destination, which the scheme of its URL selects. Every call obeys
 * the thread's wait scope, and no error or reason may hold a secret. A new kind takes a transport_*.c file, an entry in
 * attempt.c's TRANSPORTS, and a check of its settings in station/bench/destinations.c. */
#pragma once

#include "db/exchange/outbox.h"
#include "db/record/record.h"
#include "station/bench/destinations.h"

typedef struct {
    const char *const *schemes; /* of the URLs that it serves, in lower case and ended by NULL */
    int batch_size;             /* the most records that one call of `send` takes */
    /* Returns a connection, or NULL on failure. The destination must outlive the connection. */
    void *(*open)(const Destination *destination, GError **error);
    void (*close)(void *connection);
    /* Loads the parts of a record that this transport sends and history_run() leaves out, such as waveform samples. */
    bool (*load_details)(Database *station, Record *record, GError **error);
    /* Sends the Records, and sets the result and reason of each one's Delivery. After a failure all of them are sent
     * again, no sooner than `*retry_after_s`. */
    bool (*send)(void *connection, const GPtrArray *records, Delivery *deliveries, double *retry_after_s,
                 GError **error);
} UplinkTransport;

extern const UplinkTransport UPLINK_HTTP, UPLINK_POSTGRESQL;
