/* One reading of the colorimeter: a pattern's luminance, its chromaticity, or both, at a point. */
#include "station/engine/step_run.h"

typedef struct {
    LightTarget target;
    const char *luminance_name;
    const char *color_name;
    const Limit *luminance;
    const Limit *x;
    const Limit *y;
} Settings;

static const Field FIELDS[] = {
    NOTE("pattern"),
    NOTE("point"),
    {"luminance", FIELD_TEXT, AT(Settings, luminance_name), .help = "A name for the luminance."},
    {"color", FIELD_TEXT, AT(Settings, color_name), .help = "A name for the colour; c gives c.x and c.y."},
    END_FIELDS,
};

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    const char *color = settings->color_name;
    if (!settings->luminance_name && !color)
        return node_fail(step->node, error, "name what it measures, under luminance or color");
    if (!step->name && !settings->luminance_name)
        step->name = color;
    step->target = &settings->target;
    return step_read_pattern(compiler, step, &settings->target.pattern, error) &&
           step_read_point(compiler, step, &settings->target.point, error) &&
           (!settings->luminance_name ||
            (settings->luminance = step_measures(compiler, step, "cd/m2", error, "%s", settings->luminance_name))) &&
           (!color || ((settings->x = step_measures(compiler, step, "", error, "%s.x", color)) &&
                       (settings->y = step_measures(compiler, step, "", error, "%s.y", color))));
}

static bool read_light(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    Light light;
    if (!run_take_light(run, step, &settings->target, &light, error))
        return false;
    const Light raw = session_raw_light(run_session(run));
    return (!settings->luminance ||
            run_measure_light(run, settings->luminance, light.luminance, raw.luminance, error)) &&
           (!settings->x || (run_measure_light(run, settings->x, light.x, raw.x, error) &&
                             run_measure_light(run, settings->y, light.y, raw.y, error)));
}

const StepKind STEP_LIGHT = {.name = "light",
                             .help = "One reading of the colorimeter.",
                             .fields = FIELDS,
                             .settings_size = sizeof(Settings),
                             .reads_target_only = true,
                             .needs_power = true,
                             .keeps_light = true,
                             .compile = compile,
                             .run = read_light};
