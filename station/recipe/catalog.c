#include "station/recipe/catalog.h"

#include "common/document.h"
#include "common/installation.h"
#include "common/text.h"
#include "instruments/roles/table.h"
#include "station/recipe/folder.h"

#include <sys/stat.h>

#define UNUSED_PART "nothing would use this file: give it a \"suffix\", or extend it from one that has"

struct Catalog {
    PlanCompiler compile;
    const Node *defaults;
    GRecMutex lock;
    Arena *arena;
    Folder *user; /* may be NULL */
    Folder *recipes;
    Folder *profiles;
    const Node *under_check; /* stands before all folders */
    bool is_check_reached;   /* whether any recipe has extended it */
    GHashTable *loaded;      /* a file's root -> its Recipe, Profile or resolved year table */
    GPtrArray *used;         /* those roots, in order */
    GPtrArray *pinned;
};

static Folder *installed_folder(Arena *arena, const char *data, const char *name)
{
    const char *path = arena_printf(arena, "%s/%s", data, name);
    const char *real = arena_keep(arena, realpath(path, NULL), free);
    return folder_installed(arena, real ? real : path);
}

static bool is_named(const Node *root, const char *name)
{
    g_autofree char *own_name = file_public_name(root);
    return name && g_ascii_strcasecmp(own_name, name) == 0;
}

/* A file with no suffix that nothing extends would be ignored, and its author would never know. */
static bool check_parts_are_used(Catalog *catalog, GError **error)
{
    g_autoptr(GPtrArray) roots = g_ptr_array_new();
    if (!folder_list(catalog->user, FILE_RECIPE, roots, error))
        return false;
    for (guint i = 0; i < roots->len; i++) {
        const Node *root = roots->pdata[i];
        g_autofree char *name = file_public_name(root);
        const Node *replaced = NULL;
        if (!recipe_check_sections(root, error))
            return false;
        bool used = node_get(root, "suffix");
        for (guint j = 0; j < roots->len; j++)
            used |= j != i && is_named(root, node_get_text(roots->pdata[j], "extends"));
        if (!used && !folder_find(catalog->recipes, FILE_RECIPE, name, &replaced, error))
            return false;
        if (!used && !replaced)
            return node_fail(root, error, UNUSED_PART);
    }
    return true;
}

Catalog *catalog_open(const char *user_folder, PlanCompiler compile, GError **error)
{
    g_autofree char *data = data_folder(error);
    if (!data)
        return NULL;
    g_autoptr(Catalog) catalog = g_new0(Catalog, 1);
    g_rec_mutex_init(&catalog->lock);
    catalog->compile = compile;
    catalog->arena = arena_new();
    catalog->used = arena_array(catalog->arena);
    catalog->pinned = arena_array(catalog->arena);
    catalog->loaded = g_hash_table_new(NULL, NULL);
    catalog->recipes = installed_folder(catalog->arena, data, "recipes");
    catalog->profiles = installed_folder(catalog->arena, data, "profiles");
    catalog->defaults =
        document_load(catalog->arena, arena_printf(catalog->arena, "%s/recipes/defaults/recipe.yaml", data), error);
    if (!catalog->defaults)
        return NULL;
    if (user_folder &&
        !((catalog->user = folder_of_user(catalog->arena, user_folder, error)) && check_parts_are_used(catalog, error)))
        return NULL;
    return g_steal_pointer(&catalog);
}

void catalog_close(Catalog *catalog)
{
    g_hash_table_unref(catalog->loaded);
    arena_free(catalog->arena);
    g_rec_mutex_clear(&catalog->lock);
    g_free(catalog);
}

static Folder *installed_for(const Catalog *catalog, FileKind kind)
{
    return kind == FILE_PROFILE ? catalog->profiles : catalog->recipes;
}

static bool list_all(Catalog *catalog, FileKind kind, GPtrArray *roots, GError **error)
{
    return (!catalog->user || folder_list(catalog->user, kind, roots, error)) &&
           folder_list(installed_for(catalog, kind), kind, roots, error);
}

