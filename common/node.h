/* A YAML document as a tree whose every node knows its file and line.
 *
 * Scalars stay text until a reader says what they are, so `no` and `0123` are never guessed at. A node never
 * changes once built, so trees may share nodes; all of them live as long as their arena. */
#pragma once

#include "common/arena.h"
#include "common/error.h"
#include "common/json.h"

typedef enum { NODE_NULL, NODE_TEXT, NODE_LIST, NODE_MAP } NodeKind;

typedef struct Node {
    NodeKind kind;
    const char *file;
    int line;
    const char *text;  /* NODE_TEXT */
    GPtrArray *keys;   /* NODE_MAP: text nodes, in the order written */
    GPtrArray *values; /* NODE_MAP and NODE_LIST */
    bool is_blank;     /* NODE_NULL: nothing was written, not even "null" */
} Node;

/* These create a node in the arena, with the file and line of `place`. */
Node *node_new(Arena *arena, NodeKind kind, const Node *place);
const Node *node_new_text(Arena *arena, const char *text, const Node *place);
/* Adds an entry to a map or list that is still being built. `key` is NULL for a list. */
void node_append(Node *parent, const Node *key, const Node *value);

/* Counts the entries of a list or map; NULL and other nodes have none. An `index` must be below this count. */
guint node_count(const Node *node);
const Node *node_item(const Node *node, guint index);
const Node *node_key(const Node *map, guint index);
/* These return NULL if the key is absent or its value is null, and also if `map` is NULL or not a map. */
const Node *node_get(const Node *map, const char *key);
const char *node_get_text(const Node *map, const char *key);
/* Returns the node at which a message about `key` should point: its value, or the map itself if the key is absent. */
const Node *node_place(const Node *map, const char *key);
/* Returns text_suggest() for a `key` that the map lacks, with the map's keys as the choices. The caller frees it. */
char *node_suggest_key(const Node *map, const char *key);

/* Converts a list of text nodes to an array of strings that ends with NULL. The arena owns it. */
const char **node_words(Arena *arena, const Node *list);

/* Returns `base` overridden by `over`. Maps merge key by key, other values replace, and an explicit null removes a key.
 * A blank value removes nothing, because it is what remains of a section whose lines are all commented out. */
const Node *node_merge(Arena *arena, const Node *base, const Node *over);

json_t *node_to_json(const Node *node);

void node_set_error(const Node *node, GError **error, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* Sets an ERROR_INPUT that reads "file:line: ...", and evaluates to false. */
#define node_fail(node, error, ...) (node_set_error(node, error, __VA_ARGS__), failed())
/* Like node_fail(), for a function that returns a pointer: it is NULL. */
#define node_fail_null(node, error, ...) (node_set_error(node, error, __VA_ARGS__), NULL)
/* Prefixes "file:line: " to an error that is already set, and evaluates to false. */
#define node_locate(node, error) fail_within(error, "%s:%d: ", (node)->file, (node)->line)
