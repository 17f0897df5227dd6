/* The build's check of which folder includes which. */
#include "tests/support/process.h"

TestSuite(includes, .fini = test_cleanup);

static Result check_file(const char *path, const char *line)
{
    static int count;
    const char *root = scratch(text("tree-%d", ++count));
    const char *file = text("%s/%s", root, path);
    cr_assert_eq(g_mkdir_with_parents(keep(g_path_get_dirname(file), g_free), 0700), 0);
    cr_assert(g_file_set_contents(file, text("#include <stdio.h>\n%s\n", line), -1, NULL));
    return run_command("cmake '-DROOT=%s' -P '" SOURCE_DIR "/scripts/check_includes.cmake'", root);
}

Test(includes, one_against_the_direction_fails_and_is_named)
{
    static const char *const WRONG[][2] = {
        {"common/a.c", "db/record/record.h"},
        {"db/quality/a.h", "instruments/core/meter.h"},
        {"db/a.c", "station/engine/run.h"},
        {"instruments/scpi/a.c", "db/record/record.h"},
        {"instruments/a.c", "station/recipe/panel.h"},
        {"instruments/sim/a.c", "common/clock.h"},
        {"instruments/a.c", "instruments/sim/bench.h"},
        {"station/engine/a.c", "station/http/server/request.h"},
        {"station/engine/a.c", "station/service/dispatcher.h"},
        {"station/metrology/a.c", "instruments/core/meter.h"},
        {"station/recipe/a.c", "station/engine/run.h"},
        {"db/a.c", "db/../station/engine/run.h"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(WRONG); i++) {
        Result result = check_file(WRONG[i][0], text("#include \"%s\"", WRONG[i][1]));
        cr_expect_neq(result.status, 0);
        expect_contains(result.err, text("%s may not include %s", WRONG[i][0], WRONG[i][1]));
    }
    cr_expect_neq(check_file("db/a.c", "#  include <station/engine/run.h>").status, 0);
    expect_contains(check_file("station/new/a.c", "").err, "has no rule");
    cr_expect_eq(check_file("station/engine/a.c", "#include \"db/runs/store.h\"").status, 0);
}

Test(includes, a_circle_among_sub_folders_fails_and_is_named)
{
    const char *check = text("cmake '-DROOT=%s' -P '" SOURCE_DIR "/scripts/check_includes.cmake'", scratch("tree"));
    write_scratch("tree/station/steps/a/a.h", "#include \"station/steps/b/b.h\"\n");
    write_scratch("tree/station/steps/b/b.h", "#include \"station/steps/c/c.h\"\n#include \"common/error.h\"\n");
    write_scratch("tree/station/steps/c/c.h", "");
    cr_expect_eq(run_command("%s", check).status, 0);
    write_scratch("tree/station/steps/c/c.c", "#include \"station/steps/a/a.h\"\n");
    Result result = run_command("%s", check);
    cr_expect_neq(result.status, 0);
    expect_contains(result.err, "station/steps/c > station/steps/a is part of a circle");
    cr_expect_null(strstr(result.err, "common"));
    cr_expect_neq(check_file("station/fixture/a.c", "#include \"db/record/record.h\"").status, 0);
}
