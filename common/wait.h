/* Blocking waits that end at a deadline or on request. Times are on clock_now_s()'s scale.
 *
 * Each thread has a current scope, which every wait below obeys. That lets a driver be written in plain
 * blocking style without passing a deadline through each call. */
#pragma once

#include "common/error.h"

#include <math.h>

/* A cancellation flag. Firing it ends every wait whose scope holds it, and it cannot be reset. */
typedef struct Cancel Cancel;

Cancel *cancel_new(void);
void cancel_free(Cancel *cancel);
/* Fires the flag. Any thread may call this. */
void cancel_fire(Cancel *cancel);
bool cancel_fired(const Cancel *cancel);

typedef struct {
    const Cancel *cancel; /* NULL: cannot be cancelled */
    double deadline_s;
} WaitScope;

#define WAIT_UNBOUNDED ((WaitScope){NULL, INFINITY})

/* Installs `scope` for this thread, and returns the previous one, which the caller restores later. */
WaitScope wait_swap_scope(WaitScope scope);

/* These fail with ERROR_CANCELLED or ERROR_DEADLINE once the scope has ended. wait_check() does not wait. */
bool wait_check(GError **error);
bool wait_until(double time_s, GError **error);
bool wait_seconds(double seconds, GError **error);

typedef enum { WAIT_READY, WAIT_ELAPSED, WAIT_INTERRUPTED } WaitResult;

/* Waits for poll(2) `events` until `until_s`. Only WAIT_INTERRUPTED, which is the end of the scope, sets the error. */
WaitResult wait_descriptor(int descriptor, short events, double until_s, GError **error);
/* Appends to `bytes` until the end of the file, or until they are more than `most`. A failed read is ERROR_INPUT. */
WaitResult wait_read_all(int descriptor, size_t most, double until_s, GString *bytes, GError **error);
