/* Decides what a recipe may send to an instrument in its own words. Nothing is allowed unless the role's descriptor
 * allows it, in RoleType.access. Each refusal is an ERROR_INPUT that gives the reason. */
#pragma once

#include "instruments/roles/role.h"

/* Checks a SCPI command or query when the recipe is loaded, and fails with its file and line. Sets `*volts` if the
 * command sets a rail's voltage, and to NAN otherwise. Such a command must not be sent as it stands. */
bool access_precheck_command(const char *role, const Node *command, double *volts, GError **error);

/* These apply once the fixture is known. A command must have passed access_precheck_command(). */
bool access_check_command(const Role *role, const char *command, GError **error);
bool access_check_register_read(const Role *role, GError **error);
bool access_check_register_write(const Role *role, const Register *where, GError **error);
/* For a command that sets a rail's voltage: fails if it names another channel than the rail's own. */
bool access_check_channel(const Role *role, const char *command, GError **error);

/* The rest is for descriptors. */

/* A recipe may send any command, and read and write any register. This is for what cannot harm a module. */
extern const RecipeAccess ACCESS_FULL;
/* A recipe may send plain SCPI queries, one a step, and read any register. */
extern const RecipeAccess ACCESS_READ_ONLY;

/* An `allows_command` that refuses nothing. */
bool access_allow_any_command(const Role *role, const char *command, GError **error);
/* Whether the text is one query, which no instrument could take for a setting. */
bool access_is_plain_query(const char *command);
/* Fails unless the text is one command, with a blank between its header and its values. */
bool access_check_single_command(const char *role, const Node *command, GError **error);
/* Fails, saying that the command could upset the power sequence, if it is a reset or `is_harmless` is false. */
bool access_check_harmless(const Node *command, bool is_harmless, GError **error);
