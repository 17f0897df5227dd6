/* The `operation` section of a bench file: the plant's rules for retests, work orders and shifts. */
#pragma once

#include "common/fields.h"

#define OPERATION_MOST_SHIFTS 12

typedef struct {
    int max_failed_attempts;        /* after so many of one unit, a retest needs an engineer */
    const char *work_order_pattern; /* a scan that matches is a work order; * matches anything */
    const Node *sample_labels;      /* on a simulated bench, maps a label to what it shows; or NULL */
    int shift_count;
    int shift_minutes[OPERATION_MOST_SHIFTS]; /* each start, after local midnight */
    int calibration_warning_days;             /* how long before its due date an instrument is warned of */
} Operation;

/* Reads the section. A NULL `map` gives the defaults. */
bool operation_read(const Node *map, bool simulated, Operation *operation, GError **error);

/* Whether a unit that has failed so many times needs an engineer's approval for another test. */
bool operation_needs_engineer(const Operation *operation, gint64 failed_attempts);

/* Returns the start of the shift that `now` lies in, in milliseconds since 1970. */
gint64 operation_shift_start_ms(const Operation *operation, GDateTime *now);

/* The section's keys, which BENCH_FIELDS nests. */
extern const Field OPERATION_FIELDS[];
