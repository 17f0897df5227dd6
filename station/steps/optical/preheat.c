/* The datasheet's whole warm-up, from when the backlight was lit, under a moving picture that cannot burn in. */
#include "common/clock.h"
#include "station/engine/step_run.h"

#define AMBIENT_PERIOD_S 60.0

static const Pattern MOVING = {.kind = PATTERN_MOVING};

static bool compile(Compiler *compiler, Step *step, G_GNUC_UNUSED GError **error)
{
    step->pattern = &MOVING;
    step->duration_s = compiler->recipe->panel.conditions.warm_up_s;
    return true;
}

static bool preheat(Run *run, G_GNUC_UNUSED const Step *step, GError **error)
{
    double speed = run_speed(run);
    double warm_s = session_lit_s(run_session(run)) + run_panel(run)->conditions.warm_up_s / speed;
    bool going = session_show(run_session(run), &MOVING, error);
    while (going && clock_now_s() < warm_s)
        going = wait_until(fmin(warm_s, clock_now_s() + AMBIENT_PERIOD_S / speed), error) &&
                session_confirm_ambient(run_session(run), error);
    return going;
}

const StepKind STEP_PREHEAT = {.name = "preheat",
                               .help =
                                   "Shows the moving picture until the backlight has been lit for conditions.warm_up.",
                               .roles = {"video"},
                               .needs_power = true,
                               .ignores_probe = true,
                               .compile = compile,
                               .run = preheat};
