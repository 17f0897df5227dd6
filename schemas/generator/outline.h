/* Makes a JSON Schema from a loader's tables of Fields, which give the keys, types, bounds and choices, and from an
 * outline in schemas/outlines/, which adds what they do not say. An outline's `root` follows the nesting of the tables,
 * and its `common` describes keys that mean the same wherever they stand. An entry is a description, or a map of:
 *
 *   about     the description, unless the Field has a `help`
 *   keys      an entry for each key of the map; where no table lists its keys, these are the ones that are known
 *   each      an entry for the items of a list, or for the values under a map's other keys
 *   ref       the name of one of the outline's `definitions`, which stands in this entry's place
 *   or        a list of entries, of which one must fit
 *   is        the type, where no table gives it: text, flag, integer, list, map or range
 *   choices   the values that are allowed
 *   suggest   values to offer, without refusing others; or "profiles", for the installed ones that fit the role
 *   pattern   what text must match, with `advice` for when it does not
 *   required  yes: here and below, the schema demands the keys that the tables require
 *   in_step   yes: here and below, a $variable may stand for any value
 *   role      the name of the role whose descriptor gives the keys
 *   made      "step", "roles" or "drivers": the rest is made from their descriptors, by descriptors.h
 *
 * Where an outline and the tables disagree, these functions print the place and end the program with status 1. */
#pragma once

#include "instruments/roles/role.h"

/* A place in the schema that is being made, with what it takes over from the places around it. */
typedef struct {
    Arena *arena;
    const Node *outline;
    json_t *definitions;  /* those that have been referred to so far */
    const char *path;     /* for messages */
    const RoleType *role; /* whose keys these are, or NULL */
    bool is_required;
    bool is_in_step;
} Site;

/* Returns the schema of a whole file, whose top-level keys `root` nests. The caller releases it. */
json_t *outline_to_schema(Arena *arena, const Node *outline, const Field *root);

/* Adds the keys of `fields`, which may be NULL, to the schema of a map. `keys` has their entries, or is NULL. */
void outline_add_keys(Site site, json_t *schema, const Field *fields, const Node *keys);

/* Prints the place and `fault`, which continues a sentence about it, and ends the program. */
G_NORETURN void outline_refuse(Site site, const char *fault);
