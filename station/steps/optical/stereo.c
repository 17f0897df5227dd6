/* A passive 3D module, seen through each glass of its eyeglasses: luminance, crosstalk and vertical viewing angle. */
#include "station/steps/optical/angles.h"

#define EYES 2
/* A glass blocks half of the lines. With more of the light than this, and both eyes' pictures alike, there is none. */
#define MOST_THROUGH_A_GLASS 0.75
#define ALIKE_PERCENT 50.0

static const char *const EYE_NAMES[] = {"left", "right"};
static const Cover GLASSES[] = {COVER_LEFT_GLASS, COVER_RIGHT_GLASS};

/* A bit for each eye whose lines are white. */
enum { NEITHER, LEFT_WHITE, RIGHT_WHITE, BOTH, PICTURES };
static const char *const PICTURE_NAMES[] = {"LB-RB", "LW-RB", "LB-RW", "LW-RW"};

static Pattern picture(int white)
{
    return (Pattern){PATTERN_STEREO, .first = white & LEFT_WHITE ? PATTERN_FULL_LEVEL : 0,
                     .second = white & RIGHT_WHITE ? PATTERN_FULL_LEVEL : 0};
}

static bool read_pictures(Run *run, const View *view, int count, double luminances[PICTURES], double raws[PICTURES],
                          GError **error)
{
    for (int i = count; i-- > 0;) {
        Pattern pattern = picture(i);
        Light light;
        if (!session_read_view(run_session(run), &pattern, view, &light, error))
            return false;
        luminances[i] = light.luminance;
        raws[i] = session_raw_light(run_session(run)).luminance;
    }
    return true;
}

/* The other eye's white over this eye's own, each above black. */
static double crosstalk_percent(const double luminances[PICTURES], Cover glass)
{
    int own = glass == COVER_LEFT_GLASS ? LEFT_WHITE : RIGHT_WHITE;
    double signal = luminances[own] - luminances[NEITHER];
    return signal > 0 ? 100 * (luminances[BOTH - own] - luminances[NEITHER]) / signal : NAN;
}

/* Reads square-on. A missing or a wrong glass is the bench's mistake, and must not fail the module. */
static bool read_through_glass(Run *run, const View *view, double bare_white, double luminances[PICTURES],
                               double raws[PICTURES], GError **error)
{
    if (!read_pictures(run, view, PICTURES, luminances, raws, error))
        return false;
    double crosstalk = crosstalk_percent(luminances, view->cover);
    bool is_missing = luminances[BOTH] > MOST_THROUGH_A_GLASS * bare_white && crosstalk > ALIKE_PERCENT;
    if (!is_missing && crosstalk < 100 * 100 / ALIKE_PERCENT)
        return true;
    session_doubt_cover(run_session(run));
    return fail(error, ERROR_READING, "the meter sees %s: is the %s glass in front of it?",
                is_missing ? "both eyes' pictures" : "the other eye's picture",
                EYE_NAMES[view->cover == COVER_RIGHT_GLASS]);
}

static bool check_pictures(G_GNUC_UNUSED const Step *step, G_GNUC_UNUSED const Recipe *recipe, const Fixture *fixture,
                           GError **error)
{
    for (int white = NEITHER; white < PICTURES; white++) {
        const Pattern pattern = picture(white);
        if (!step_check_pattern(&pattern, fixture, error))
            return false;
    }
    return true;
}

typedef struct {
    const Limit *luminance;
    const Limit *crosstalk;
    const Limit *eye_crosstalk[EYES];
    const Limit *readings[EYES][PICTURES];
} OnAxis;

static bool compile_on_axis(Compiler *compiler, Step *step, GError **error)
{
    OnAxis *settings = step->settings;
    step_default_name(step, "stereo");
    const char *prefix = step->name;
    bool declared = (settings->luminance = step_measures(compiler, step, "cd/m2", error, "%s.luminance", prefix)) &&
                    (settings->crosstalk = step_measures(compiler, step, "%", error, "%s.crosstalk", prefix));
    for (int eye = 0; declared && eye < EYES; eye++) {
        const char *side = EYE_NAMES[eye];
        settings->eye_crosstalk[eye] = step_measures(compiler, step, "%", error, "%s.crosstalk.%s", prefix, side);
        declared = settings->eye_crosstalk[eye] != NULL;
        for (int i = 0; declared && i < PICTURES; i++)
            declared = (settings->readings[eye][i] = step_measures(compiler, step, "cd/m2", error, "%s.luminance.%s.%s",
                                                                   prefix, side, PICTURE_NAMES[i]));
    }
    return declared;
}

static bool measure_on_axis(Run *run, const Step *step, GError **error)
{
    const OnAxis *settings = step->settings;
    Light bare;
    double darker = INFINITY;
    double worse = -INFINITY;
    if (!run_read_light(run, &FULL_WHITE, &POINT_CENTRE, &bare, error))
        return false;
    for (int eye = 0; eye < EYES; eye++) {
        double luminances[PICTURES];
        double raws[PICTURES];
        if (!read_through_glass(run, &(View){POINT_CENTRE, .cover = GLASSES[eye]}, bare.luminance, luminances, raws,
                                error))
            return false;
        for (int i = 0; i < PICTURES; i++)
            if (!run_measure_light(run, settings->readings[eye][i], luminances[i], raws[i], error))
                return false;
        double crosstalk = crosstalk_percent(luminances, GLASSES[eye]);
        if (!run_measure(run, settings->eye_crosstalk[eye], crosstalk, NULL, error))
            return false;
        darker = fmin(darker, luminances[BOTH]);
        worse = fmax(worse, crosstalk);
    }
    return run_measure(run, settings->luminance, darker, NULL, error) &&
           run_measure(run, settings->crosstalk, worse, NULL, error) &&
           session_set_view(run_session(run), &VIEW_CENTRE, error);
}

