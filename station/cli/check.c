#include "common/document.h"
#include "station/bench/ccmx.h"
#include "station/bench/waivers.h"
#include "station/cli/cli.h"
#include "station/recipe/folder.h"
#include "station/steps/table.h"

/* Prints without our name in front, so that an editor can jump to the line. */
static void say_fault(const char *line)
{
    fprintf(stderr, "%s\n", line);
}

/* Returns false without an error if it has printed the faults itself. */
static bool check_file(const char *path, const char *recipes, GError **error)
{
    g_autoptr(Arena) arena = arena_new();
    if (ccmx_is_named(path))
        return ccmx_load(arena, path, &(Ccmx){0}, error);
    const Node *root = document_load(arena, path, error);
    g_autoptr(Catalog) catalog = root ? catalog_open(recipes, steps_compile_plan, error) : NULL;
    if (!catalog)
        return false;
    if (file_kind(root) != FILE_BENCH)
        return catalog_check(catalog, root, error);
    g_autoptr(Bench) bench = bench_load(catalog, path, error);
    return bench && !waivers_report_unused(bench, say_fault);
}

static int check(Cli *cli, GError **error)
{
    const Flag flags[] = {FLAG_RECIPES(cli)};
    if (!cli_parse(cli, flags, error))
        return EXIT_BY_ERROR;
    int code = EXIT_PASS;
    for (char **paths = cli->operands; *paths; paths++) {
        g_autoptr(GError) fault = NULL;
        if (check_file(*paths, cli->recipes, &fault)) {
            printf("%s: ok\n", *paths);
            continue;
        }
        if (fault)
            say_fault(fault->message);
        code = EXIT_BAD_INPUT;
    }
    return code;
}

const CliCommand CLI_CHECK = {"check", "FILE...", "Check recipes, bench files, instrument profiles and .ccmx files",
                              check};
