#include "station/cli/simulated_run.h"

#include "common/clock.h"
#include "station/engine/step.h"
#include "station/engine/verdict.h"
#include "station/label/identify.h"

#define LONGEST_STEP_S 3600

struct SimulatedRuns {
    Catalog *catalog;
    gint64 now_ms;
    GHashTable *open_units;   /* the serial of each unit that has yet to pass -> its attempts */
    GHashTable *recipes_sent; /* each goes along with its first run */
};

typedef struct {
    const char *label;
    const char *suffix;
    json_int_t ago_ms;
    int is_retest;
    json_t *instruments;
    json_t *seconds;
    json_t *gaps_ms;
    json_t *readings;
    const char *error_at; /* the measurement at which the station fails; or NULL */
    const char *error_message;
    Record *record;
    gint64 elapsed_ms;
    GString *trouble;
} Script;

SimulatedRuns *simulated_runs_new(Arena *arena, Catalog *catalog)
{
    SimulatedRuns *runs = arena_alloc(arena, sizeof *runs);
    *runs = (SimulatedRuns){catalog, clock_wall_ms(), g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                            g_hash_table_new(NULL, NULL)};
    arena_keep(arena, runs->open_units, (GDestroyNotify)g_hash_table_unref);
    arena_keep(arena, runs->recipes_sent, (GDestroyNotify)g_hash_table_unref);
    return runs;
}

static void end_step(Script *script, const char *name, const char *kind, Outcome outcome)
{
    const json_t *by_name = json_object_get(script->seconds, name);
    double seconds = json_number_value(by_name ? by_name : json_object_get(script->seconds, kind));
    gint64 duration_ms = llround(CLAMP(seconds, 0, LONGEST_STEP_S) * 1e3);
    record_add_step(script->record, (StepTry){name, 1, script->elapsed_ms, duration_ms, outcome,
                                              .message = outcome == OUTCOME_ERROR ? script->error_message : NULL});
    script->elapsed_ms += duration_ms;
}

static bool goes_wrong(const Script *script, const Step *step)
{
    for (guint i = 0; i < step->outputs->len; i++)
        if (g_strcmp0(((const Limit *)step->outputs->pdata[i])->spec.name, script->error_at) == 0)
            return true;
    return false;
}

static bool play_step(Script *script, const Step *step, GError **error)
{
    bool lost = goes_wrong(script, step);
    Outcome worst = lost ? OUTCOME_ERROR : OUTCOME_PASS;
    for (guint i = 0; i < step->outputs->len; i++) {
        const Limit *limit = step->outputs->pdata[i];
        const json_t *reading = json_object_get(script->readings, limit->spec.name);
        if (!json_is_number(reading) && !json_is_string(reading))
            return fail(error, ERROR_INPUT, "the plan measures %s, which the simulator did not read", limit->spec.name);
        /* A defect code is the operator's no, which is 0. */
        double value = lost ? NAN : json_number_value(reading);
        Outcome outcome = limit_judge(limit, value);
        record_add_measurement(script->record, (Measurement){limit->spec, value, outcome,
                                                             lost ? script->error_message : json_string_value(reading),
                                                             .step = (int)record_count(script->record, PART_STEPS)});
        worst = outcome == OUTCOME_RECORDED ? worst : MAX(worst, outcome);
    }
    if (lost)
        g_string_printf(script->trouble, "%s: %s", step->name, script->error_message);
    end_step(script, step->name, step->kind->name, worst);
    return true;
}

static void note_bench(Script *script, const Panel *panel)
{
    for (size_t i = 0; i < json_array_size(script->instruments); i++) {
        InstrumentUsed used = {0};
        if (json_unpack(json_array_get(script->instruments, i), "{ss ss ss}", "role", &used.role, "model", &used.model,
                        "serial", &used.serial) == 0)
            record_add_instrument(script->record, used);
    }
    for (GapId gap = 0; gap < GAP_COUNT; gap++) {
        double least_ms = 0;
        double most_ms = 0;
        if (json_unpack(json_object_get(script->gaps_ms, GAP_NAMES[gap]), "[FF]", &least_ms, &most_ms) == 0)
            verdict_record_gap(script->record, panel, gap, least_ms / 1e3, most_ms / 1e3);
    }
}

