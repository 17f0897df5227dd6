#include "instruments/sim/model/referee.h"

#include "instruments/sim/core/event_log.h"

#include <math.h>

#define LONGEST_STATIC_S 300
#define ROUNDING 1e-6
#define LONGEST_DIP_S 0.010
#define DEEPEST_DIP_V 19.2
/* A chamber may pass a limit by this much before it is a violation. */
#define CHAMBER_SLACK 0.5

/* A rail is on from 90 % until it starts to fall, and present from the start of its rise until it is under 10 %. */
typedef enum { VLCD, VBL, VLCD_PRESENT, VBL_PRESENT, VIDEO, PINS, DIMMING, ENABLE, LINES } Line;

typedef enum { OFF, ON } Level;

static const char *const line_names[LINES] = {"VLCD",  "VBL",        "VLCD",    "VBL",
                                              "video", "option pin", "dimming", "backlight"};

/* When `line` goes to `level`, `other` must have been at `other_level` for the gap. */
typedef struct {
    Line line;
    Level level;
    Line other;
    Level other_level;
    Gap gap;
} Rule;

static const Rule rules[] = {
    {PINS, ON, VLCD, ON, GAP_NONE},
    {PINS, ON, VIDEO, OFF, GAP_NONE},
    {DIMMING, ON, VLCD, ON, GAP_NONE},
    {VIDEO, ON, VLCD, ON, GAP_VLCD_TO_VIDEO},
    {VBL_PRESENT, ON, VLCD, ON, GAP_NONE},
    {ENABLE, ON, VIDEO, ON, GAP_VIDEO_TO_ENABLE},
    {ENABLE, ON, VBL, ON, GAP_VBL_TO_ENABLE},
    {VBL, OFF, ENABLE, OFF, GAP_DISABLE_TO_VBL_OFF},
    {VIDEO, OFF, ENABLE, OFF, GAP_DISABLE_TO_VIDEO_OFF},
    {VLCD, OFF, VIDEO, OFF, GAP_VIDEO_OFF_TO_VLCD_OFF},
    {VLCD, OFF, PINS, OFF, GAP_NONE},
    {VLCD, OFF, DIMMING, OFF, GAP_NONE},
    {VLCD, OFF, ENABLE, OFF, GAP_NONE},
    {VLCD, OFF, VBL_PRESENT, OFF, GAP_NONE},
};

static const Range rise_ms[RAILS] = {{0.5, 20}, {20, INFINITY}};

struct Referee {
    const char *fixture;
    const Panel *panel; /* NULL with nothing mounted, when nothing can be harmed */
    char *mark;
    GHashTable *off_since_s; /* by mark */

    bool level[LINES];
    double since_s[LINES];
    bool lost[LINES]; /* through no fault of the station's */
    Applied applied;
    bool out_of_range[RAILS];
    bool timing_illegal, dimming_illegal, climate_illegal;
    double vbl_v; /* as last judged; 0 while it is off */
    Timer static_picture, dip;
};

G_GNUC_PRINTF(3, 4) static void object(const Referee *referee, bool excused, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *what = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (referee->panel)
        log_event(referee->fixture, excused ? "trip" : "violation", "%s", what);
}

static const char *on_or_off(bool level)
{
    return level ? "on" : "off";
}

static double held_ms(const Referee *referee, Line line)
{
    return (loop_now_s() - referee->since_s[line]) * 1e3;
}

static void check_rule(const Referee *referee, const Rule *rule)
{
    bool excused = rule->level ? rule->other_level && referee->lost[rule->other] : referee->lost[rule->line];
    const char *line = line_names[rule->line];
    const char *other = line_names[rule->other];
    double least_ms = referee->panel->gap_ms[rule->gap];
    if (referee->level[rule->other] != rule->other_level)
        object(referee, excused, "%s %s while %s is %s", line, on_or_off(rule->level), other,
               on_or_off(!rule->other_level));
    else if (held_ms(referee, rule->other) < least_ms - ROUNDING)
        object(referee, excused, "%s %s %.1f ms after %s %s; %s needs %g ms", line, on_or_off(rule->level),
               held_ms(referee, rule->other), other, on_or_off(rule->other_level), referee->panel->suffix, least_ms);
}

static void edge(Referee *referee, Line line, bool level)
{
    for (size_t i = 0; referee->panel && i < G_N_ELEMENTS(rules); i++)
        if (rules[i].line == line && rules[i].level == level)
            check_rule(referee, &rules[i]);
    referee->level[line] = level;
    referee->since_s[line] = loop_now_s();
    if (level)
        referee->lost[line] = false;
}

static void picture_burns_in(void *data)
{
    object(data, false, "a static picture for more than %d minutes", LONGEST_STATIC_S / 60);
}

