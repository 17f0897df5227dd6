/* Reads white at each PWM duty. For 100 % the pin is left open, since the generator cannot come near that duty. */
#include "instruments/core/pwm.h"
#include "station/recipe/signal.h"
#include "station/steps/electrical/margin.h"

#define MOST_DUTIES 100
/* A rise of less than this share of the duty's own is none, so that noise cannot pass a backlight that ignores it. */
#define LEAST_RISE 0.1

typedef struct {
    const Node *written;
    Point point;
    guint count;
    double duties[MOST_DUTIES + 2];
} Settings;

static const Field FIELDS[] = {
    {"duties", FIELD_WORDS, AT(Settings, written), .required = true, .help = "Between the module's lowest and 100 %."},
    NOTE("point"),
    END_FIELDS};

static double lowest_lit_duty(const Panel *panel)
{
    double lowest = 100;
    for (guint i = 0; i < panel->dimming.bands->len; i++) {
        const Range *band = panel->dimming.bands->pdata[i];
        lowest = band->min > 0 ? fmin(lowest, band->min) : lowest;
    }
    return lowest;
}

static bool read_duties(const Panel *panel, Settings *settings, GError **error)
{
    settings->duties[settings->count++] = lowest_lit_duty(panel);
    if (node_count(settings->written) > MOST_DUTIES || settings->duties[0] == 100)
        return node_fail(settings->written, error, "it takes up to %d duties, and a module with a lowest one",
                         MOST_DUTIES);
    for (guint i = 0; i < node_count(settings->written); i++) {
        const Node *item = node_item(settings->written, i);
        double *duty = &settings->duties[settings->count++];
        if (!field_read(item, (Field){"a duty", FIELD_POSITIVE, .unit = "%"}, duty, error) ||
            !signal_check_duty(panel, *duty, item, error))
            return false;
        if (*duty <= duty[-1] || *duty >= 100)
            return node_fail(item, error, "the duties must rise, between the module's lowest of %g %% and 100 %%",
                             settings->duties[0]);
    }
    settings->duties[settings->count++] = 100;
    return true;
}

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    const Panel *panel = &compiler->recipe->panel;
    step_default_name(step, "dimming");
    if (panel->dimming.frequency_hz == 0 || panel->dimming.high_v == 0)
        return node_fail(step->node, error, "dimming needs the recipe's dimming.pwm.ntsc and control_pins.high");
    if (!read_duties(panel, settings, error) || !step_read_point(compiler, step, &settings->point, error))
        return false;
    for (guint i = 0; i + 1 < settings->count; i++)
        if (!step_measures(compiler, step, "%", error, "%s.D%g", step->name, settings->duties[i]))
            return false;
    return margin_declare(compiler, step, arena_printf(compiler->arena, "%s.monotonic", step->name), error) != NULL;
}

static bool check_fixture(G_GNUC_UNUSED const Step *step, G_GNUC_UNUSED const Recipe *recipe, const Fixture *fixture,
                          GError **error)
{
    return wiring_output(&fixture->wiring, "video_gate") ||
           fail(error, ERROR_INPUT, "the io has no output \"video_gate\", to take the PWM away if the host dies");
}

static bool sweep(Run *run, const Settings *settings, double *luminances, GError **error)
{
    /* A dark reading of true white would end the run as an unlit screen. */
    const Pattern white = pattern_gray(PATTERN_FULL_LEVEL - 1);
    const Dimming *dimming = &run_panel(run)->dimming;
    Instrument *pwm = run_instrument(run, "pwm");
    if (!pwm_prepare(pwm, &(PwmSettings){dimming->frequency_hz, dimming->high_v, settings->duties[0]}, error) ||
        !pwm_switch(pwm, true, error))
        return false;
    for (guint i = 0; i < settings->count; i++) {
        Light light;
        bool is_full = i + 1 == settings->count;
        if (!(is_full ? instrument_check_settings(pwm, error) && pwm_switch(pwm, false, error)
                      : pwm_set_duty(pwm, settings->duties[i], error)) ||
            !session_wait(run_session(run), run_panel(run)->conditions.settle_s, error) ||
            !margin_read_light(run, &white, &settings->point, &light, error))
            return false;
        luminances[i] = light.luminance;
    }
    return true;
}

static char *find_fault(const Settings *settings, const double *percents)
{
    for (guint i = 0; i < settings->count; i++) {
        double duty_before = i ? settings->duties[i - 1] : 0;
        double before = i ? percents[i - 1] : 0;
        if (percents[i] - before < LEAST_RISE * (settings->duties[i] - duty_before))
            return g_strdup_printf("from %g to %g %% duty, the light goes from %.1f to %.1f %%", duty_before,
                                   settings->duties[i], before, percents[i]);
    }
    return NULL;
}

static bool dim(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    double readings[MOST_DUTIES + 2] = {0};
    Light lit;
    if (!margin_finish(sweep(run, settings, readings, error), error) ||
        !margin_read_light(run, &FULL_WHITE, &settings->point, &lit, error) || !run_confirm_bench(run, error))
        return false;
    double full = readings[settings->count - 1];
    if (full == 0)
        return fail(error, ERROR_READING, "the meter saw no light at 100 %% duty");
    for (guint i = 0; i < settings->count; i++) {
        readings[i] *= 100 / full;
        if (i + 1 < settings->count && !run_measure(run, step->outputs->pdata[i], readings[i], NULL, error))
            return false;
    }
    g_autofree char *fault = find_fault(settings, readings);
    return margin_record(run, step->outputs->pdata[settings->count - 1], fault, error);
}

const StepKind STEP_DIMMING = {.name = "dimming",
                               .help = "Reads the light at each duty.",
                               .fields = FIELDS,
                               .settings_size = sizeof(Settings),
                               .roles = {"video", "pwm"},
                               .needs_power = true,
                               .never_repeated = true,
                               .compile = compile,
                               .check_fixture = check_fixture,
                               .run = dim};
