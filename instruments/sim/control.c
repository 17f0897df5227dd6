#include "instruments/sim/control.h"

#include "instruments/sim/core/event_log.h"
#include "instruments/sim/core/parse.h"
#include "instruments/sim/devices/supply.h"
#include "instruments/sim/devices/watlow.h"

#include <math.h>

typedef struct {
    const Bench *bench;
    Fixture *fixture;
    Device *device;       /* for a command that names a role */
    const char *argument; /* for one that takes a value */
    GString *reply;       /* "ok" to begin with */
} ControlCommand;

typedef struct {
    const char *name;
    int value;
} Word;

static bool count(const ControlCommand *command, G_GNUC_UNUSED GError **error)
{
    g_string_printf(command->reply, "%" G_GUINT64_FORMAT, command->device->counted);
    return true;
}

static bool state(const ControlCommand *command, G_GNUC_UNUSED GError **error)
{
    const Fixture *fixture = command->fixture;
    const Applied *applied = fixture_applied(fixture);
    g_string_printf(command->reply, "{\"vlcd\":%.6f,\"vbl\":%.6f,\"video\":%d,\"backlight\":%d,\"outputs\":%u}",
                    rail_terminal_v(fixture_rail(fixture, RAIL_VLCD)), rail_terminal_v(fixture_rail(fixture, RAIL_VBL)),
                    applied->signal.on, applied->enable, fixture_outputs(fixture));
    return true;
}

static bool switch_flaw(const ControlCommand *command, Flaw flaw, const char *present, const char *absent,
                        GError **error)
{
    const char *const states[] = {present, absent};
    const void *chosen = find_row(TABLE(states), "state", command->argument, error);
    if (chosen)
        fixture_set_flaw(command->fixture, flaw, chosen == states);
    return chosen != NULL;
}

static bool interlock(const ControlCommand *command, GError **error)
{
    return switch_flaw(command, FLAW_INTERLOCK_OPEN, "open", "closed", error);
}

static bool seated(const ControlCommand *command, GError **error)
{
    return switch_flaw(command, FLAW_NOT_SEATED, "no", "yes", error);
}

static bool cap(const ControlCommand *command, G_GNUC_UNUSED GError **error)
{
    fixture_set_flaw(command->fixture, FLAW_PROBE_CAPPED, true);
    return true;
}

static bool is_supply(const Device *device, GError **error)
{
    return find_row(TABLE(rail_names), "supply", device->model->role, error) != NULL;
}

static bool trip(const ControlCommand *command, GError **error)
{
    static const Word trips[] = {{"over-voltage", TRIP_OVER_VOLTAGE},
                                 {"over-current", TRIP_OVER_CURRENT},
                                 {"over-temperature", TRIP_OVER_TEMPERATURE}};
    const Word *cause =
        is_supply(command->device, error) ? find_row(TABLE(trips), "trip", command->argument, error) : NULL;
    if (cause)
        supply_trip(command->device, cause->value);
    return cause != NULL;
}

static bool limit(const ControlCommand *command, GError **error)
{
    if (!is_supply(command->device, error))
        return false;
    supply_stick_in_limit(command->device);
    return true;
}

static bool ambient(const ControlCommand *command, GError **error)
{
    double temperature_c = 0;
    if (!read_number(command->argument, -40, 125, &temperature_c, error))
        return false;
    fixture_ambient(command->fixture)->temperature_c = temperature_c;
    log_level(fixture_scenario(command->fixture)->name, "ambient", temperature_c);
    return true;
}

static bool light(const ControlCommand *command, GError **error)
{
    double stray_cd_m2 = 0;
    if (!read_number(command->argument, 0, 1000, &stray_cd_m2, error))
        return false;
    fixture_ambient(command->fixture)->stray_cd_m2 = stray_cd_m2;
    fixture_set_flaw(command->fixture, FLAW_STRAY_LIGHT, false);
    return true;
}

static bool drift(const ControlCommand *command, GError **error)
{
    double percent = 0;
    if (!read_number(command->argument, -90, 100, &percent, error))
        return false;
    fixture_ambient(command->fixture)->meter_drift_percent = percent;
    return true;
}

static bool chamber(const ControlCommand *command, GError **error)
{
    static const Word faults[] = {{"ok", CHAMBER_OK},
                                  {"alarm", CHAMBER_ALARM},
                                  {"limit", CHAMBER_LIMIT},
                                  {"stall", CHAMBER_STALL},
                                  {"fahrenheit", CHAMBER_FAHRENHEIT}};
    Device *device = bench_device(command->bench, command->fixture, "chamber", error);
    const Word *fault = device ? find_row(TABLE(faults), "state", command->argument, error) : NULL;
    if (fault)
        watlow_set_fault(device, (ChamberFault)fault->value);
    return fault != NULL;
}

