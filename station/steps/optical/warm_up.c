/* Shows white until the luminance at the centre has stopped drifting, in place of the datasheet's fixed time. */
#include "common/clock.h"
#include "station/engine/step_run.h"

/* The step ends up to one interval after the module has come to rest. */
#define SAMPLES_PER_WINDOW 20

typedef struct {
    const Limit *time;
    const Limit *drift;
    LightTarget target;
} Settings;

/* The meter took the reading at some time between the two. */
typedef struct {
    double asked_s;
    double answered_s;
    double luminance;
} Sample;

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    settings->target = (LightTarget){FULL_WHITE, POINT_CENTRE};
    step->target = &settings->target;
    const char *prefix = step->name ? step->name : "warm_up";
    step_default_name(step, "warm-up");
    return (settings->time = step_measures(compiler, step, "s", error, "%s.time", prefix)) &&
           (settings->drift = step_measures(compiler, step, "%", error, "%s.drift", prefix));
}

/* Keeps the shortest run of the latest samples that spans the window, and gives their spread in percent.
 * The spread, not first against last, so that a swing does not pass for rest. NAN until they span it. */
static double drift_within(GArray *samples, double window_s)
{
    const Sample newest = g_array_index(samples, Sample, samples->len - 1);
    while (samples->len > 2 && newest.asked_s - g_array_index(samples, Sample, 1).answered_s >= window_s)
        g_array_remove_index(samples, 0);
    if (newest.asked_s - g_array_index(samples, Sample, 0).answered_s < window_s)
        return NAN;
    double lowest = newest.luminance;
    double highest = newest.luminance;
    for (guint i = 0; i < samples->len; i++) {
        lowest = fmin(lowest, g_array_index(samples, Sample, i).luminance);
        highest = fmax(highest, g_array_index(samples, Sample, i).luminance);
    }
    return 100 * (highest - lowest) / newest.luminance;
}

static bool warm_up(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    const Conditions *conditions = &run_panel(run)->conditions;
    const Stability *stable = &conditions->stable;
    double speed = run_speed(run);
    double window_s = stable->within_s / speed;
    double last_window_s = clock_now_s() + stable->give_up_s / speed - window_s;
    g_autoptr(GArray) samples = g_array_new(FALSE, FALSE, sizeof(Sample));
    double drift = NAN;
    for (;;) {
        Light light;
        double asked_s = clock_now_s();
        double waited_s = session_meter_waited_s(run_session(run));
        if (!run_read_light(run, &settings->target.pattern, &settings->target.point, &light, error))
            return false;
        /* The wait for a shared meter is no part of the reading, and no fault of the module's. */
        asked_s += session_meter_waited_s(run_session(run)) - waited_s;
        last_window_s += session_meter_waited_s(run_session(run)) - waited_s;
        Sample sample = {asked_s, clock_now_s(), light.luminance};
        g_array_append_val(samples, sample);
        drift = drift_within(samples, window_s);
        if (drift < stable->drift_percent)
            break;
        if (!isnan(drift) && g_array_index(samples, Sample, 0).asked_s >= last_window_s)
            return fail(error, ERROR_UNSAFE,
                        "after %g s the luminance still drifts by %.2f %% in %g s; the recipe allows %g %%",
                        stable->give_up_s, drift, stable->within_s, stable->drift_percent);
        session_release_meter(run_session(run));
        /* So that a whole number of intervals just spans the window: a longer span would show more drift. */
        if (!wait_until(asked_s + (window_s + sample.answered_s - asked_s) / SAMPLES_PER_WINDOW, error))
            return false;
    }
    double taken_s = (clock_now_s() - session_lit_s(run_session(run))) * speed;
    if (taken_s < conditions->warm_up_s)
        run_deviate(run, "warm-up %.0f s, datasheet %g min", taken_s, conditions->warm_up_s / 60);
    return run_measure(run, settings->time, taken_s, NULL, error) &&
           run_measure(run, settings->drift, drift, NULL, error);
}

const StepKind STEP_WARM_UP = {.name = "warm_up",
                               .help = "Shows white until it is stable.",
                               .settings_size = sizeof(Settings),
                               .roles = {"video", "meter"},
                               .needs_power = true,
                               .compile = compile,
                               .run = warm_up};
