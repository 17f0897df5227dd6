/* Matrices, .ccmx files, guard bands, due dates and golden modules, as they are read and computed. */
#include "common/clock.h"
#include "station/bench/calibration.h"
#include "tests/unit/written.h"

TestSuite(calibration, .fini = test_cleanup);

#define expect_near(found, wanted) cr_expect_float_eq(found, wanted, 1e-9, "%.12g, not %.12g", found, (double)(wanted))

static const char CCMX[] = "CCMX   \n\n"
                           "DESCRIPTOR \"Café 55\"\" # 2\"\n"
                           "KEYWORD \"INSTRUMENT\"\n"
                           "INSTRUMENT \"A meter\" # a comment\n"
                           "COLOR_REP \"XYZ\"\n\n"
                           "NUMBER_OF_FIELDS 3\n"
                           "BEGIN_DATA_FORMAT\n"
                           "XYZ_X XYZ_Y XYZ_Z \n"
                           "END_DATA_FORMAT\n\n"
                           "NUMBER_OF_SETS 3\n"
                           "BEGIN_DATA\n"
                           "1.1 0.1 -2.5e-002 \n"
                           "0.05 0.9 0\n"
                           "0.02\t-0.04 1.2\n"
                           "END_DATA\n";
static const ColourMatrix MATRIX = {{{1.1, 0.1, -0.025}, {0.05, 0.9, 0}, {0.02, -0.04, 1.2}}};

static void expect_matrix(const ColourMatrix *found, const ColourMatrix *wanted)
{
    for (int i = 0; i < 9; i++)
        expect_near(found->cells[i / 3][i % 3], wanted->cells[i / 3][i % 3]);
}

static const char *parse(const char *bytes, size_t length, Ccmx *ccmx)
{
    GError *error = NULL;
    ccmx_parse(keep(arena_new(), (GDestroyNotify)arena_free), "m.ccmx", bytes, length, ccmx, &error);
    return take_refusal(&error);
}

Test(calibration, a_matrix_multiplies_xyz_from_the_left)
{
    /* XYZ (50, 100, 50) becomes (63.75, 92.5, 57). */
    Stimulus corrected = matrix_correct(&MATRIX, (Stimulus){{0.25, 0.5}, 100});
    expect_near(corrected.luminance, 92.5);
    expect_near(corrected.colour.x, 63.75 / 213.25);
    expect_near(corrected.colour.y, 92.5 / 213.25);
    cr_expect(isnan(matrix_correct(&MATRIX, (Stimulus){{0.001, 0.001}, 1}).colour.x), "X is negative");
}

static const FourColours SEEN = {{{0.65, 0.33}, {0.30, 0.60}, {0.15, 0.06}, {0.28, 0.29}}, 700};

static FourColours through_the_matrix(void)
{
    FourColours reference;
    for (int i = 0; i < FOUR_COUNT; i++) {
        double x = SEEN.colours[i].x;
        double y = SEEN.colours[i].y;
        double xyz[] = {1.1 * x + 0.1 * y - 0.025 * (1 - x - y), 0.05 * x + 0.9 * y,
                        0.02 * x - 0.04 * y + 1.2 * (1 - x - y)};
        reference.colours[i] = (Chromaticity){xyz[0] / (xyz[0] + xyz[1] + xyz[2]), xyz[1] / (xyz[0] + xyz[1] + xyz[2])};
    }
    reference.white_luminance = 700 * (0.05 * 0.28 + 0.9 * 0.29) / 0.29;
    return reference;
}

Test(calibration, four_colours_recover_the_matrix_between_two_instruments)
{
    FourColours reference = through_the_matrix();
    ColourMatrix found;
    cr_assert(matrix_from_four_colours(&SEEN, &reference, &found, NULL));
    expect_matrix(&found, &MATRIX);

    reference.white_luminance = NAN;
    cr_assert(matrix_from_four_colours(&SEEN, &reference, &found, NULL));
    Stimulus white = matrix_correct(&found, (Stimulus){SEEN.colours[FOUR_WHITE], 700});
    expect_near(white.luminance, 700);
    expect_near(white.colour.x, reference.colours[FOUR_WHITE].x);
}

