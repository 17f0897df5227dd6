/* Writes the JSON Schemas of schemas/ from the loaders' own tables, which give keys, types, bounds and choices.
 * An outline in schemas/outlines/ says which table is read where, and describes each key. Its entries are a
 * description, or a map of:
 *
 *   about     the description
 *   tables    the names of the tables that this map is read by
 *   keys      an entry for each of their keys; without tables, the keys that are known
 *   each      an entry for the items of a list, or for the values under a map's other keys
 *   ref       the name of one of the outline's `definitions`, which stands in this entry's place
 *   or        a list of entries, of which one must fit
 *   is        where no table says so: text, flag, integer, list, map or range
 *   choices   the values that are allowed: a list, or the name of one of the program's
 *   suggest   values to offer, without refusing others; or the role whose installed profiles are offered
 *   pattern   what text must match, with `advice` for when it does not
 *   required  yes: the tables' required keys are, here and below; no: they are not, since `extends` may bring them
 *   in_step   yes: here and below, a $variable may stand for any value
 *   role      a role's name: its descriptor gives the tables and describes their keys; or "all", for a key for each
 * role made      "step" or "drivers": the rest is made from the kinds of step, or from the drivers' vocabularies
 *
 * `common` describes keys that mean the same wherever they stand. */
#pragma once

#include "common/fields.h"

/* Fails the test where the outline and the tables disagree. `kind` is recipe, bench or profile. */
json_t *schema_write(const char *kind);

/* For the writer's own parts. */

typedef struct {
    const Node *document;
    const char *path;
    bool is_required;
    bool is_in_step;
} Site;

json_t *schema_of(Site site, const Field *field, const Node *entry);
/* Adds the keys of `fields` to the schema of a map. `keys` has their entries. */
void schema_add_keys(Site site, json_t *schema, const Field *fields, const Node *keys);
void schema_add_steps(Site site, json_t *schema);
void schema_add_drivers(Site site, json_t *schema);
/* Returns an entry that has `role` laid over what the descriptors say, and any other as it is. */
const Node *schema_complete_entry(const Node *entry);

const Field *schema_table(const char *name);
const char *const *schema_words(const char *name);
