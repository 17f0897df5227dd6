/* Each fixture's due dates and golden check, as the service tells them. */
#pragma once

#include "station/admission/calibration_check.h"
#include "station/http/api.h"

extern const Route CALIBRATION_ROUTES[];

/* A list, by fixture; empty for a NULL bench. */
json_t *calibration_to_json(const Bench *bench, const char *database);

/* fitness_admit(), with the status and code of its problem. */
bool calibration_admit(Request *request, Run *run, GError **error);
