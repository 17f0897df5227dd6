#include "tests/unit/written.h"

#include "common/document.h"
#include "station/steps/table.h"

const char BENCH_FILE[] =
    "format: 1\n"
    "station: line1-st3\n"
    "fixtures:\n"
    "  A:\n"
    "    suffixes: [FLM2, ZMA3, SCA1, FJM1, SEF1]\n"
    "    roles:\n"
    "      vlcd: {profile: keysight-n6700, address: \"127.0.0.1:1\", channel: 1, sense: remote}\n"
    "      vbl: {profile: keysight-n5700, address: \"127.0.0.1:2\", lead_resistance: 12 mohm}\n"
    "      video: {profile: generic-scpi-video, address: \"127.0.0.1:3\"}\n"
    "      meter: {profile: admesy, address: \"127.0.0.1:4\"}\n"
    "      ambient: {profile: xy-md02, address: \"127.0.0.1:5\", unit: 1}\n"
    "      dmm: {profile: generic-scpi, address: \"127.0.0.1:6\"}\n"
    "      probe: manual\n"
    "      io:\n"
    "        profile: moxa-e1212\n"
    "        address: \"127.0.0.1:7\"\n"
    "        watchdog: 2 s\n"
    "        outputs: {backlight_enable: 0, vbl_permit: 1, video_gate: 2, data_format_0: 3, reverse: 3,\n"
    "                  data_format_1: 4, lvds_select: 4, bit_select: 5, local_dimming: 6}\n"
    "        straps: {pcid: low, agp: low}\n"
    "        inputs: {interlock: 0, seated: 1, backlight_status: 2}\n";

Catalog *open_catalog(const char *folder)
{
    GError *error = NULL;
    Catalog *catalog = catalog_open(folder, steps_compile_plan, &error);
    cr_assert_not_null(catalog, "%s", take_refusal(&error));
    return keep(catalog, (GDestroyNotify)catalog_close);
}

const Recipe *changed_recipe(const char *changes)
{
    GError *error = NULL;
    write_scratch("changed/FLM2.yaml", text(EXTENDING("FLM2") "%s", changes));
    const Recipe *recipe = catalog_recipe(open_catalog(scratch("changed")), "FLM2", &error);
    cr_assert_not_null(recipe, "%s", take_refusal(&error));
    return recipe;
}

const Bench *load_bench(Catalog *catalog, const char *written)
{
    GError *error = NULL;
    Bench *bench = bench_load(catalog, write_scratch("bench.yaml", written), &error);
    cr_assert_not_null(bench, "%s", take_refusal(&error));
    return keep(bench, (GDestroyNotify)bench_free);
}

const char *take_refusal(GError **error)
{
    if (!*error)
        return NULL;
    const char *message = text("%s", (*error)->message);
    cr_expect(error_is(*error, ERROR_INPUT), "not reported as bad input: %s", message);
    g_clear_error(error);
    return message;
}

void expect_refusal(const char *message, const char *file, const char *written, const char *cause)
{
    if (!cause || !message) {
        cr_expect(!cause && !message, "%s\n%s", message ? message : "accepted:", written);
        return;
    }
    const char *mark = strstr(written, "#!");
    int line = 1;
    for (const char *next = written; mark && next < mark; next++)
        line += *next == '\n';
    cr_expect(!mark || g_str_has_prefix(message, text("%s:%d: ", file, line)), "not line %d: %s", line, message);
    expect_contains(message, cause);
}

void expect_checks(const char *head, const Case *cases, size_t count)
{
    Catalog *catalog = open_catalog(NULL);
    Arena *arena = keep(arena_new(), (GDestroyNotify)arena_free);
    for (size_t i = 0; i < count; i++) {
        GError *error = NULL;
        const char *written = text("%s%s\n", head, cases[i].written);
        const Node *root = document_parse(arena, "mine.yaml", written, &error);
        bool accepted = root && catalog_check(catalog, root, &error);
        cr_expect_eq(accepted, !error);
        expect_refusal(take_refusal(&error), "mine.yaml", written, cases[i].cause);
    }
}
