/* Draws a run's verdict and reason from its measurements and from how it ended. */
#pragma once

#include "db/record/record.h"
#include "station/recipe/panel.h"

typedef struct {
    const char *errors;      /* the station's; "" if there were none */
    const char *stop_reason; /* NULL unless the run was stopped */
    Verdict stop_verdict;
    bool distrusts_failures;
} RunEnding;

/* A failed measurement gives `fail`; otherwise an error gives `error`, and a stop its own verdict. */
void verdict_conclude(Record *record, const RunEnding *ending, gint64 finished_ms);
/* Records a measured gap of the power sequence, beside the panel's limits for it. */
void verdict_record_gap(Record *record, const Panel *panel, GapId gap, double at_least_s, double at_most_s);
