#include "instruments/sim/model/trace.h"

#include <math.h>

#define LOGIC_HIGH_V 3.3
#define VLCD_RUSH_S 0.002
/* Up to this rise time the module's own limiter decides VLCD's rush. */
#define FAST_RISE_S 0.001
#define VBL_INPUT_F 0.002
#define SEARCH_STEP_S 1e-5
enum { MOST_MOMENTS = 4096 };

typedef struct {
    double peak_a;
    double start_s, end_s;
} Rush;

/* What holds from `since_s` until the next moment. */
typedef struct {
    double since_s;
    RailCourse rails[RAILS];
    Rush rushes[RAILS];
    bool video;
    double locks_at_s; /* LOCKN is high until then */
} Moment;

struct Trace {
    GArray *moments; /* never empty */
    Rush rushes[RAILS];
    bool lit;
};

Trace *trace_new(void)
{
    Trace *trace = g_new0(Trace, 1);
    trace->moments = g_array_new(FALSE, FALSE, sizeof(Moment));
    Moment idle = {.since_s = -INFINITY, .locks_at_s = -INFINITY};
    g_array_append_val(trace->moments, idle);
    return trace;
}

void trace_free(Trace *trace)
{
    g_array_unref(trace->moments);
    g_free(trace);
}

static const Moment *moment(const Trace *trace, guint index)
{
    return &g_array_index(trace->moments, Moment, index);
}

void trace_switch_on(Trace *trace, const Rail *vlcd, const Module *module)
{
    /* The same charge flows, over a longer time. */
    double stretch = sqrt(fmax(rail_rise_s(vlcd) / FAST_RISE_S, 1));
    double peak_a = module ? module_specimen(module)->inrush_a[RAIL_VLCD] / stretch : 0;
    trace->rushes[RAIL_VLCD] = (Rush){peak_a * rail_course(vlcd).volts.to / rail_nominal_v[RAIL_VLCD], loop_now_s(),
                                      loop_now_s() + VLCD_RUSH_S * stretch};
}

static void follow_backlight(Trace *trace, const Module *module, const Applied *applied)
{
    bool was_lit = trace->lit;
    trace->lit = module && module_lit(module);
    if (!trace->lit) {
        trace->rushes[RAIL_VBL] = (Rush){0};
    } else if (!was_lit) {
        const Specimen *specimen = module_specimen(module);
        double peak_w =
            specimen->inrush_a[RAIL_VBL] * specimen->panel->rail_v[RAIL_VBL].min * module_brightness(module);
        trace->rushes[RAIL_VBL] =
            (Rush){peak_w / applied->rail_v[RAIL_VBL], loop_now_s(), loop_now_s() + specimen->panel->vbl_rush_ms / 1e3};
    }
}

void trace_record(Trace *trace, Rail *const rails[RAILS], const Module *module, const Applied *applied)
{
    follow_backlight(trace, module, applied);
    bool drives_lockn = module && module_specimen(module)->panel->link == LINK_VBYONE && applied->rail_v[RAIL_VLCD] > 0;
    Moment now = {.since_s = loop_now_s(),
                  .video = applied->signal.on,
                  .locks_at_s = drives_lockn ? module_locks_at_s(module) : -INFINITY};
    for (RailId id = 0; id < RAILS; id++) {
        now.rails[id] = rail_course(rails[id]);
        now.rushes[id] = trace->rushes[id];
    }
    GArray *moments = trace->moments;
    if (moment(trace, moments->len - 1)->since_s == now.since_s)
        g_array_set_size(moments, moments->len - 1);
    if (moments->len == MOST_MOMENTS)
        g_array_remove_range(moments, 0, MOST_MOMENTS / 4);
    g_array_append_val(moments, now);
}

static guint index_at(const Trace *trace, double at_s)
{
    guint first = 0;
    for (guint end = trace->moments->len; end - first > 1;) {
        guint middle = (first + end) / 2;
        *(moment(trace, middle)->since_s <= at_s ? &first : &end) = middle;
    }
    return first;
}

