/* The steps that talk SCPI in the recipe's own words: `command` checks that the instrument took it, and `query` judges
 * the reply as a number or as text. */
#include "common/text.h"
#include "instruments/roles/access.h"
#include "instruments/scpi/commands.h"
#include "instruments/scpi/header.h"
#include "instruments/scpi/reply.h"
#include "station/engine/step_run.h"
#include "station/steps/basic/rail.h"

typedef struct {
    const char *role;
    const char *command;
    int field; /* from 1; 0 is the whole reply */
    double scale;
    const char *expect;
} Settings;

static const Field QUERY_FIELDS[] = {
    {"role", FIELD_TEXT, AT(Settings, role), .required = true},
    {"command", FIELD_TEXT, AT(Settings, command), .required = true, .help = "One line."},
    {"field", FIELD_INTEGER, AT(Settings, field), .least = 1, .most = 1000,
     .help = "Which of the comma-separated fields, from 1."},
    {"scale", FIELD_POSITIVE, AT(Settings, scale)},
    {"expect", FIELD_TEXT, AT(Settings, expect), .help = "The text that passes."},
    LIMIT_KEYS,
    END_FIELDS,
};

static bool compile_query(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    const Node *command = node_get(step->node, "command");
    double volts = NAN;
    if (!access_precheck_command(settings->role, command, &volts, error))
        return false;
    if (!isnan(volts))
        return node_fail(command, error, "\"%s\" sets a voltage and has no reply; use a rail step", settings->command);
    if (settings->scale == 0)
        settings->scale = 1;
    step_needs(step, settings->role);
    return settings->expect ? step_checks(compiler, step, true, error) : step_measures_own(compiler, step, NULL, error);
}

static bool check_fixture(const Step *step, G_GNUC_UNUSED const Recipe *recipe, const Fixture *fixture, GError **error)
{
    const Settings *settings = step->settings;
    return access_check_command(fixture_role(fixture, settings->role), settings->command, error);
}

/* An instrument meets a query that it does not know with silence, and says why only in its error queue. */
static bool explain_silence(Instrument *instrument, GError *cause, GError **error)
{
    g_autoptr(GError) queued = NULL;
    if (error_is(cause, ERROR_LINK) && !scpi_check_errors(instrument, &queued) && error_is(queued, ERROR_INSTRUMENT))
        return fail(error, ERROR_INSTRUMENT, "%s; %s", cause->message, queued->message);
    return fail(error, cause->code, "%s", cause->message);
}

static bool ask(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    Instrument *instrument = run_instrument(run, settings->role);
    g_autoptr(GError) cause = NULL;
    g_autofree char *reply = scpi_query(instrument, settings->command, step->policy.timeout_s, &cause);
    if (!reply)
        return explain_silence(instrument, cause, error);
    g_auto(GStrv) fields = g_strsplit(reply, ",", -1);
    if (g_strv_length(fields) < (guint)settings->field) {
        fail(error, ERROR_LINK, "it has no field %d", settings->field);
        return scpi_reject_reply(instrument, settings->command, error);
    }
    const char *text = settings->field ? fields[settings->field - 1] : reply;
    bool is_expected = settings->expect && reply_matches(text, settings->expect, 0);
    double value = 0;
    /* Where text is expected, any other text is a failure; but an overload is no reading at all. */
    if (!is_expected && !reply_number(text, &value, &cause) && (!settings->expect || error_is(cause, ERROR_READING))) {
        g_propagate_error(error, g_steal_pointer(&cause));
        return scpi_reject_reply(instrument, settings->command, error);
    }
    g_autofree char *shown = settings->expect ? text_printable(text) : NULL;
    return run_measure(run, step->outputs->pdata[0], settings->expect ? is_expected : value * settings->scale, shown,
                       error);
}

const StepKind STEP_QUERY = {.name = "query",
                             .help = "Sends a SCPI query, and judges the reply.",
                             .fields = QUERY_FIELDS,
                             .settings_size = sizeof(Settings),
                             .meter = METER_AT_ONCE,
                             .compile = compile_query,
                             .check_fixture = check_fixture,
                             .run = ask};

static const Field COMMAND_FIELDS[] = {
    {"role", FIELD_TEXT, AT(Settings, role), .required = true},
    {"command", FIELD_TEXT, AT(Settings, command), .required = true, .help = "One line."},
    END_FIELDS,
};

static bool compile_command(Compiler *compiler, Step *step, GError **error)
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
    step_default_name(step, settings->command);
    step_needs(step, settings->role);
    return true;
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
                               .fields = COMMAND_FIELDS,
                               .settings_size = sizeof(Settings),
                               .writes = true,
                               .never_repeated = true,
                               .compile = compile_command,
                               .check_fixture = check_fixture,
                               .run = send_command};
