/* Records the air around the module, and notes where it is not the datasheet's. */
#include "instruments/core/climate.h"
#include "station/engine/step_run.h"

typedef struct {
    bool is_strict;
    const Limit *temperature;
    const Limit *humidity;
} Settings;

static const Field FIELDS[] = {
    {"strict", FIELD_FLAG, AT(Settings, is_strict), .help = "Outside conditions.ambient is an error, not a deviation."},
    END_FIELDS};

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    step_default_name(step, "ambient");
    return (settings->temperature = step_measures(compiler, step, "degC", error, "%s.temperature", step->name)) &&
           (settings->humidity = step_measures(compiler, step, "%RH", error, "%s.humidity", step->name));
}

static bool read_air(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    Instrument *sensor = run_instrument(run, "ambient");
    Range specified = run_panel(run)->conditions.ambient_c;
    double celsius = 0;
    double percent = 0;
    if (!climate_read_temperature(sensor, &celsius, error) || !climate_read_humidity(sensor, &percent, error))
        return false;
    if (!range_admits(specified, celsius)) {
        g_autofree char *range = range_describe(specified, "degC");
        run_deviate(run, "ambient %g degC, datasheet %s", celsius, range);
    }
    if (settings->is_strict)
        session_hold_ambient(run_session(run), true);
    return session_confirm_ambient(run_session(run), error) &&
           run_measure(run, settings->temperature, celsius, NULL, error) &&
           run_measure(run, settings->humidity, percent, NULL, error);
}

const StepKind STEP_AMBIENT = {.name = "ambient",
                               .help = "Reads the air.",
                               .fields = FIELDS,
                               .settings_size = sizeof(Settings),
                               .roles = {"ambient"},
                               .keeps_light = true,
                               .ignores_probe = true,
                               .compile = compile,
                               .run = read_air};
