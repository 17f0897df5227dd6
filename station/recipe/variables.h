/* $name and ${a.path} in a plan: a loop's variable, one of the recipe's `values`, or any figure of the recipe. */
#pragma once

#include "common/node.h"

#define VARIABLES_MOST_TEXT 8192 /* bytes, once filled in */

typedef struct Variable {
    const char *name;
    const Node *value;
    const struct Variable *outer;
} Variable;

/* Gives `node` with its variables filled in. A value that is one variable and nothing else becomes that variable's
 * node, list or not; within text, a list is joined by commas. $$ is a dollar sign. */
const Node *variables_expand(Arena *arena, const Node *root, const Variable *variables, const Node *node,
                             GError **error);
