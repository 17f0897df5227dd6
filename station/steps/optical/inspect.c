/* Has the operator judge a pattern by eye, and on a no, name the defect and say where it is. */
#include "station/engine/step_run.h"

/* In the order of a diagram of the screen. */
static const char *const PLACES[] = {"top-left",    "top",    "top-right",    "left",     "centre", "right",
                                     "bottom-left", "bottom", "bottom-right", "all-over", NULL};

typedef struct {
    Pattern pattern;
    const char *text;
    const Node *defects;
    bool locate;
    const char **codes;
    const char *defect_topic;
    const Limit *place; /* NULL: not asked for */
} Settings;

static const Field FIELDS[] = {
    {"pattern", FIELD_NOTE, .required = true},
    {"text", FIELD_TEXT, AT(Settings, text), .required = true, .help = "The question."},
    {"defects", FIELD_WORDS, AT(Settings, defects), .required = true, .help = "The codes to choose from after a no."},
    {"locate", FIELD_FLAG, AT(Settings, locate), .help = "Also ask where the defect is."},
    END_FIELDS,
};

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    if (node_count(settings->defects) == 0)
        return node_fail(settings->defects, error, "list at least one defect code");
    if (!step_read_pattern(compiler, step, &settings->pattern, error) || !step_checks(compiler, step, true, error))
        return false;
    settings->codes = node_words(compiler->arena, settings->defects);
    settings->defect_topic = arena_printf(compiler->arena, "%s.defect", step->name);
    if (node_get(step->node, "locate") && !settings->locate)
        return true;
    settings->place = step_measures(compiler, step, "", error, "%s.place", step->name);
    /* Its name is taken, but a sound screen has no such place, so the step does not owe it. */
    g_ptr_array_remove(step->outputs, (void *)settings->place);
    return settings->place != NULL;
}

static bool locate(Run *run, const Limit *place, GError **error)
{
    double index = 0;
    const Prompt where = {PROMPT_CHOICE, place->spec.name, "Where is it?", .choices = PLACES, .key = ""};
    if (!session_ask(run_session(run), &where, &index, error))
        return false;
    run_record_confirmed(run, place, index + 1, PLACES[(int)index]);
    return true;
}

static bool inspect(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    const Limit *limit = step->outputs->pdata[0];
    double good = 0;
    /* Or an earlier try's place would stand beside this try's answer. */
    if (settings->place && record_find(run_record(run), settings->place->spec.name))
        run_record_confirmed(run, settings->place, NAN, NULL);
    if (!session_show(run_session(run), &settings->pattern, error) ||
        !session_ask(run_session(run), &(Prompt){PROMPT_YES_NO, step->name, .text = settings->text}, &good, error))
        return false;
    if (good != 0)
        return run_measure(run, limit, 1, NULL, error);
    /* The no stands even if its code or its place never comes. */
    double code = 0;
    Prompt which = {PROMPT_CHOICE, settings->defect_topic, "What is wrong with it?", .choices = settings->codes,
                    .key = ""};
    if (!run_confirm_bench(run, error))
        return false;
    bool coded = session_ask(run_session(run), &which, &code, error);
    run_record_confirmed(run, limit, 0, coded ? settings->codes[(int)code] : NULL);
    return coded && (!settings->place || locate(run, settings->place, error));
}

const StepKind STEP_INSPECT = {.name = "inspect",
                               .help = "Asks the operator whether a picture is good.",
                               .fields = FIELDS,
                               .settings_size = sizeof(Settings),
                               .needs_power = true,
                               .compile = compile,
                               .run = inspect};
