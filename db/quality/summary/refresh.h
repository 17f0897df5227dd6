/* Rebuilds stale summary blocks. Only the speed of queries depends on this, never their results. */
#pragma once

#include "db/sql/database.h"

#define SUMMARY_BLOCK_RUNS 512

/* Makes one pass over the stale blocks, which the thread's wait scope can cancel. It holds the write lock only briefly.
 * A block of more than one and a half times `block_runs` runs is split. */
bool summary_refresh(Database *database, guint block_runs, GError **error);
/* The same with the usual block size, ignoring failure. It is the UpgradeHook, since a migration can only mark blocks
 * as stale. */
void summary_refresh_all(Database *database);

/* A thread that refreshes the summaries every few seconds, and reports a lasting failure to `log` once. */
typedef struct SummaryRefresher SummaryRefresher;

SummaryRefresher *summary_refresher_start(const char *location, void (*log)(const char *line));
void summary_refresher_stop(SummaryRefresher *refresher);
