/* A step's `when`: yes or no, "a in a, b, c", or a test of an earlier measurement such as "contrast < 1000". */
#pragma once

#include "common/node.h"
#include "db/record/record.h"

typedef struct Condition Condition;

/* `measured` maps the names measured so far to their Limits. If the text needs no measurement, its result goes into
 * `*possible` at once, and `*condition` is NULL. */
bool condition_compile(Arena *arena, const Node *text, GHashTable *measured, bool *possible,
                       const Condition **condition, GError **error);

/* A condition on a measurement that was not taken, or has no value, does not hold. */
bool condition_holds(const Condition *condition, const Record *record);