/* The names of a kind, each once; of recipes, with `whole_only`, just those that have a suffix. */
static GPtrArray *list_names(Catalog *catalog, FileKind kind, bool whole_only, GError **error)
{
    g_autoptr(GPtrArray) roots = g_ptr_array_new();
    if (!list_all(catalog, kind, roots, error))
        return NULL;
    GPtrArray *names = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < roots->len; i++) {
        const char *suffix = node_get_text(roots->pdata[i], "suffix");
        g_autofree char *name = suffix ? g_ascii_strup(suffix, -1) : file_public_name(roots->pdata[i]);
        if ((suffix || !whole_only) && !text_list_has(names, name))
            g_ptr_array_add(names, g_steal_pointer(&name));
    }
    g_ptr_array_sort(names, text_compare_entries);
    return names;
}

static bool is_same_file(const Node *a, const Node *b)
{
    struct stat one;
    struct stat other;
    /* Most pairs differ in shape, and need no look at the disk. */
    return a == b || (a->line == b->line && node_count(a) == node_count(b) && stat(a->file, &one) == 0 &&
                      stat(b->file, &other) == 0 && one.st_dev == other.st_dev && one.st_ino == other.st_ino);
}

static bool is_in_chain(const GPtrArray *chain, const Node *root)
{
    for (guint i = 0; chain && i < chain->len; i++)
        if (is_same_file(chain->pdata[i], root))
            return true;
    return false;
}

/* The first file of that name that is not in `chain`; so a user's FLM2 that extends FLM2 gets the installed one. */
static const Node *find(Catalog *catalog, FileKind kind, const char *name, const GPtrArray *chain, GError **error)
{
    const Node *root = catalog->under_check;
    if (root && file_kind(root) == kind && is_named(root, name) && !is_in_chain(chain, root)) {
        catalog->is_check_reached = true;
        return root;
    }
    Folder *folders[] = {catalog->user, installed_for(catalog, kind)};
    bool circular = false;
    for (size_t i = 0; i < G_N_ELEMENTS(folders); i++) {
        root = NULL;
        if (folders[i] && !folder_find(folders[i], kind, name, &root, error))
            return NULL;
        if (root && !is_in_chain(chain, root))
            return root;
        circular |= root != NULL;
    }
    g_autoptr(GPtrArray) names = list_names(catalog, kind, kind == FILE_RECIPE && !chain, error);
    g_autofree char *shown = text_printable(name);
    g_autofree char *hint = names ? text_suggest_among(shown, names) : NULL;
    if (circular && hint)
        fail(error, ERROR_NOT_FOUND, "\"%s\" extends itself", shown);
    else if (hint)
        fail(error, ERROR_NOT_FOUND, "no %s \"%s\"%s", kind == FILE_PROFILE ? "profile" : "recipe", shown, hint);
    return NULL;
}

/* `root` and all that it extends, itself first. */
static bool gather_chain(Catalog *catalog, const Node *root, GPtrArray *chain, GError **error)
{
    FileKind kind = file_kind(root);
    for (;;) {
        const Node *extends = node_get(root, "extends");
        g_ptr_array_add(chain, (void *)root);
        if (!document_check_format(root, error) || (kind == FILE_RECIPE && !recipe_check_sections(root, error)) ||
            (extends && !field_read(extends, (Field)NOTE("extends"), NULL, error)))
            return false;
        if (!extends)
            return true;
        if (chain->len > CATALOG_MOST_EXTENDS)
            return node_fail(extends, error, "more than %d files extend one another", CATALOG_MOST_EXTENDS);
        g_autoptr(GError) cause = NULL;
        root = find(catalog, kind, extends->text, chain, &cause);
        if (!root)
            return error_is(cause, ERROR_NOT_FOUND) ? node_fail(extends, error, "%s", cause->message)
                                                    : fail(error, ERROR_INPUT, "%s", cause->message);
    }
}

/* Merges the chain from its end up to `first`. */
static const Node *merge_chain(Arena *arena, const GPtrArray *chain, guint first)
{
    const Node *merged = chain->pdata[chain->len - 1];
    for (guint i = chain->len - 1; i-- > first;)
        merged = recipe_merge(arena, merged, chain->pdata[i]);
    return merged;
}

/* `root` with what it extends as installed, whatever the user's folder lays over those parts; NULL if it is not an
 * installed file. */
