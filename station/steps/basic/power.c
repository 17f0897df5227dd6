/* Switches the module on or off, in the recipe's sequence. */
#include "station/engine/step_run.h"

static const Field FIELDS[] = {
    {"state", FIELD_FLAG, .required = true, .help = "On or off. Every run ends switched off."}, END_FIELDS};

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    const bool *on = step->settings;
    if (*on && !step_refuse_cleanup(compiler, step, "switch on", error))
        return false;
    step_needs_power_roles(compiler, step, *on);
    step_default_name(step, *on ? "power on" : "power off");
    return true;
}

static bool check_fixture(G_GNUC_UNUSED const Step *step, const Recipe *recipe, const Fixture *fixture, GError **error)
{
    return power_check_fixture(&recipe->panel, fixture, error);
}

/* Starts the probe during the power-up. Its requests could stretch a gap on a shared bus, so it starts only if no gap
 * with a maximum is still to come. */
static bool prefetch_in_gap(void *data, PowerUpStage stage, G_GNUC_UNUSED GError **error)
{
    Run *run = data;
    const Range *gaps_s = run_panel(run)->gaps_s;
    if (stage == BEFORE_VBL && isnan(gaps_s[GAP_VIDEO_TO_BACKLIGHT].max) && isnan(gaps_s[GAP_VBL_TO_BACKLIGHT].max))
        run_prefetch_move(run);
    return true;
}

static bool switch_power(Run *run, const Step *step, GError **error)
{
    const bool *on = step->settings;
    return *on ? session_power_on(run_session(run), &(PowerUpOptions){.at_stage = prefetch_in_gap, .data = run}, error)
               : run_power_off(run, error);
}

const StepKind STEP_POWER = {.name = "power",
                             .help = "Runs the power sequence.",
                             .fields = FIELDS,
                             .settings_size = sizeof(bool),
                             .never_repeated = true,
                             .compile = compile,
                             .check_fixture = check_fixture,
                             .run = switch_power};
