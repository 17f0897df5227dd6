/* Checks that the backlight rides out the dip of VBL that its datasheet allows, where the supply can make one. */
#include "instruments/core/supply.h"
#include "station/steps/electrical/margin.h"

/* The driver keeps its power, so its current rises as the voltage falls. This is on top of that. */
#define CURRENT_ROOM 1.1
#define REACHED_WITHIN 0.03
#define LIT_ABOVE 0.5 /* of the current before */

static const Field FIELDS[] = {
    {"picture", FIELD_MAP, AT(PictureRule, written), .required = true, .fields = PICTURE_FIELDS}, END_FIELDS};

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    if (compiler->recipe->panel.rails[RAIL_VBL].dip.for_s == 0)
        return node_fail(step->node, error, "the recipe gives vbl no dip");
    return step_checks(compiler, step, true, error) && picture_read_rule(compiler, step, step->settings, error);
}

static bool can_dip(const Fixture *fixture)
{
    return supply_can_dip(fixture_role(fixture, "vbl")->config.profile);
}

static bool check_fixture(const Step *step, G_GNUC_UNUSED const Recipe *recipe, const Fixture *fixture, GError **error)
{
    return !can_dip(fixture) || picture_check_fixture(step->settings, fixture, error);
}

/* The meter is too slow to see a blink; the current shows it. */
static bool judge_shot(Run *run, const char *name, const Capture shot[2], double amperes, char **fault, GError **error)
{
    double to_v = run_panel(run)->rails[RAIL_VBL].dip.to_v;
    double lowest_v = transient_trough(TRANSIENT_OF(&shot[0]));
    double lowest_a = transient_trough(TRANSIENT_OF(&shot[1]));
    g_autofree char *current_name = g_strconcat(name, ".current", NULL);
    margin_keep_waveform(run, name, "V", &shot[0]);
    margin_keep_waveform(run, current_name, "A", &shot[1]);
    if (shot[0].is_clipped || shot[1].is_clipped || shot[1].samples[0] < LIT_ABOVE * amperes)
        return fail(error, ERROR_READING, "the capture of the dip is clipped, or lacks the supply's current");
    if (fabs(lowest_v / to_v - 1) > REACHED_WITHIN)
        return fail(error, ERROR_READING, "VBL dipped to %.1f V, not to %g V", lowest_v, to_v);
    if (lowest_a < LIT_ABOVE * amperes)
        *fault = g_strdup_printf("the backlight's current fell from %.1f to %.1f A", amperes, lowest_a);
    return true;
}

static bool make_dip(Run *run, const char *name, char **fault, GError **error)
{
    const LiveRail *rail = session_rail(run_session(run), RAIL_VBL);
    Dip dip = rail->rail->dip;
    double volts = 0;
    double amperes = 0;
    if (!session_read_rail(run_session(run), RAIL_VBL, &volts, &amperes, error))
        return false;
    double dip_a = CURRENT_ROOM * amperes * volts / dip.to_v;
    double to_v = dip.to_v + dip_a * rail->role->lead_resistance_ohm;
    ScopeTrace voltage = margin_trace(run_fixture(run), PROBED_VBL_VOLTAGE, rail->rail->over_voltage_v);
    ScopeTrace current = margin_trace(run_fixture(run), PROBED_VBL_CURRENT, fmax(dip_a, rail->rail->current_limit_a));
    const Shot shot = {{voltage, current}, (volts + dip.to_v) / 2, true, dip.for_s, 4 * dip.for_s};
    Instrument *scope = voltage.input && current.input ? run_instrument(run, "scope") : NULL;
    Capture captures[2] = {{0}};
    if (!scope)
        run_deviate(run, "%s judged by the picture after it: no scope watches VBL's voltage and current", name);
    bool done =
        (!scope || scope_arm(scope, &shot, error)) &&
        supply_dip(run_instrument(run, "vbl"), &(SupplyDip){to_v, rail->setting_v - to_v, dip.for_s, dip_a}, error) &&
        (!scope ||
         (scope_collect(scope, &shot, captures, error) && judge_shot(run, name, captures, amperes, fault, error)));
    capture_clear(&captures[0]);
    capture_clear(&captures[1]);
    return done;
}

static bool ride_out(Run *run, const Step *step, GError **error)
{
    const Limit *limit = step->outputs->pdata[0];
    Picture typical;
    g_autofree char *during = NULL;
    g_autofree char *after = NULL;
    if (!picture_take_typical(run, step->settings, &typical, error) ||
        !make_dip(run, limit->spec.name, &during, error) || !picture_compare(run, &typical, false, &after, error))
        return false;
    /* A driver that has latched off starts again with its enable. */
    const VideoFormat video = session_signal(run_session(run)).video;
    return (!after ||
            (session_change_video(run_session(run), &video, error) && picture_confirm_typical(run, &typical, error))) &&
           margin_record(run, limit, during ? during : after, error);
}

static bool try_dip(Run *run, const Step *step, GError **error)
{
    const Limit *limit = step->outputs->pdata[0];
    if (can_dip(run_fixture(run)))
        return margin_finish(ride_out(run, step, error), error);
    run_deviate(run, "%s not tested: the vbl supply cannot make a dip of %g ms", limit->spec.name,
                run_panel(run)->rails[RAIL_VBL].dip.for_s * 1e3);
    run_record_outcome(run, limit->spec, NAN, OUTCOME_WAIVED, "the vbl supply cannot make a dip");
    return true;
}

const StepKind STEP_DIP = {.name = "dip",
                           .help = "Checks that the module rides out VBL's dip.",
                           .fields = FIELDS,
                           .settings_size = sizeof(PictureRule),
                           .roles = {"vbl"},
                           .optional_role = "scope",
                           .needs_power = true,
                           .never_repeated = true,
                           .compile = compile,
                           .check_fixture = check_fixture,
                           .run = try_dip};
