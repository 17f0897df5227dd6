/* Switches the module on under the digitizer and the scope: both rails' rush and rise, and the link's lock. */
#include "instruments/core/supply.h"
#include "station/steps/electrical/margin.h"

#define LOGIC_HIGH_V 3.3
#define TRIGGER_AT 0.1 /* of a rail's voltage, or of VBL's current limit */
/* A peak so near the supply's current limit may have been cut off by it. */
#define LIMITED_FROM 0.98
/* How well a capture's end must agree with the supply, for its probe and its ratio to be believed. */
#define AGREES_WITHIN 0.1
/* Beyond this many times the least rise, the rush is gentler than the datasheet's. */
#define STEEP_WITHIN 2

typedef enum { WATCH_VLCD, WATCH_LOCK, WATCH_VBL_RISE, WATCH_VBL_RUSH, PARTS } Part;
enum { MOST_FIGURES = 3 };

static const struct {
    const char *names[MOST_FIGURES];
    const char *units[MOST_FIGURES];
} FIGURES[PARTS] = {
    {{"vlcd.rise", "vlcd.inrush", "vlcd.inrush.i2t"}, {"ms", "A", "A2s"}},
    {{"link.lock_time"}, {"ms"}},
    {{"vbl.rise"}, {"ms"}},
    {{"vbl.inrush", "vbl.inrush.i2t"}, {"A", "A2s"}},
};

typedef struct {
    double rush_s[RAIL_COUNT];
    double vbl_rise_s;
    double lock_s;
    const Limit *limits[PARTS][MOST_FIGURES];
} Settings;

typedef struct {
    Run *run;
    const Settings *settings;
    bool wanted[PARTS];
    Shot shots[PARTS];
    Sweep sweep;
    Capture captures[PARTS][2];
} Watch;

static const Field FIELDS[] = {
    {"vlcd_rush", FIELD_POSITIVE, AT(Settings, rush_s[RAIL_VLCD]), .required = true, .unit = "s",
     .help = "How long VLCD's inrush lasts."},
    {"vbl_rush", FIELD_POSITIVE, AT(Settings, rush_s[RAIL_VBL]), .required = true, .unit = "s",
     .help = "How long VBL's inrush lasts."},
    {"vbl_rise_within", FIELD_POSITIVE, AT(Settings, vbl_rise_s), .required = true, .unit = "s",
     .help = "How long to watch VBL rise."},
    {"lock_within", FIELD_POSITIVE, AT(Settings, lock_s), .required = true, .unit = "s",
     .help = "How long to wait for the link to lock."},
    END_FIELDS,
};

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    if (!step_refuse_cleanup(compiler, step, "switch on", error))
        return false;
    step_needs_power_roles(compiler, step, true);
    step_default_name(step, "inrush");
    for (int part = 0; part < PARTS; part++) {
        if (part == WATCH_LOCK && compiler->recipe->panel.video.link != LINK_V_BY_ONE)
            continue;
        for (int i = 0; i < MOST_FIGURES && FIGURES[part].names[i]; i++)
            if (!(settings->limits[part][i] =
                      step_measures(compiler, step, FIGURES[part].units[i], error, "%s", FIGURES[part].names[i])))
                return false;
    }
    return true;
}

static bool is_wanted(const Settings *settings, Part part, const Fixture *fixture)
{
    bool wanted = false;
    for (int i = 0; i < MOST_FIGURES && settings->limits[part][i]; i++)
        wanted |= !fixture_waiver(fixture, settings->limits[part][i]->spec.name);
    return wanted;
}

static Shot plan_shot(const Settings *settings, Part part, const Rail *vbl, const Fixture *fixture)
{
    if (part == WATCH_LOCK) {
        ScopeTrace video_on = margin_trace(fixture, PROBED_VIDEO_ON, 2 * LOGIC_HIGH_V);
        ScopeTrace lockn = margin_trace(fixture, PROBED_LOCKN, 2 * LOGIC_HIGH_V);
        return (Shot){{video_on, lockn}, LOGIC_HIGH_V / 2, false, settings->lock_s / 20, settings->lock_s};
    }
    /* A rise needs a steady level on each side of it, and a rush one after it. */
    if (part == WATCH_VBL_RISE) {
        double rise_s = settings->vbl_rise_s;
        ScopeTrace volts = margin_trace(fixture, PROBED_VBL_VOLTAGE, vbl->range_v.min);
        return (Shot){{volts}, TRIGGER_AT * vbl->range_v.min, false, 0.4 * rise_s, 1.2 * rise_s};
    }
    double rush_s = settings->rush_s[RAIL_VBL];
    ScopeTrace amperes = margin_trace(fixture, PROBED_VBL_CURRENT, vbl->current_limit_a);
    return (Shot){{amperes}, TRIGGER_AT * vbl->current_limit_a, false, rush_s / 10, 2 * rush_s};
}

