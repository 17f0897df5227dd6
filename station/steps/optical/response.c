/* The response time of every transition among some grays, from waveforms of luminance, and the figures that follow. */
#include "station/metrology/response.h"

#include "station/engine/step_run.h"
#include "station/metrology/ripple.h"

#define MOST_LEVELS 33

typedef enum { SERIES_TIME, SERIES_MPRT, SERIES_COUNT } SeriesId;
/* Each series' mean, and then its uniformity. */
static const char *const FIGURE_NAMES[] = {"gtg", "gtg_uniformity", "mprt", "mprt_uniformity", NULL};
static const char *const SERIES_NAMES[] = {"time", "mprt"};

typedef struct {
    const Limit *mean; /* NULL where it is not wanted */
    const Limit *uniformity;
    const Limit **transitions; /* by place_of() */
} Series;

typedef struct {
    const Node *written_levels;
    const Node *figures;
    const char *role;
    double rate_hz;
    double hold_s;
    Point point;
    guint count;
    int levels[MOST_LEVELS];
    Series series[SERIES_COUNT];
} Settings;

static const Field FIELDS[] = {
    {"levels", FIELD_WORDS, AT(Settings, written_levels), .required = true, .help = "10-bit gray levels."},
    {"figures", FIELD_WORDS, AT(Settings, figures), .required = true, .help = "What is derived from them."},
    {"role", FIELD_TEXT, AT(Settings, role), .required = true},
    {"rate", FIELD_POSITIVE, AT(Settings, rate_hz), .required = true, .unit = "Hz",
     .help = "Of the waveform's samples."},
    {"hold", FIELD_POSITIVE, AT(Settings, hold_s), .required = true, .unit = "s",
     .help = "How long each level stands."},
    NOTE("point"),
    END_FIELDS,
};

static guint transition_count(const Settings *settings)
{
    return settings->count * (settings->count - 1);
}

static guint place_of(const Settings *settings, guint from, guint to)
{
    return from * (settings->count - 1) + to - (to > from);
}

static bool read_levels(Settings *settings, GError **error)
{
    settings->count = node_count(settings->written_levels);
    bool rising = settings->count >= 2 && settings->count <= MOST_LEVELS;
    for (guint i = 0; rising && i < settings->count; i++) {
        if (!field_read(node_item(settings->written_levels, i),
                        (Field){"a level", FIELD_INTEGER, .most = PATTERN_FULL_LEVEL}, &settings->levels[i], error))
            return false;
        rising = i == 0 || settings->levels[i] > settings->levels[i - 1];
    }
    return rising || node_fail(settings->written_levels, error, "give 2 to %d levels, rising", MOST_LEVELS);
}

static bool declare_figures(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    for (guint i = 0; i < node_count(settings->figures); i++) {
        int figure = 0;
        if (!field_read(node_item(settings->figures, i), (Field){"figure", FIELD_CHOICE, .choices = FIGURE_NAMES},
                        &figure, error))
            return false;
        Series *series = &settings->series[figure / 2];
        bool is_uniformity = figure % 2;
        const char *name = arena_printf(compiler->arena, "%s.%s", step->name, FIGURE_NAMES[figure]);
        const Limit *limit = step_measures(compiler, step, is_uniformity ? "" : "ms", error, "%s", name);
        if (!limit)
            return false;
        if (is_uniformity && !(series->mean && series->mean->spec.limits.typ > 0))
            return node_fail(settings->figures, error, "%s needs %s before it, with a typ among the limits", name,
                             FIGURE_NAMES[figure - 1]);
        *(is_uniformity ? &series->uniformity : &series->mean) = limit;
    }
    return settings->series[SERIES_TIME].mean || node_fail(settings->figures, error, "the figures must hold gtg");
}

static bool declare_transitions(Compiler *compiler, Step *step, SeriesId id, GError **error)
{
    Settings *settings = step->settings;
    const Limit **transitions = arena_alloc(compiler->arena, transition_count(settings) * sizeof(Limit *));
    settings->series[id].transitions = transitions;
    for (guint from = 0; settings->series[id].mean && from < settings->count; from++)
        for (guint to = 0; to < settings->count; to++) {
            const char *name = arena_printf(compiler->arena, "%s.%s.L%d.L%d", step->name, SERIES_NAMES[id],
                                            settings->levels[from], settings->levels[to]);
            if (to != from &&
                !(transitions[place_of(settings, from, to)] = step_measures(compiler, step, "ms", error, "%s", name)))
                return false;
        }
    return true;
}

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    step_default_name(step, "response");
    step_needs(step, settings->role);
    return read_levels(settings, error) && step_read_point(compiler, step, &settings->point, error) &&
           declare_figures(compiler, step, error) && declare_transitions(compiler, step, SERIES_TIME, error) &&
           declare_transitions(compiler, step, SERIES_MPRT, error);
}

static double frame_s_of(const VideoFormat *video)
{
    return (double)video->h_total * video->v_total / video->clock_hz;
}

static int frames_held(const Settings *settings, const VideoFormat *video)
{
    return (int)CLAMP(round(settings->hold_s / frame_s_of(video)), 1, PATTERN_MOST_FRAMES);
}

static bool check_fixture(const Step *step, const Recipe *recipe, const Fixture *fixture, GError **error)
{
    const Settings *settings = step->settings;
    const Profile *profile = fixture_role(fixture, settings->role)->config.profile;
    if (!meter_can_capture(profile))
        return fail(error, ERROR_INPUT, "%s (%s) takes no waveforms", settings->role, profile->name);
    Pattern pattern = {PATTERN_ALTERNATE, .frames = frames_held(settings, &recipe->panel.video)};
    for (guint low = 0; low < settings->count; low++) {
        for (guint high = low + 1; high < settings->count; high++) {
            pattern.first = settings->levels[low];
            pattern.second = settings->levels[high];
            if (!step_check_pattern(&pattern, fixture, error))
                return false;
        }
    }
    return true;
}

