/* How far from the normal, in one direction, the contrast stays above a threshold. */
#include "station/steps/optical/angles.h"

typedef struct {
    Towards towards;
    const Node *written_angles;
    double least_contrast;
    Angles angles;
    const Limit *angle;
} Settings;

static const Field FIELDS[] = {
    {"direction", FIELD_CHOICE, AT(Settings, towards), .required = true, .choices = TOWARDS_NAMES,
     .help = "From the normal."},
    {"angles", FIELD_WORDS, AT(Settings, written_angles), .required = true},
    {"contrast", FIELD_POSITIVE, AT(Settings, least_contrast), .required = true,
     .help = "The angle is where the contrast falls to this."},
    END_FIELDS,
};

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    step_default_name(step, arena_printf(compiler->arena, "viewing.%s", TOWARDS_NAMES[settings->towards]));
    return angles_read(compiler, settings->written_angles, &settings->angles, error) &&
           (settings->angle = step_measures(compiler, step, "deg", error, "%s", step->name)) &&
           angles_check_limit(step, settings->angle, settings->angles.widest, error) &&
           angles_declare(compiler, step, &settings->angles, arena_printf(compiler->arena, "%s.contrast", step->name),
                          "", error) >= 0;
}

static bool check_fixture(const Step *step, G_GNUC_UNUSED const Recipe *recipe, const Fixture *fixture, GError **error)
{
    const Settings *settings = step->settings;
    return angles_check_fixture(&settings->angles, settings->towards, fixture, error);
}

static bool read_contrast(Run *run, const View *view, double *contrast, double *raw, GError **error)
{
    const Pattern black = pattern_gray(0);
    Light bright;
    Light dark;
    if (!session_read_view(run_session(run), &FULL_WHITE, view, &bright, error))
        return false;
    double raw_bright = session_raw_light(run_session(run)).luminance;
    if (!session_read_view(run_session(run), &black, view, &dark, error))
        return false;
    *contrast = bright.luminance / dark.luminance;
    *raw = raw_bright / session_raw_light(run_session(run)).luminance;
    return true;
}

static bool find_angle(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    const Limit *const *curve = (const Limit *const *)step->outputs->pdata + 1;
    const Range good = {settings->least_contrast, NAN, NAN};
    const Sweep sweep = {&settings->angles, settings->towards, VIEW_CENTRE, read_contrast, good, curve};
    double degrees = 0;
    return angles_sweep(run, &sweep, &degrees, error) && run_measure(run, settings->angle, degrees, NULL, error) &&
           session_set_view(run_session(run), &VIEW_CENTRE, error);
}

const StepKind STEP_VIEWING = {.name = "viewing",
                               .help = "The viewing angle in one direction.",
                               .fields = FIELDS,
                               .settings_size = sizeof(Settings),
                               .roles = {"video", "meter"},
                               .needs_power = true,
                               .compile = compile,
                               .check_fixture = check_fixture,
                               .run = find_angle};
