/* What the meter reads with the module off: the room's stray light or, under its cap, its own zero. */
#include "station/engine/step_run.h"

typedef struct {
    bool is_capped;
    double within_cd_m2;
} Settings;

static const Field FIELDS[] = {
    {"capped", FIELD_FLAG, AT(Settings, is_capped), .help = "With the probe's cap on."},
    {"within", FIELD_POSITIVE, AT(Settings, within_cd_m2), .required = true, .unit = "cd/m2",
     .help = "Further from zero is an error."},
    END_FIELDS,
};

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    return step_measures_own(compiler, step, "cd/m2", error) != NULL;
}

static bool read_darkness(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    if (session_is_on(run_session(run)))
        return fail(error, ERROR_UNSAFE, "darkness is read with the module off");
    /* A run that has been stopped waits for nobody, so it reads through an eyeglass that is still there. */
    bool may_ask = settings->is_capped || !run_is_stopped(run);
    /* The probe stays where it is: with the module off no guard watches the interlock, so nothing may move. */
    if (may_ask && !session_set_cover(run_session(run), settings->is_capped ? COVER_CAP : COVER_NONE, error))
        return false;
    Light light;
    g_autoptr(GError) cause = NULL;
    if (!meter_read(run_instrument(run, "meter"), &light, &cause) && !error_is(cause, ERROR_TOO_DARK))
        return fail(error, cause->code, "%s", cause->message);
    double luminance = isnan(light.luminance) ? 0 : light.luminance;
    if (range_admits((Range){-settings->within_cd_m2, NAN, settings->within_cd_m2}, luminance))
        return run_measure(run, step->outputs->pdata[0], luminance, NULL, error) &&
               (!may_ask || session_set_cover(run_session(run), COVER_NONE, error));
    run_distrust_failures(run);
    return fail(error, ERROR_UNSAFE, "%s: the meter reads %g cd/m2, and the recipe allows %g",
                settings->is_capped ? "zero the meter" : "the room is not dark", luminance, settings->within_cd_m2);
}

const StepKind STEP_DARK = {.name = "dark",
                            .help = "Reads the meter with the module off.",
                            .fields = FIELDS,
                            .settings_size = sizeof(Settings),
                            .roles = {"meter"},
                            .meter = METER_AT_ONCE,
                            .compile = compile,
                            .run = read_darkness};
