/* What the module draws from a rail, under a pattern. */
#include "station/engine/step_run.h"

enum { CURRENT, POWER, VOLTAGE, FIGURE_COUNT };

typedef struct {
    RailId rail;
    Pattern pattern;
    const char *names[FIGURE_COUNT];
    const Limit *limits[FIGURE_COUNT];
} Settings;

static const Field FIELDS[] = {
    {"rail", FIELD_CHOICE, AT(Settings, rail), .required = true, .choices = RAIL_NAMES},
    NOTE("pattern"),
    {"current", FIELD_TEXT, AT(Settings, names[CURRENT]), .help = "A name for the current."},
    {"power", FIELD_TEXT, AT(Settings, names[POWER]), .help = "A name for the power."},
    {"voltage", FIELD_TEXT, AT(Settings, names[VOLTAGE]), .help = "A name for the voltage."},
    END_FIELDS,
};

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    static const char *const UNITS[] = {"A", "W", "V"};
    Settings *settings = step->settings;
    step_needs(step, RAIL_NAMES[settings->rail]);
    for (int i = 0; i < FIGURE_COUNT; i++)
        if (settings->names[i] &&
            !(settings->limits[i] = step_measures(compiler, step, UNITS[i], error, "%s", settings->names[i])))
            return false;
    if (step->outputs->len == 0)
        return node_fail(step->node, error, "name what it measures, under current, power or voltage");
    return step_read_pattern(compiler, step, &settings->pattern, error);
}

static bool read_rail(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    double figures[FIGURE_COUNT] = {0};
    if (!session_show(run_session(run), &settings->pattern, error))
        return false;
    run_prefetch_reading(run);
    if (!session_read_rail(run_session(run), settings->rail, &figures[VOLTAGE], &figures[CURRENT], error))
        return false;
    /* No current at all passes every maximum, and means a cable that is off or a module that is dead. */
    if (figures[CURRENT] <= 0)
        return fail(error, ERROR_READING, "%s draws no current: is its cable plugged in?", RAIL_NAMES[settings->rail]);
    figures[POWER] = figures[VOLTAGE] * figures[CURRENT];
    for (int i = 0; i < FIGURE_COUNT; i++)
        if (settings->limits[i] && !run_measure(run, settings->limits[i], figures[i], NULL, error))
            return false;
    return true;
}

const StepKind STEP_SUPPLY = {.name = "supply",
                              .help = "Reads a supply, allowing for its leads.",
                              .fields = FIELDS,
                              .settings_size = sizeof(Settings),
                              .meter = METER_KEPT,
                              .needs_power = true,
                              .keeps_light = true,
                              .ignores_probe = true,
                              .compile = compile,
                              .run = read_rail};
