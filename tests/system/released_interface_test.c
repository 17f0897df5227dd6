/* Programs and files that were written for a release go on working. */
#include "tests/system/http.h"
#include "tests/system/released.h"
#include "tests/system/station.h"

TestSuite(released_interface, .fini = test_cleanup);

/* Returns the set of "PLACE: NAME" in a list that tests/released/interface.py printed. */
static GHashTable *names_in(const char *list)
{
    GHashTable *names = keep(g_hash_table_new(g_str_hash, g_str_equal), (GDestroyNotify)g_hash_table_unref);
    g_auto(GStrv) lines = g_strsplit(g_strchomp(text("%s", list)), "\n", -1);
    for (char **line = lines; *line; line++) {
        g_auto(GStrv) halves = g_strsplit(*line, ": ", 2);
        cr_assert_eq(g_strv_length(halves), 2, "%s", *line);
        g_auto(GStrv) words = g_strsplit(halves[1], " ", -1);
        for (char **word = words; *word; word++)
            g_hash_table_add(names, text("%s: %s", halves[0], *word));
    }
    return names;
}

static GHashTable *names_of_today(void)
{
    Service *service = service_start_on("empty.db", "");
    write_scratch("openapi.json", http_get(service, "/api/v1/openapi.json").body);
    service_stop(service);
    Result listed = run_command("/usr/bin/python3 '%s/interface.py' '%s/lcmstation' '%s/lcmsim' '%s/schemas' "
                                "openapi.json",
                                RELEASED_DIR, station_folder(), BUILD_DIR, SOURCE_DIR);
    cr_assert_eq(listed.status, 0, "%s", listed.err);
    return names_in(listed.out);
}

Test(released_interface, no_command_flag_route_field_or_key_has_gone)
{
    while (next_release()) {
        GHashTable *today = names_of_today();
        GHashTable *released = names_in(read_file(text("%s/%s/interface.txt", RELEASED_DIR, release_name())));
        cr_assert_gt(g_hash_table_size(released), 0);
        const char **names = keep(g_hash_table_get_keys_as_array(released, NULL), g_free);
        for (; *names; names++)
            if (!g_hash_table_contains(today, *names))
                cr_expect_fail("gone since %s: %s", release_name(), *names);
    }
}

/* Checks all files of a folder in one command, with these flags. */
static void expect_files_pass_check(const char *folder, const char *flags)
{
    g_autoptr(GDir) directory = g_dir_open(scratch(folder), 0, NULL);
    cr_assert_not_null(directory, "no folder %s", folder);
    const char *files = "";
    for (const char *name; (name = g_dir_read_name(directory));)
        files = text("%s %s/%s", files, folder, name);
    const char *report = lcmstation_output(text("check %s %s", flags, files));
    g_dir_rewind(directory);
    for (const char *name; (name = g_dir_read_name(directory));)
        expect_contains(report, text("%s/%s: ok", folder, name));
}

Test(released_interface, recipes_profiles_and_bench_files_pass_check)
{
    while (next_release()) {
        expect_files_pass_check("folder", "--recipes folder");
        expect_files_pass_check("example-recipes", "--recipes example-recipes");
        expect_files_pass_check("own-plan", "--recipes own-plan");
        expect_files_pass_check("benches", "");
    }
}

Test(released_interface, a_copy_of_the_recipes_and_profiles_passes_a_good_module_and_fails_a_dim_one)
{
    while (next_release()) {
        const Sim *sim = sim_start("--speed 1000 --defect dim-backlight@" ZMA3_LABEL);
        expect_verdict(station_run(sim, FLM2_LABEL, "--recipes folder"), PASS, NULL);
        expect_verdict(station_run(sim, ZMA3_LABEL, "--recipes folder"), FAIL, "luminance.white");
        expect_safely_off(sim);
    }
}
