#include "station/recipe/folder.h"

#include "common/document.h"
#include "common/text.h"
#include "common/watch.h"

struct Folder {
    Arena *arena;
    const char *path;
    GPtrArray *paths; /* of the files read so far */
    GPtrArray *roots;
    bool all_read;
};

static bool has_any(const Node *root, const char *const *keys)
{
    for (; *keys; keys++)
        if (node_get(root, *keys))
            return true;
    return false;
}

FileKind file_kind(const Node *root)
{
    /* More than one key each, so that one misspelt key is reported as that. */
    if (has_any(root, (const char *[]){"fixtures", "station", NULL}))
        return FILE_BENCH;
    if (has_any(root, (const char *[]){"profile", "protocol", NULL}))
        return FILE_PROFILE;
    return node_get(root, "years") ? FILE_LOT_MARK : FILE_RECIPE;
}

char *file_public_name(const Node *root)
{
    FileKind kind = file_kind(root);
    const char *stated =
        kind == FILE_LOT_MARK ? "lot-mark" : node_get_text(root, kind == FILE_PROFILE ? "profile" : "suffix");
    if (stated)
        return g_strdup(stated);
    char *name = g_path_get_basename(root->file);
    char *dot = strrchr(name, '.');
    if (dot)
        *dot = '\0';
    return name;
}

static const Node *find_read(const Folder *folder, FileKind kind, const char *name)
{
    for (guint i = 0; i < folder->roots->len; i++) {
        const Node *root = folder->roots->pdata[i];
        g_autofree char *own_name = file_public_name(root);
        if (file_kind(root) == kind && g_ascii_strcasecmp(own_name, name) == 0)
            return root;
    }
    return NULL;
}

static bool read_file(Folder *folder, const char *path, GError **error)
{
    if (text_list_has(folder->paths, path))
        return true;
    const Node *root = document_load(folder->arena, path, error);
    if (!root)
        return false;
    g_autofree char *name = file_public_name(root);
    const Node *twin = file_kind(root) == FILE_BENCH ? NULL : find_read(folder, file_kind(root), name);
    if (twin)
        return node_fail(root, error, "%s is defined in %s too; a folder holds each once", name, twin->file);
    g_ptr_array_add(folder->paths, (void *)arena_printf(folder->arena, "%s", path));
    g_ptr_array_add(folder->roots, (void *)root);
    return true;
}

static bool read_directory(Folder *folder, const char *path, GError **error)
{
    g_autoptr(GError) cause = NULL;
    watch_note(path);
    g_autoptr(GDir) directory = g_dir_open(path, 0, &cause);
    if (!directory)
        return fail(error, ERROR_INPUT, "%s", cause->message);
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    for (const char *name; (name = g_dir_read_name(directory));) {
        const char *ending = strrchr(name, '.');
        g_autofree char *folded = g_ascii_strdown(name, -1);
        if (g_str_has_suffix(folded, ".yaml.txt") || g_str_has_suffix(folded, ".yml.txt"))
            return fail(error, ERROR_INPUT, "%s/%s: the editor has added \".txt\" to the name; take it off", path,
                        name);
        if (name[0] != '.' && ending && text_index((const char *[]){".yaml", ".yml", NULL}, ending) >= 0)
            g_ptr_array_add(paths, g_build_filename(path, name, NULL));
    }
    g_ptr_array_sort(paths, text_compare_entries);
    for (guint i = 0; i < paths->len; i++)
        if (!read_file(folder, paths->pdata[i], error))
            return false;
    return true;
}

Folder *folder_installed(Arena *arena, const char *path)
{
    Folder *folder = arena_alloc(arena, sizeof(Folder));
    *folder = (Folder){arena, arena_printf(arena, "%s", path), arena_array(arena), arena_array(arena), false};
    return folder;
}

Folder *folder_of_user(Arena *arena, const char *path, GError **error)
{
    Folder *folder = folder_installed(arena, path);
    g_autofree char *profiles = g_build_filename(path, "profiles", NULL);
    watch_note(profiles);
    folder->all_read = read_directory(folder, path, error) &&
                       (!g_file_test(profiles, G_FILE_TEST_IS_DIR) || read_directory(folder, profiles, error));
    return folder->all_read ? folder : NULL;
}

static bool read_all(Folder *folder, GError **error)
{
    folder->all_read = folder->all_read || read_directory(folder, folder->path, error);
    return folder->all_read;
}

bool folder_find(Folder *folder, FileKind kind, const char *name, const Node **root, GError **error)
{
    g_autofree char *path = g_strdup_printf("%s/%s.yaml", folder->path, name);
    bool named_so = !folder->all_read && text_is_name(name) && g_file_test(path, G_FILE_TEST_EXISTS);
    bool read = named_so ? read_file(folder, path, error) : read_all(folder, error);
    *root = find_read(folder, kind, name);
    return read;
}

bool folder_list(Folder *folder, FileKind kind, GPtrArray *roots, GError **error)
{
    if (!read_all(folder, error))
        return false;
    for (guint i = 0; i < folder->roots->len; i++)
        if (file_kind(folder->roots->pdata[i]) == kind)
            g_ptr_array_add(roots, folder->roots->pdata[i]);
    return true;
}
