/* generate_schemas OUTLINES OUTPUT: writes the JSON Schemas of recipes, bench files and profiles into the folder
 * OUTPUT. It is a program for developers, and is not installed. */
#include "common/document.h"
#include "instruments/core/driver.h"
#include "schemas/generator/outline.h"
#include "station/bench/bench.h"

#define LONGEST_LINE 200

/* What fits on a line stays on one, so that a change reads as a few lines. */
static void append_json(GString *out, json_t *json, int indent)
{
    g_autofree char *flat = json_dumps(json, JSON_ENCODE_ANY);
    bool is_map = json_is_object(json);
    if (strlen(flat) <= LONGEST_LINE || !(is_map || json_is_array(json))) {
        g_string_append(out, flat);
        return;
    }
    g_string_append_c(out, is_map ? '{' : '[');
    void *member = json_object_iter(json);
    for (size_t i = 0; i < MAX(json_object_size(json), json_array_size(json)); i++) {
        g_string_append_printf(out, "%s\n%*s", i ? "," : "", indent + 1, "");
        if (is_map)
            g_string_append_printf(out, "\"%s\": ", json_object_iter_key(member));
        append_json(out, is_map ? json_object_iter_value(member) : json_array_get(json, i), indent + 1);
        member = json_object_iter_next(json, member);
    }
    g_string_append_printf(out, "\n%*s%c", indent, "", is_map ? '}' : ']');
}

static bool generate(Arena *arena, const char *outlines, const char *output, const Field *root, GError **error)
{
    const Node *outline = document_load(arena, arena_printf(arena, "%s/%s.yaml", outlines, root->key), error);
    if (!outline)
        return false;
    g_autoptr(json_t) schema = outline_to_schema(arena, outline, root);
    g_autoptr(GString) text = g_string_new(NULL);
    append_json(text, schema, 0);
    g_string_append_c(text, '\n');
    return g_file_set_contents(arena_printf(arena, "%s/%s.schema.json", output, root->key), text->str, -1, error);
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        g_printerr("usage: generate_schemas OUTLINES OUTPUT\n");
        return 2;
    }
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GError) error = NULL;
    /* lot-mark.yaml lies among the recipes, so their schema covers it too. */
    const Field roots[] = {{"recipe", FIELD_MAP, .fields = RECIPE_FIELDS, .more_fields = LOT_MARK_FIELDS},
                           {"bench", FIELD_MAP, .fields = BENCH_FIELDS},
                           {"profile", FIELD_MAP, .fields = profile_fields(arena, driver_table())}};
    for (size_t i = 0; i < G_N_ELEMENTS(roots); i++)
        if (!generate(arena, argv[1], argv[2], &roots[i], &error)) {
            g_printerr("%s\n", error->message);
            return 1;
        }
    return 0;
}
