/* Switches the module on or off, in the recipe's sequence. */
#include "station/bench/wiring.h"
#include "station/engine/context.h"

static const Field FIELDS[] = {{"state", FIELD_FLAG, .required = true}, END_FIELDS};

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    const bool *on = step->settings;
    if (*on && compiler->cleanup_depth > 0)
        return node_fail(step->node, error, "a clean-up runs even after an emergency stop, so it cannot switch on");
    for (const char *const *role = POWER_ROLES; *role; role++)
        step_needs(step, *role);
    compiler->plan->powers |= *on;
    if (!step->name)
        step->name = *on ? "power on" : "power off";
    return true;
}

static bool admit(G_GNUC_UNUSED const Step *step, const Recipe *recipe, const Fixture *fixture, GError **error)
{
    const Panel *panel = &recipe->panel;
    uint32_t levels = 0;
    if (panel->duty_percent != 100)
        return fail(error, ERROR_INPUT,
                    "a duty of %g %% needs a PWM source; the station leaves the dimming pin open, at 100 %%",
                    panel->duty_percent);
    if (!video_admit_format(&fixture_role(fixture, "video")->config, &panel->video, error))
        return false;
    for (RailId rail = 0; rail < RAIL_COUNT; rail++)
        if (!rail_admit(panel, rail, panel->rails[rail].apply_v, fixture, error))
            return false;
    return wiring_option_levels(&fixture->wiring, panel, &levels, error);
}

/* On a shared bus the probe's requests could stretch a gap, so it waits for the last one that has a maximum. */
static bool use_the_gaps(void *data, Moment moment, G_GNUC_UNUSED GError **error)
{
    Run *run = data;
    const Range *gaps_s = run->recipe->panel.gaps_s;
    if (moment == BEFORE_VBL && isnan(gaps_s[GAP_VIDEO_TO_BACKLIGHT].max) && isnan(gaps_s[GAP_VBL_TO_BACKLIGHT].max))
        ahead_move_on(run);
    return true;
}

static bool switch_power(Run *run, const Step *step, GError **error)
{
    const bool *on = step->settings;
    if (!*on)
        return run_power_off(run, error);
    run->power.ascent = (Ascent){.witness = use_the_gaps, .data = run};
    bool is_on = run_power_on(run, error);
    run->power.ascent = (Ascent){0};
    return is_on;
}

const StepKind STEP_POWER = {
    "power", FIELDS, sizeof(bool), .never_repeated = true, .compile = compile, .admit = admit, .run = switch_power};
