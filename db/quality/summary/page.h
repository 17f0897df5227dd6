/* Which runs a page has. */
#pragma once

#include "db/quality/summary/load.h"

/* The numbers of the newest `count` runs before `before` that the filter matches, newest first. In a transaction. */
GArray *page_find_runs(Database *database, const RunFilter *filter, RunKey before, guint count, GError **error);
