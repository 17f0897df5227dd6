/* The JSON Schemas in schemas/ are what the generator makes of the loaders' tables and the outlines. */
#include "tests/support/scratch.h"

TestSuite(schema, .fini = test_cleanup);

static const char *const KINDS[] = {"recipe", "bench", "profile", NULL};

/* Writes the schemas into the scratch folder. Returns whether that went well, and what the generator complained of. */
static bool generate(const char *outlines, char **complaint)
{
    const char *arguments[] = {BUILD_DIR "/generate_schemas", outlines, scratch("."), NULL};
    int status = 0;
    cr_assert(
        g_spawn_sync(NULL, (char **)arguments, NULL, G_SPAWN_DEFAULT, NULL, NULL, NULL, complaint, &status, NULL));
    return status == 0;
}

Test(schema, each_is_what_the_tables_give)
{
    g_autofree char *complaint = NULL;
    cr_assert(generate(SOURCE_DIR "/schemas/outlines", &complaint), "%s", complaint);
    for (const char *const *kind = KINDS; *kind; kind++) {
        const char *name = text("%s.schema.json", *kind);
        cr_expect(g_str_equal(read_file(scratch(name)), read_file(text(SOURCE_DIR "/schemas/%s", name))),
                  "schemas/%s is out of date: run ./run schemas", name);
    }
}

static void expect_refusal(const char *line, const char *replacement, const char *message)
{
    const char *outline = replaced(read_file(SOURCE_DIR "/schemas/outlines/recipe.yaml"), line, replacement);
    g_autofree char *complaint = NULL;
    write_scratch("recipe.yaml", outline);
    cr_expect(!generate(scratch("."), &complaint));
    expect_contains(complaint, message);
}

Test(schema, a_key_without_help_is_refused)
{
    expect_refusal("  scale: The reply is multiplied by this.\n", "", "query/scale has no help");
}

Test(schema, help_for_a_key_that_no_table_has_is_refused)
{
    expect_refusal("    format: Always 1.\n", "    format: Always 1.\n    colour: Blue.\n", "has no key colour");
}
