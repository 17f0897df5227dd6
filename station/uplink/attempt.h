/* One attempt at a destination's queue: it sends records in order until none is left or one cannot be sent. */
#pragma once

#include "station/uplink/transport.h"

#include <stdatomic.h>

/* What a sender keeps from one attempt to the next. Other threads may read the atomic members. */
typedef struct {
    const Destination *destination;
    Database *database;
    void (*log)(const char *line); /* or NULL */
    _Atomic double busy_since_s;   /* the clock_now_s() at which the request under way began, or INFINITY */
    _Atomic double failed_s;       /* when the last attempt failed, or 0 */
    int unsaved_failures;          /* failures that could not be written to the database */
    char *logged_error;            /* the last error logged, so that an outage is logged only once */
} SenderState;

/* Makes one attempt, within the wait scope. The caller ensures that no process makes another for this destination. */
void attempt_delivery(SenderState *state);
/* Logs `trouble` and starts a backoff. `retry_after_s` is the pause that the receiver asked for, or 0. */
void attempt_back_off(SenderState *state, const char *trouble, double retry_after_s);

/* Returns the pause after so many failures in a row. A random `chance`, from 0 to 1, spreads the stations' retries. */
double attempt_backoff_s(const Destination *destination, int failures, double chance);
