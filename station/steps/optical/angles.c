#include "station/steps/optical/angles.h"

#define MOTOR_RESOLUTION_DEG 0.25
#define HAND_RESOLUTION_DEG 1.0

const char *const TOWARDS_NAMES[] = {"right", "left", "up", "down", NULL};

bool angles_read(Compiler *compiler, const Node *list, Angles *angles, GError **error)
{
    guint count = node_count(list);
    double *degrees = arena_alloc(compiler->arena, count * sizeof(double));
    bool rising = count >= 2;
    for (guint i = 0; i < count; i++) {
        if (!quantity_parse(node_item(list, i)->text, "deg", true, &degrees[i], error))
            return node_locate(node_item(list, i), error);
        rising = rising && (i ? degrees[i] > degrees[i - 1] : degrees[i] == 0) && degrees[i] < 90;
    }
    if (!rising)
        return node_fail(list, error, "angles rise from 0, and stay below 90 deg");
    *angles = (Angles){count, degrees, degrees[count - 1]};
    return true;
}

int angles_declare(Compiler *compiler, Step *step, const Angles *angles, const char *prefix, const char *unit,
                   GError **error)
{
    int first = (int)step->outputs->len;
    for (guint i = 0; i < angles->count; i++) {
        char degrees[G_ASCII_DTOSTR_BUF_SIZE];
        g_ascii_formatd(degrees, sizeof degrees, "%g", angles->degrees[i]);
        if (!step_measures(compiler, step, unit, error, "%s.%s", prefix, degrees))
            return -1;
    }
    return first;
}

bool angles_check_limit(const Step *step, const Limit *limit, double reach_deg, GError **error)
{
    return !(limit->spec.limits.min > reach_deg) ||
           node_fail(step->node, error, "%s must be at least %g deg, but its angles reach only %g deg",
                     limit->spec.name, limit->spec.limits.min, reach_deg);
}

static View turned(View view, Towards towards, double degrees)
{
    view.angles_deg[towards >= TOWARDS_UP] = towards == TOWARDS_LEFT || towards == TOWARDS_DOWN ? 0 - degrees : degrees;
    return view;
}

bool angles_check_fixture(const Angles *angles, Towards towards, const Fixture *fixture, GError **error)
{
    int which = towards >= TOWARDS_UP;
    const Role *axis = fixture_role(fixture, GONIOMETER_ROLES[which]);
    if (!axis)
        return fixture->manual_goniometer ||
               fail(error, ERROR_INPUT, "it needs the role \"goniometer\": two axes, or \"goniometer: manual\"");
    return probe_reaches(&axis->geometry, turned(VIEW_CENTRE, towards, angles->widest).angles_deg[which]) ||
           fail(error, ERROR_INPUT, "the goniometer cannot turn %g deg %s", angles->widest, TOWARDS_NAMES[towards]);
}

typedef struct {
    double degrees;
    double figure;
    double raw;
} AngleReading;

static bool read_at(Run *run, const Sweep *sweep, double degrees, AngleReading *reading, GError **error)
{
    View view = turned(sweep->view, sweep->towards, degrees);
    reading->degrees = degrees;
    return sweep->read(run, &view, &reading->figure, &reading->raw, error) ||
           fail_within(error, "at %g deg %s: ", degrees, TOWARDS_NAMES[sweep->towards]);
}

static bool find_edge(Run *run, const Sweep *sweep, AngleReading good, AngleReading bad, double *degrees,
                      GError **error)
{
    double resolution = run_fixture(run)->manual_goniometer ? HAND_RESOLUTION_DEG : MOTOR_RESOLUTION_DEG;
    while (bad.degrees - good.degrees > 1.5 * resolution) {
        AngleReading between;
        if (!read_at(run, sweep, resolution * round((good.degrees + bad.degrees) / 2 / resolution), &between, error))
            return false;
        *(range_admits(sweep->good, between.figure) ? &good : &bad) = between;
    }
    double end = isnan(sweep->good.min) ? sweep->good.max : sweep->good.min;
    *degrees = good.degrees + (bad.degrees - good.degrees) * fmax((end - good.figure) / (bad.figure - good.figure), 0);
    return true;
}

bool angles_sweep(Run *run, const Sweep *sweep, double *degrees, GError **error)
{
    AngleReading last = {0};
    bool is_past_edge = false;
    for (guint i = 0; i < sweep->angles->count; i++) {
        AngleReading next;
        if (!read_at(run, sweep, sweep->angles->degrees[i], &next, error) ||
            !run_measure_light(run, sweep->curve[i], next.figure, next.raw, error))
            return false;
        if (is_past_edge)
            continue;
        is_past_edge = !range_admits(sweep->good, next.figure);
        *degrees = next.degrees;
        if (is_past_edge && i > 0 && !find_edge(run, sweep, last, next, degrees, error))
            return false;
        last = next;
    }
    return true;
}
