/* Asks the MES whether a unit may be tested here. */
#pragma once

#include "db/record/record.h"
#include "station/bench/destinations.h"

/* Tells whether the bench file has the MES asked about runs with this run's purpose. */
bool route_is_checked(const RouteCheck *check, const RecordHead *head);
/* Asks the MES, within the wait scope. On a no it sets `*refusal` to the reason, which may be empty and which the
 * caller frees. On a yes it leaves `*refusal` alone. Any other answer is a failure. */
bool route_ask(const RouteCheck *check, const RecordHead *head, char **refusal, GError **error);
