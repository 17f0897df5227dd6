/* What a plant may change in a recipe, and how it is told what it may not. */
#include "station/engine/plan.h"
#include "station/steps/table.h"
#include "tests/unit/written.h"

TestSuite(recipe, .fini = test_cleanup);

static const char *described(const Recipe *recipe, const char *name)
{
    const Limit *limit = recipe_find_limit(recipe, name);
    return !limit ? "removed"
                  : text("%s (%s)", (char *)keep(range_describe(limit->spec.limits, limit->spec.unit), g_free),
                         BASIS_NAMES[limit->spec.basis]);
}

static void a_changed_limit_is_the_plants_and_the_rest_stays_the_datasheets(void)
{
    const Recipe *recipe = changed_recipe("limits:\n"
                                          "  luminance.white: {min: 360 cd/m²}\n"
                                          "  vlcd.current.mosaic: {max: 1000mA}\n"
                                          "  color.white.x: {tolerance: ±0.01}\n"
                                          "  color.white.y: {max: 0.3}\n"
                                          "  gamma: {tolerance: 0.1}\n"
                                          "  contrast: {source: checked again}\n"
                                          "  vbl.current: {max: null}\n"
                                          "  vbl.power: null\n"
                                          "  vlcd.power.mosaic:\n"
                                          "    # max: 11 W\n");
    const char *expected[][2] = {
        {"luminance.white", "at least 360 cd/m2 (plant)"},
        {"vlcd.current.mosaic", "at most 1 A (plant)"},
        {"color.white.x", "0.269 to 0.289 (plant)"},
        {"color.white.y", "0.262 to 0.3 (plant)"},
        {"gamma", "2.1 to 2.3 (plant)"},
        {"contrast", "at least 900 (datasheet)"},
        {"vbl.current", "no limit (none)"},
        {"vbl.power", "removed"},
        {"vlcd.power.mosaic", "at most 12.6 W (datasheet)"},
        {"vlcd.current.worst", "at most 3.887 A (datasheet)"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(expected); i++)
        cr_expect_str_eq(described(recipe, expected[i][0]), expected[i][1]);
}

static void the_hash_follows_the_content_and_an_emptied_section_changes_nothing(void)
{
    const Recipe *plain = changed_recipe("");
    const Recipe *emptied = changed_recipe("limits:\n  # contrast: {min: 1000}\nvalues:\n  while_lit:\nplans:\n");
    cr_expect_str_eq(recipe_sha256(emptied), recipe_sha256(plain));
    cr_expect_str_eq(described(emptied, "contrast"), "at least 900 (datasheet)");
    cr_expect_str_neq(recipe_sha256(changed_recipe("limits: {contrast: {min: 901}}\n")), recipe_sha256(plain));
    cr_expect_str_eq(string_at(parse_json(recipe_document(plain)), "limits/contrast/min"), "900");
}

Test(recipe, changed_limits)
{
    a_changed_limit_is_the_plants_and_the_rest_stays_the_datasheets();
    the_hash_follows_the_content_and_an_emptied_section_changes_nothing();
}

Test(recipe, refusals_of_keys_and_limits)
{
    const Case cases[] = {
        {"limts: {} #!", "unknown key \"limts\"; did you mean \"limits\"?"},
        {"limits: [a] #!", "limits must hold keys and values"},
        {"limits:\n  contrast: {min: 1}\n  contrast: {min: 2} #!", "duplicate key \"contrast\", first given on line 5"},
        {"limits:\n  contrast: 1000 #!", "expected keys and values"},
        {"limits:\n  contrast: {minimum: 1} #!", "did you mean \"min\"?"},
        {"limits:\n  contrst: {min: 1} #!", "no step measures \"contrst\"; did you mean \"contrast\"?"},
        {"limits:\n  contrst: {min: 1, plan: line} #!", "no step of plan line measures \"contrst\"; did you mean"},
        {"limits:\n  flicker: {max: 1, plan: audit}", NULL},
        {"values: {uniformity_as: ratio}", "no step of plan line measures \"uniformity.percent\""},
        {"values: {uniformity_as: ratio}\nlimits: {uniformity.percent: null, uniformity.ratio: {max: 1.5}}", NULL},
        {"plans: {line: [{step: ambient}]}", NULL},
        {"limits:\n  vbl.current: {max: 8 V} #!", "max of vbl.current: wrong unit in \"8 V\": expected A"},
        {"limits:\n  vbl.current: {max: 8000} #!", "\"8000\" needs a unit"},
        {"limits:\n  vbl.current: {unit: mA, max: 8500} #!", "wrong unit \"mA\": vbl.current is measured in A"},
        {"limits:\n  contrast: {min: 900 V} #!", "wrong unit"},
        {"limits:\n  vbl.current: {max: 8,5 A} #!", "the comma in \"8,5 A\" is ambiguous"},
        {"limits:\n  vbl.current:\n    max: 8,500 mA #!", "the comma in \"8,500 mA\" is ambiguous"},
        {"limits:\n  vbl.current:\n    max: #!\n", "max of vbl.current is empty"},
        {"limits:\n  vbl.current: {min: 9 A} #!", "min 9 A is above max 8.7 A"},
        {"limits:\n  contrast: {max: 800} #!", "min 900 is above max 800"},
        {"limits:\n  contrast: {typ: 800} #!", "typ 800 is not between"},
        {"limits:\n  color.red.x: {tolerance: -0.01} #!", "cannot be negative"},
        {"limits:\n  uniformity.percent: {tolerance: 5 %} #!", "a tolerance needs a typ"},
        {"limits:\n  gamma: {min: 2, max: 3, tolerance: 0.1} #!", "either a tolerance, or min and max"},
        {"limits:\n  contrast: {basis: none} #!", "datasheet, provisional or plant"},
        {"limits:\n  vbl.current: {max: 18 A} #!", "the current_limit of vbl, 18 A, must be above"},
        {"panel: {size_code: 75} #!", "first three digits"},
        {"points: {edge: [0, 1/2]} #!", "fractions between 0 and 1"},
        {"points: {edge: [1/0, 1/2]} #!", "fractions between 0 and 1"},
        {"points: {edge: [0,25, 0,5]} #!", "[across, down]"},
        {"patterns: {mine: {kind: flat, rgb: [1024, 0, 0]}} #!", "from 0 to 1023"},
        {"patterns: {mine: {kind: flat}} #!", "three levels"},
        {"patterns: {mine: {kind: checker, rows: 2}} #!", "columns and rows"},
        {"patterns: {worst: {rgb: [1023, 1023, 1023]}} #!", "rgb needs \"kind: flat\""},
    };
    expect_checks(EXTENDING("FLM2"), cases, G_N_ELEMENTS(cases));
}

Test(recipe, refusals_of_what_could_harm_the_module)
{
    const Case cases[] = {
        {"rails: {vlcd: {apply: 13.2 V}, vbl: {apply: 21600 mV}}", NULL},
        {"rails: {vlcd: {apply: 13.21 V}} #!", "13.21 V is outside the module's vlcd range of 10.8 to 13.2 V"},
        {"rails: {vbl: {apply: 12 V}} #!", "outside the module's vbl range"},
        {"rails: {vlcd: {apply: 13.5 V, range: {max: 13.6 V}}} #!", "range may be narrowed, but not widened"},
        {"rails: {vlcd: {range: {max: null}}} #!", "a max within the absolute maximum"},
        {"rails: {vlcd: {absolute_max: 20 V}} #!", "not widened beyond the module's (at most 14 V)"},
        {"rails: {vlcd: {over_voltage: 14.1 V}} #!", "within the absolute maximum of 14 V"},
        {"rails: {vlcd: {over_voltage: 13.2 V}} #!", "above the range's 13.2 V"},
        {"rails: {vlcd: {rise: {max: 50 ms}}} #!", "rise may be narrowed"},
        {"rails: {vlcd: {current_limit: 5 A}} #!", "must be above the 8 A that vlcd.inrush allows"},
        {"sequence: {video_to_backlight: {min: 1 s}}", NULL},
        {"sequence: {video_to_backlight: {min: 799 ms}} #!", "not widened beyond the module's (at least 0.8 s)"},
        {"sequence: {off_time: 2 s} #!", "needs a min of zero or more, as in {min: 200 ms}"},
        {"sequence: {off_time: {max: 5 s}} #!", "cannot have a max"},
        {"sequence: {off_time: null} #!", "\"off_time\" is missing"},
        {"operating: {temperature: {max: 35 ℃}}", NULL},
        {"operating: {temperature: {max: 60 ℃}} #!", "temperature may be narrowed"},
        {"operating: {humidity: {min: null}} #!", "humidity may be narrowed"},
        {"operating: {static_picture: 1 h} #!", "static_picture may be narrowed"},
        {"operating: {moving_picture: 1 s} #!", "beyond the module's (at least 10 s)"},
        {"timing: {apply: {v_total: 2700}}", NULL},
        {"timing: {apply: {clock: 80 MHz}} #!", "illegal timing: clock is 80 MHz, and must be 67 to 78 MHz"},
        {"timing: {apply: {h_total: 301}} #!", "h_total is 301 clocks"},
        {"timing: {apply: {h_total: 240}} #!", "above its active count"},
        {"timing: {apply: {v_total: 2200}} #!", "the frame rate (clock / h_total / v_total) is 122.727 Hz"},
        {"timing: {apply: {v_total: 2200}, frame_rate: {max: 130 Hz}} #!", "must be 95 to 122 Hz"},
        {"timing: {h_active: 120} #!", "the module fixes h_active"},
        {"link: {pixels_per_clock: 8} #!", "the module fixes pixels_per_clock"},
        {"link: {mapping: vesa} #!", "vesa is not a mapping of v-by-one"},
        {"link: {kind: lvds, mapping: vesa} #!", "vesa is not a mapping of v-by-one"},
        {"dimming: {apply: 0 %}", NULL},
        {"dimming: {apply: 99.5 %} #!",
         "illegal duty: 99.5 %; the module allows exactly 0 %, or 1 to 99 %, or exactly 100 %"},
        {"dimming: {apply: 99.5 %, allowed: [99.5 %]} #!", "illegal duty"},
    };
    expect_checks(EXTENDING("FLM2"), cases, G_N_ELEMENTS(cases));
}

Test(recipe, each_module_has_its_own_bounds)
{
    const Case cases[] = {
        {EXTENDING("ZMA3") "timing: {apply: {clock: 60 MHz, h_total: 1060, v_total: 1100}} #!",
         "the line rate (clock / h_total) is 56.6038 kHz"},
        {EXTENDING("ZMA3") "option_pins: {local_dimming: {apply: low}} #!", "does not allow local_dimming to be low"},
        {EXTENDING("ZMA3") "option_pins: {local_dimming: {apply: low, allowed: [low]}} #!", "does not allow"},
        {EXTENDING("ZMA3") "sequence: {vlcd_to_video: {max: null}} #!", "not widened"},
        {EXTENDING("ZMA3") "link: {mapping: vesa}\noption_pins: {lvds_select: {apply: low}}", NULL},
        {EXTENDING("SCA1") "link: {mapping: vesa} #!", "does not allow the mapping vesa"},
        {EXTENDING("SCA1") "dimming: {apply: 5 %} #!", "illegal duty"},
        {EXTENDING("SCA1") "rails: {vbl: {apply: 26 V}} #!", "22.8 to 25.2 V"},
        {EXTENDING("SCA1") "timing: {apply: {v_total: 1350}}", NULL},
        {EXTENDING("SEF1") "timing: {apply: {v_total: 2700}}", NULL},
        {EXTENDING("SEF1") "timing: {apply: {v_total: 2500}} #!", "v_total is 2500 lines"},
        {EXTENDING("FLM2") "panel: {model: LD750XYZ}\nsequence: {off_time: {min: 500 ms}}", NULL},
    };
    expect_checks("", cases, G_N_ELEMENTS(cases));
}

Test(recipe, refusals_of_the_head_of_a_file)
{
    const Case cases[] = {
        {"format: 1\nsuffix: flm2\nextends: flm2\nrevision: 0123", NULL},
        {"suffix: FLM2 #!\nextends: FLM2", "needs the line \"format: 1\""},
        {"suffix: FLM2\nformat: 2 #!", "format 2 is not known"},
        {"format: 1\nsufix: FLM2 #!\nextends: FLM2", "did you mean \"suffix\"?"},
        {"format: 1\nsuffix: FLM2\nextends: FML2 #!", "no recipe \"FML2\"; did you mean \"FLM2\"?"},
        {"format: 1\nsuffix: FLM2\nextends: [FLM2] #!", "extends must be a single value"},
        {"format: 1\nsuffix: F/2 #!\nextends: FLM2", "a suffix is letters and digits"},
        {"format: 1 #!\nsuffix: NEW1\nrevision: 1", "\"panel\" is missing"},
        {"format: 1 #!\nlimits: {contrst: {min: 1}}", "nothing would use this file"},
    };
    expect_checks("", cases, G_N_ELEMENTS(cases));
}

/* Loads FLM2 from a new folder of name and content pairs, and gives the refusal. */
static const char *refusal_in_folder(const char *const *files)
{
    static int folders;
    const char *folder = text("folder%d", folders++);
    for (; *files; files += 2)
        write_scratch(text("%s/%s", folder, files[0]), files[1]);
    g_autoptr(GError) error = NULL;
    g_autoptr(Catalog) catalog = catalog_open(scratch(folder), steps_compile_plan, &error);
    return catalog && catalog_recipe(catalog, "FLM2", &error) ? "accepted" : text("%s", error->message);
}

#define IN_FOLDER(...) refusal_in_folder((const char *[]){__VA_ARGS__, NULL})

Test(recipe, nothing_in_a_users_folder_is_silently_ignored)
{
    const char *head = EXTENDING("FLM2");
    expect_contains(IN_FOLDER("my copy (2).YML", text("%slimts: {}\n", head)), "my copy (2).YML:4: unknown key");
    expect_contains(IN_FOLDER("FLM2.yaml.txt", head), "the editor has added \".txt\"");
    expect_contains(IN_FOLDER("a.yaml", head, "b.yaml", head), "b.yaml:1: FLM2 is defined in");
    expect_contains(IN_FOLDER("tight.yaml", "format: 1\nextends: FLM2\n"), "tight.yaml:1: nothing would use this file");
    expect_contains(IN_FOLDER("ZMA3.yaml", "a: [\n"), "ZMA3.yaml:2: not valid YAML");
    expect_contains(IN_FOLDER("a.yaml", "format: 1\nsuffix: FLM2\nextends: b\n", "b.yaml", "format: 1\nextends: c\n",
                              "c.yaml", "format: 1\nextends: b\n"),
                    "c.yaml:2: \"b\" extends itself");
    expect_contains(IN_FOLDER("common.yaml", "format: 1\nextends: common\nrails: {vlcd: {range: {max: 13.5 V}}}\n"),
                    "common.yaml:3: range may be narrowed");
    expect_contains(IN_FOLDER("FLM2.yaml", head, "notes.txt", "[", ".#FLM2.yaml", "[", "bench.yaml", BENCH_FILE),
                    "accepted");
}

Test(recipe, a_chain_of_extends_has_a_stated_length)
{
    for (int i = 1; i <= 32; i++)
        write_scratch(text("plant/P%d.yaml", i),
                      text("format: 1\nsuffix: P%d\nextends: %s\n", i, i > 1 ? text("P%d", i - 1) : "FLM2"));
    Catalog *catalog = open_catalog(scratch("plant"));
    GError *error = NULL;
    cr_expect_not_null(catalog_recipe(catalog, "P24", NULL)); /* the installed files count too */
    cr_expect_null(catalog_recipe(catalog, "P32", &error));
    expect_contains(take_refusal(&error), "more than 32 files extend one another");
}

Test(recipe, a_plants_shared_part_reaches_all_five)
{
    write_scratch("plant/line-plan.yaml",
                  "format: 1\nextends: line-plan\nvalues: {before_power: [{step: wait, for: 1 s}]}\n");
    g_autoptr(GPtrArray) recipes = catalog_recipes(open_catalog(scratch("plant")), NULL);
    cr_assert(recipes && recipes->len == 5);
    for (guint i = 0; i < recipes->len; i++)
        cr_expect_str_eq(((const Step *)recipe_find_plan(recipes->pdata[i], "line", NULL)->actions->pdata[1])->name,
                         "wait");
}

Test(recipe, the_example_does_what_its_comments_say)
{
    GError *error = NULL;
    const Recipe *recipe = catalog_recipe(open_catalog(SOURCE_DIR "/examples/recipes"), "FLM2", &error);
    cr_assert_not_null(recipe, "%s", take_refusal(&error));
    cr_expect_str_eq(described(recipe, "luminance.white"), "at least 300 cd/m2 (plant)");
    cr_expect_str_eq(described(recipe, "contrast"), "at least 900 (datasheet)");
    cr_expect_eq(limit_judge(recipe_find_limit(recipe, "cct"), 8000), OUTCOME_MARGINAL);
    cr_expect_eq(recipe_find_plan(recipe, "line", NULL)->highest_v[RAIL_VLCD], 13);
    cr_expect_not(recipe_find_plan(recipe, "rail-check", NULL)->powers);
    cr_expect_null(recipe_find_plan(recipe, "railcheck", &error));
    expect_contains(take_refusal(&error), "FLM2 has no plan \"railcheck\"; did you mean \"rail-check\"?");
}

Test(recipe, the_defaults_change_only_through_a_recipe_and_so_change_its_hash)
{
    const Recipe *usual = changed_recipe("");
    const Recipe *changed = changed_recipe("production_plans: [full, line]\nstage_prefix: soak\n");
    cr_expect_str_eq(recipe_default_plan(usual), "line");
    cr_expect_not(recipe_is_production_plan(usual, "full"));
    cr_expect_str_eq(recipe_default_plan(changed), "full");
    cr_expect_str_neq(recipe_sha256(usual), recipe_sha256(changed));

    write_scratch("own/defaults/recipe.yaml", "format: 1\nproduction_plans: [full]\nstage_prefix: soak\n");
    cr_expect_str_eq(catalog_recipe(open_catalog(scratch("own")), "FLM2", NULL)->stage_prefix, "endurance");

    const Case cases[] = {{"production_plans: [lien] #!", "no plan \"lien\"; did you mean \"line\"?"},
                          {"production_plans: [] #!", "at least one"}};
    expect_checks(EXTENDING("FLM2"), cases, G_N_ELEMENTS(cases));
}