static bool play(Script *script, const Recipe *recipe, GError **error)
{
    const Plan *plan = recipe_find_plan(recipe, recipe_default_plan(recipe), error);
    if (!plan)
        return false;
    note_bench(script, &recipe->panel);
    end_step(script, "connect", "", OUTCOME_PASS);
    for (guint i = 0; i < plan->actions->len; i++) {
        const Step *step = plan->actions->pdata[i];
        if ((script->trouble->len == 0 || g_str_equal(step->kind->name, "power")) && !play_step(script, step, error))
            return false;
    }
    const Measurement *warm_up = record_find(script->record, "warm_up.time");
    g_autofree char *deviation = warm_up ? g_strdup_printf("warm-up %.0f s, datasheet %g min", warm_up->value,
                                                           recipe->panel.conditions.warm_up_s / 60)
                                         : NULL;
    if (deviation)
        record_add_deviation(script->record, deviation);
    verdict_conclude(script->record, &(RunEnding){.errors = script->trouble->str},
                     script->record->head.started_ms + script->elapsed_ms);
    return true;
}

static bool read_script(const SimulatedRuns *runs, json_t *line, Script *script, RecordHead *head, GError **error)
{
    json_error_t problem;
    if (json_unpack_ex(line, &problem, 0, "{ss ss ss ss ss ss ss sI s?b so so so so s?{ss ss}}", "id", &head->id,
                       "station", &head->station, "operator", &head->operator_name, "work_order", &head->work_order,
                       "purpose", &head->purpose, "label", &script->label, "suffix", &script->suffix, "ago_ms",
                       &script->ago_ms, "retest", &script->is_retest, "instruments", &script->instruments, "seconds",
                       &script->seconds, "gaps_ms", &script->gaps_ms, "readings", &script->readings, "error", "at",
                       &script->error_at, "message", &script->error_message) != 0)
        return fail(error, ERROR_INPUT, "not a line from \"lcmsim --history\": %s", problem.text);
    return (script->ago_ms >= 0 && script->ago_ms < runs->now_ms && g_strv_contains(PURPOSE_NAMES, head->purpose)) ||
           fail(error, ERROR_INPUT, "not a line from \"lcmsim --history\": its time or purpose is wrong");
}

Record *simulated_run_judge(SimulatedRuns *runs, json_t *line, GError **error)
{
    Script script = {0};
    RecordHead head = {.fixture = "A", .simulated = true};
    Identified identified;
    if (!read_script(runs, line, &script, &head, error) ||
        !identify_unit(runs->catalog, NULL, script.label, script.suffix, &identified, error))
        return NULL;
    const Recipe *recipe = identified.recipe;
    head.unit = identified.unit;
    head.attempt = GPOINTER_TO_INT(g_hash_table_lookup(runs->open_units, head.unit.serial)) + 1;
    if (script.is_retest && head.attempt == 1)
        return NULL;
    head.plan = recipe_default_plan(recipe);
    head.revision = recipe->revision;
    head.recipe_sha256 = recipe_sha256(recipe);
    head.recipe_document = g_hash_table_add(runs->recipes_sent, (void *)recipe) ? recipe_document(recipe) : NULL;
    head.started_ms = runs->now_ms - script.ago_ms;
    g_autoptr(Record) record = script.record = record_new(&head);
    g_autoptr(GString) trouble = g_string_new(NULL);
    script.trouble = trouble;
    if (!play(&script, recipe, error))
        return NULL;
    if (record->head.verdict == VERDICT_PASS && g_str_equal(head.purpose, "production"))
        g_hash_table_remove(runs->open_units, head.unit.serial);
    else
        g_hash_table_insert(runs->open_units, g_strdup(head.unit.serial), GINT_TO_POINTER(head.attempt));
    return g_steal_pointer(&record);
}