/* The inrush pulse rises to 1 in its first quarter, and then falls again. */
static double rush_shape(const Rush *rush, double at_s)
{
    if (at_s < rush->start_s || at_s >= rush->end_s)
        return 0;
    double quarters = 4 * (at_s - rush->start_s) / (rush->end_s - rush->start_s);
    return quarters < 1 ? sin(G_PI_2 * quarters) : pow(cos(G_PI_2 * (quarters - 1) / 3), 2);
}

static double current_a(const Moment *then, RailId id, double at_s)
{
    const RailCourse *course = &then->rails[id];
    const Ramp *volts = &course->volts;
    double amperes = rail_course_a(course, at_s);
    amperes += fmax(then->rushes[id].peak_a - amperes, 0) * rush_shape(&then->rushes[id], at_s);
    if (id == RAIL_VBL && volts->from < volts->to / 2 && at_s < volts->end_s)
        amperes += VBL_INPUT_F * (volts->to - volts->from) / (volts->end_s - volts->start_s);
    return fmin(amperes, course->limit_a);
}

double trace_value(const Trace *trace, TraceLine line, double at_s)
{
    const Moment *then = moment(trace, index_at(trace, at_s));
    if (line <= LINE_VBL_A)
        return current_a(then, (RailId)line, at_s);
    if (line <= LINE_VBL_V)
        return ramp_value_at(&then->rails[line - LINE_VLCD_V].volts, at_s);
    return (line == LINE_LOCKN ? at_s < then->locks_at_s : then->video) ? LOGIC_HIGH_V : 0;
}

/* Returns the next time at which the line may have crossed the trigger level. */
static double next_check_s(const Trace *trace, TraceLine line, double at_s)
{
    guint index = index_at(trace, at_s);
    const Moment *then = moment(trace, index);
    double next_s = index + 1 < trace->moments->len ? moment(trace, index + 1)->since_s : INFINITY;
    if (line > LINE_VBL_V)
        return then->locks_at_s > at_s ? fmin(then->locks_at_s, next_s) : next_s;
    RailId id = line % RAILS;
    bool moves = at_s < then->rails[id].volts.end_s || at_s < then->rushes[id].end_s;
    return moves ? fmin(at_s + SEARCH_STEP_S, next_s) : next_s;
}

static bool is_past(const Acquisition *acquisition, double at_s)
{
    return (trace_value(acquisition->trace, acquisition->edge.line, at_s) > acquisition->edge.level) !=
           acquisition->edge.falling;
}

static void watch(Acquisition *acquisition)
{
    bool was_past = is_past(acquisition, acquisition->watched_s);
    while (isnan(acquisition->trigger_s) && acquisition->watched_s < loop_now_s()) {
        acquisition->watched_s =
            fmin(next_check_s(acquisition->trace, acquisition->edge.line, acquisition->watched_s), loop_now_s());
        bool past = is_past(acquisition, acquisition->watched_s);
        if (past && !was_past)
            acquisition->trigger_s = acquisition->watched_s;
        was_past = past;
    }
}

Acquisition acquisition_arm(const Trace *trace, Edge edge, double before_s, double after_s)
{
    double ready_s = loop_now_s() + fmax(before_s, 0);
    return (Acquisition){trace, edge, ready_s, fmax(after_s, 0), ready_s, NAN};
}

AcquisitionPhase acquisition_phase(Acquisition *acquisition)
{
    if (!acquisition->trace)
        return ACQUISITION_NONE;
    if (loop_now_s() < acquisition->ready_s)
        return ACQUISITION_FILLING;
    watch(acquisition);
    if (isnan(acquisition->trigger_s))
        return ACQUISITION_WAITING;
    return loop_now_s() < acquisition->trigger_s + acquisition->after_s ? ACQUISITION_TRIGGERED : ACQUISITION_DONE;
}

void acquisition_force(Acquisition *acquisition)
{
    if (acquisition_phase(acquisition) == ACQUISITION_WAITING)
        acquisition->trigger_s = loop_now_s();
}