static const Node *as_installed(Catalog *catalog, Arena *arena, const Node *root)
{
    g_autofree char *own_name = file_public_name(root);
    g_autoptr(GPtrArray) chain = g_ptr_array_new();
    const Node *part = NULL;
    for (const char *name = own_name; name && chain->len <= CATALOG_MOST_EXTENDS;
         name = node_get_text(part, "extends")) {
        if (!folder_find(catalog->recipes, FILE_RECIPE, name, &part, NULL) || !part)
            return NULL;
        g_ptr_array_add(chain, (void *)part);
    }
    return chain->len && chain->pdata[0] == root ? merge_chain(arena, chain, 0) : NULL;
}

/* The file that first describes the module is its datasheet; a user's files around it may only be stricter. */
static bool check_against_datasheet(Catalog *catalog, const Recipe *recipe, const GPtrArray *chain, GError **error)
{
    for (guint i = chain->len; i-- > 0;) {
        const Node *root = chain->pdata[i];
        const char *model = node_get_text(node_get(root, "panel"), "model");
        if (!model || g_ascii_strcasecmp(model, recipe->panel.model) != 0)
            continue;
        if (i == 0 && !catalog->user && !catalog->under_check)
            return true;
        g_autoptr(Arena) arena = arena_new();
        const Node *installed = as_installed(catalog, arena, root);
        return panel_check_no_looser(&recipe->panel, recipe->root, installed ? installed : merge_chain(arena, chain, i),
                                     error);
    }
    return true;
}

const Field LOT_MARK_FIELDS[] = {NOTE("format"), NOTE("extends"), {"years", FIELD_MAP, .required = true}, END_FIELDS};

static const Node *read_years(const Node *root, GError **error)
{
    const Node *years = NULL;
    bool read = fields_read(root, LOT_MARK_FIELDS, &years, error);
    for (guint i = 0; read && i < node_count(years); i++) {
        const Node *code = node_key(years, i);
        int year = 0;
        read = ((strlen(code->text) == 1 && strchr("0123456789ABCDEFGHJKLMNPQRSTUVWXYZ", code->text[0])) ||
                node_fail(code, error, "a year's mark is one digit, or one capital other than I and O")) &&
               field_read(node_item(years, i), (Field){"a year", FIELD_INTEGER, .least = 1990, .most = 2200}, &year,
                          error);
    }
    return read ? years : NULL;
}

static const void *read_resolved(Catalog *catalog, const Node *root, GError **error)
{
    g_autoptr(GPtrArray) chain = g_ptr_array_new();
    if (g_ptr_array_find(catalog->pinned, root, NULL))
        g_ptr_array_add(chain, (void *)root);
    else if (!gather_chain(catalog, root, chain, error))
        return NULL;
    const Node *merged = merge_chain(catalog->arena, chain, 0);
    if (file_kind(root) == FILE_PROFILE)
        return profile_read(catalog->arena, merged, error);
    if (file_kind(root) == FILE_LOT_MARK)
        return read_years(merged, error);
    const Recipe *recipe = recipe_read(catalog->arena, merged, catalog->defaults, catalog->compile, error);
    return recipe && check_against_datasheet(catalog, recipe, chain, error) ? recipe : NULL;
}

static bool is_installed_suffix(Catalog *catalog, const char *name)
{
    const Node *root = NULL;
    return folder_find(catalog->recipes, FILE_RECIPE, name, &root, NULL) && node_get(root, "suffix");
}

static const Node *find_pinned(const Catalog *catalog, FileKind kind, const char *name)
{
    for (guint i = 0; i < catalog->pinned->len; i++)
        if (file_kind(catalog->pinned->pdata[i]) == kind && is_named(catalog->pinned->pdata[i], name))
            return catalog->pinned->pdata[i];
    return NULL;
}

static const void *load(Catalog *catalog, FileKind kind, const char *name, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GRecMutexLocker) locked = g_rec_mutex_locker_new(&catalog->lock);
    const Node *root = find_pinned(catalog, kind, name);
    root = root ? root : find(catalog, kind, name, NULL, error);
    if (root && kind == FILE_RECIPE && !node_get(root, "suffix") && !is_installed_suffix(catalog, name))
        return fail_null(error, ERROR_NOT_FOUND, "\"%s\" is a shared part of the recipes, not a suffix", name);
    const void *loaded = root ? g_hash_table_lookup(catalog->loaded, root) : NULL;
    if (root && !loaded && (loaded = read_resolved(catalog, root, error)))
        g_hash_table_insert(catalog->loaded, (void *)root, (void *)loaded);
    if (loaded && !catalog->under_check && !g_ptr_array_find(catalog->used, root, NULL))
        g_ptr_array_add(catalog->used, (void *)root);
    return loaded;
}

