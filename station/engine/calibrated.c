#include "station/engine/calibrated.h"

#include "common/clock.h"
#include "common/text.h"
#include "common/timeline.h"
#include "station/bench/calibration.h"
#include "station/engine/turn.h"

#define ACCEPTED_PREFIX "accepted."

static void record_beside(Run *run, Spec spec, double value, Outcome outcome, const char *text)
{
    record_add_measurement(run->record,
                           (Measurement){spec, value, outcome, text, (int)record_count(run->record, PART_STEPS)});
}

static void warn_of_due_dates(const Run *run)
{
    for (guint i = 0; run->hooks.notice && i < run->roles->len; i++) {
        const Role *role = fixture_role(run->fixture, run->roles->pdata[i]);
        Due due = calibration_due(run->bench, role, clock_wall_ms());
        g_autofree char *text = calibration_describe_due(role, due);
        if (due.state >= DUE_SOON)
            OFF_TIMELINE(run->hooks.notice(run->hooks.data, text));
    }
}

bool calibrated_connect(Run *run, GError **error)
{
    warn_of_due_dates(run);
    return turn_covers(run, "meter") || calibrated_meet_meter(run, error);
}

bool calibrated_meet_meter(Run *run, GError **error)
{
    const Correction *correction = fixture_correction(run->fixture, run->recipe);
    if (!correction || !g_ptr_array_find_with_equal_func(run->roles, "meter", g_str_equal, NULL))
        return true;
    const char *meant = correction->ccmx.instrument_serial;
    const char *found = instrument_identity(rig_instrument(run->rig, "meter"))->serial;
    if (meant && found && !g_str_equal(meant, found)) {
        g_autofree char *shown = text_printable(meant);
        return fail(error, ERROR_UNSAFE, "%s corrects the meter with serial %s, and this one is %s: make a new matrix",
                    correction->name, shown, found);
    }
    g_autoptr(GString) text = g_string_new(correction->name);
    for (int row = 0; row < 3; row++) {
        const double *cells = correction->ccmx.matrix.cells[row];
        g_string_append_printf(text, "%s %.15g %.15g %.15g", row ? ";" : ":", cells[0], cells[1], cells[2]);
    }
    record_beside(run, (Spec){CORRECTION_NAME, "", RANGE_NONE, BASIS_NONE}, 1, OUTCOME_RECORDED, text->str);
    return true;
}

bool run_correct_light(Run *run, bool is_white, Light *light, GError **error)
{
    const Correction *correction = fixture_correction(run->fixture, run->recipe);
    run->raw_light = *light;
    if (!correction)
        return true;
    bool has_colour = !isnan(light->x);
    if (has_colour && is_white)
        run->raw_white = *light;
    /* Near black a meter may give no colour. The light is then taken to be of the colour of white. */
    const Light *like = has_colour ? light : &run->raw_white;
    Chromaticity colour = like->luminance > 0 ? (Chromaticity){like->x, like->y} : (Chromaticity){1.0 / 3, 1.0 / 3};
    Stimulus corrected = matrix_correct(&correction->ccmx.matrix, (Stimulus){colour, light->luminance});
    *light = (Light){corrected.luminance, has_colour ? corrected.colour.x : NAN, has_colour ? corrected.colour.y : NAN};
    return light->luminance > 0 || fail(error, ERROR_READING, "%s makes no light of the meter's %g cd/m2 at x %g, y %g",
                                        correction->name, run->raw_light.luminance, colour.x, colour.y);
}

bool run_read_meter(Run *run, Light *light, GError **error)
{
    const Pattern white = pattern_gray(PATTERN_FULL_LEVEL);
    *light = (Light){NAN, NAN, NAN};
    bool read = run_take_optics(run, NULL, error) && meter_read(rig_instrument(run->rig, "meter"), light, error);
    run->raw_light = *light;
    return read &&
           run_correct_light(run, run->is_showing && memcmp(&run->shown, &white, sizeof white) == 0, light, error);
}

bool run_measure_light(Run *run, const Limit *limit, double value, double raw, GError **error)
{
    g_autofree char *name = g_strconcat(RAW_PREFIX, limit->spec.name, NULL);
    if (!run_measure(run, limit, value, NULL, error))
        return false;
    if (fixture_correction(run->fixture, run->recipe) && isfinite(raw))
        record_beside(run, (Spec){name, limit->spec.unit, RANGE_NONE, BASIS_NONE}, raw, OUTCOME_RECORDED, NULL);
    return true;
}

/* The measurement keeps its own limit and basis, so the plant's tighter one is a measurement of its own. A value that
 * fails its own limit is not counted a second time, unless an earlier try's would otherwise stand. */
static void judge_acceptance(Run *run, const Limit *limit, const Measurement *measurement)
{
    g_autofree char *name = g_strconcat(ACCEPTED_PREFIX, limit->spec.name, NULL);
    const Limit accepted = {.spec = {name, limit->spec.unit, limit_acceptance(limit), BASIS_PLANT}};
    if (measurement->outcome == OUTCOME_PASS || measurement->outcome == OUTCOME_MARGINAL ||
        record_find(run->record, name))
        record_beside(run, accepted.spec, measurement->value, limit_judge(&accepted, measurement->value), NULL);
}

void calibrated_follow(Run *run, const Limit *limit, const Measurement *measurement)
{
    if (limit->guard_rejects)
        judge_acceptance(run, limit, measurement);
    if (!isnan(measurement->value))
        return;
    g_autofree char *raw = g_strconcat(RAW_PREFIX, limit->spec.name, NULL);
    if (record_find(run->record, raw))
        record_beside(run, (Spec){raw, limit->spec.unit, RANGE_NONE, BASIS_NONE}, NAN, OUTCOME_INVALID, NULL);
}

bool calibrated_is_companion(const char *name)
{
    return g_str_has_prefix(name, RAW_PREFIX) || g_str_has_prefix(name, ACCEPTED_PREFIX) ||
           g_str_equal(name, CORRECTION_NAME);
}
