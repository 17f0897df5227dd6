#include "station/label/identify.h"

#include "common/text.h"

static bool choose_by_size(Catalog *catalog, const Cabling *fixture, Identified *identified, GError **error)
{
    g_autoptr(GPtrArray) candidates = fixture ? g_ptr_array_ref(fixture->recipes) : catalog_recipes(catalog, error);
    if (!candidates)
        return false;
    g_autoptr(GString) fitting = g_string_new(NULL);
    int count = 0;
    for (guint i = 0; i < candidates->len; i++) {
        const Recipe *recipe = candidates->pdata[i];
        if (!g_str_equal(recipe->panel.size_code, identified->mark.size_code))
            continue;
        g_string_append_printf(fitting, "%s%s", count++ ? " or " : "", recipe->suffix);
        identified->recipe = count == 1 ? recipe : NULL;
    }
    double inches = size_code_inches(identified->mark.size_code);
    g_autofree char *doubt =
        count > 1 ? g_strdup_printf("a %.1f\" module may be %s: give the suffix", inches, fitting->str)
        : fixture ? g_strdup_printf("fixture %s is not cabled for any %.1f\" module", fixture->name, inches)
                  : g_strdup_printf("no recipe is for a %.1f\" module", inches);
    if (count != 1)
        g_strlcpy(identified->warning, doubt, sizeof identified->warning);
    return count == 1 || !fixture || fail(error, ERROR_INPUT, "%s", doubt);
}

static bool check_model_line(const ModelLine *line, const Recipe *recipe, GError **error)
{
    return !*line->model ||
           (g_ascii_strcasecmp(line->model, recipe->panel.model) == 0 && g_str_equal(line->suffix, recipe->suffix)) ||
           fail(error, ERROR_INPUT, "the model line says %s-%s, but this is to be tested as %s-%s", line->model,
                line->suffix, recipe->panel.model, recipe->suffix);
}

static bool choose_by_name(Catalog *catalog, const Cabling *fixture, const char *given, Identified *identified,
                           GError **error)
{
    const LotMark *mark = &identified->mark;
    ModelLine line = {"", ""};
    g_autofree char *trimmed = g_strstrip(g_strdup(given));
    g_autoptr(GError) cause = NULL;
    const Recipe *recipe = catalog_recipe(catalog, model_line_parse(given, &line) ? line.suffix : trimmed, &cause);
    identified->recipe = recipe;
    if (!recipe)
        return fail(error, ERROR_INPUT, "%s", cause->message);
    if (!g_str_equal(recipe->panel.size_code, mark->size_code))
        return fail(error, ERROR_INPUT, "the lot mark is of a %.1f\" module, but %s is %.1f\"",
                    size_code_inches(mark->size_code), recipe->suffix, size_code_inches(recipe->panel.size_code));
    if (fixture && !g_ptr_array_find(fixture->recipes, recipe, NULL))
        return fail(error, ERROR_INPUT, "fixture %s is not cabled for %s", fixture->name, recipe->suffix);
    return check_model_line(&line, recipe, error) && check_model_line(&mark->model_line, recipe, error);
}

bool identify_unit(Catalog *catalog, const Cabling *fixture, const char *label, const char *suffix,
                   Identified *identified, GError **error)
{
    *identified = (Identified){0};
    LotMark *mark = &identified->mark;
    if (!lot_mark_parse(label, mark, error)) {
        g_autofree char *shown = text_printable(label);
        return fail_within(error, "label \"%s\" is not a lot mark: ", shown);
    }
    if (!suffix && *mark->model_line.suffix)
        suffix = mark->model_line.suffix;
    int year = 0;
    if (!(suffix ? choose_by_name(catalog, fixture, suffix, identified, error)
                 : choose_by_size(catalog, fixture, identified, error)) ||
        !catalog_year(catalog, mark->year_code, &year, error))
        return false;
    size_t used = strlen(identified->warning);
    if (!year)
        g_snprintf(identified->warning + used, sizeof identified->warning - used,
                   "%syear mark \"%c\" is not in the table (lot-mark.yaml), so the year is unknown", used ? "; " : "",
                   mark->year_code);
    const Recipe *recipe = identified->recipe;
    identified->unit = (Unit){mark->serial,
                              recipe ? recipe->suffix : NULL,
                              recipe ? recipe->panel.model : NULL,
                              size_code_inches(mark->size_code),
                              year,
                              mark->month,
                              .scanned = label};
    return true;
}
