/* Pattern, probe and meter: taking a reading of light, and telling a dark module from a blind meter. */
#include "station/bench/wiring.h"
#include "station/engine/calibrated.h"
#include "station/engine/turn.h"

/* A backlight that draws less than this share of its typical current is not burning. */
#define UNLIT_CURRENT_SHARE 0.25
/* A driver may take a moment to start. */
#define SECOND_LOOK_S 1.0

static const char OPERATOR_AGREES[] = "the operator confirms";

static bool is_shown(const Run *run, const Pattern *pattern)
{
    return run->is_showing && memcmp(&run->shown, pattern, sizeof *pattern) == 0;
}

bool run_show(Run *run, const Pattern *pattern, GError **error)
{
    if (is_shown(run, pattern))
        return true;
    run->is_showing = false;
    if (!video_show(rig_instrument(run->rig, "video"), pattern, error))
        return false;
    Pattern sent = video_pattern_sent(&fixture_role(run->fixture, "video")->config, pattern);
    if (memcmp(&sent, pattern, sizeof sent) != 0)
        run_deviate(run, "8-bit levels, datasheet 10 bit: each gray is the nearest that the generator has");
    if (run->power.guard)
        guard_note_pattern(run->power.guard, pattern);
    run->shown = *pattern;
    run->is_showing = wait_seconds(run->recipe->panel.conditions.settle_s / run->bench->speed, error);
    return run->is_showing;
}

static bool ask_to_move(Run *run, const Point *point, GError **error)
{
    const Area *area = &run->recipe->panel.active_area;
    g_autofree char *text =
        g_strdup_printf("Put the probe on point %s: %.0f mm from the picture's left edge, %.0f mm from its top.",
                        point->name, area->width_mm / 2 + point->x_mm, area->height_mm / 2 - point->y_mm);
    double done = 0;
    return run_ask(run, &(Prompt){PROMPT_CONFIRM, "probe.move", text, .point = point}, &done, error);
}

static bool drive_to(const Run *run, const char *const roles[GANTRY_AXES], const double targets[GANTRY_AXES],
                     GError **error)
{
    Axis axes[GANTRY_AXES];
    for (int i = 0; i < GANTRY_AXES; i++) {
        const Role *role = fixture_role(run->fixture, roles[i]);
        if (!role)
            return true;
        axes[i] = (Axis){rig_instrument(run->rig, roles[i]), &role->geometry};
    }
    return probe_move(axes, targets, error);
}

static bool drive_gantry(const Run *run, const Point *point, GError **error)
{
    return drive_to(run, (const char *const[]){"probe.x", "probe.y"}, (const double[]){point->x_mm, point->y_mm},
                    error);
}

static bool aim(Run *run, const Point *point, GError **error)
{
    if (run->is_aimed && run->view.point.x_mm == point->x_mm && run->view.point.y_mm == point->y_mm)
        return true;
    run->view.point = *point;
    run->is_aimed = run->fixture->manual_probe ? ask_to_move(run, point, error) : drive_gantry(run, point, error);
    return run->is_aimed;
}

static bool ask_to_turn(Run *run, const double angles_deg[2], GError **error)
{
    double right = angles_deg[0];
    double up = angles_deg[1];
    g_autofree char *text = right == 0 && up == 0
                                ? g_strdup("Set the goniometer to the normal: 0 degrees on both axes.")
                                : g_strdup_printf("Set the goniometer to %g degrees %s and %g degrees %s.", fabs(right),
                                                  right < 0 ? "left" : "right", fabs(up), up < 0 ? "down" : "up");
    double done = 0;
    return run_ask(run, &(Prompt){PROMPT_CONFIRM, "goniometer.move", text, .angles_deg = angles_deg}, &done, error);
}

/* The first view of a run turns too: an aborted run may have left the goniometer anywhere. */
static bool turn(Run *run, const double angles_deg[2], GError **error)
{
    double *now_deg = run->view.angles_deg;
    if (run->is_turned && now_deg[0] == angles_deg[0] && now_deg[1] == angles_deg[1])
        return true;
    memcpy(now_deg, angles_deg, sizeof run->view.angles_deg);
    run->is_turned = run->fixture->manual_goniometer ? ask_to_turn(run, angles_deg, error)
                                                     : drive_to(run, GONIOMETER_ROLES, angles_deg, error);
    return run->is_turned;
}

bool run_drive(const Run *run, bool turns, const Point *point, GError **error)
{
    return (!turns || drive_to(run, GONIOMETER_ROLES, VIEW_CENTRE.angles_deg, error)) &&
           drive_gantry(run, point, error);
}

