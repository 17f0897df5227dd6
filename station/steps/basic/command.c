/* Sends a SCPI command in the recipe's own words, and checks that the instrument took it. */
#include "common/text.h"
#include "instruments/roles/access.h"
#include "instruments/scpi/commands.h"
#include "instruments/scpi/header.h"
#include "station/engine/step_run.h"
#include "station/steps/basic/rail.h"

typedef struct {
    const char *role;
    const char *command;
} Settings;

static const Field FIELDS[] = {
    {"role", FIELD_TEXT, AT(Settings, role), .required = true},
    {"command", FIELD_TEXT, AT(Settings, command), .required = true, .help = "One line."},
    END_FIELDS,
};

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    const Settings *settings = step->settings;
    const Node *command = node_get(step->node, "command");
    double volts = NAN;
    if (header_is_query(settings->command))
        return node_fail(command, error, "\"%s\" has a reply, so it belongs in a query step", settings->command);
    if (!access_precheck_command(settings->role, command, &volts, error))
        return false;
    if (!isnan(volts)) {
        RailChange *change = arena_alloc(compiler->arena, sizeof(RailChange));
        *change = (RailChange){(RailId)text_index(RAIL_NAMES, settings->role), volts};
        step->kind = &STEP_RAIL;
        step->settings = change;
        return rail_change_compile(compiler, step, error);
    }
    if (!step->name)
        step->name = settings->command;
    step_needs(step, settings->role);
    return true;
}

static bool check_fixture(const Step *step, G_GNUC_UNUSED const Recipe *recipe, const Fixture *fixture, GError **error)
{
    const Settings *settings = step->settings;
    return access_check_command(fixture_role(fixture, settings->role), settings->command, error);
}

static bool send_command(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    if (g_str_equal(settings->role, "video"))
        session_forget_picture(run_session(run));
    return scpi_command(run_instrument(run, settings->role), settings->command, error);
}

const StepKind STEP_COMMAND = {.name = "command",
                               .help = "Sends SCPI, and checks that the instrument took it.",
                               .fields = FIELDS,
                               .settings_size = sizeof(Settings),
                               .writes = true,
                               .never_repeated = true,
                               .compile = compile,
                               .check_fixture = check_fixture,
                               .run = send_command};
