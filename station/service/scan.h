/* What an operator has scanned, if it is not a lot mark. */
#pragma once

#include "station/bench/bench.h"

typedef enum { SCAN_UNIT, SCAN_MODEL, SCAN_WORK_ORDER, SCAN_FIXTURE } ScanKind;
extern const char *const SCAN_KIND_NAMES[];

/* Gives the scan without its framing, for the caller to free: a model line, a work order, or a fixture's name.
 * Whatever is none of these counts as a unit's label, for identify_unit() to accept or to explain. */
ScanKind scan_classify(const Bench *bench, const char *scanned, char **value);
