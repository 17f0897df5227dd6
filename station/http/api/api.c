/* The API's description of itself, put together from one fragment per resource. */
#include "common/document.h"
#include "common/text.h"
#include "station/http/api/resources.h"
#include "station/http/server/router.h"

/* Gives a schema the type that its keywords imply, unless it names one or takes one from `allOf`. */
static void imply_type(json_t *schema)
{
    bool is_typed = json_object_get(schema, "type") || json_object_get(schema, "allOf");
    bool is_object = json_object_get(schema, "properties") != NULL;
    if (!is_typed && (is_object || json_object_get(schema, "items")))
        json_object_set_new(schema, "type", json_string(is_object ? "object" : "array"));
}

/* Our YAML reader leaves every scalar as text. Here it is text only under `enum`, or if JSON cannot read it. */
static json_t *typed_json(const Node *node)
{
    if (node->kind == NODE_NULL || node->kind == NODE_TEXT) {
        json_t *value = node->text ? json_loads(node->text, JSON_DECODE_ANY, NULL) : NULL;
        if (json_is_number(value) || json_is_boolean(value))
            return value;
        json_decref(value);
        return node_to_json(node);
    }
    json_t *json = node->kind == NODE_MAP ? json_object() : json_array();
    for (guint i = 0; i < node_count(node); i++) {
        const Node *item = node_item(node, i);
        const char *key = node->kind == NODE_MAP ? node_key(node, i)->text : NULL;
        if (key)
            json_object_set_new(json, key, g_str_equal(key, "enum") ? node_to_json(item) : typed_json(item));
        else
            json_array_append_new(json, typed_json(item));
    }
    imply_type(json);
    return json;
}

/* Any operation can end in a problem document. */
static void add_default_responses(json_t *paths)
{
    for (void *path = json_object_iter(paths); path; path = json_object_iter_next(paths, path)) {
        json_t *item = json_object_iter_value(path);
        for (void *method = json_object_iter(item); method; method = json_object_iter_next(item, method))
            json_object_set_new(json_object_get(json_object_iter_value(method), "responses"), "default",
                                json_pack("{ss}", "$ref", "#/components/responses/Problem"));
    }
}

static json_t *openapi_get(Request *request, GError **error)
{
    g_autofree char *folder = g_build_filename(request->api->data, "openapi", NULL);
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GDir) listing = g_dir_open(folder, 0, error);
    if (!listing)
        return NULL;
    for (const char *name = NULL; (name = g_dir_read_name(listing));)
        if (g_str_has_suffix(name, ".yaml"))
            g_ptr_array_add(names, g_build_filename(folder, name, NULL));
    g_ptr_array_sort(names, text_compare_entries);
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(json_t) document = json_pack("{ss s{ss}}", "openapi", "3.1.0", "info", "version", LCM_VERSION);
    for (guint i = 0; i < names->len; i++) {
        const Node *root = document_load(arena, names->pdata[i], error);
        if (!root)
            return NULL;
        g_autoptr(json_t) fragment = typed_json(root);
        json_object_update_recursive(document, fragment);
    }
    add_default_responses(json_object_get(document, "paths"));
    return g_steal_pointer(&document);
}

static json_t *index_get(Request *request, G_GNUC_UNUSED GError **error)
{
    return json_pack("{ss ss so}", "name", "lcmstation", "version", LCM_VERSION, "routes",
                     routes_to_json(request->api->routes));
}

const Route OPENAPI_ROUTES[] = {
    {"GET", "/api/v1", ROLE_VIEWER, index_get, QUEUE_QUICK},
    {"GET", "/api/v1/openapi.json", ROLE_VIEWER, openapi_get, QUEUE_QUICK},
    {0},
};

const Route *const API_ROUTES[] = {ACCOUNTS_ROUTES, CALIBRATION_ROUTES, METRICS_ROUTES, OPENAPI_ROUTES, PAGES_ROUTES,
                                   QUALITY_ROUTES,  RECIPES_ROUTES,     RUNS_ROUTES,    START_ROUTES,   STATUS_ROUTES,
                                   EXPORT_ROUTES,   EVENTS_ROUTES,      UNITS_ROUTES,   UPLINK_ROUTES,  NULL};
