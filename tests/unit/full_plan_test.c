/* The full plan as compiled: what it measures, and what its steps refuse. */
#include "station/engine/plan.h"
#include "tests/unit/written.h"

TestSuite(full_plan, .fini = test_cleanup);

static bool measures(const Plan *plan, const char *name)
{
    for (guint i = 0; i < plan->outputs->len; i++)
        if (g_str_equal(((const Limit *)plan->outputs->pdata[i])->spec.name, name))
            return true;
    return false;
}

Test(full_plan, every_limit_is_measured_by_its_plan_and_full_holds_all_of_line)
{
    g_autoptr(GPtrArray) recipes = catalog_recipes(open_catalog(NULL), NULL);
    cr_assert(recipes && recipes->len == 5);
    for (guint i = 0; i < recipes->len; i++) {
        const Recipe *recipe = recipes->pdata[i];
        const Node *limits = node_get(recipe->root, "limits");
        GError *error = NULL;
        cr_assert(recipe_check_plans(recipe, &error), "%s", take_refusal(&error));
        for (guint j = 0; j < node_count(limits); j++) {
            const char *name = node_get_text(node_item(limits, j), "plan");
            const Plan *plan = name ? recipe_find_plan(recipe, name, NULL) : NULL;
            cr_expect(plan && measures(plan, node_key(limits, j)->text), "no plan of %s measures %s", recipe->suffix,
                      node_key(limits, j)->text);
        }
        const Plan *line = recipe_find_plan(recipe, "line", NULL);
        for (guint j = 0; j < line->outputs->len; j++)
            cr_expect(
                measures(recipe_find_plan(recipe, "full", NULL), ((const Limit *)line->outputs->pdata[j])->spec.name));
    }
}

Test(full_plan, a_fault_in_it_is_found_by_check_or_on_demand_and_does_not_stop_line)
{
    static const Case CASES[] = {
        {"limits: {response.time.L0.L1023: {max: 20 ms}}\n", NULL},
        {"limits: {response.time.L0.L1000: {max: 20 ms}} #!\n", "no step measures"},
        {"values: {response_figures: [gtg]}\n", "no step of plan full measures \"response.gtg_uniformity\""},
        {"values: {response_figures: [gtg, gtg_uniformity]} #!\nlimits: {response.gtg: {typ: ~}}\n", "with a typ"},
        {"patterns: {eyes: {kind: stereo, first: 0}} #!\n", "two gray levels"},
        {"patterns: {blink: {kind: alternate, first: 0, second: 511}} #!\n", "frames"},
        {"values: {response_levels: [0, 511, 511]} #!\n", "levels, rising"},
        {"values: {viewing_angles: [0, 45, 90]} #!\n", "stay below 90"},
        {"values: {viewing_angles: [0, 45, 88]}\n", "at least 89 deg, but its angles reach only 88"},
    };
    expect_checks(EXTENDING("FLM2"), CASES, G_N_ELEMENTS(CASES));
    const Recipe *recipe = changed_recipe("values: {viewing_angles: [10, 89]}\n");
    GError *error = NULL;
    cr_expect_not_null(recipe_find_plan(recipe, "line", NULL));
    cr_expect_null(recipe_find_plan(recipe, "full", &error));
    expect_contains(take_refusal(&error), "angles rise from 0");
}
