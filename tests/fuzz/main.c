/* One program for all targets, since linking is a good part of the build: lcmfuzz --target=NAME [libFuzzer's flags]. */
#include "station/steps/table.h"
#include "tests/fuzz/fuzz.h"

#include <stdint.h>
#include <stdio.h>

#define TARGET_FLAG "--target="

static const struct {
    const char *name;
    void (*run)(Input input);
} TARGETS[] = {
    {"typed", fuzz_typed}, {"recipe", fuzz_recipe},   {"bench", fuzz_bench},   {"ccmx", fuzz_ccmx},
    {"scpi", fuzz_scpi},   {"replies", fuzz_replies}, {"import", fuzz_import}, {"query", fuzz_query},
};

static void (*chosen)(Input input);

/* GLib abandons its table of interned text each time that it grows, which LeakSanitizer would report.
 * NOLINTBEGIN(*-reserved-identifier): the linker's names */
const char *__wrap_g_intern_string(const char *text)
{
    static GStringChunk *interned;
    if (!interned)
        interned = g_string_chunk_new(4096);
    return g_string_chunk_insert_const(interned, text);
}

const char *__wrap_g_intern_static_string(const char *text)
{
    return __wrap_g_intern_string(text);
}
/* NOLINTEND(*-reserved-identifier) */

void fuzz_broken(const char *place, const char *promise, const GError *error)
{
    fprintf(stderr, "%s: broken: %s\n%s\n", place, promise, error ? error->message : "");
    abort();
}

bool fuzz_settle(const char *place, bool done, GError **error)
{
    if (done == (*error != NULL))
        fuzz_broken(place, "an error exactly where it fails", *error);
    if (*error && ((*error)->domain != LCM_ERROR || !*(*error)->message))
        fuzz_broken(place, "an error of our own, with a message", *error);
    g_clear_error(error);
    return done;
}

Catalog *fuzz_catalog(void)
{
    static Catalog *catalog;
    g_autoptr(GError) error = NULL;
    if (!catalog)
        catalog = catalog_open(NULL, steps_compile_plan, &error);
    require_done(catalog, &error);
    return catalog;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer's signature */
int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    /* GLib only warns of a bad argument, and of an error that is set twice. */
    g_log_set_always_fatal(G_LOG_LEVEL_WARNING | G_LOG_LEVEL_CRITICAL);
    const char *name = *argc > 1 && g_str_has_prefix((*argv)[1], TARGET_FLAG) ? (*argv)[1] + strlen(TARGET_FLAG) : "";
    for (size_t i = 0; i < G_N_ELEMENTS(TARGETS); i++)
        if (g_str_equal(TARGETS[i].name, name))
            chosen = TARGETS[i].run;
    if (chosen)
        return 0;
    fputs("The first argument is " TARGET_FLAG "NAME, with one of:", stderr);
    for (size_t i = 0; i < G_N_ELEMENTS(TARGETS); i++)
        fprintf(stderr, " %s", TARGETS[i].name);
    fputs("\n", stderr);
    exit(2);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    g_autofree char *text = g_strndup((const char *)bytes, size);
    chosen((Input){(const char *)bytes, size, text});
    return 0;
}
