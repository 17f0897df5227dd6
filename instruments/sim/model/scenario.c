#include "instruments/sim/model/scenario.h"

#include "instruments/sim/core/parse.h"
#include "instruments/sim/model/random.h"
#include "instruments/sim/model/response.h"

typedef struct {
    const Defect *defect;
    const char *mark; /* NULL for every module */
} ChosenDefect;

static void answers_free(void *queue)
{
    g_queue_free_full(queue, g_free);
}

Scenario *scenario_new(const Scenario *common, char name)
{
    Scenario *scenario = g_memdup2(common, sizeof *common);
    scenario->name[0] = name;
    scenario->true_values = true_values_new();
    scenario->defects = g_array_new(FALSE, FALSE, sizeof(ChosenDefect));
    scenario->answers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, answers_free);
    return scenario;
}

void scenario_free(Scenario *scenario)
{
    g_free(scenario->true_values);
    g_array_unref(scenario->defects);
    g_hash_table_unref(scenario->answers);
    g_free(scenario);
}

void scenario_add_defect(Scenario *scenario, const Defect *defect, const char *mark)
{
    ChosenDefect chosen_defect = {defect, g_intern_string(mark)};
    g_array_append_val(scenario->defects, chosen_defect);
}

void scenario_add_answer(Scenario *scenario, const char *topic, const char *answer)
{
    if (!g_hash_table_contains(scenario->answers, topic))
        g_hash_table_insert(scenario->answers, g_strdup(topic), g_queue_new());
    g_queue_push_tail(g_hash_table_lookup(scenario->answers, topic), g_strdup(answer));
}

char *scenario_take_answer(Scenario *scenario, const char *topic)
{
    GQueue *answers = g_hash_table_lookup(scenario->answers, topic);
    if (!answers)
        return NULL;
    return answers->length > 1 ? g_queue_pop_head(answers) : g_strdup(g_queue_peek_head(answers));
}

/* Returns the chosen defect at `index`, or NULL if it was given to another module. */
static const Defect *defect_of(const Scenario *scenario, guint index, const char *mark)
{
    const ChosenDefect *chosen_defect = &g_array_index(scenario->defects, ChosenDefect, index);
    return !chosen_defect->mark || g_ascii_strcasecmp(chosen_defect->mark, mark) == 0 ? chosen_defect->defect : NULL;
}

unsigned scenario_flaws(const Scenario *scenario, const char *mark)
{
    unsigned flaws = 0;
    for (guint i = 0; i < scenario->defects->len; i++) {
        const Defect *defect = defect_of(scenario, i, mark);
        flaws |= defect ? defect->flaws : 0;
    }
    return flaws;
}

Specimen scenario_specimen(const Scenario *scenario, const Panel *panel, const char *mark)
{
    /* A module that is mounted for good stays the same whatever it is called. */
    const char *identity = scenario->panel ? scenario->name : mark;
    g_autoptr(GRand) random = scenario->noise ? random_new(scenario->seed, identity) : NULL;
    Specimen specimen = specimen_draw(panel, random);
    specimen_spread_lab_figures(&specimen, random);
    for (guint i = 0; i < scenario->defects->len; i++) {
        const Defect *defect = defect_of(scenario, i, mark);
        if (defect)
            defect_apply(defect, &specimen);
    }
    true_values_impose(scenario->true_values, &specimen);
    return specimen;
}

bool scenario_check(const Scenario *scenario, GError **error)
{
    if (scenario->panel && !true_values_suits(scenario->true_values, scenario->panel, error))
        return false;
    Specimen specimen = scenario_specimen(scenario, scenario->panel ? scenario->panel : panel_at(0), "");
    if (scenario->panel && !response_possible(&specimen))
        return refuse(error, "the slowest transition must take 1 to 20 times the mean, which is %.3g ms",
                      specimen.gray_to_gray_ms);
    Light black;
    Light primaries[PRIMARIES];
    return specimen_unmix(&specimen, &black, primaries) ||
           refuse(error, "the white point lies outside the triangle of the primaries");
}
