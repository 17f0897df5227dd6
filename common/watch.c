#include "common/watch.h"

#include "common/text.h"

#include <errno.h>
#include <sys/stat.h>

/* No loader takes a larger file. */
#define MOST_COMPARED_BYTES ((off_t)8 * 1024 * 1024)

struct Watch {
    GHashTable *digests; /* path -> what it held */
};

static _Thread_local Watch *noting;

/* Lists only YAML files, so that a database's journal or an editor's swap file is not taken for an edit. */
static char *digest_folder(const char *path)
{
    g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    for (const char *name; folder && (name = g_dir_read_name(folder));)
        if (g_regex_match_simple("^[^.].*\\.ya?ml(\\.txt)?$", name, G_REGEX_CASELESS | G_REGEX_RAW, 0))
            g_ptr_array_add(names, g_strdup(name));
    g_ptr_array_sort(names, text_compare_entries);
    g_ptr_array_add(names, NULL);
    return folder ? g_strjoinv("/", (char **)names->pdata) : g_strdup("unreadable");
}

static char *digest(const char *path)
{
    struct stat file;
    if (stat(path, &file) != 0)
        return g_strdup(g_strerror(errno));
    if (S_ISDIR(file.st_mode))
        return digest_folder(path);
    /* Only regular files are read, because reading a pipe would empty it. */
    g_autofree char *bytes = NULL;
    gsize length = 0;
    if (!S_ISREG(file.st_mode) || file.st_size > MOST_COMPARED_BYTES ||
        !g_file_get_contents(path, &bytes, &length, NULL))
        return g_strdup("unreadable");
    return g_compute_checksum_for_string(G_CHECKSUM_SHA1, bytes, (gssize)length);
}

Watch *watch_begin(void)
{
    noting = g_new(Watch, 1);
    noting->digests = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    return noting;
}

void watch_end(void)
{
    noting = NULL;
}

void watch_free(Watch *watch)
{
    g_hash_table_unref(watch->digests);
    g_free(watch);
}

void watch_note(const char *path)
{
    if (noting && !g_hash_table_contains(noting->digests, path))
        g_hash_table_insert(noting->digests, g_strdup(path), digest(path));
}

bool watch_has_changed(const Watch *watch)
{
    GHashTableIter entries;
    g_hash_table_iter_init(&entries, watch->digests);
    for (void *path, *before; g_hash_table_iter_next(&entries, &path, &before);) {
        g_autofree char *now = digest(path);
        if (!g_str_equal(now, before))
            return true;
    }
    return false;
}
