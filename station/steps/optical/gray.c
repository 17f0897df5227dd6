/* The gray curve: each level in percent of white, whether it ever falls, and its gamma. */
#include "station/engine/step_run.h"
#include "station/metrology/luminance.h"

typedef struct {
    const Node *written_levels;
    LightTarget white;
    guint count;
    double *levels;
    const Limit *reversals;
    const Limit *gamma;
} Settings;

static const Field FIELDS[] = {
    {"levels", FIELD_WORDS, AT(Settings, written_levels), .required = true,
     .help = "10-bit levels, rising from 0 to 1023."},
    NOTE("point"),
    END_FIELDS,
};

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    const char *prefix = step->name ? step->name : "gray";
    const char *gamma = step->name ? arena_printf(compiler->arena, "%s.gamma", prefix) : "gamma";
    guint count = settings->count = node_count(settings->written_levels);
    double *levels = settings->levels = arena_alloc(compiler->arena, count * sizeof(double));
    bool rising = count >= 3;
    for (guint i = 0; i < count; i++) {
        int level = 0;
        if (!field_read(node_item(settings->written_levels, i),
                        (Field){"a level", FIELD_INTEGER, .most = PATTERN_FULL_LEVEL}, &level, error) ||
            !step_measures(compiler, step, "%", error, "%s.L%d", prefix, level))
            return false;
        levels[i] = level;
        rising = rising && (i == 0 || levels[i] > levels[i - 1]);
    }
    if (!rising || levels[0] != 0 || levels[count - 1] != PATTERN_FULL_LEVEL)
        return node_fail(settings->written_levels, error, "levels rise from 0 to %d, with at least one between",
                         PATTERN_FULL_LEVEL);
    step->name = prefix;
    settings->white.pattern = FULL_WHITE;
    step->target = &settings->white;
    return step_read_point(compiler, step, &settings->white.point, error) &&
           (settings->reversals = step_measures(compiler, step, "", error, "%s.reversals", prefix)) &&
           (settings->gamma = step_measures(compiler, step, "", error, "%s", gamma));
}

/* A generator of 8-bit levels sends the nearest. */
static int level_sent(const Fixture *fixture, double level)
{
    Pattern pattern = pattern_gray((int)level);
    return video_pattern_sent(&fixture_role(fixture, "video")->config, &pattern).red;
}

static bool check_fixture(const Step *step, G_GNUC_UNUSED const Recipe *recipe, const Fixture *fixture, GError **error)
{
    const Settings *settings = step->settings;
    const double *levels = settings->levels;
    for (guint i = 0; i < settings->count; i++) {
        Pattern pattern = pattern_gray((int)levels[i]);
        if (!step_check_pattern(&pattern, fixture, error))
            return false;
        /* Noise would then pass for a curve that falls. */
        if (i > 0 && level_sent(fixture, levels[i]) <= level_sent(fixture, levels[i - 1]))
            return fail(error, ERROR_INPUT, "levels %g and %g are the same in the generator's 8 bits", levels[i - 1],
                        levels[i]);
    }
    return true;
}

static bool sweep(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    guint count = settings->count;
    g_autofree double *luminances = g_new0(double, count);
    double raw_white = NAN;
    g_autofree double *sent = g_new0(double, count);
    /* From white down, so that each level can be recorded as it is read. */
    for (guint i = count; i-- > 0;) {
        LightTarget target = {pattern_gray((int)settings->levels[i]), settings->white.point};
        Light light;
        if (!run_take_light(run, step, &target, &light, error))
            return false;
        luminances[i] = light.luminance;
        sent[i] = level_sent(run_fixture(run), settings->levels[i]);
        raw_white = i == count - 1 ? session_raw_light(run_session(run)).luminance : raw_white;
        if (!run_measure_light(run, step->outputs->pdata[i], 100 * luminances[i] / luminances[count - 1],
                               100 * session_raw_light(run_session(run)).luminance / raw_white, error))
            return false;
    }
    return run_measure(run, settings->reversals, luminance_reversals(luminances, count), NULL, error) &&
           run_measure(run, settings->gamma, luminance_gamma(sent, luminances, count), NULL, error);
}

const StepKind STEP_GRAY = {.name = "gray",
                            .help = "The gray scale, its reversals and gamma.",
                            .fields = FIELDS,
                            .settings_size = sizeof(Settings),
                            .roles = {"video"},
                            .needs_power = true,
                            .keeps_light = true,
                            .compile = compile,
                            .check_fixture = check_fixture,
                            .run = sweep};
