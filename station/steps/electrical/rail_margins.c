/* Checks the picture with each rail in turn at each end of its range. */
#include "station/steps/electrical/margin.h"

typedef struct {
    PictureRule rule;
    const Limit *limits[RAIL_COUNT][2];
} Settings;

static const Field FIELDS[] = {
    {"picture", FIELD_MAP, AT(Settings, rule.written), .required = true, .fields = PICTURE_FIELDS}, END_FIELDS};

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    const char *prefix = step->name ? step->name : "margin";
    step_default_name(step, "rail margins");
    for (int rail = 0; rail < RAIL_COUNT; rail++) {
        step_needs(step, RAIL_NAMES[rail]);
        compiler->plan->highest_v[rail] = compiler->recipe->panel.rails[rail].range_v.max;
        for (int top = 0; top < 2; top++) {
            const char *name = arena_printf(compiler->arena, "%s.%s.%s", prefix, RAIL_NAMES[rail], top ? "max" : "min");
            if (!(settings->limits[rail][top] = margin_declare(compiler, step, name, error)))
                return false;
        }
    }
    return picture_read_rule(compiler, step, &settings->rule, error);
}

static bool check_fixture(const Step *step, G_GNUC_UNUSED const Recipe *recipe, const Fixture *fixture, GError **error)
{
    return picture_check_fixture(&((const Settings *)step->settings)->rule, fixture, error);
}

static bool try_end(Run *run, RailId id, bool is_top, const Limit *limit, const Picture *typical, GError **error)
{
    Session *session = run_session(run);
    const LiveRail *rail = session_rail(session, id);
    double was_v = rail->target_v;
    double end_v = is_top ? rail->rail->range_v.max : rail->rail->range_v.min;
    double volts = rail_reach_v(rail, is_top);
    g_autofree char *fault = NULL;
    if (volts != end_v)
        run_deviate(run, "%s at %.2f V, datasheet %g V: the supply cannot safely go further", limit->spec.name, volts,
                    end_v);
    return session_set_rail(session, id, volts, error) && picture_compare(run, typical, false, &fault, error) &&
           session_set_rail(session, id, was_v, error) && (!fault || picture_confirm_typical(run, typical, error)) &&
           margin_record(run, limit, fault, error);
}

static bool try_all(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    Picture typical;
    bool done = picture_take_typical(run, &settings->rule, &typical, error);
    for (RailId rail = 0; rail < RAIL_COUNT; rail++)
        for (int top = 0; done && top < 2; top++)
            done = margin_skip_if_waived(run, settings->limits[rail][top]) ||
                   try_end(run, rail, top, settings->limits[rail][top], &typical, error);
    return margin_finish(done, error);
}

const StepKind STEP_RAIL_MARGINS = {.name = "rail_margins",
                                    .help = "Checks the picture at each end of each rail's range.",
                                    .fields = FIELDS,
                                    .settings_size = sizeof(Settings),
                                    .needs_power = true,
                                    .never_repeated = true,
                                    .compile = compile,
                                    .check_fixture = check_fixture,
                                    .run = try_all};
