/* A bench file's `operation`: how the plant works at the operator's page. */
#pragma once

#include "common/node.h"

#define OPERATION_MOST_SHIFTS 12

typedef struct {
    int max_failed_attempts;        /* of one unit; another then needs an engineer */
    const char *work_order_pattern; /* a scan that matches is a work order; * matches anything */
    const Node *sample_labels;      /* of a simulated bench: label -> what it shows; or NULL */
    int shift_count;
    int shift_minutes[OPERATION_MOST_SHIFTS]; /* each start, after local midnight */
    int calibration_warning_days;             /* how long before its due date an instrument is warned of */
} Operation;

/* `map` may be NULL, for the defaults. */
bool operation_read(const Node *map, bool simulated, Operation *operation, GError **error);

bool operation_needs_engineer(const Operation *operation, gint64 failed_attempts);

/* The start of the shift that `now` lies in, in milliseconds since 1970. */
gint64 operation_shift_start_ms(const Operation *operation, GDateTime *now);