static void judge_voltage(Referee *referee, RailId id, double module_v)
{
    Range range = referee->panel->rail_v[id];
    bool outside = module_v < range.min - ROUNDING || module_v > range.max + ROUNDING;
    if (outside && !referee->out_of_range[id])
        object(referee, false, "%s-voltage: %s is %.2f V at the module, outside %g to %g V",
               module_v < range.min ? "under" : "over", line_names[id], module_v, range.min, range.max);
    referee->out_of_range[id] = outside;
}

static void dip_lasts(void *data)
{
    Referee *referee = data;
    judge_voltage(referee, RAIL_VBL, referee->vbl_v);
}

Referee *referee_new(const char *fixture)
{
    Referee *referee = g_new(Referee, 1);
    *referee = (Referee){.fixture = fixture,
                         .mark = g_strdup(""),
                         .off_since_s = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
                         .static_picture = timer_for(picture_burns_in, referee),
                         .dip = timer_for(dip_lasts, referee)};
    for (Line line = 0; line < LINES; line++)
        referee->since_s[line] = -INFINITY;
    return referee;
}

void referee_free(Referee *referee)
{
    timer_stop(&referee->static_picture);
    timer_stop(&referee->dip);
    g_hash_table_unref(referee->off_since_s);
    g_free(referee->mark);
    g_free(referee);
}

void referee_mount(Referee *referee, const Panel *panel, const char *mark, bool swapped)
{
    referee->panel = panel;
    g_free(referee->mark);
    referee->mark = g_strdup(mark);
    for (Line line = 0; swapped && line < LINES; line++) {
        if (referee->level[line]) {
            object(referee, false, "module swapped while %s is on", line_names[line]);
            return;
        }
    }
}

static void check_off_time(const Referee *referee)
{
    const double *since_s = g_hash_table_lookup(referee->off_since_s, referee->mark);
    double off_ms = referee->level[VLCD_PRESENT] ? 0 : since_s ? (loop_now_s() - *since_s) * 1e3 : INFINITY;
    if (referee->panel && off_ms < referee->panel->gap_ms[GAP_OFF_TIME] - ROUNDING)
        object(referee, false, "VLCD on again after an off time of %.1f ms; %s needs %g ms", off_ms,
               referee->panel->suffix, referee->panel->gap_ms[GAP_OFF_TIME]);
}

/* A wrong rise time that no command could have changed is logged as a deviation, not as a violation. */
static void check_rise(const Referee *referee, RailId id, const Rail *rail)
{
    double taken_ms = rail_rise_s(rail) * 1e3;
    if (referee->panel && (taken_ms < rise_ms[id].min - ROUNDING || taken_ms > rise_ms[id].max + ROUNDING))
        log_event(referee->fixture, rail_rise_is_fixed(rail) ? "deviation" : "violation",
                  "%s rise time of %.1f ms is outside %g to %g ms", line_names[id], taken_ms, rise_ms[id].min,
                  rise_ms[id].max);
}

void referee_rail(Referee *referee, RailId id, const Rail *rail, RailEvent event)
{
    Line on = id == RAIL_VLCD ? VLCD : VBL;
    Line present = id == RAIL_VLCD ? VLCD_PRESENT : VBL_PRESENT;
    switch (event) {
    case RAIL_RISING:
        if (id == RAIL_VLCD)
            check_off_time(referee);
        referee->lost[on] = false;
        edge(referee, present, true);
        break;
    case RAIL_UP:
        log_level(referee->fixture, rail_names[id], rail_module_v(rail));
        if (!referee->level[on]) {
            check_rise(referee, id, rail);
            edge(referee, on, true);
        }
        break;
    case RAIL_LOST:
        referee->lost[on] = true;
        log_event(referee->fixture, "trip", "%s collapses: its supply has tripped, restarted or is limiting",
                  line_names[on]);
        break;
    case RAIL_FALLING:
        referee->out_of_range[id] = false;
        if (id == RAIL_VBL) {
            referee->vbl_v = 0;
            timer_stop(&referee->dip);
        }
        if (referee->level[on]) {
            log_level(referee->fixture, rail_names[id], 0);
            edge(referee, on, false);
        }
        break;
    case RAIL_DOWN:
        edge(referee, present, false);
        if (id == RAIL_VLCD)
            g_hash_table_insert(referee->off_since_s, g_strdup(referee->mark),
                                g_memdup2(&referee->since_s[present], sizeof(double)));
        break;
    case RAIL_STEERED:
        break;
    }
}

