#include "station/label/identify.h"
#include "tests/unit/written.h"

TestSuite(lot_mark, .fini = test_cleanup);

static void every_scanner_form_gives_the_clean_mark(void)
{
    const char *forms[] = {
        "750H3A1234567",
        "750h3a1234567",
        "  750H3A1234567 ",
        "750H3A1234567\r",
        "750H3A1234567\n",
        "750H3A1234567\r\n",
        "750H3A1234567\t",
        "\002750H3A1234567\003",
        "750H3A1234567\035",
        "]C0750H3A1234567",
        "]d1750H3A1234567",
        "*750H3A1234567*",
        "]A0*750H3A1234567*\r\n",
        "\002]C0750h3a1234567\035\003\r\n",
        "７５０Ｈ３Ａ１２３４５６７",
        "７５０ｈ３ａ１２３４５６７\u3000",
        "＊750H3A1234567＊",
        "\uFEFF750H3A1234567\u00A0",
        "750H3A1234567 9L6V",
        "*750H3A1234567 9l6v*\r",
        "LD750EQD (FL)(M2)\r750H3A1234567 9L6V",
    };
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        LotMark mark;
        GError *error = NULL;
        cr_assert(lot_mark_parse(forms[i], &mark, &error), "%s: %s", forms[i], take_refusal(&error));
        cr_expect_str_eq(text("%s %s %c %d", mark.serial, mark.size_code, mark.year_code, mark.month),
                         "750H3A1234567 750 H 3");
        cr_expect_str_eq(keep(lot_mark_serial(forms[i]), g_free), "750H3A1234567");
    }
    cr_expect_str_eq(keep(lot_mark_serial("imported-7"), g_free), "imported-7");
}