static bool check_fixture(const Step *step, const Recipe *recipe, const Fixture *fixture, GError **error)
{
    static const char *const NEEDS[PARTS] = {
        "a vlcd supply with a digitizer", "a scope with the channels video_on and lockn",
        "a scope with the channel vbl_voltage", "a scope with the channel vbl_current"};
    const Settings *settings = step->settings;
    for (Part part = 0; part < PARTS; part++) {
        Shot shot = plan_shot(settings, part, &recipe->panel.rails[RAIL_VBL], fixture);
        bool is_equipped = part == WATCH_VLCD ? supply_can_capture(fixture_role(fixture, "vlcd")->config.profile)
                                              : shot.traces[0].input && (part != WATCH_LOCK || shot.traces[1].input);
        if (!is_equipped && is_wanted(settings, part, fixture))
            return fail(error, ERROR_INPUT, "%s, which may be waived alone, needs %s",
                        FIGURES[part].names[part == WATCH_VLCD], NEEDS[part]);
    }
    return power_check_fixture(&recipe->panel, fixture, error);
}

static bool arm(Watch *watch, Part part, GError **error)
{
    const Run *run = watch->run;
    if (!watch->wanted[part])
        return true;
    if (part != WATCH_VLCD)
        return scope_arm(run_instrument(run, "scope"), &watch->shots[part], error);
    double trigger_v = TRIGGER_AT * session_rail(run_session(run), RAIL_VLCD)->target_v;
    return supply_arm_capture(run_instrument(run, "vlcd"), trigger_v, &watch->sweep, error);
}

static bool collect(Watch *watch, Part part, GError **error)
{
    const Run *run = watch->run;
    Capture *captures = watch->captures[part];
    return !watch->wanted[part] ||
           (part == WATCH_VLCD
                ? supply_collect_capture(run_instrument(run, "vlcd"), &watch->sweep, &captures[0], &captures[1], error)
                : scope_collect(run_instrument(run, "scope"), &watch->shots[part], captures, error)) ||
           fail_within(error, "%s: ", FIGURES[part].names[0]);
}

static bool at_stage(void *data, PowerUpStage stage, GError **error)
{
    switch (stage) {
    case BEFORE_VLCD:
        return arm(data, WATCH_LOCK, error) && arm(data, WATCH_VLCD, error);
    case VLCD_SWITCHED:
        return collect(data, WATCH_VLCD, error);
    case BEFORE_VBL:
        return collect(data, WATCH_LOCK, error) && arm(data, WATCH_VBL_RISE, error);
    default:
        return collect(data, WATCH_VBL_RISE, error) && arm(data, WATCH_VBL_RUSH, error);
    }
}

static bool check_capture(const Capture *capture, const char *name, double ends_at, const char *unit, GError **error)
{
    double final = transient_final(TRANSIENT_OF(capture));
    if (capture->is_clipped)
        return fail(error, ERROR_READING, "the capture of %s is clipped", name);
    return fabs(final / ends_at - 1) <= AGREES_WITHIN ||
           fail(error, ERROR_READING, "the capture of %s ends at %.3g %s, and the supply gives %.3g %s", name, final,
                unit, ends_at, unit);
}

/* The rise is the bench's doing, so a wrong one is no failure of the module's. Where the station sets it, a wrong
 * one is a fault; elsewhere a deviation. */