json_t *catalog_describe_used(Catalog *catalog)
{
    G_GNUC_UNUSED g_autoptr(GRecMutexLocker) locked = g_rec_mutex_locker_new(&catalog->lock);
    g_autoptr(Arena) arena = arena_new();
    json_t *list = json_array();
    for (guint i = 0; i < catalog->used->len; i++) {
        g_autoptr(GPtrArray) chain = g_ptr_array_new();
        if (gather_chain(catalog, catalog->used->pdata[i], chain, NULL))
            json_array_append_new(list, node_to_json(merge_chain(arena, chain, 0)));
    }
    return list;
}

void catalog_pin(Catalog *catalog, const Node *root)
{
    g_autofree char *name = file_public_name(root);
    const Node *own = NULL;
    if (!catalog->user || !folder_find(catalog->user, file_kind(root), name, &own, NULL) || !own)
        g_ptr_array_add(catalog->pinned, (void *)root);
}

const Recipe *catalog_recipe(Catalog *catalog, const char *suffix, GError **error)
{
    return load(catalog, FILE_RECIPE, suffix, error);
}

const Profile *catalog_profile(Catalog *catalog, const char *name, GError **error)
{
    return load(catalog, FILE_PROFILE, name, error);
}

GPtrArray *catalog_recipes(Catalog *catalog, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GRecMutexLocker) locked = g_rec_mutex_locker_new(&catalog->lock);
    g_autoptr(GPtrArray) suffixes = list_names(catalog, FILE_RECIPE, true, error);
    g_autoptr(GPtrArray) recipes = g_ptr_array_new();
    for (guint i = 0; suffixes && i < suffixes->len; i++) {
        const Recipe *recipe = catalog_recipe(catalog, suffixes->pdata[i], error);
        if (!recipe)
            return NULL;
        g_ptr_array_add(recipes, (void *)recipe);
    }
    return suffixes ? g_steal_pointer(&recipes) : NULL;
}

GPtrArray *catalog_profiles(Catalog *catalog, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GRecMutexLocker) locked = g_rec_mutex_locker_new(&catalog->lock);
    g_autoptr(GPtrArray) roots = g_ptr_array_new();
    g_autoptr(GPtrArray) profiles = g_ptr_array_new();
    if (!list_all(catalog, FILE_PROFILE, roots, error))
        return NULL;
    for (guint i = 0; i < roots->len; i++) {
        g_autofree char *name = file_public_name(roots->pdata[i]);
        const Profile *profile = catalog_profile(catalog, name, error);
        if (!profile)
            return NULL;
        if (!g_ptr_array_find(profiles, profile, NULL))
            g_ptr_array_add(profiles, (void *)profile);
    }
    return g_steal_pointer(&profiles);
}

bool catalog_year(Catalog *catalog, char code, int *year, GError **error)
{
    const Node *years = load(catalog, FILE_LOT_MARK, "lot-mark", error);
    *year = (int)profile_number(node_get(years, (char[]){code, '\0'}));
    return years != NULL;
}

bool catalog_check(Catalog *catalog, const Node *root, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GRecMutexLocker) locked = g_rec_mutex_locker_new(&catalog->lock);
    g_autoptr(GPtrArray) chain = g_ptr_array_new();
    if (!gather_chain(catalog, root, chain, error))
        return false;
    if (file_kind(root) != FILE_RECIPE)
        return read_resolved(catalog, root, error) != NULL;
    if (node_get(merge_chain(catalog->arena, chain, 0), "suffix")) {
        const Recipe *recipe = read_resolved(catalog, root, error);
        return recipe && recipe_check_plans(recipe, error);
    }

    /* A shared part means something only within the recipes that extend it. */
    catalog->under_check = root;
    catalog->is_check_reached = false;
    g_hash_table_remove_all(catalog->loaded);
    g_autoptr(GPtrArray) recipes = catalog_recipes(catalog, error);
    catalog->under_check = NULL;
    g_hash_table_remove_all(catalog->loaded);
    for (guint i = 0; recipes && i < recipes->len; i++)
        if (!recipe_check_plans(recipes->pdata[i], error))
            return false;
    return recipes &&
           (catalog->is_check_reached || node_fail(root, error, UNUSED_PART ", and name their folder with --recipes"));
}
