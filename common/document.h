/* Reads a YAML file into a tree of nodes, within limits on its size. */
#pragma once

#include "common/node.h"

#define DOCUMENT_MOST_BYTES ((size_t)4 * 1024 * 1024)
#define DOCUMENT_MOST_KEYS 10000 /* in one map */
/* These three limits apply after aliases have been expanded. */
#define DOCUMENT_MOST_DEPTH 64
#define DOCUMENT_MOST_NODES 1000000
#define DOCUMENT_MOST_TEXT (4 * DOCUMENT_MOST_BYTES)

/* Reads the file's only document, which must be a map without repeated keys. The arena owns it. NULL is a failure. */
const Node *document_load(Arena *arena, const char *path, GError **error);
/* Does the same for YAML in memory. Messages use `name` as the file's name. */
const Node *document_parse(Arena *arena, const char *name, const char *text, GError **error);

/* Refuses a document whose `format` this release cannot read. */
bool document_check_format(const Node *root, GError **error);