Test(calibration, four_colours_that_no_display_has_are_refused)
{
    static const struct {
        FourColours reference;
        const char *cause;
    } CASES[] = {
        {{{{0.30, 0.60}, {0.65, 0.33}, {0.15, 0.06}, {0.28, 0.29}}, 700}, "swapped"},
        {{{{0.65, 0.33}, {0.65, 0.33}, {0.15, 0.06}, {0.28, 0.29}}, 700}, "span no gamut"},
        {{{{0.65, 0.33}, {0.30, 0.60}, {0.15, 0.06}, {0.10, 0.50}}, 700}, "white lies outside"},
        {{{{0.65, 0.33}, {0.30, 0.60}, {0.15, 0.06}, {0.28, 0.29}}, 204}, "implausible"}, /* foot-lamberts */
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        GError *error = NULL;
        cr_expect_not(matrix_from_four_colours(&SEEN, &CASES[i].reference, &(ColourMatrix){{{0}}}, &error));
        expect_contains(take_refusal(&error), CASES[i].cause);
    }
}

Test(calibration, a_ccmx_file_is_read_however_it_was_saved)
{
    g_autoptr(GString) dos = g_string_new(CCMX);
    g_string_replace(dos, "\n", "\r\n", 0);
    const char *const forms[][2] = {{CCMX, "UTF-8"},      {text("\uFEFF%s", dos->str), "UTF-8"},
                                    {dos->str, "UTF-16"}, {CCMX, "UTF-16BE"},
                                    {dos->str, "CP1252"}, {text("%s\x1A", dos->str), "CP1252"}};
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        gsize length = 0;
        g_autofree char *bytes = g_convert(forms[i][0], -1, forms[i][1], "UTF-8", NULL, &length, NULL);
        Ccmx ccmx;
        cr_assert_null(parse(bytes, length, &ccmx), "form %zu", i);
        expect_matrix(&ccmx.matrix, &MATRIX);
        cr_expect_str_eq(ccmx.descriptor, "Café 55\" # 2");
        cr_expect_str_eq(ccmx.instrument, "A meter");
    }
}

Test(calibration, fields_are_found_by_name_and_what_is_written_is_read_back)
{
    const char *reordered = "CCMX\nCOLOR_REP XYZ\nBEGIN_DATA_FORMAT SAMPLE_ID XYZ_Z XYZ_X XYZ_Y END_DATA_FORMAT\n"
                            "BEGIN_DATA\nA -0.025 1.1 0.1\nB 0 0.05 0.9\nC 1.2 0.02 -0.04\nEND_DATA";
    Ccmx ccmx;
    cr_assert_null(parse(reordered, strlen(reordered), &ccmx));
    expect_matrix(&ccmx.matrix, &MATRIX);
    g_autofree char *written = ccmx_format(&(Ccmx){MATRIX, .instrument_serial = "M-1", .display = "55\""});
    cr_assert_null(parse(written, strlen(written), &ccmx));
    expect_matrix(&ccmx.matrix, &MATRIX);
    cr_expect_str_eq(ccmx.display, "55\"");
    cr_expect_str_eq(ccmx.instrument_serial, "M-1");
}

