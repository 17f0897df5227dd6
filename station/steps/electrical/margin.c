#include "station/steps/electrical/margin.h"

#define USUAL_PROBE_RATIO 10
/* As shares of white. Half of the screen is white and half black, so a gray there means shuffled columns. */
#define LIGHT_HALF_ABOVE 0.7
#define DARK_HALF_BELOW 0.1
static const Range MID_GRAY = {0.1, NAN, 0.4};

/* The levels are the same in 8 bits as in 10, and the gray and the colour change when their bits change places. */
static const Pattern TEST_PATTERNS[PICTURE_COUNT] = {
    {PATTERN_FLAT, .red = 1020, .green = 1020, .blue = 1020},
    {PATTERN_FLAT, .red = 508, .green = 508, .blue = 508},
    {PATTERN_FLAT, .red = 1020, .green = 340, .blue = 680},
    {PATTERN_CHECKER, .columns = 2, .rows = 1},
};
static const char *const PICTURE_NAMES[PICTURE_COUNT] = {"white", "gray", "a mixed colour", "half a screen of white"};

const Field PICTURE_FIELDS[] = {
    {"point", FIELD_NOTE, .required = true, .help = "One of the recipe's points, left or right of the centre."},
    {"luminance", FIELD_POSITIVE, AT(PictureRule, luminance_percent), .required = true, .unit = "%",
     .help = "How far a reading may be from the one under typical conditions."},
    {"color", FIELD_POSITIVE, AT(PictureRule, color), .required = true, .help = "The same for x and y."},
    END_FIELDS,
};

bool picture_read_rule(const Compiler *compiler, Step *step, PictureRule *rule, GError **error)
{
    const Node *map = rule->written;
    const Recipe *recipe = compiler->recipe;
    step_needs(step, "video");
    step_needs(step, "meter");
    return fields_read(map, PICTURE_FIELDS, rule, error) &&
           screen_find_point(recipe->root, &recipe->panel, node_get(map, "point"), &rule->point, error) &&
           (rule->point.x_mm != 0 || node_fail(map, error, "a picture's point must lie left or right of the centre"));
}

bool picture_check_fixture(const PictureRule *rule, const Fixture *fixture, GError **error)
{
    return step_check_pattern(&TEST_PATTERNS[PICTURE_WHITE], fixture, error) &&
           step_check_pattern(&TEST_PATTERNS[PICTURE_HALVES], fixture, error) &&
           step_check_point(&rule->point, fixture, error);
}

bool margin_read_light(Run *run, const Pattern *pattern, const Point *point, Light *light, GError **error)
{
    g_autoptr(GError) cause = NULL;
    if (run_read_light(run, pattern, point, light, &cause))
        return true;
    /* The step cannot be repeated, so a lost reading is taken once more here. */
    if (error_is(cause, ERROR_LINK)) {
        g_clear_error(&cause);
        if (run_read_light(run, pattern, point, light, &cause))
            return true;
    }
    *light = (Light){0, NAN, NAN};
    return error_is(cause, ERROR_TOO_DARK) || fail(error, cause->code, "%s", cause->message);
}

static bool take(Run *run, const PictureRule *rule, Picture *picture, GError **error)
{
    picture->rule = rule;
    for (int i = 0; i < PICTURE_COUNT; i++)
        if (!margin_read_light(run, &TEST_PATTERNS[i], &rule->point, &picture->lights[i], error))
            return false;
    return true;
}

static double share_of_white(const Picture *picture, int pattern)
{
    return picture->lights[pattern].luminance / picture->lights[PICTURE_WHITE].luminance;
}

/* This reading tells a dark module from a blind meter. */
static bool check_lit(Run *run, const PictureRule *rule, GError **error)
{
    Light light;
    return margin_read_light(run, &FULL_WHITE, &rule->point, &light, error);
}

