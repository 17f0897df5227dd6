#include "common/installation.h"

char *program_folder(void)
{
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    return g_path_get_dirname(program ? program : ".");
}

char *data_folder(GError **error)
{
    g_autofree char *beside = program_folder();
    const char *candidates[] = {"share/lcmstation", "../share/lcmstation"};
    for (size_t i = 0; i < G_N_ELEMENTS(candidates); i++) {
        g_autofree char *folder = g_canonicalize_filename(candidates[i], beside);
        if (g_file_test(folder, G_FILE_TEST_IS_DIR))
            return g_steal_pointer(&folder);
    }
    return fail_null(error, ERROR_INPUT, "cannot find the installed recipes: no share/lcmstation in %s or above it",
                     beside);
}
