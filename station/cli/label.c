#include "db/record/record_json.h"
#include "station/cli/cli.h"
#include "station/label/identify.h"
#include "station/steps/table.h"

static void print_unit(const Unit *unit)
{
    printf("serial  %s\nsize    %.1f\"\n", unit->serial, unit->size_inch);
    if (unit->year)
        printf("made    %d-%02d\n", unit->year, unit->month);
    else
        printf("made    month %d of an unknown year\n", unit->month);
    if (unit->suffix)
        printf("model   %s\nsuffix  %s\n", unit->model, unit->suffix);
}

static int decode(int argc, char **argv, GError **error)
{
    const char *suffix = NULL;
    const char *image = NULL;
    const char *label = NULL;
    const char *recipes = NULL;
    gboolean as_json = FALSE;
    char **operands = NULL;
    const Flag flags[] = {
        {"image", "FILE", &image, "Read the label from a PNG or JPEG image, in place of TEXT", false},
        {"suffix", "S", &suffix, "The suffix or the label's model line; by default, the one recipe of that size",
         false},
        {"json", NULL, &as_json, "Print the record's \"unit\" object", false},
        FLAG_RECIPES(&recipes),
        END_FLAGS,
    };
    g_autoptr(Catalog) catalog = NULL;
    Identified identified;
    if (!cli_parse(&CLI_LABEL, flags, argc, argv, &operands, error) ||
        !(catalog = catalog_open(recipes, steps_compile_plan, error)) ||
        !(label = cli_choose_label(operands[0], image, "TEXT", "--image", error)) ||
        !identify_unit(catalog, NULL, label, suffix, &identified, error))
        return EXIT_BY_ERROR;
    if (*identified.warning)
        cli_say("warning: %s", identified.warning);
    if (as_json)
        cli_print_json(unit_to_json(&identified.unit));
    else
        print_unit(&identified.unit);
    return EXIT_PASS;
}

const CliCommand CLI_LABEL = {"label", "[TEXT]", "Decode a lot mark, as scanned, typed or photographed", decode};
