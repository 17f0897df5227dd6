#include "db/record/record_json.h"
#include "station/cli/cli.h"
#include "station/label/identify.h"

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

static int decode(Cli *cli, GError **error)
{
    const char *suffix = NULL;
    const char *image = NULL;
    const char *label = NULL;
    const Flag flags[] = {
        {"image", "FILE", &image, "Read the label from a PNG or JPEG image, in place of TEXT", false},
        {"suffix", "S", &suffix, "The suffix or the label's model line; by default, the one recipe of that size",
         false},
        {"json", NULL, &cli->as_json, "Print the record's \"unit\" object", false},
        FLAG_RECIPES(cli),
    };
    Identified identified;
    if (!cli_parse(cli, flags, error) || !cli_open_catalog(cli, error) ||
        !(label = cli_choose_label(cli->operands[0], image, "TEXT", "--image", error)) ||
        !identify_unit(cli->catalog, NULL, label, suffix, &identified, error))
        return EXIT_BY_ERROR;
    if (*identified.warning)
        cli_say("warning: %s", identified.warning);
    if (cli->as_json)
        cli_print_json(unit_to_json(&identified.unit));
    else
        print_unit(&identified.unit);
    return EXIT_PASS;
}

const CliCommand CLI_LABEL = {"label", "[TEXT]", "Decode a lot mark, as scanned, typed or photographed", decode};
