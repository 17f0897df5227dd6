/* Finds the YAML files of a recipes or profiles folder by suffix or profile name. */
#pragma once

#include "common/node.h"

typedef enum { FILE_RECIPE, FILE_PROFILE, FILE_BENCH, FILE_LOT_MARK } FileKind;

/* Tells the kind of a file from its keys. A part of a recipe counts as a recipe. */
FileKind file_kind(const Node *root);
/* Gives its `suffix` or `profile`, or else its file's name without the ending, for the caller to free. */
char *file_public_name(const Node *root);

typedef struct Folder Folder;

/* Opens an installed folder. Its files are named after what they hold, so each is read only when it is asked for. */
Folder *folder_installed(Arena *arena, const char *path);
/* Opens a user's folder and its `profiles` sub-folder. Any file may hold anything, so all are read at once. A broken
 * one is an error, since it might be the one that tightens a limit. */
Folder *folder_of_user(Arena *arena, const char *path, GError **error);

/* Sets `*root` to NULL where the folder has no such file. */
bool folder_find(Folder *folder, FileKind kind, const char *name, const Node **root, GError **error);
/* Adds the documents of that kind to `roots`. */
bool folder_list(Folder *folder, FileKind kind, GPtrArray *roots, GError **error);
