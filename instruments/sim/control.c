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
    double number;        /* the argument, for a command that takes a number */
    GError **error;       /* set by a command that fails */
    GString *reply;       /* "ok" to begin with */
} ControlCommand;

static void count(const ControlCommand *command)
{
    g_string_printf(command->reply, "%" G_GUINT64_FORMAT, command->device->counted);
}

static void state(const ControlCommand *command)
{
    const Fixture *fixture = command->fixture;
    const Applied *applied = &fixture->applied;
    g_string_printf(command->reply, "{\"vlcd\":%.6f,\"vbl\":%.6f,\"video\":%d,\"backlight\":%d,\"outputs\":%u}",
                    rail_terminal_v(fixture->rails[RAIL_VLCD]), rail_terminal_v(fixture->rails[RAIL_VBL]),
                    applied->signal.on, applied->enable, fixture->outputs);
}

static void switch_flaw(const ControlCommand *command, Flaw flaw, const char *present, const char *absent)
{
    const char *const states[] = {present, absent};
    const void *chosen = find_row(TABLE(states), "state", command->argument, command->error);
    if (chosen)
        fixture_set_flaw(command->fixture, flaw, chosen == states);
}

static void interlock(const ControlCommand *command)
{
    switch_flaw(command, FLAW_INTERLOCK_OPEN, "open", "closed");
}

static void seated(const ControlCommand *command)
{
    switch_flaw(command, FLAW_NOT_SEATED, "no", "yes");
}

static void cap(const ControlCommand *command)
{
    fixture_set_flaw(command->fixture, FLAW_PROBE_CAPPED, true);
}

static bool is_supply(const ControlCommand *command)
{
    return find_row(TABLE(rail_names), "supply", command->device->model->role, command->error) != NULL;
}

static void trip(const ControlCommand *command)
{
    static const char *const names[] = {"over-voltage", "over-current", "over-temperature"};
    static const int trips[] = {TRIP_OVER_VOLTAGE, TRIP_OVER_CURRENT, TRIP_OVER_TEMPERATURE};
    const char *const *cause =
        is_supply(command) ? find_row(TABLE(names), "trip", command->argument, command->error) : NULL;
    if (cause)
        supply_trip(command->device, trips[cause - names]);
}

static void limit(const ControlCommand *command)
{
    if (is_supply(command))
        ((Supply *)command->device->state)->stuck_limiting = true;
}

static void ambient(const ControlCommand *command)
{
    command->fixture->ambient.temperature_c = command->number;
    log_level(command->fixture->scenario->name, "ambient", command->number);
}

static void light(const ControlCommand *command)
{
    command->fixture->ambient.stray_cd_m2 = command->number;
    fixture_set_flaw(command->fixture, FLAW_STRAY_LIGHT, false);
}

static void drift(const ControlCommand *command)
{
    command->fixture->ambient.meter_drift_percent = command->number;
}

static void chamber(const ControlCommand *command)
{
    static const char *const faults[] = {"ok", "alarm", "limit", "stall", "fahrenheit"}; /* as in ChamberFault */
    Device *device = bench_device(command->bench, command->fixture, "chamber", command->error);
    const char *const *fault = device ? find_row(TABLE(faults), "state", command->argument, command->error) : NULL;
    if (fault)
        watlow_set_fault(device, (ChamberFault)(fault - faults));
}

static void surface(const ControlCommand *command)
{
    climate_hold_front(command->fixture->climate, command->number);
}

static void watchdog(const ControlCommand *command)
{
    command->fixture->failsafe.watchdog_s = command->number;
}

static void safe_value(const ControlCommand *command)
{
    command->fixture->failsafe.outputs = (unsigned)command->number;
}

static void reboot(const ControlCommand *command)
{
    device_reboot(command->device);
}

static void dead(const ControlCommand *command)
{
    command->device->dead = true;
}

static void revive(const ControlCommand *command)
{
    command->device->dead = false;
}

static void slow(const ControlCommand *command)
{
    command->device->slow_s = command->number;
}

static void add_fault(const ControlCommand *command)
{
    device_add_fault(command->device, command->argument, command->error);
}

static void stale_error(const ControlCommand *command)
{
    if (command->device->model->protocol != &scpi_protocol)
        refuse(command->error, "%s has no error queue", command->device->model->role);
    else
        scpi_fail(command->device, SCPI_UNDEFINED_HEADER);
}

typedef struct {
    const char *name;
    bool takes_role;
    const char *argument; /* NULL for none */
    void (*obey)(const ControlCommand *command);
    Range range;      /* of the argument, if that is a number */
    const char *word; /* optional; it may be given in place of the number, and stands for `word_value` */
    double word_value;
} Verb;

static const Verb verbs[] = {
    {"count", true, NULL, .obey = count},
    {"state", false, NULL, .obey = state},
    {"interlock", false, " open|closed", .obey = interlock},
    {"seated", false, " yes|no", .obey = seated},
    {"cap", false, NULL, .obey = cap},
    {"trip", true, " CAUSE", .obey = trip},
    {"limit", true, NULL, .obey = limit},
    {"ambient", false, " DEGC", ambient, .range = {-40, 125}},
    {"light", false, " CD_M2", light, .range = {0, 1000}},
    {"drift", false, " PERCENT", drift, .range = {-90, 100}},
    {"chamber", false, " ok|alarm|limit|stall|fahrenheit", .obey = chamber},
    {"surface", false, " DEGC|auto", surface, .range = {-40, 125}, "auto", NAN},
    {"watchdog", false, " SECONDS|off", watchdog, .range = {0.01, 3600}, "off", INFINITY},
    {"safe", false, " WORD", safe_value, .range = {0, 255}},
    {"reboot", true, NULL, .obey = reboot},
    {"dead", true, NULL, .obey = dead},
    {"revive", true, NULL, .obey = revive},
    {"slow", true, " SECONDS", slow, .range = {0, 3600}},
    {"fault", true, " KIND@N", .obey = add_fault},
    {"error", true, NULL, .obey = stale_error},
};

static bool obey(const Bench *bench, const char *line, GString *reply, GError **error)
{
    ControlCommand command = {bench, bench_take_fixture(bench, &line, error), .error = error, .reply = reply};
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
    if (verb->word && g_str_equal(command.argument, verb->word))
        command.number = verb->word_value;
    else if (!*error && verb->range.max > 0)
        read_number(command.argument, verb->range.min, verb->range.max, &command.number, error);
    if (!*error)
        verb->obey(&command);
    return !*error;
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
