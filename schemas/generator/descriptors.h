/* The parts of a schema that are made from the descriptors of the kinds of step, the roles and the drivers. */
#pragma once

#include "schemas/generator/outline.h"

/* Adds a case for each kind of step to the schema of the keys that all steps have. */
void descriptors_add_steps(Site site, json_t *schema);
/* Adds a key for each role to the schema of a fixture's `roles`. `keys` has the outline's entries for them. */
void descriptors_add_roles(Site site, json_t *schema, const Node *keys);
/* Adds a case for each driver, with its commands or registers and its settings, to the schema of a profile. */
void descriptors_add_drivers(Site site, json_t *schema);

/* Returns the Field of a role's entry in a bench file. */
Field descriptors_role_field(const RoleType *type);
/* Returns a new array with the sorted names of the installed profiles that can play the role. */
json_t *descriptors_profiles_for(const RoleType *type);