bool picture_take_typical(Run *run, const PictureRule *rule, Picture *typical, GError **error)
{
    if (!check_lit(run, rule, error) || !take(run, rule, typical, error))
        return false;
    double gray = share_of_white(typical, PICTURE_GRAY);
    double half = share_of_white(typical, PICTURE_HALVES);
    bool has_colors = true;
    for (int i = 0; i < PICTURE_HALVES; i++)
        has_colors &= isfinite(typical->lights[i].x);
    if (!has_colors)
        return fail(error, ERROR_READING, "the meter gives the picture no colour");
    return (gray >= MID_GRAY.min && gray <= MID_GRAY.max && (half > LIGHT_HALF_ABOVE || half < DARK_HALF_BELOW)) ||
           fail(error, ERROR_READING,
                "the picture is wrong under typical conditions: mid gray is %.0f %% of white, and %s %.0f %%",
                100 * gray, PICTURE_NAMES[PICTURE_HALVES], 100 * half);
}

static char *find_fault(const Picture *now, const Picture *typical, bool is_turned)
{
    for (int i = 0; i < PICTURE_HALVES; i++) {
        const Light *is = &now->lights[i];
        const Light *was = &typical->lights[i];
        if (fabs(is->luminance / was->luminance - 1) * 100 > typical->rule->luminance_percent)
            return g_strdup_printf("%s is %.4g cd/m2, not %.4g", PICTURE_NAMES[i], is->luminance, was->luminance);
        if (fmax(fabs(is->x - was->x), fabs(is->y - was->y)) > typical->rule->color)
            return g_strdup_printf("%s is at x %.3f, y %.3f, not %.3f, %.3f", PICTURE_NAMES[i], is->x, is->y, was->x,
                                   was->y);
    }
    bool is_light = (share_of_white(typical, PICTURE_HALVES) > LIGHT_HALF_ABOVE) != is_turned;
    double half = share_of_white(now, PICTURE_HALVES);
    if (is_light ? half > LIGHT_HALF_ABOVE : half < DARK_HALF_BELOW)
        return NULL;
    return g_strdup_printf("the half of the screen that should be %s has %.0f %% of white",
                           is_light ? "white" : "black", 100 * half);
}

bool picture_compare(Run *run, const Picture *typical, bool is_turned, char **fault, GError **error)
{
    Picture now;
    if (!take(run, typical->rule, &now, error))
        return false;
    *fault = find_fault(&now, typical, is_turned);
    for (int i = 0; !*fault && i < PICTURE_HALVES; i++)
        if (!isfinite(now.lights[i].x))
            return fail(error, ERROR_READING, "the meter gives %s no colour", PICTURE_NAMES[i]);
    return run_confirm_bench(run, error);
}

bool picture_confirm_typical(Run *run, const Picture *typical, GError **error)
{
    g_autofree char *fault = NULL;
    return check_lit(run, typical->rule, error) && picture_compare(run, typical, false, &fault, error) &&
           (!fault || fail(error, ERROR_READING, "the picture has changed under typical conditions too: %s", fault));
}

const Limit *margin_declare(Compiler *compiler, Step *step, const char *name, GError **error)
{
    const char *own = step->name;
    step->name = name;
    const Limit *limit = step_checks(compiler, step, true, error);
    step->name = own;
    return limit;
}

bool margin_record(Run *run, const Limit *limit, const char *fault, GError **error)
{
    return run_measure(run, limit, !fault, fault, error);
}

bool margin_skip_if_waived(Run *run, const Limit *limit)
{
    bool is_waived = fixture_waiver(run_fixture(run), limit->spec.name) != NULL;
    if (is_waived)
        run_record_confirmed(run, limit, NAN, NULL);
    return is_waived;
}

bool margin_finish(bool done, GError **error)
{
    if (!done && error && *error && !error_is(*error, ERROR_CANCELLED))
        (*error)->code = ERROR_UNSAFE;
    return done;
}

ScopeTrace margin_trace(const Fixture *fixture, Probed signal, double highest)
{
    const Role *scope = fixture_role(fixture, "scope");
    if (!scope)
        return (ScopeTrace){0};
    return (ScopeTrace){scope->inputs[signal], scope->ratios[signal] > 0 ? scope->ratios[signal] : USUAL_PROBE_RATIO,
                        highest};
}

void margin_keep_waveform(Run *run, const char *name, const char *unit, const Capture *capture)
{
    run_record_waveform(
        run, (Waveform){name, unit, capture->start_s, capture->interval_s, capture->samples, capture->count});
}
