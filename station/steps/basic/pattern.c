/* Shows a pattern, and waits for the panel to settle. */
#include "station/engine/step_run.h"

static const Field FIELDS[] = {{"pattern", FIELD_NOTE, .required = true}, END_FIELDS};

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    step_default_name(step, arena_printf(compiler->arena, "show %s", node_get_text(step->node, "pattern")));
    return step_read_pattern(compiler, step, step->settings, error);
}

static bool show(Run *run, const Step *step, GError **error)
{
    return session_show(run_session(run), step->settings, error);
}

const StepKind STEP_PATTERN = {.name = "pattern",
                               .help = "Shows a pattern and waits for it to settle.",
                               .fields = FIELDS,
                               .settings_size = sizeof(Pattern),
                               .meter = METER_KEPT,
                               .keeps_light = true,
                               .ignores_probe = true,
                               .compile = compile,
                               .run = show};
