/* Asks the operator: to confirm, for a yes or no, for a choice, or for a number. */
#include "common/text.h"
#include "station/engine/step_run.h"

typedef enum { EXPECT_YES, EXPECT_NO, EXPECT_EITHER } Expectation;

typedef struct {
    Prompt prompt;
    Expectation expect;
    const Node *choices;
    const Node *accept;
    const char **accepted;
    bool near_typical;
} Settings;

static const Field FIELDS[] = {
    {"kind", FIELD_CHOICE, AT(Settings, prompt.kind), .required = true, .choices = PROMPT_NAMES,
     .help = "What sort of answer."},
    {"text", FIELD_TEXT, AT(Settings, prompt.text), .required = true, .help = "The question."},
    {"expect", FIELD_CHOICE, AT(Settings, expect), .choices = (const char *const[]){"yes", "no", "either", NULL},
     .help = "The answer to a yes_no that passes."},
    {"choices", FIELD_WORDS, AT(Settings, choices), .help = "Of a choice."},
    {"accept", FIELD_WORDS, AT(Settings, accept), .help = "Those of the choices that pass."},
    {"near_typical", FIELD_FLAG, AT(Settings, near_typical),
     .help = "Ask again for a number that is five times off its typ."},
    LIMIT_KEYS,
    END_FIELDS,
};

/* A key that this kind of prompt ignores would leave its author believing that it is judged. */
static bool check_keys_fit(const Step *step, PromptKind kind, GError **error)
{
    static const struct {
        const char *key;
        PromptKind kind;
    } OWNERS[] = {{"expect", PROMPT_YES_NO},    {"choices", PROMPT_CHOICE},     {"accept", PROMPT_CHOICE},
                  {"unit", PROMPT_NUMBER},      {"min", PROMPT_NUMBER},         {"max", PROMPT_NUMBER},
                  {"tolerance", PROMPT_NUMBER}, {"near_typical", PROMPT_NUMBER}};
    for (size_t i = 0; i < G_N_ELEMENTS(OWNERS); i++)
        if (OWNERS[i].kind != kind && node_get(step->node, OWNERS[i].key))
            return node_fail(node_get(step->node, OWNERS[i].key), error, "\"%s\" belongs to a prompt of kind %s",
                             OWNERS[i].key, PROMPT_NAMES[OWNERS[i].kind]);
    return true;
}

static bool compile_choice(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    if (node_count(settings->choices) < 2)
        return node_fail(step->node, error, "a choice needs at least two \"choices\"");
    settings->prompt.choices = node_words(compiler->arena, settings->choices);
    settings->accepted = node_words(compiler->arena, settings->accept);
    if (!field_check_items(settings->accept, (Field){"choice", FIELD_CHOICE, .choices = settings->prompt.choices},
                           error))
        return false;
    return settings->accept ? step_checks(compiler, step, true, error) : step_measures_own(compiler, step, "", error);
}

static bool compile_measurement(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    const Limit *limit = NULL;
    switch (settings->prompt.kind) {
    case PROMPT_CHOICE:
        return compile_choice(compiler, step, error);
    case PROMPT_YES_NO:
        return settings->expect == EXPECT_EITHER ? step_measures_own(compiler, step, "", error)
                                                 : step_checks(compiler, step, settings->expect == EXPECT_YES, error);
    case PROMPT_NUMBER:
        limit = step_measures_own(compiler, step, NULL, error);
        if (!limit)
            return false;
        settings->prompt.unit = limit->spec.unit;
        settings->prompt.typical = settings->near_typical && limit->spec.limits.typ > 0 ? limit->spec.limits.typ : 0;
        return !settings->near_typical || settings->prompt.typical > 0 ||
               node_fail(step->node, error, "near_typical needs a typical value above zero");
    default:
        return true;
    }
}

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    if (!check_keys_fit(step, settings->prompt.kind, error) || !compile_measurement(compiler, step, error))
        return false;
    settings->prompt.topic = step->name ? step->name : "prompt";
    return true;
}

static bool ask(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    double answer = 0;
    if (!session_ask(run_session(run), &settings->prompt, &answer, error))
        return false;
    if (settings->prompt.kind != PROMPT_CHOICE)
        return step->outputs->len == 0 || run_measure(run, step->outputs->pdata[0], answer, NULL, error);
    const char *choice = settings->prompt.choices[(int)answer];
    return run_measure(run, step->outputs->pdata[0],
                       settings->accept ? text_index(settings->accepted, choice) >= 0 : answer + 1, choice, error);
}

const StepKind STEP_PROMPT = {.name = "prompt",
                              .help = "Asks the operator.",
                              .fields = FIELDS,
                              .settings_size = sizeof(Settings),
                              .compile = compile,
                              .run = ask};