static bool judge_rise(Run *run, RailId id, const Limit *limit, const Capture *volts, double *rise_s, GError **error)
{
    const LiveRail *rail = session_rail(run_session(run), id);
    const char *name = limit->spec.name;
    margin_keep_waveform(run, name, "V", volts);
    *rise_s = transient_rise_s(TRANSIENT_OF(volts));
    if (!check_capture(volts, name, rail->target_v, "V", error))
        return false;
    if (isnan(*rise_s))
        return fail(error, ERROR_READING, "the capture of %s does not hold a whole edge", name);
    g_autofree char *range =
        range_describe((Range){rail->rail->rise_s.min * 1e3, NAN, rail->rail->rise_s.max * 1e3}, "ms");
    bool is_wrong = !range_admits(rail->rail->rise_s, *rise_s);
    if (is_wrong && supply_shapes_rise(rail->role->config.profile))
        return fail(error, ERROR_UNSAFE, "the supply makes %s %.3g ms, and the module needs %s", name, *rise_s * 1e3,
                    range);
    if (is_wrong)
        run_deviate(run, "%s measured as %.3g ms, datasheet %s", name, *rise_s * 1e3, range);
    return run_measure(run, limit, *rise_s * 1e3, NULL, error);
}

static bool judge_rush(const Watch *watch, RailId id, const Limit *const limits[2], const Capture *amperes,
                       double from_s, GError **error)
{
    double limit_a = run_panel(watch->run)->rails[id].current_limit_a;
    double peak_a = transient_peak(TRANSIENT_OF(amperes));
    double i2t = transient_i2t(TRANSIENT_OF(amperes), from_s, watch->settings->rush_s[id]);
    g_autofree char *peak_text = NULL;
    g_autofree char *i2t_text = NULL;
    if (peak_a >= LIMITED_FROM * limit_a) {
        /* The true figures are no lower, which decides nothing only where a maximum lies above them. */
        if (peak_a <= limits[0]->spec.limits.max ||
            (i2t <= limits[1]->spec.limits.max && !(peak_a > limits[0]->spec.limits.max)))
            return fail(error, ERROR_READING, "the capture of %s is clipped by the supply's current limit of %g A",
                        limits[0]->spec.name, limit_a);
        peak_text = g_strdup_printf("at least %.3g A", peak_a);
        i2t_text = g_strdup_printf("at least %.3g A2s", i2t);
        run_deviate(watch->run, "%s is %s: the supply's current limit of %g A may have cut it off",
                    limits[0]->spec.name, peak_text, limit_a);
    }
    return run_measure(watch->run, limits[0], peak_a, peak_text, error) &&
           run_measure(watch->run, limits[1], i2t, i2t_text, error);
}

static bool judge_vlcd(const Watch *watch, GError **error)
{
    Run *run = watch->run;
    const Limit *const *limits = watch->settings->limits[WATCH_VLCD];
    const Capture *captures = watch->captures[WATCH_VLCD];
    double least_s = run_panel(run)->rails[RAIL_VLCD].rise_s.min;
    double rise_s = 0;
    margin_keep_waveform(run, limits[1]->spec.name, "A", &captures[1]);
    if (!judge_rise(run, RAIL_VLCD, limits[0], &captures[0], &rise_s, error))
        return false;
    if (transient_final(TRANSIENT_OF(&captures[1])) <= 0)
        return fail(error, ERROR_READING, "vlcd draws no current: is its cable plugged in?");
    if (rise_s > STEEP_WITHIN * least_s)
        run_deviate(run, "%s with a rise of %.2g ms, datasheet %g ms", limits[1]->spec.name, rise_s * 1e3,
                    least_s * 1e3);
    /* The ramp began before the trigger. */
    return judge_rush(watch, RAIL_VLCD, limits + 1, &captures[1], -rise_s * TRIGGER_AT / 0.8, error);
}

