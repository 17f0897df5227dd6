/* What a recipe may send in its own words. Rails, outputs and timing belong to the power sequence. */
#pragma once

#include "station/engine/step.h"

/* When the recipe is loaded. Sets `*volts` if the command sets a supply's voltage, and to NAN otherwise. */
bool scpi_rules_check(const char *role, const Node *command, double *volts, GError **error);

/* Once the fixture, and so the role's profile, is known. */
bool scpi_rules_admit(const char *role, const char *command, const Fixture *fixture, GError **error);
/* For a command that sets a rail's voltage, and so is carried out on the rail's own channel whichever it names. */
bool scpi_rules_admit_channel(const char *role, const char *command, const Fixture *fixture, GError **error);
