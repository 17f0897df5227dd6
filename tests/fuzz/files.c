/* What people write: recipes, profiles, bench files and correction matrices. */
#include "common/document.h"
#include "common/text.h"
#include "instruments/roles/table.h"
#include "station/bench/bench.h"
#include "station/bench/ccmx.h"
#include "station/engine/plan.h"
#include "station/recipe/folder.h"
#include "station/steps/table.h"
#include "tests/fuzz/fuzz.h"

#define NAME "fuzzed.yaml"

/* Stands in for ccmx_load(), so that no made-up path is opened. NOLINTNEXTLINE(*-reserved-identifier) */
bool __wrap_ccmx_load(G_GNUC_UNUSED Arena *arena, G_GNUC_UNUSED const char *path, Ccmx *ccmx,
                      G_GNUC_UNUSED GError **error)
{
    *ccmx = (Ccmx){.matrix = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, .text = ""};
    return true;
}

/* As settled(), and a refusal must begin with a file and a line. */
static bool settled_with_line(bool done, GError **error)
{
    static GRegex *place;
    if (!place)
        place = g_regex_new("^[^\n]+\\.(yaml|ccmx):[1-9][0-9]*: ", G_REGEX_RAW, 0, NULL);
    const char *message = *error ? (*error)->message : NULL;
    require_done(!message || (g_regex_match(place, message, 0, NULL) && g_utf8_validate(message, -1, NULL)), error);
    return settled(done, error);
}

/* Also requires that the text is the same once Notepad has saved it as "Unicode". */
static char *decode(Input input)
{
    g_autoptr(GError) error = NULL;
    char *text = text_decode(NAME, input.bytes, input.size, &error);
    if (!settled(text, &error))
        return NULL;
    require(g_utf8_validate(text, -1, NULL) && !strchr(text, '\r'));
    g_autoptr(GString) saved = g_string_prepend(g_string_new(text), "\uFEFF");
    g_string_replace(saved, "\n", "\r\n", 0);
    glong units = 0;
    g_autofree gunichar2 *wide = g_utf8_to_utf16(saved->str, -1, NULL, &units, NULL);
    g_autofree char *again = text_decode(NAME, wide, (size_t)units * sizeof *wide, &error);
    require_done(g_strcmp0(again, text) == 0, &error);
    return text;
}

static const Node *parse(Arena *arena, Input input)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *text = decode(input);
    const Node *root = text ? document_parse(arena, NAME, text, &error) : NULL;
    return text && settled_with_line(root, &error) ? root : NULL;
}

static void check_limits(const GPtrArray *limits)
{
    for (guint i = 0; i < limits->len; i++) {
        const Spec *spec = &((const Limit *)limits->pdata[i])->spec;
        require(spec->name && spec->unit && !isinf(spec->limits.min) && !isinf(spec->limits.max));
        require(!(spec->limits.min > spec->limits.max));
    }
}

/* Lays it over an installed recipe that is loaded once, which is many times as fast as a catalog for each input. */
static void check_whole_recipe(Arena *arena, const Recipe *base, const Node *root, size_t size)
{
    g_autoptr(GError) error = NULL;
    if (!settled_with_line(recipe_check_sections(root, &error), &error))
        return;
    const Recipe *recipe =
        recipe_read(arena, recipe_merge(arena, base->root, root),
                    document_load(arena, SOURCE_DIR "/recipes/defaults/recipe.yaml", NULL), steps_compile_plan, &error);
    if (!settled_with_line(recipe, &error))
        return;
    settled_with_line(panel_check_no_looser(&recipe->panel, recipe->root, base->root, &error), &error);
    g_autoptr(json_t) document = json_loads(recipe_document(recipe), 0, NULL);
    require(document && strlen(recipe_sha256(recipe)) == 64);
    check_limits(recipe->limits);
    for (guint i = 0; i < recipe->plans->len; i++) {
        const char *name = ((const Plan *)recipe->plans->pdata[i])->name;
        /* The long plans take most of the time, so they get only a sample of the inputs that do not write them. */
        if (node_get(node_get(base->root, "deferred_plans"), name) && !node_get(node_get(root, "plans"), name) &&
            size % 16 != 0)
            continue;
        const Plan *plan = recipe_find_plan(recipe, name, &error);
        if (!settled_with_line(plan, &error))
            return;
        check_limits(plan->outputs);
    }
}

void fuzz_recipe(Input input)
{
    g_autoptr(Arena) arena = arena_new();
    const Node *root = parse(arena, input);
    if (!root)
        return;
    const char *suffix = node_get_text(root, "suffix");
    const Recipe *base = suffix ? catalog_recipe(fuzz_catalog(), suffix, NULL) : NULL;
    check_whole_recipe(arena, base ? base : catalog_recipe(fuzz_catalog(), "FLM2", NULL), root, input.size);
}

static void check_address(Arena *arena, const char *text)
{
    g_autoptr(GError) error = NULL;
    Address address;
    Address again;
    if (!settled(address_parse(arena, text, 5025, "9600 8N1", &address, &error), &error))
        return;
    require_done(address_parse(arena, address.text, 5025, "9600 8N1", &again, &error), &error);
    require(again.kind == address.kind && g_strcmp0(again.host, address.host) == 0 &&
            g_strcmp0(again.port, address.port) == 0);
}

void fuzz_bench(Input input)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GError) error = NULL;
    if (!strchr(input.text, '\n')) {
        check_address(arena, input.text);
        settled(serial_line_parse(input.text, &(SerialLine){0}, &error), &error);
    }
    const Node *root = parse(arena, input);
    if (root && file_kind(root) == FILE_BENCH) {
        g_autoptr(Bench) bench = bench_read(fuzz_catalog(), root, NULL, &error);
        if (settled_with_line(bench, &error))
            require(bench->fixtures->len > 0 && bench->speed >= 1 && (bench->simulated || bench->speed == 1));
    } else if (root && file_kind(root) == FILE_PROFILE) {
        const Profile *profile = profile_read(arena, root, &error);
        if (settled_with_line(profile, &error))
            require(isfinite(profile->timeout_s) && profile->timeout_s > 0 && profile->port <= G_MAXUINT16);
    } else if (root) {
        g_autoptr(Catalog) catalog =
            file_kind(root) == FILE_LOT_MARK ? catalog_open(NULL, steps_compile_plan, NULL) : NULL;
        if (catalog)
            settled_with_line(catalog_check(catalog, root, &error), &error);
    }
}

void fuzz_ccmx(Input input)
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GError) error = NULL;
    g_autofree char *text = decode(input);
    Ccmx ccmx;
    Ccmx again;
    if (!text || !settled_with_line(ccmx_parse(arena, "fuzzed.ccmx", input.bytes, input.size, &ccmx, &error), &error))
        return;
    g_autofree char *written = ccmx_format(&ccmx);
    require_done(ccmx_parse(arena, "written.ccmx", written, strlen(written), &again, &error), &error);
    require(g_strcmp0(again.instrument_serial, ccmx.instrument_serial) == 0);
    require(g_strcmp0(again.descriptor, ccmx.descriptor) == 0);
    for (int i = 0; i < 9; i++)
        require(fabs(again.matrix.cells[i / 3][i % 3] - ccmx.matrix.cells[i / 3][i % 3]) < 1e-8);
}