static void a_refusal_names_the_position_and_the_cause(void)
{
    const Case cases[] = {
        {"è(àH\"Q&é\"'(-è", "keyboard layout"},
        {"\xE8(\xE0H\"Q&\xE9\"'(-\xE8", "keyboard layout"},
        {"750Р3Ф1234567", "position 4 is not on any label; the keyboard layout is Cyrillic"},
        {"750ㅗ3ㅁ1234567", "Korean input method"},
        {"750H3あ1234567", "Japanese input method"},
        {"&%)H#A!@#$%^&", "keyboard layout"},
        {"", "empty"},
        {"\002\003\r\n", "empty"},
        {"750H3A123456", "too short: it ends at position 12"},
        {"750H3A12345678", "too long: 14 characters"},
        {"750H3A12345679L6V", "too long: 17 characters"},
        {"750H3A1234567 9L6", "\"9L6\" follows position 13"},
        {"750H3 A1234567", "position 6"},
        {"750H3A123-567", "\"-\" at position 10"},
        {"*750H3A1234567", "\"*\" at position 1"},
        {"750H3A1234567750H3A1234568", "two marks run together: a second starts at position 14"},
        {"750H3A1234567\r\n750H3A1234568\r\n", "two marks"},
        {"]C0750H3A1234567]C0750H3A1234568", "two marks"},
        {"*750H3A1234567**750H3A1234568*", "two marks"},
        {"750H0A1234567", "\"0\" at position 5 is not a month"},
        {"750HDA1234567", "\"D\" at position 5 is not a month"},
        {"750I3A1234567", "\"I\" at position 4 is not a year"},
        {"750o3A1234567", "\"O\" at position 4 is not a year"},
        {"75OH3A1234567", "\"O\" at position 3: the size"},
        {"000H3A1234567", "\"000\" at position 1 is not a size"},
        {"LD550DUN-ZMA3", "that is the model line"},
        {keep(g_strnfill(100000, '7'), g_free), "too long"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        LotMark mark;
        GError *error = NULL;
        cr_expect_not(lot_mark_parse(cases[i].written, &mark, &error));
        expect_contains(take_refusal(&error), cases[i].cause);
    }
}

Test(lot_mark, scans)
{
    every_scanner_form_gives_the_clean_mark();
    a_refusal_names_the_position_and_the_cause();
}

static Identified *identified(Catalog *catalog, const char *label)
{
    Identified *result = keep(g_new(Identified, 1), g_free);
    GError *error = NULL;
    cr_assert(identify_unit(catalog, NULL, label, NULL, result, &error), "%s", take_refusal(&error));
    return result;
}

static void both_year_tables_and_all_months_hold_for_every_size(void)
{
    const char *sizes[] = {"750", "550", "720", "860", "840"};
    Catalog *catalog = open_catalog(NULL);
    for (size_t size = 0; size < G_N_ELEMENTS(sizes); size++)
        for (int i = 0; i < 20; i++) {
            const char *label = text("%s%c%cA1234567", sizes[size], "1234567890ABCDEFGHJK"[i], "123456789ABC"[i % 12]);
            const Identified *found = identified(catalog, label);
            cr_expect(found->unit.year == 2001 + i && found->unit.month == 1 + i % 12 && !*found->warning, "%s", label);
        }
    for (const char *later = "LMNPQRSTUVWXYZ"; *later; later++) {
        const Identified *found = identified(catalog, text("750%c3A1234567", *later));
        cr_expect_eq(found->unit.year, 0);
        expect_contains(found->warning, text("year mark \"%c\" is not in the table", *later));
    }
}

static void a_plant_extends_the_year_table(void)
{
    write_scratch("plant/lot-mark.yaml", "format: 1\nextends: lot-mark\nyears: {L: 2021, 1: 2031}\n");
    Catalog *catalog = open_catalog(scratch("plant"));
    cr_expect_eq(identified(catalog, "750L3A1234567")->unit.year, 2021);
    cr_expect_eq(identified(catalog, "75013A1234567")->unit.year, 2031);
    cr_expect_eq(identified(catalog, "750H3A1234567")->unit.year, 2018);
    const Case cases[] = {
        {"years: {O: 2024} #!", "other than I and O"},
        {"years: {LM: 2021} #!", "one digit, or one capital"},
        {"years: {L: 21} #!", "from 1990 to 2200"},
    };
    expect_checks("format: 1\nextends: lot-mark\n", cases, G_N_ELEMENTS(cases));
}

Test(lot_mark, years_and_months)
{
    both_year_tables_and_all_months_hold_for_every_size();
    a_plant_extends_the_year_table();
}

static void the_unit_keeps_what_was_scanned(void)
{
    const Unit *unit = &identified(open_catalog(NULL), "]C0750h3a1234567 9L6V")->unit;
    cr_expect_str_eq(
        text("%s %s %s %.1f %d-%d", unit->serial, unit->suffix, unit->model, unit->size_inch, unit->year, unit->month),
        "750H3A1234567 FLM2 LD750EQD 75.0 2018-3");
    cr_expect_str_eq(unit->scanned, "]C0750h3a1234567 9L6V");
}

static void the_suffix_comes_from_the_operator_the_model_line_or_the_one_of_that_size(void)
{
    write_scratch("plant/ZMB1.yaml", "format: 1\nsuffix: ZMB1\nextends: ZMA3\n");
    Catalog *catalog = open_catalog(scratch("plant"));
    const char *all = "FLM2, ZMA3, SCA1, FJM1, SEF1";
    const Fixture *five = load_bench(catalog, BENCH_FILE)->fixtures->pdata[0];
    const Fixture *twins = load_bench(catalog, replaced(BENCH_FILE, all, "ZMA3, zmb1"))->fixtures->pdata[0];
    const struct {
        const Fixture *fixture;
        const char *label, *suffix, *result;
    } cases[] = {
        {five, "750H3A1234567", NULL, "is FLM2"},
        {five, "550H3A1234567", NULL, "is ZMA3"},
        {five, "720H3A1234567", NULL, "is SCA1"},
        {five, "860H3A1234567", NULL, "is FJM1"},
        {five, "840H3A1234567", NULL, "is SEF1"},
        {twins, "550H3A1234567", " zmb1 ", "is ZMB1"},
        {twins, "550H3A1234567", "LD550DUN (ZM)(A3)", "is ZMA3"},
        {twins, "550H3A1234567", "LD550DUN(ZM)(A3)", "is ZMA3"},
        {twins, "550H3A1234567", "ld550dun-zma3\r\n", "is ZMA3"},
        {twins, "550H3A1234567", "LD550DUN–ZMA3", "is ZMA3"},
        {twins, "LD550DUN (ZM)(B1) 550H3A1234567", NULL, "is ZMB1"},
        {NULL, "550H3A1234567", NULL, "open: a 55.0\" module may be ZMA3 or ZMB1"},
        {NULL, "430H3A1234567", NULL, "open: no recipe is for a 43.0\" module"},
        {twins, "550H3A1234567", NULL, "refused: a 55.0\" module may be ZMA3 or ZMB1: give the suffix"},
        {twins, "750H3A1234567", NULL, "refused: fixture A is not cabled for any 75.0\" module"},
        {twins, "750H3A1234567", "FLM2", "refused: fixture A is not cabled for FLM2"},
        {five, "750H3A1234567", "ZMA3", "refused: the lot mark is of a 75.0\" module, but ZMA3 is 55.0\""},
        {five, "750H3A1234567", "FML2", "refused: no recipe \"FML2\"; did you mean \"FLM2\"?"},
        {five, "750H3A1234567", "common", "refused: \"common\" is a shared part"},
        {five, "750H3A1234567", "../recipes/FLM2", "refused: no recipe"},
        {five, "550H3A1234567", "LC550EUN-ZMA3", "refused: the model line says LC550EUN-ZMA3"},
        {twins, "550H3A1234567 LD550DUN-ZMA3", "ZMB1", "refused: the model line says LD550DUN-ZMA3"},
        {five, "750H\033[2J", NULL, "refused: label \"750H\\x1B[2J\" is not a lot mark"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        Identified found;
        GError *error = NULL;
        const Fixture *on = cases[i].fixture;
        bool known = identify_unit(catalog, on ? &(Cabling){on->name, on->recipes} : NULL, cases[i].label,
                                   cases[i].suffix, &found, &error);
        expect_contains(!known         ? text("refused: %s", take_refusal(&error))
                        : found.recipe ? text("is %s", found.unit.suffix)
                                       : text("open: %s", found.warning),
                        cases[i].result);
    }
}

Test(lot_mark, units)
{
    the_unit_keeps_what_was_scanned();
    the_suffix_comes_from_the_operator_the_model_line_or_the_one_of_that_size();
}