const StepKind STEP_STEREO = {.name = "stereo",
                              .help = "3D luminance and crosstalk on the normal.",
                              .settings_size = sizeof(OnAxis),
                              .roles = {"video", "meter"},
                              .needs_power = true,
                              .compile = compile_on_axis,
                              .check_fixture = check_pictures,
                              .run = measure_on_axis};

static const Towards VERTICALS[] = {TOWARDS_UP, TOWARDS_DOWN};

typedef struct {
    const Node *written_angles;
    double most_crosstalk_percent;
    Angles angles;
    const Limit *total;
    const Limit *sides[2];
    int curves[EYES][2]; /* positions in the step's outputs */
} OffAxis;

static const Field OFF_AXIS_FIELDS[] = {
    {"angles", FIELD_WORDS, AT(OffAxis, written_angles), .required = true},
    {"crosstalk", FIELD_POSITIVE, AT(OffAxis, most_crosstalk_percent), .required = true, .unit = "%",
     .help = "The angle is where the crosstalk rises to this."},
    END_FIELDS,
};

static bool compile_off_axis(Compiler *compiler, Step *step, GError **error)
{
    OffAxis *settings = step->settings;
    step_default_name(step, "stereo.viewing");
    bool declared = angles_read(compiler, settings->written_angles, &settings->angles, error) &&
                    (settings->total = step_measures(compiler, step, "deg", error, "%s", step->name)) &&
                    angles_check_limit(step, settings->total, settings->angles.widest, error);
    for (int side = 0; declared && side < 2; side++) {
        const char *name = arena_printf(compiler->arena, "%s.%s", step->name, TOWARDS_NAMES[VERTICALS[side]]);
        declared = (settings->sides[side] = step_measures(compiler, step, "deg", error, "%s", name)) != NULL;
        for (int eye = 0; declared && eye < EYES; eye++) {
            const char *curve = arena_printf(compiler->arena, "%s.crosstalk.%s", name, EYE_NAMES[eye]);
            settings->curves[eye][side] = angles_declare(compiler, step, &settings->angles, curve, "%", error);
            declared = settings->curves[eye][side] >= 0;
        }
    }
    return declared;
}

static bool check_off_axis(const Step *step, const Recipe *recipe, const Fixture *fixture, GError **error)
{
    const Angles *angles = &((const OffAxis *)step->settings)->angles;
    return check_pictures(step, recipe, fixture, error) && angles_check_fixture(angles, TOWARDS_UP, fixture, error) &&
           angles_check_fixture(angles, TOWARDS_DOWN, fixture, error);
}

static bool read_crosstalk(Run *run, const View *view, double *percent, double *raw, GError **error)
{
    double luminances[PICTURES];
    double raws[PICTURES];
    if (!read_pictures(run, view, BOTH, luminances, raws, error))
        return false;
    /* Far enough off the normal an eye sees only the other's lines, and the quotient has no bound. */
    *percent = fmin(crosstalk_percent(luminances, view->cover), 100);
    *raw = fmin(crosstalk_percent(raws, view->cover), 100);
    return true;
}

static bool measure_off_axis(Run *run, const Step *step, GError **error)
{
    const OffAxis *settings = step->settings;
    Light bare;
    double narrower[2] = {INFINITY, INFINITY};
    if (!run_read_light(run, &FULL_WHITE, &POINT_CENTRE, &bare, error))
        return false;
    for (int eye = 0; eye < EYES; eye++) {
        Sweep sweep = {&settings->angles, .view = {POINT_CENTRE, .cover = GLASSES[eye]}, .read = read_crosstalk,
                       .good = {NAN, NAN, settings->most_crosstalk_percent}};
        double luminances[PICTURES];
        double raws[PICTURES];
        if (!read_through_glass(run, &sweep.view, bare.luminance, luminances, raws, error))
            return false;
        for (int side = 0; side < 2; side++) {
            double degrees = 0;
            sweep.towards = VERTICALS[side];
            sweep.curve = (const Limit *const *)step->outputs->pdata + settings->curves[eye][side];
            if (!angles_sweep(run, &sweep, &degrees, error))
                return false;
            narrower[side] = fmin(narrower[side], degrees);
        }
    }
    return run_measure(run, settings->sides[0], narrower[0], NULL, error) &&
           run_measure(run, settings->sides[1], narrower[1], NULL, error) &&
           run_measure(run, settings->total, narrower[0] + narrower[1], NULL, error) &&
           session_set_view(run_session(run), &VIEW_CENTRE, error);
}

const StepKind STEP_STEREO_VIEWING = {.name = "stereo_viewing",
                                      .help = "The 3D viewing angle, up and down.",
                                      .fields = OFF_AXIS_FIELDS,
                                      .settings_size = sizeof(OffAxis),
                                      .roles = {"video", "meter"},
                                      .needs_power = true,
                                      .compile = compile_off_axis,
                                      .check_fixture = check_off_axis,
                                      .run = measure_off_axis};