static bool surface(const ControlCommand *command, GError **error)
{
    double temperature_c = NAN;
    if (!g_str_equal(command->argument, "auto") && !read_number(command->argument, -40, 125, &temperature_c, error))
        return false;
    climate_hold_front(fixture_climate(command->fixture), temperature_c);
    return true;
}

static bool watchdog(const ControlCommand *command, GError **error)
{
    double seconds = INFINITY;
    if (!g_str_equal(command->argument, "off") && !read_number(command->argument, 0.01, 3600, &seconds, error))
        return false;
    fixture_failsafe(command->fixture)->watchdog_s = seconds;
    return true;
}

static bool safe_value(const ControlCommand *command, GError **error)
{
    double word = 0;
    if (!read_number(command->argument, 0, 255, &word, error))
        return false;
    fixture_failsafe(command->fixture)->outputs = (unsigned)word;
    return true;
}

static bool reboot(const ControlCommand *command, G_GNUC_UNUSED GError **error)
{
    device_reboot(command->device);
    return true;
}

static bool dead(const ControlCommand *command, G_GNUC_UNUSED GError **error)
{
    command->device->dead = true;
    return true;
}

static bool revive(const ControlCommand *command, G_GNUC_UNUSED GError **error)
{
    command->device->dead = false;
    return true;
}

static bool slow(const ControlCommand *command, GError **error)
{
    double measurement_s = 0;
    if (!read_number(command->argument, 0, 3600, &measurement_s, error))
        return false;
    command->device->slow_s = measurement_s;
    return true;
}

static bool add_fault(const ControlCommand *command, GError **error)
{
    return device_add_fault(command->device, command->argument, error);
}

static bool stale_error(const ControlCommand *command, GError **error)
{
    if (command->device->model->protocol != &scpi_protocol)
        return refuse(error, "%s has no error queue", command->device->model->role);
    scpi_fail(command->device, SCPI_UNDEFINED_HEADER);
    return true;
}

typedef struct {
    const char *name;
    bool takes_role;
    const char *argument; /* NULL for none */
    bool (*obey)(const ControlCommand *command, GError **error);
} Verb;

static const Verb verbs[] = {
    {"count", true, NULL, count},
    {"state", false, NULL, state},
    {"interlock", false, " open|closed", interlock},
    {"seated", false, " yes|no", seated},
    {"cap", false, NULL, cap},
    {"trip", true, " CAUSE", trip},
    {"limit", true, NULL, limit},
    {"ambient", false, " DEGC", ambient},
    {"light", false, " CD_M2", light},
    {"drift", false, " PERCENT", drift},
    {"chamber", false, " ok|alarm|limit|stall|fahrenheit", chamber},
    {"surface", false, " DEGC|auto", surface},
    {"watchdog", false, " SECONDS|off", watchdog},
    {"safe", false, " WORD", safe_value},
    {"reboot", true, NULL, reboot},
    {"dead", true, NULL, dead},
    {"revive", true, NULL, revive},
    {"slow", true, " SECONDS", slow},
    {"fault", true, " KIND@N", add_fault},
    {"error", true, NULL, stale_error},
};

static bool obey(const Bench *bench, const char *line, GString *reply, GError **error)
{
    ControlCommand command = {.bench = bench, .fixture = bench_take_fixture(bench, &line, error), .reply = reply};
    if (!command.fixture)
        return false;
    g_auto(GStrv) words = g_strsplit(line, " ", -1);
    const Verb *verb = find_row(TABLE(verbs), "command", words[0] ? words[0] : "", error);
    if (!verb)
        return false;
    if (g_strv_length(words) != 1U + verb->takes_role + (verb->argument != NULL))
        return refuse(error, "expected \"%s%s%s\"", verb->name, verb->takes_role ? " ROLE" : "",
                      verb->argument ? verb->argument : "");
    command.argument = words[1 + verb->takes_role];
    command.device = verb->takes_role ? bench_device(bench, command.fixture, words[1], error) : NULL;
    return (command.device || !verb->takes_role) && verb->obey(&command, error);
}

static void serve(void *bench, Exchange *exchange)
{
    g_autofree char *line = g_strstrip(g_strdup(exchange->request->str));
    g_autoptr(GError) error = NULL;
    if (!obey(bench, line, g_string_assign(exchange->reply, "ok"), &error))
        g_string_printf(exchange->reply, "error: %s", error->message);
    g_string_append_c(exchange->reply, '\n');
}

Server *control_open(Bench *bench, GError **error)
{
    return server_new((Service){.frame = frame_line, .serve = serve, .data = bench}, error);
}
