/* Moves a rail to another voltage within the module's range. */
#include "station/steps/basic/rail.h"

#include "instruments/roles/access.h"
#include "station/engine/step_run.h"

static const Field FIELDS[] = {
    {"rail", FIELD_CHOICE, AT(RailChange, rail), .required = true, .choices = RAIL_NAMES},
    {"volts", FIELD_NUMBER, AT(RailChange, volts), .required = true, .unit = "V", .help = "Where to."},
    END_FIELDS,
};

bool rail_change_compile(Compiler *compiler, Step *step, GError **error)
{
    const RailChange *change = step->settings;
    const Node *place = node_place(step->node, node_get(step->node, "volts") ? "volts" : "command");
    double *highest_v = &compiler->plan->highest_v[change->rail];
    *highest_v = fmax(*highest_v, change->volts);
    step_needs(step, RAIL_NAMES[change->rail]);
    step_default_name(step, arena_printf(compiler->arena, "%s to %g V", RAIL_NAMES[change->rail], change->volts));
    return panel_check_voltage(&compiler->recipe->panel, change->rail, change->volts, place, error);
}

static bool check_fixture(const Step *step, const Recipe *recipe, const Fixture *fixture, GError **error)
{
    const RailChange *change = step->settings;
    const char *command = node_get_text(step->node, "command");
    return (!command || access_check_channel(fixture_role(fixture, step->roles->pdata[0]), command, error)) &&
           rail_check_voltage(&recipe->panel, change->rail, change->volts, fixture, error);
}

static bool move_rail(Run *run, const Step *step, GError **error)
{
    const RailChange *change = step->settings;
    return session_set_rail(run_session(run), change->rail, change->volts, error);
}

const StepKind STEP_RAIL = {.name = "rail",
                            .help = "Moves a rail within the module's range.",
                            .fields = FIELDS,
                            .settings_size = sizeof(RailChange),
                            .ignores_probe = true,
                            .compile = rail_change_compile,
                            .check_fixture = check_fixture,
                            .run = move_rail};
