/* The query parameters that choose runs. */
#pragma once

#include "db/runs/history.h"
#include "station/http/api.h"

/* `own`, which may be NULL, are the route's other parameters. Any that is in neither is refused. */
bool filter_read(const Request *request, const Parameter *own, RunFilter *filter, GError **error);