/* One try of the step. */
typedef struct {
    Run *run;
    const Settings *settings;
    int frames;       /* for which each gray is held */
    Alternation wave; /* but for its samples */
    double *times_ms[SERIES_COUNT];
} Survey;

static GArray *capture(const Survey *survey, const Pattern *pattern, GError **error)
{
    Run *run = survey->run;
    const Settings *settings = survey->settings;
    bool ready = session_show(run_session(run), pattern, error) &&
                 session_set_view(run_session(run), &(View){.point = settings->point}, error);
    return ready ? meter_capture(run_instrument(run, settings->role), settings->rate_hz, error) : NULL;
}

/* As the meter gave it, ripple and all, with its time counted from sample `origin`. */
static void keep_waveform(const Survey *survey, const char *name, const double *samples, size_t count, double origin)
{
    g_autofree float *kept = g_new(float, count);
    double interval_s = 1 / survey->settings->rate_hz;
    for (size_t i = 0; i < count; i++)
        kept[i] = (float)samples[i];
    run_record_waveform(survey->run, (Waveform){name, "cd/m2", 0 - origin * interval_s, interval_s, kept, count});
}

static bool find_ripple(Survey *survey, const char *prefix, GError **error)
{
    g_autoptr(GArray) samples = capture(survey, &FULL_WHITE, error);
    if (!samples)
        return false;
    g_autofree char *name = g_strconcat(prefix, ".backlight", NULL);
    keep_waveform(survey, name, (const double *)samples->data, samples->len, 0);
    survey->wave.ripple = ripple_find((const double *)samples->data, samples->len);
    return true;
}

static bool record_transition(Survey *survey, guint place, const Transition *found, const double *samples,
                              GError **error)
{
    const Series *series = survey->settings->series;
    keep_waveform(survey, series[SERIES_TIME].transitions[place]->spec.name, samples + found->first, found->count,
                  found->start - (double)found->first);
    for (int id = 0; id < SERIES_COUNT; id++) {
        double ms = 1e3 * (id == SERIES_TIME ? found->time : found->mprt) / survey->settings->rate_hz;
        survey->times_ms[id][place] = ms;
        if (series[id].mean && !run_measure(survey->run, series[id].transitions[place], ms, NULL, error))
            return false;
    }
    return true;
}

/* The meter has no trigger, so the generator alternates, and one waveform holds both directions. */
static bool measure_pair(Survey *survey, guint low, guint high, GError **error)
{
    const Settings *settings = survey->settings;
    const Pattern pattern = {PATTERN_ALTERNATE, .first = settings->levels[low], .second = settings->levels[high],
                             .frames = survey->frames};
    g_autoptr(GArray) samples = capture(survey, &pattern, error);
    if (!samples)
        return false;
    Alternation wave = survey->wave;
    Transition found[RESPONSE_DIRECTIONS];
    wave.samples = (const double *)samples->data;
    wave.count = samples->len;
    guint rise = place_of(settings, low, high);
    if (response_measure(&wave, found, error))
        return record_transition(survey, rise, &found[RESPONSE_RISE], wave.samples, error) &&
               record_transition(survey, place_of(settings, high, low), &found[RESPONSE_FALL], wave.samples, error);
    keep_waveform(survey, settings->series[SERIES_TIME].transitions[rise]->spec.name, wave.samples, wave.count, 0);
    return fail_within(error, "levels %d and %d: ", pattern.first, pattern.second);
}

static bool record_figures(const Survey *survey, SeriesId id, GError **error)
{
    const Series *series = &survey->settings->series[id];
    const double *times_ms = survey->times_ms[id];
    guint count = transition_count(survey->settings);
    double sum = 0;
    for (guint i = 0; i < count; i++)
        sum += times_ms[i];
    if (!series->mean)
        return true;
    double uniformity = series->uniformity ? response_uniformity(times_ms, count, series->mean->spec.limits.typ) : NAN;
    return run_measure(survey->run, series->mean, sum / count, NULL, error) &&
           (!series->uniformity || run_measure(survey->run, series->uniformity, uniformity, NULL, error));
}

static bool measure(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    const VideoFormat *video = &run_panel(run)->video;
    int frames = frames_held(settings, video);
    double frame = frame_s_of(video) * settings->rate_hz;
    g_autofree double *times_ms = g_new0(double, transition_count(settings));
    g_autofree double *blurred_ms = g_new0(double, transition_count(settings));
    Survey survey = {run, settings, frames, {.hold = frames * frame, .frame = frame}, {times_ms, blurred_ms}};
    bool measured = find_ripple(&survey, step->name, error);
    for (guint low = 0; measured && low < settings->count; low++)
        for (guint high = low + 1; measured && high < settings->count; high++)
            measured = measure_pair(&survey, low, high, error);
    return measured && record_figures(&survey, SERIES_TIME, error) && record_figures(&survey, SERIES_MPRT, error);
}

const StepKind STEP_RESPONSE = {.name = "response",
                                .help = "The response time of every transition among some levels.",
                                .fields = FIELDS,
                                .settings_size = sizeof(Settings),
                                .roles = {"video"},
                                .needs_power = true,
                                .compile = compile,
                                .check_fixture = check_fixture,
                                .run = measure};
