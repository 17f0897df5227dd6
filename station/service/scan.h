/* Classifies a scanned code as a unit's label, a model line, a work order or a fixture's name. */
#pragma once

#include "station/bench/bench.h"

typedef enum { SCAN_UNIT, SCAN_MODEL, SCAN_WORK_ORDER, SCAN_FIXTURE } ScanKind;
extern const char *const SCAN_KIND_NAMES[];

/* Sets `*value` to the code without the scanner's framing, for the caller to free. A code of no other kind
 * counts as a unit's label, for identify_unit() to accept or to explain. */
ScanKind scan_classify(const Bench *bench, const char *scanned, char **value);
/* Fails with ERROR_INPUT if no recipe has the suffix of this SCAN_MODEL value. */
bool scan_check_model(Catalog *catalog, const char *model_line, GError **error);