void referee_voltage(Referee *referee, RailId id, double module_v)
{
    if (!referee->panel)
        return;
    if (id == RAIL_VBL) {
        bool dips = referee->vbl_v > 0 && module_v < referee->panel->rail_v[id].min - ROUNDING &&
                    module_v >= DEEPEST_DIP_V - ROUNDING;
        referee->vbl_v = module_v;
        if (dips) {
            if (!timer_running(&referee->dip))
                timer_start(&referee->dip, LONGEST_DIP_S + ROUNDING);
            return;
        }
        timer_stop(&referee->dip);
    }
    judge_voltage(referee, id, module_v);
}

static void check_video_start(const Referee *referee, unsigned pins)
{
    const Panel *panel = referee->panel;
    if (!panel || !referee->level[VLCD])
        return;
    bool first = referee->since_s[VIDEO] <= referee->since_s[VLCD];
    if (first && panel->latest_video_ms > 0 && held_ms(referee, VLCD) > panel->latest_video_ms)
        object(referee, false, "video on %.1f ms after VLCD on; %s allows at most %g ms", held_ms(referee, VLCD),
               panel->suffix, panel->latest_video_ms);
    if (panel->always_dims_locally && !(pins & PIN_LOCAL_DIMMING))
        object(referee, false, "video on with local dimming low; %s allows only high", panel->suffix);
}

static void check_signal(Referee *referee, const Signal *signal)
{
    g_autoptr(GError) error = NULL;
    bool illegal = signal->on && referee->panel && !panel_accepts_timing(referee->panel, &signal->timing, &error);
    if (illegal && !referee->timing_illegal)
        object(referee, false, "illegal timing: %s", error->message);
    referee->timing_illegal = illegal;

    const Signal *before = &referee->applied.signal;
    bool new_picture = signal->on && (!before->on || !pattern_equal(&signal->pattern, &before->pattern));
    if (new_picture) {
        g_autofree char *pattern = pattern_text(&signal->pattern);
        log_event(referee->fixture, "pattern", "%s", pattern);
    }
    if (!signal->on || signal->pattern.kind == PATTERN_MOVING || signal->pattern.kind == PATTERN_ALTERNATE)
        timer_stop(&referee->static_picture);
    else if (new_picture)
        timer_start(&referee->static_picture, LONGEST_STATIC_S);
}

static void check_dimming(Referee *referee, const Pwm *pwm)
{
    if (pwm->on != referee->level[DIMMING])
        edge(referee, DIMMING, pwm->on);
    if (pwm_duty_percent(pwm) != pwm_duty_percent(&referee->applied.dimming))
        log_level(referee->fixture, line_names[DIMMING], pwm_duty_percent(pwm));
    g_autoptr(GError) error = NULL;
    bool illegal = pwm->on && referee->panel && !panel_accepts_pwm(referee->panel, pwm, &error);
    if (illegal && !referee->dimming_illegal)
        object(referee, false, "illegal dimming: %s", error->message);
    referee->dimming_illegal = illegal;
}

static void follow(Referee *referee, Line line, bool level)
{
    if (referee->level[line] != level) {
        log_level(referee->fixture, line_names[line], level);
        edge(referee, line, level);
    }
}

/* Changes that come in one write are taken in the order most favourable to the station. */
void referee_apply(Referee *referee, const Applied *applied)
{
    if (!applied->enable)
        follow(referee, ENABLE, false);
    if (applied->pins & ~referee->applied.pins || (referee->level[PINS] && !applied->pins))
        edge(referee, PINS, applied->pins != 0);
    if (applied->signal.on && !referee->level[VIDEO])
        check_video_start(referee, applied->pins);
    follow(referee, VIDEO, applied->signal.on);
    check_signal(referee, &applied->signal);
    check_dimming(referee, &applied->dimming);
    follow(referee, ENABLE, applied->enable);
    referee->applied = *applied;
}

static bool exceeds(Range span, Range legal)
{
    return span.min < legal.min - CHAMBER_SLACK || span.max > legal.max + CHAMBER_SLACK;
}

void referee_climate(Referee *referee, const Climate *climate)
{
    bool operating = referee->level[VLCD_PRESENT];
    Range legal_c = operating ? (Range){0, 50} : (Range){-20, 60};
    Range span_c = climate_forced(climate, AIR_TEMPERATURE);
    Range span_percent = climate_forced(climate, AIR_HUMIDITY);
    bool damp = exceeds(span_percent, (Range){0, 90});
    if (damp && !referee->climate_illegal)
        object(referee, false, "the chamber gives %.1f %%RH, above 90", span_percent.max);
    else if (exceeds(span_c, legal_c) && !referee->climate_illegal)
        object(referee, false, "the chamber gives %.1f to %.1f degC with VLCD %s, outside %g to %g", span_c.min,
               span_c.max, on_or_off(operating), legal_c.min, legal_c.max);
    referee->climate_illegal = damp || exceeds(span_c, legal_c);
}

void referee_excuse_video(Referee *referee)
{
    referee->lost[VIDEO] |= referee->level[VIDEO];
}
