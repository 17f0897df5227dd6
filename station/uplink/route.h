/* Asks the MES whether a unit may be tested here. */
#pragma once

#include "db/record/record.h"
#include "station/bench/destinations.h"

bool route_is_checked(const RouteCheck *check, const RecordHead *head);
/* Sets `*refusal` to the MES's reason, which may be empty, or leaves it NULL if the unit is allowed. All but a clear
 * yes or no fails. Obeys the thread's wait scope. */
bool route_ask(const RouteCheck *check, const RecordHead *head, char **refusal, GError **error);
