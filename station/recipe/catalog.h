/* All the recipes and profiles that a process can use: a user's folder first, then the installed ones.
 * What it hands out lasts as long as it does. Thread-safe. */
#pragma once

#include "station/recipe/recipe.h"

#define CATALOG_MOST_EXTENDS 32

typedef struct Catalog Catalog;

/* `user_folder` may be NULL. */
Catalog *catalog_open(const char *user_folder, PlanCompiler compile, GError **error);
void catalog_close(Catalog *catalog);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Catalog, catalog_close)

/* Names match in any case. An unknown one is ERROR_NOT_FOUND. */
const Recipe *catalog_recipe(Catalog *catalog, const char *suffix, GError **error);
const Profile *catalog_profile(Catalog *catalog, const char *name, GError **error);

/* Every Recipe, by suffix. The caller frees the array. */
GPtrArray *catalog_recipes(Catalog *catalog, GError **error);

/* Every Profile, the user's first. The caller frees the array. */
GPtrArray *catalog_profiles(Catalog *catalog, GError **error);

/* The year of a lot mark's year character, or 0 if the table does not reach it. */
bool catalog_year(Catalog *catalog, char code, int *year, GError **error);

/* A list of all that has been asked for, each with what it extends merged in. */
json_t *catalog_describe_used(Catalog *catalog);
/* From now on one of those takes the place of the installed file, unless the user's folder has its own. */
void catalog_pin(Catalog *catalog, const Node *root);

/* Checks a document that is not a bench file, as if it lay in the user's folder. */
bool catalog_check(Catalog *catalog, const Node *root, GError **error);
