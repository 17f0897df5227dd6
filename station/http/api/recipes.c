#include "common/document.h"
#include "db/record/record_json.h"
#include "station/http/api/resources.h"
#include "station/label/lot_mark.h"
#include "station/recipe/screen.h"

static json_t *summary(const Recipe *recipe)
{
    json_t *plans = json_array();
    for (guint i = 0; i < recipe->plans->len; i++)
        json_array_append_new(plans, json_string(((const Plan *)recipe->plans->pdata[i])->name));
    return json_pack("{ss ss sf ss ss so}", "suffix", recipe->suffix, "model", recipe->panel.model, "size_inch",
                     size_code_inches(recipe->panel.size_code), "revision", recipe->revision, "sha256",
                     recipe_sha256(recipe), "plans", plans);
}

/* Reads only what it needs, since a stored recipe may be older than today's rules. JSON null if it does not say. */
static json_t *screen_of(const Node *root)
{
    const Node *area = node_get(node_get(root, "panel"), "active_area");
    const char *width = node_get_text(area, "width");
    const char *height = node_get_text(area, "height");
    Panel panel = {0};
    if (!width || !height || !quantity_parse(width, "mm", false, &panel.active_area.width_mm, NULL) ||
        !quantity_parse(height, "mm", false, &panel.active_area.height_mm, NULL))
        return json_null();
    const Node *named = node_get(root, "points");
    json_t *points = json_array();
    for (guint i = 0; i < node_count(named); i++) {
        Point point;
        if (screen_find_point(root, &panel, node_key(named, i), &point, NULL))
            json_array_append_new(points, json_pack("{ss sf sf}", "name", point.name, "x_mm", number_tidy(point.x_mm),
                                                    "y_mm", number_tidy(point.y_mm)));
    }
    return json_pack("{sf sf so}", "width_mm", panel.active_area.width_mm, "height_mm", panel.active_area.height_mm,
                     "points", points);
}

static json_t *recipes_list(Request *request, GError **error)
{
    g_autoptr(GPtrArray) recipes = catalog_recipes(request->setup->catalog, error);
    if (!recipes)
        return NULL;
    json_t *list = json_array();
    for (guint i = 0; i < recipes->len; i++)
        json_array_append_new(list, summary(recipes->pdata[i]));
    return json_pack("{so}", "recipes", list);
}

static json_t *recipes_get(Request *request, GError **error)
{
    const Recipe *recipe = catalog_recipe(request->setup->catalog, request->argument, error);
    if (!recipe)
        return NULL;
    json_t *limits = json_array();
    for (guint i = 0; i < recipe->limits->len; i++) {
        const Limit *limit = recipe->limits->pdata[i];
        const Node *written = node_get(node_get(recipe->root, "limits"), limit->spec.name);
        json_t *json = spec_to_json(&limit->spec);
        json_object_update_new(json,
                               json_pack("{sb ss? ss?}", "advisory", limit->advisory, "plan",
                                         node_get_text(written, "plan"), "source", node_get_text(written, "source")));
        json_array_append_new(limits, json);
    }
    json_t *json = summary(recipe);
    json_object_set_new(json, "limits", limits);
    json_object_set_new(json, "screen", screen_of(recipe->root));
    json_object_set_new(json, "document", node_to_json(recipe->root));
    return json;
}

static json_t *recipe_of_run(Request *request, GError **error)
{
    g_autoptr(Record) record =
        api_open_database(request, error) ? history_run(request->database, request->argument, error) : NULL;
    g_autofree char *document = NULL;
    if (!record || !history_recipe(request->database, record->head.recipe_sha256, &document, error))
        return NULL;
    g_autoptr(Arena) arena = arena_new();
    const Node *stored = document ? document_parse(arena, "the stored recipe", document, error) : NULL;
    if (document && !stored)
        return NULL;
    if (stored)
        return json_pack("{ss so so}", "origin", "stored", "screen", screen_of(stored), "document",
                         node_to_json(stored));
    const char *suffix = record->head.unit.suffix;
    const Recipe *current = suffix ? catalog_recipe(request->setup->catalog, suffix, NULL) : NULL;
    return json_pack("{ss so sn}", "origin", current ? "current" : "unknown", "screen",
                     current ? screen_of(current->root) : json_null(), "document");
}

const Route RECIPES_ROUTES[] = {
    {"GET", "/api/v1/recipes", ROLE_VIEWER, recipes_list, QUEUE_QUICK},
    {"GET", "/api/v1/recipes/*", ROLE_VIEWER, recipes_get, QUEUE_QUICK},
    {"GET", "/api/v1/runs/*/recipe", ROLE_VIEWER, recipe_of_run, QUEUE_QUICK},
    {0},
};
