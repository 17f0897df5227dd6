/* Reads the backlight driver's status: 1 while its status pin is low (normal), 0 while it is open (fault). */
#include "station/engine/step_run.h"

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    if (!compiler->recipe->panel.has_status_pin)
        return node_fail(step->node, error, "%s has no backlight status pin", compiler->recipe->suffix);
    return step_checks(compiler, step, true, error) != NULL;
}

static bool check_fixture(G_GNUC_UNUSED const Step *step, G_GNUC_UNUSED const Recipe *recipe, const Fixture *fixture,
                          GError **error)
{
    return wiring_input(&fixture->wiring, "backlight_status") ||
           fail(error, ERROR_INPUT, "the io has no input \"backlight_status\"");
}

static bool read_pin(Run *run, const Step *step, GError **error)
{
    bool normal = false;
    return session_read_status_pin(run_session(run), &normal, error) &&
           run_measure(run, step->outputs->pdata[0], normal, normal ? NULL : "the driver reports a fault", error);
}

const StepKind STEP_STATUS_PIN = {.name = "status_pin",
                                  .help = "Passes while the backlight's status pin says normal.",
                                  .roles = {"io"},
                                  .meter = METER_KEPT,
                                  .needs_power = true,
                                  .keeps_light = true,
                                  .ignores_probe = true,
                                  .compile = compile,
                                  .check_fixture = check_fixture,
                                  .run = read_pin};
