/* The one table of roles, and of the types of instrument and the protocols behind them. */
#pragma once

#include "instruments/roles/role.h"

/* Every role that the station knows by name. NULL ends it. */
extern const RoleType *const ROLE_TYPES[];
/* The role of an instrument with a name of the plant's own, which only a recipe's generic steps drive. */
extern const RoleType OTHER_ROLE;

/* Returns the role of that name, in any letter case, or else OTHER_ROLE. */
const RoleType *role_type_find(const char *name);
/* Returns the first role that an instrument of this profile can play. */
const RoleType *role_type_for(const Profile *profile);
/* Returns the name of the role with this RoleType.golden_rank, or NULL after the last. */
const char *role_with_golden_rank(int rank);

/* Returns every type of instrument and every protocol, each once. */
const struct DriverTable *driver_table(void);
/* Reads and checks a profile, which lives as long as `arena` and `root`. Fails with the file and line at fault. */
const Profile *profile_read(Arena *arena, const Node *root, GError **error);
