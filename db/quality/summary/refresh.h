/* Makes the summaries that have gone stale again. No answer depends on it, but for its speed. */
#pragma once

#include "db/sql/database.h"

#define SUMMARY_BLOCK_RUNS 512

/* One pass, which the thread's wait scope can end. It is the writer only for moments. A block of more than one and a
 * half times `block_runs` is split. */
bool summary_refresh(Database *database, guint block_runs, GError **error);

/* A thread that does so every few seconds. */
typedef struct SummaryKeeper SummaryKeeper;

SummaryKeeper *summary_keeper_start(const char *location, void (*log)(const char *line));
void summary_keeper_stop(SummaryKeeper *keeper);