Test(calibration, a_broken_ccmx_file_is_refused_with_line_and_cause)
{
    static const char *const CASES[][3] = {
        {"CCMX", "CCSS", ":1: this is a spectral sample"},
        {"CCMX", "format: 1", ":1: not a .ccmx file"},
        {"\"XYZ\"", "\"LAB\"", ":6: COLOR_REP must be"},
        {"COLOR_REP \"XYZ\"", "", ":14: COLOR_REP \"XYZ\" is missing"},
        {"XYZ_Z", "XYZ_X", ":10: the field XYZ_X is named twice"},
        {"XYZ_Z", "LAB_B", ":14: the data's format has no field XYZ_Z"},
        {"END_DATA_FORMAT", "", ":14: END_DATA_FORMAT is missing"},
        {"SETS 3", "SETS 4", ":13: NUMBER_OF_SETS must be 3"},
        {"0.9 0", "0,9 0", ":16: \"0,9\" has a comma"},
        {"0.9 0", "nan 0", ":16: \"nan\" is not a number"},
        {"0.9 0", "0.9", ":16: this row has 2 of its 3 values"},
        {"0.9 0", "0.9 0 0", ":16: this row has more than 3"},
        {"0.05 0.9 0\n", "", ":17: the matrix ends after 2 of its 3 rows"},
        {"1.2\n", "1.2\n0 0 1\n", ":18: END_DATA must follow"},
        {"END_DATA\n", "END_DATA\nCCMX\n", ":19: \"CCMX\" follows the matrix"},
        {"0.05 0.9 0", "1.1 0.1 -0.025", ":15: the matrix is singular"},
        {" 1.2", " 12", ":17: the matrix is implausible: row 3, column 3 is 12"},
        {"0.05 0.9", "0.6 0.9", ":16: the matrix is implausible: row 2, column 1"},
        {"1.1 0.1 -2.5e-002 \n0.05 0.9", "0.5 0.49 0\n0.49 0.5", ":15: the matrix is nearly singular"},
    };
    Ccmx ccmx;
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        const char *broken = replaced(CCMX, CASES[i][0], CASES[i][1]);
        const char *refusal = parse(broken, strlen(broken), &ccmx);
        expect_contains(refusal ? refusal : "accepted", text("m.ccmx%s", CASES[i][2]));
    }
    for (size_t length = 0; length < strlen(CCMX) - 1; length++)
        cr_expect_not_null(parse(CCMX, length, &ccmx), "cut off after %zu bytes", length);
}

Test(calibration, a_guard_band_makes_marginal_and_leaves_the_datasheet_limit)
{
    const Recipe *recipe = changed_recipe("limits:\n"
                                          "  luminance.white: {guard_band: 5 %}\n"
                                          "  color.white.x: {guard_band: ±0.002}\n"
                                          "  vlcd.current.mosaic: {guard_band: 3 mA}\n"
                                          "  uniformity.percent: {guard_band: 2 %}\n"
                                          "  gamma: {guard_band: 5 % relative}\n");
    static const struct {
        const char *name;
        double value;
        Outcome outcome;
    } CASES[] = {
        {"luminance.white", 279.9, OUTCOME_FAIL},
        {"luminance.white", 280, OUTCOME_MARGINAL},
        {"luminance.white", 293.9, OUTCOME_MARGINAL},
        {"luminance.white", 294, OUTCOME_PASS},
        {"color.white.x", 0.2509, OUTCOME_MARGINAL},
        {"color.white.x", 0.251, OUTCOME_PASS},
        {"color.white.x", 0.307, OUTCOME_PASS},
        {"color.white.x", 0.309, OUTCOME_MARGINAL},
        {"vlcd.current.mosaic", 1.05, OUTCOME_PASS},
        {"vlcd.current.mosaic", 1.051, OUTCOME_MARGINAL},
        {"uniformity.percent", 66.9, OUTCOME_MARGINAL},
        {"uniformity.percent", 67, OUTCOME_PASS},
        {"gamma", 2.28, OUTCOME_PASS},
        {"gamma", 2.281, OUTCOME_MARGINAL},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++)
        cr_expect_eq(limit_judge(recipe_find_limit(recipe, CASES[i].name), CASES[i].value), CASES[i].outcome,
                     "%s at %g", CASES[i].name, CASES[i].value);
    const Spec *spec = &recipe_find_limit(recipe, "luminance.white")->spec;
    cr_expect(spec->limits.min == 280 && spec->basis == BASIS_DATASHEET);
}

