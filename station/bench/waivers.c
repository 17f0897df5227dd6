#include "station/bench/waivers.h"

#include "common/text.h"

/* Adds the names that it has compared to `seen`. A plan that does not compile might measure anything. */
static bool is_measured(const Fixture *fixture, const char *pattern, GPtrArray *seen)
{
    for (guint i = 0; i < fixture->recipes->len; i++) {
        const Recipe *recipe = fixture->recipes->pdata[i];
        for (guint j = 0; j < recipe->plans->len; j++) {
            const Plan *plan = recipe_find_plan(recipe, ((const Plan *)recipe->plans->pdata[j])->name, NULL);
            if (!plan)
                return true;
            for (guint k = 0; k < plan->outputs->len; k++) {
                const char *name = ((const Limit *)plan->outputs->pdata[k])->spec.name;
                if (g_pattern_match_simple(pattern, name))
                    return true;
                g_ptr_array_add(seen, (void *)name);
            }
        }
    }
    return false;
}

/* A pattern such as "ambeint.*" is compared with the beginnings of names, and a plain name with whole names. */
static char *suggest(const char *pattern, const GPtrArray *measured)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < measured->len; i++) {
        const char *name = measured->pdata[i];
        if (!g_str_has_suffix(pattern, "*"))
            g_ptr_array_add(known, g_strdup(name));
        for (const char *dot = name; (dot = strchr(dot, '.')); dot++)
            g_ptr_array_add(known, g_strdup_printf("%.*s.*", (int)(dot - name), name));
    }
    g_ptr_array_add(known, NULL);
    const char *meant = text_closest(pattern, (const char *const *)known->pdata);
    return meant ? g_strdup_printf("; did you mean \"%s\"?", meant) : g_strdup("");
}

GPtrArray *waivers_find_unused(const Fixture *fixture)
{
    GPtrArray *messages = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < node_count(fixture->waivers); i++) {
        const Node *key = node_key(fixture->waivers, i);
        g_autoptr(GPtrArray) measured = g_ptr_array_new();
        if (is_measured(fixture, key->text, measured))
            continue;
        g_autofree char *shown = text_printable(key->text);
        g_autofree char *hint = suggest(key->text, measured);
        g_ptr_array_add(messages,
                        g_strdup_printf("%s:%d: the waiver of \"%s\" matches nothing that fixture %s measures%s",
                                        key->file, key->line, shown, fixture->name, hint));
    }
    return messages;
}

bool waivers_report_unused(const Bench *bench, void (*say)(const char *line))
{
    guint count = 0;
    for (guint i = 0; bench && i < bench->fixtures->len; i++) {
        g_autoptr(GPtrArray) messages = waivers_find_unused(bench->fixtures->pdata[i]);
        for (guint j = 0; j < messages->len; j++, count++)
            say(messages->pdata[j]);
    }
    return count > 0;
}
