/* Lists which plans of which suffix the fixture can run, by the rules that a run applies before power. */
#include "instruments/core/supply.h"
#include "station/bench/waivers.h"
#include "station/doctor/checks.h"
#include "station/engine/plan_fit.h"

typedef struct {
    Level level; /* a problem if it cannot run, and unknown if that is not known */
    char *reason;
    const char *remedy;
} Obstacle;

static Obstacle obstacle_of(const GError *error, const char *remedy)
{
    return (Obstacle){LEVEL_PROBLEM, g_utf8_make_valid(error->message, -1), remedy};
}

/* Leaves the fixture, suffix and plan out of the message, since its entry in the list names them. */
static Obstacle obstacle_of_step(const GError *error)
{
    g_autoptr(GRegex) context = g_regex_new("^fixture \\S+ cannot run (step \".*?\") of \\S+ plan \\S+", 0, 0, NULL);
    g_autofree char *valid = g_utf8_make_valid(error->message, -1);
    return (Obstacle){LEVEL_PROBLEM, g_regex_replace(context, valid, -1, 0, "\\1", 0, NULL),
                      "Give the fixture or the recipe what the step needs, or waive what it measures."};
}

static bool check_ratings(const Recipe *recipe, const Plan *plan, const Rig *rig, GError **error)
{
    for (RailId id = 0; plan->powers && id < RAIL_COUNT; id++) {
        const Rail *rail = &recipe->panel.rails[id];
        const Instrument *supply = rig_instrument(rig, RAIL_NAMES[id]);
        const SupplySettings settings = {.volts = rail->apply_v,
                                         .highest_volts = plan->highest_v[id],
                                         .current_limit_a = rail->current_limit_a,
                                         .over_voltage_v = rail->over_voltage_v};
        if (supply && !supply_check_rating(supply, &settings, error))
            return false;
    }
    return true;
}

static Obstacle find_among_roles(const Examination *examination, const GPtrArray *roles)
{
    const char *skipped = NULL;
    for (guint i = 0; i < roles->len; i++) {
        const char *role = roles->pdata[i];
        const Examined *examined = examination_role(examination, role);
        const json_t *worst = findings_worst(examined->findings);
        if (finding_level(worst) == LEVEL_PROBLEM)
            return (Obstacle){LEVEL_PROBLEM, g_strconcat("it needs ", role, NULL), "See to that instrument's finding."};
        if (examined->is_skipped && !skipped)
            skipped = role;
    }
    return skipped ? (Obstacle){LEVEL_UNKNOWN, g_strdup("the files allow it, but an instrument was not asked"),
                                "Ask again once the fixture is free."}
                   : (Obstacle){LEVEL_OK, NULL, NULL};
}

static Obstacle find_obstacle(const Examination *examination, const Recipe *recipe, const char *name, const Rig *rig)
{
    g_autoptr(GError) error = NULL;
    const Plan *plan = recipe_find_plan(recipe, name, &error);
    if (!plan)
        return obstacle_of(error, "Correct the recipe.");
    g_autoptr(GPtrArray) roles = plan_check_fixture(recipe, plan, examination->fixture, &error);
    if (!roles)
        return obstacle_of_step(error);
    if (!check_ratings(recipe, plan, rig, &error))
        return obstacle_of(error, "Use a larger supply, or take this suffix off the fixture's \"suffixes\".");
    return find_among_roles(examination, roles);
}

void examine_plans(Examination *examination, const Rig *rig)
{
    const GPtrArray *recipes = examination->fixture->recipes;
    g_autoptr(GString) barred = g_string_new(NULL);
    const char *barred_plan = NULL;
    for (guint i = 0; i < recipes->len; i++) {
        const Recipe *recipe = recipes->pdata[i];
        for (guint j = 0; j < recipe->plans->len; j++) {
            const char *name = ((const Plan *)recipe->plans->pdata[j])->name;
            Obstacle obstacle = find_obstacle(examination, recipe, name, rig);
            json_t *runs = obstacle.level == LEVEL_UNKNOWN ? json_null() : json_boolean(obstacle.level == LEVEL_OK);
            json_array_append_new(examination->plans,
                                  json_pack("{ss ss so ss? ss?}", "suffix", recipe->suffix, "plan", name, "runs", runs,
                                            "reason", obstacle.reason, "remedy", obstacle.remedy));
            g_free(obstacle.reason);
            if (obstacle.level == LEVEL_PROBLEM && g_str_equal(name, recipe_default_plan(recipe))) {
                g_string_append_printf(barred, "%s%s", barred->len ? ", " : "", recipe->suffix);
                barred_plan = name;
            }
        }
    }
    g_autoptr(GPtrArray) idle = waivers_find_unused(examination->fixture);
    for (guint i = 0; i < idle->len; i++)
        finding_add(examination->findings, "waivers", LEVEL_WARNING, "Correct its name, or remove it.", "%s",
                    (const char *)idle->pdata[i]);
    /* A line's bench is not expected to have a lab's instruments. */
    if (barred->len)
        finding_add(examination->findings, "plans", LEVEL_PROBLEM, "The list of plans says why.",
                    "it is cabled for %s, but cannot run their plan %s", barred->str, barred_plan);
}