static bool judge_lock(const Watch *watch, GError **error)
{
    const Limit *limit = watch->settings->limits[WATCH_LOCK][0];
    const Capture *lockn = &watch->captures[WATCH_LOCK][1];
    const Transient *before = &(Transient){lockn->samples, (size_t)fmax(0, -lockn->start_s / lockn->interval_s),
                                           lockn->start_s, lockn->interval_s};
    margin_keep_waveform(watch->run, limit->spec.name, "V", lockn);
    if (lockn->is_clipped || before->count < 2 || before->count > lockn->count ||
        before->samples[before->count - 2] < LOGIC_HIGH_V / 2)
        return fail(error, ERROR_READING,
                    "LOCKN is clipped, or was low before the video came on: is its probe connected?");
    double lock_s = transient_falls_for_good_s(TRANSIENT_OF(lockn), LOGIC_HIGH_V / 2);
    double watched_ms = (lockn->start_s + (double)lockn->count * lockn->interval_s) * 1e3;
    if (!isnan(lock_s))
        return run_measure(watch->run, limit, lock_s * 1e3, NULL, error);
    return watched_ms > limit->spec.limits.max
               ? run_measure(watch->run, limit, watched_ms, "no lock by the end of the capture", error)
               : fail(error, ERROR_READING, "the link has not locked within the %.0f ms of the capture", watched_ms);
}

static bool judge_vbl_rush(const Watch *watch, GError **error)
{
    Run *run = watch->run;
    const LiveRail *rail = session_rail(run_session(run), RAIL_VBL);
    const Limit *const *limits = watch->settings->limits[WATCH_VBL_RUSH];
    const Capture *capture = &watch->captures[WATCH_VBL_RUSH][0];
    double volts = 0;
    double amperes = 0;
    margin_keep_waveform(run, limits[0]->spec.name, "A", capture);
    if (rail->target_v != rail->rail->range_v.min)
        run_deviate(run, "%s at %.2f V, datasheet %g V: the supply cannot safely go further", limits[0]->spec.name,
                    rail->target_v, rail->rail->range_v.min);
    return session_read_rail(run_session(run), RAIL_VBL, &volts, &amperes, error) &&
           check_capture(capture, limits[0]->spec.name, amperes, "A", error) &&
           judge_rush(watch, RAIL_VBL, limits, capture, 0, error);
}

static bool judge(const Watch *watch, Part part, GError **error)
{
    const Limit *const *limits = watch->settings->limits[part];
    double rise_s = 0;
    if (!watch->wanted[part]) {
        for (int i = 0; i < MOST_FIGURES && limits[i]; i++)
            margin_skip_if_waived(watch->run, limits[i]);
        return true;
    }
    if (part == WATCH_VBL_RISE)
        return judge_rise(watch->run, RAIL_VBL, limits[0], &watch->captures[part][0], &rise_s, error);
    return (part == WATCH_VLCD ? judge_vlcd : part == WATCH_LOCK ? judge_lock : judge_vbl_rush)(watch, error);
}

static bool watch_power_up(Watch *watch, GError **error)
{
    Run *run = watch->run;
    const LiveRail *vbl = session_rail(run_session(run), RAIL_VBL);
    double usual_v = vbl->target_v;
    if (!run_power_off(run, error))
        return false;
    const PowerUpOptions options = {NULL, rail_reach_v(vbl, false), watch->wanted[WATCH_VLCD], at_stage, watch};
    if (!session_power_on(run_session(run), &options, error) || !collect(watch, WATCH_VBL_RUSH, error) ||
        !run_confirm_bench(run, error))
        return false;
    /* One spoilt capture does not take the others' verdicts away. */
    bool judged = true;
    for (Part part = 0; part < PARTS; part++)
        judged &= judge(watch, part, judged ? error : NULL);
    return judged && session_set_rail(run_session(run), RAIL_VBL, usual_v, error);
}

static bool switch_on(Run *run, const Step *step, GError **error)
{
    Watch watch = {run, .settings = step->settings};
    for (Part part = 0; part < PARTS; part++) {
        watch.wanted[part] = is_wanted(watch.settings, part, run_fixture(run));
        watch.shots[part] = plan_shot(watch.settings, part, &run_panel(run)->rails[RAIL_VBL], run_fixture(run));
    }
    bool done = watch_power_up(&watch, error);
    for (Part part = 0; part < PARTS; part++) {
        capture_clear(&watch.captures[part][0]);
        capture_clear(&watch.captures[part][1]);
    }
    return margin_finish(done, error);
}

const StepKind STEP_INRUSH = {.name = "inrush",
                              .help = "Captures the rails' inrush and rise, and the link's lock time.",
                              .fields = FIELDS,
                              .settings_size = sizeof(Settings),
                              .optional_role = "scope",
                              .never_repeated = true,
                              .compile = compile,
                              .check_fixture = check_fixture,
                              .run = switch_on};
