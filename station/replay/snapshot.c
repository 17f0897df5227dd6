#include "station/replay/snapshot.h"

#include "station/bench/calibration.h"

static json_t *describe_files(const Bench *bench)
{
    json_t *files = json_object();
    for (guint i = 0; i < bench->fixtures->len; i++) {
        const GPtrArray *corrections = ((const Fixture *)bench->fixtures->pdata[i])->corrections;
        for (guint j = 0; corrections && j < corrections->len; j++) {
            const Correction *correction = corrections->pdata[j];
            json_object_set_new(files, correction->name, json_string(correction->ccmx.text));
        }
    }
    return files;
}

char *snapshot_take(Catalog *catalog, const Bench *bench)
{
    json_t *root = node_to_json(bench->root);
    /* A replay talks to nobody, and these addresses may hold a key. */
    json_object_del(root, "uplink");
    g_autoptr(json_t) snapshot = json_pack("{so so so}", "bench", root, "files", describe_files(bench), "catalog",
                                           catalog_describe_used(catalog));
    return json_dumps(snapshot, JSON_COMPACT);
}

static const Node *node_from_json(Arena *arena, json_t *json, const Node *place)
{
    if (json_is_string(json))
        return node_new_text(arena, json_string_value(json), place);
    Node *node = node_new(arena, json_is_object(json) ? NODE_MAP : json_is_array(json) ? NODE_LIST : NODE_NULL, place);
    for (size_t i = 0; i < json_array_size(json); i++)
        node_append(node, NULL, node_from_json(arena, json_array_get(json, i), place));
    for (void *at = json_object_iter(json); at; at = json_object_iter_next(json, at))
        node_append(node, node_new_text(arena, json_object_iter_key(at), place),
                    node_from_json(arena, json_object_iter_value(at), place));
    return node;
}

Bench *snapshot_restore(Arena *arena, const char *snapshot, Catalog *catalog, const char *own_suffix, GError **error)
{
    json_t *json = arena_keep(arena, json_loads(snapshot, 0, NULL), (GDestroyNotify)json_decref);
    json_t *used = json_object_get(json, "catalog");
    for (size_t i = 0; i < json_array_size(used); i++) {
        json_t *root = json_array_get(used, i);
        const char *suffix = json_text(root, "suffix");
        if (!own_suffix || !suffix || g_ascii_strcasecmp(suffix, own_suffix) != 0)
            catalog_pin(catalog, node_from_json(arena, root,
                                                &(Node){.file = suffix ? "the stored recipe" : "the stored profile"}));
    }
    const Node place = {.file = "the stored bench"};
    return bench_read(catalog, node_from_json(arena, json_object_get(json, "bench"), &place),
                      node_from_json(arena, json_object_get(json, "files"), &place), error);
}