bool run_cover(Run *run, Cover cover, GError **error)
{
    static const Prompt PUT_ON[] = {
        [COVER_NONE] = {PROMPT_CONFIRM, "eyeglass.none", .text = "Take the eyeglass away from the probe."},
        [COVER_CAP] = {PROMPT_CONFIRM, "meter.cap", .text = "Put the cap on the probe, and darken the room."},
        [COVER_LEFT_GLASS] = {PROMPT_CONFIRM, "eyeglass.left",
                              .text = "Put the left glass before the probe, turned to where it passes least light."},
        [COVER_RIGHT_GLASS] = {PROMPT_CONFIRM, "eyeglass.right",
                               .text = "Put the right glass before the probe, turned to where it passes least light."},
    };
    static const Prompt UNCAP = {PROMPT_CONFIRM, "meter.uncap",
                                 .text = "Take the cap off the probe, and leave nothing in front of it."};
    if (cover == run->view.cover && !run->is_cover_in_doubt)
        return true;
    bool was_capped = run->view.cover == COVER_CAP;
    /* The operator turns a glass on the other eye's white. */
    const Pattern other_eye = {PATTERN_STEREO, .first = cover == COVER_RIGHT_GLASS ? PATTERN_FULL_LEVEL : 0,
                               .second = cover == COVER_LEFT_GLASS ? PATTERN_FULL_LEVEL : 0};
    double done = 0;
    run->is_cover_in_doubt = true;
    if (was_capped && cover != COVER_CAP && !run_ask(run, &UNCAP, &done, error))
        return false;
    run->view.cover = cover;
    if (!(was_capped && cover == COVER_NONE) && ((cover >= COVER_LEFT_GLASS && !run_show(run, &other_eye, error)) ||
                                                 !run_ask(run, &PUT_ON[cover], &done, error)))
        return false;
    run->is_cover_in_doubt = false;
    return true;
}

bool run_look(Run *run, const View *view, GError **error)
{
    return run_take_optics(run, view, error) && ahead_take_over(run, error) && turn(run, view->angles_deg, error) &&
           aim(run, &view->point, error) && run_cover(run, view->cover, error);
}

bool run_read_view(Run *run, const Pattern *pattern, const View *view, Light *light, GError **error)
{
    return run_look(run, view, error) && run_show(run, pattern, error) && run_read_meter(run, light, error);
}

bool run_read_backlight(Run *run, double *amperes, const char **fault, GError **error)
{
    const Limit *current = recipe_find_limit(run->recipe, "vbl.current");
    bool has_pin = run->recipe->panel.has_status_pin && wiring_input(&run->fixture->wiring, "backlight_status");
    bool normal = true;
    double volts = 0;
    *fault = NULL;
    if ((has_pin && !power_read_status_pin(&run->power, &normal, error)) ||
        !rail_read(&run->power.rails[RAIL_VBL], &volts, amperes, error))
        return false;
    if (!normal)
        *fault = "the backlight driver reports a fault";
    else if (current && *amperes < UNLIT_CURRENT_SHARE * current->spec.limits.typ)
        *fault = "the backlight draws next to no current";
    return true;
}

/* Sets `*witness` to what agrees that the screen is dark, or to NULL. */
static bool find_witness(Run *run, const char **witness, GError **error)
{
    static const Prompt IS_LIT = {PROMPT_YES_NO, "screen.lit",
                                  .text = "The meter sees no light. Is the screen lit white?"};
    double amperes = 0;
    double lit = 1;
    if (!run_read_backlight(run, &amperes, witness, error) || (!*witness && !run_ask(run, &IS_LIT, &lit, error)))
        return false;
    if (lit == 0)
        *witness = OPERATOR_AGREES;
    return true;
}

static bool judge_darkness(Run *run, GError **error)
{
    const char *witness = NULL;
    if (!run_confirm_bench(run, error) || !find_witness(run, &witness, error))
        return false;
    if (!witness)
        return fail(error, ERROR_UNSAFE,
                    "the screen is lit, but the meter sees no light: is the probe capped, or off the screen?");
    Limit lit = limit_expecting("screen.lit", true);
    g_autofree char *text = g_strconcat("dark, ", witness == OPERATOR_AGREES ? "as " : "and ", witness, NULL);
    return run_measure(run, &lit, 0, text, error) && fail(error, ERROR_UNSAFE, "a dark screen cannot be measured");
}

static bool read_white(Run *run, Light *light, bool *dark, GError **error)
{
    g_autoptr(GError) cause = NULL;
    bool read = run_read_meter(run, light, &cause);
    *dark = read ? light->luminance < run->recipe->panel.conditions.dark_below_cd_m2 : error_is(cause, ERROR_TOO_DARK);
    return read || *dark || fail(error, cause->code, "%s", cause->message);
}

bool run_read_light(Run *run, const Pattern *pattern, const Point *point, Light *light, GError **error)
{
    const Pattern white = pattern_gray(PATTERN_FULL_LEVEL);
    if (!is_shown(run, pattern))
        ahead_move_to(run, point);
    /* An operator needs a picture to find the point on. */
    if (!run_show(run, pattern, error) || !run_look(run, &(View){.point = *point}, error))
        return false;
    if (memcmp(pattern, &white, sizeof white) != 0)
        return run_read_meter(run, light, error);
    bool dark = false;
    if (!read_white(run, light, &dark, error) ||
        (dark && !(wait_seconds(SECOND_LOOK_S / run->bench->speed, error) && read_white(run, light, &dark, error))))
        return false;
    return !dark || judge_darkness(run, error);
}

bool run_take_light(Run *run, const Step *step, const Sight *sight, Light *light, GError **error)
{
    const Pattern white = pattern_gray(PATTERN_FULL_LEVEL);
    bool is_white = memcmp(&sight->pattern, &white, sizeof white) == 0;
    if (!ahead_recall(run, step, sight, light, error))
        return false;
    bool is_in_hand = !isnan(light->luminance) && run_correct_light(run, is_white, light, NULL) &&
                      !(is_white && light->luminance < run->recipe->panel.conditions.dark_below_cd_m2);
    if (!is_in_hand && !run_read_light(run, &sight->pattern, &sight->point, light, error))
        return false;
    ahead_keep(run, step, sight, &run->raw_light);
    return true;
}
