/* The resources of the REST API, and what they share. Each has a source file here, beside its OpenAPI fragment. */
#pragma once

#include "db/runs/history.h"
#include "station/http/server/exchange.h"

extern const Route ACCOUNTS_ROUTES[], CALIBRATION_ROUTES[], EVENTS_ROUTES[], EXPORT_ROUTES[], METRICS_ROUTES[],
    OPENAPI_ROUTES[], PAGES_ROUTES[], QUALITY_ROUTES[], RECIPES_ROUTES[], RUNS_ROUTES[], START_ROUTES[],
    STATUS_ROUTES[], UNITS_ROUTES[], UPLINK_ROUTES[];
/* All of those tables, followed by NULL. */
extern const Route *const API_ROUTES[];

/* Reads the query parameters that choose runs. `own` are the route's other parameters, or NULL. Any other is refused.
 */
bool filter_read(const Request *request, const Parameter *own, RunFilter *filter, GError **error);
/* Checks a second person's password, as a login does, and that they have `role`. If not, it sets the problem's status
 * (403, 429 or 503) and code. On a service without accounts any name will do. */
bool api_check_approver(Request *request, const char *name, const char *password, AccountRole role, GError **error);
/* Fails with ERROR_BUSY on a service that has no bench. */
bool status_check_bench(const Request *request, GError **error);

/* These return the bodies of GET /status and GET /uplink. See dispatcher_status() for `readings`. */
json_t *status_to_json(const Api *api, json_t *readings);
json_t *status_uplink(const Api *api);
/* Returns a list of each fixture's due dates and golden check, which is empty for a NULL bench. */
json_t *calibration_to_json(const Bench *bench, const char *database);