Test(calibration, a_guard_band_that_would_guard_nothing_is_refused)
{
    static const Case CASES[] = {
        {"limits:\n  cct: {guard_band: 100 K} #!\n", "has no min or max"},
        {"limits:\n  color.white.x: {guard_band: 0.031} #!\n", "leaves nothing"},
        {"limits:\n  luminance.white: {guard_band: 5} #!\n", "needs a unit"},
        {"limits:\n  luminance.white: {guard_band: 5 mA} #!\n", "wrong unit"},
        {"limits:\n  luminance.white: {guard_band: -5 %} #!\n", "cannot be negative"},
        {"limits:\n  luminance.white: {guard_rejects: yes} #!\n", "needs a guard_band"},
        {"limits:\n  gamma: {guard_band: 0.01, guard_rejects: yes} #!\n", "is advisory"},
        {"plans:\n  p:\n    - {step: prompt, kind: yes_no, name: a, text: b, guard_band: 1} #!\n", "guard band"},
        {"plans:\n  p:\n    - {step: prompt, kind: number, name: a, text: b, max: 2 mm, guard_band: 0.1 mm}\n", NULL},
    };
    expect_checks(EXTENDING("FLM2"), CASES, G_N_ELEMENTS(CASES));
}

Test(calibration, an_instrument_is_valid_to_the_end_of_its_due_date)
{
    const char *dated = replaced(BENCH_FILE, "admesy,", "admesy, calibration_due: 2027-03-31,");
    const Bench *bench = load_bench(open_catalog(NULL), text("%soperation: {calibration_warning_days: 10}\n", dated));
    const Fixture *fixture = bench->fixtures->pdata[0];
    static const struct {
        const char *now;
        Due due;
    } CASES[] = {{"2027-03-20T23:59:59Z", {DUE_VALID, 11}},
                 {"2027-03-21T00:00:00Z", {DUE_SOON, 10}},
                 {"2027-03-31T23:59:59Z", {DUE_SOON, 0}},
                 {"2027-04-01T00:00:00Z", {DUE_OVERDUE, -1}}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        gint64 now_ms = 0;
        cr_assert(clock_parse(CASES[i].now, &now_ms));
        Due due = calibration_due(bench, fixture_role(fixture, "meter"), now_ms);
        cr_expect(due.state == CASES[i].due.state && due.days_left == CASES[i].due.days_left, "at %s", CASES[i].now);
        cr_expect_eq(calibration_due(bench, fixture_role(fixture, "vbl"), now_ms).state, DUE_UNTRACKED);
    }
}

#define GOLDEN(serial, readings) "    golden: {" serial ": {suffix: ZMA3, readings: {" readings "}}} #!\n"
#define WHITE "luminance.white: {value: 700 cd/m2, tolerance: 2 %}"

Test(calibration, a_bench_file_is_refused_with_line_and_cause)
{
    static const Case CASES[] = {
        {"    corrections: {ZMA4: good.ccmx} #!\n", "did you mean \"ZMA3\""},
        {"    corrections: {ZMA3: absent.ccmx} #!\n", "absent.ccmx: No such file"},
        {"    corrections: {ZMA3: bad.ccmx} #!\n", "bad.ccmx:17: the matrix is implausible"},
        {"    corrections: {ZMA3: } #!\n", "name the .ccmx file"},
        {GOLDEN("550H3A000001", WHITE), "13"},
        {GOLDEN("750H3A0000001", WHITE), "not the size of a ZMA3"},
        {GOLDEN("550H3A0000001", ""), "needs a reading"},
        {GOLDEN("550H3A0000001", "luminance.whit: {value: 7 cd/m2, tolerance: 2 %}"),
         "did you mean \"luminance.white\""},
        {GOLDEN("550H3A0000001", "luminance.white: {value: 700 cd/m2}"), "\"tolerance\" is missing"},
        {GOLDEN("550H3A0000001", "luminance.white: {value: 7 A, tolerance: 2 %}"), "wrong unit"},
        {GOLDEN("550H3A0000001", WHITE) "    waivers: {\"luminance.*\": no meter}\n", "is waived"},
    };
    Catalog *catalog = open_catalog(NULL);
    write_scratch("good.ccmx", CCMX);
    write_scratch("bad.ccmx", replaced(CCMX, " 1.2", " 12"));
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        GError *error = NULL;
        const char *written = text("%s%s", BENCH_FILE, CASES[i].written);
        const char *path = write_scratch("bench.yaml", written);
        G_GNUC_UNUSED g_autoptr(Bench) bench = bench_load(catalog, path, &error);
        expect_refusal(take_refusal(&error), path, written, CASES[i].cause);
    }
}
