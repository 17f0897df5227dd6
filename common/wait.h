/* Blocking waits that end at a deadline or on request. Times are on clock_now_s()'s scale.
 *
 * Each thread has a current scope, which every wait below obeys. That lets a driver be written in plain
 * blocking style without passing a deadline through each call. */
#pragma once

#include "common/error.h"

#include <math.h>

/* A one-way switch that wakes whoever waits under it. */
typedef struct Cancel Cancel;

Cancel *cancel_new(void);
void cancel_free(Cancel *cancel);
/* From any thread. */
void cancel_fire(Cancel *cancel);
bool cancel_fired(const Cancel *cancel);

typedef struct {
    const Cancel *cancel; /* NULL: cannot be cancelled */
    double deadline_s;
} WaitScope;

#define WAIT_UNBOUNDED ((WaitScope){NULL, INFINITY})

/* Makes `scope` this thread's, and returns the one to put back. */
WaitScope wait_swap_scope(WaitScope scope);

/* Fails with ERROR_CANCELLED or ERROR_DEADLINE once the scope has ended. */
bool wait_check(GError **error);
bool wait_until(double time_s, GError **error);
bool wait_seconds(double seconds, GError **error);

typedef enum { WAIT_READY, WAIT_ELAPSED, WAIT_INTERRUPTED } WaitResult;

/* Waits for poll(2) `events`. Only WAIT_INTERRUPTED, the end of the scope, sets the error. */
WaitResult wait_descriptor(int descriptor, short events, double until_s, GError **error);
/* Appends to `bytes` until the end of the file, or until they are more than `most`. A failed read is ERROR_INPUT. */
WaitResult wait_read_all(int descriptor, size_t most, double until_s, GString *bytes, GError **error);
