/* All the recipes and profiles that a process can use: a user's folder first, then the installed ones.
 * What it hands out lasts as long as it does. Thread-safe. */
#pragma once

#include "station/recipe/recipe.h"

#define CATALOG_MOST_EXTENDS 32

typedef struct Catalog Catalog;

/* The keys of lot-mark.yaml. */
extern const Field LOT_MARK_FIELDS[];

/* `user_folder` may be NULL. `compile` is steps_compile_plan(). */
Catalog *catalog_open(const char *user_folder, PlanCompiler compile, GError **error);
void catalog_close(Catalog *catalog);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Catalog, catalog_close)

/* Names match in any case. An unknown one is ERROR_NOT_FOUND. */
const Recipe *catalog_recipe(Catalog *catalog, const char *suffix, GError **error);
const Profile *catalog_profile(Catalog *catalog, const char *name, GError **error);

/* Gives every Recipe, sorted by suffix. The caller frees the array. */
GPtrArray *catalog_recipes(Catalog *catalog, GError **error);

/* Gives every Profile, the user's first. The caller frees the array. */
GPtrArray *catalog_profiles(Catalog *catalog, GError **error);

/* Sets `*year` to what a lot mark's year character stands for, or to 0 if the table does not have it. */
bool catalog_year(Catalog *catalog, char code, int *year, GError **error);

/* Lists each file that has been loaded so far, with what it extends merged in, for a recording of traffic. */
json_t *catalog_describe_used(Catalog *catalog);
/* Has an item of such a list take the place of the installed file, unless the user's folder has its own. */
void catalog_pin(Catalog *catalog, const Node *root);

/* Checks a document that is not a bench file, as if it lay in the user's folder. */
bool catalog_check(Catalog *catalog, const Node *root, GError **error);
