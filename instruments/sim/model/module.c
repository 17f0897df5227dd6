#include "instruments/sim/model/module.h"

#include "instruments/sim/core/loop.h"
#include "instruments/sim/model/response.h"

#include <math.h>

/* Below this share of its nominal voltage a converter stops. */
#define DROPOUT 0.799
#define RELOCK_S 0.002
#define SETTLED_S 10.0
#define DIMMER_PER_K 0.002
#define FASTER_PER_K 0.02

/* A drifting module moves with each reading rather than with time, so that no stall can make two readings agree.
 * It starts over after more readings than a meter can take in ten seconds. */
#define DRIFT_PER_READING 1.008
enum { DRIFT_READINGS = 400 };

struct Module {
    Specimen specimen;
    double speed;
    Screen screen;
    Applied applied;
    Exposure exposure;
    Pattern shown, previous;
    bool faithful; /* whether `shown` is what was sent */
    bool trained;  /* locked once since the signal came */
    bool latched;  /* the backlight, off after a dip */
    double changed_s, lit_s, locks_at_s;
    unsigned readings;
};

Module *module_new(const Specimen *specimen, double speed)
{
    Module *module = g_new(Module, 1);
    *module = (Module){.specimen = *specimen, .speed = speed, .locks_at_s = INFINITY};
    module->screen = screen_of(&module->specimen);
    return module;
}

const Specimen *module_specimen(const Module *module)
{
    return &module->specimen;
}

static bool powered(const Module *module, RailId rail)
{
    return module->applied.rail_v[rail] >= DROPOUT * rail_nominal_v[rail];
}

static bool has_flaw(const Module *module, Flaw flaw)
{
    return module->specimen.flaws & flaw;
}

static bool backlight_wanted(const Module *module)
{
    double volts = module->applied.rail_v[RAIL_VBL];
    bool fails = has_flaw(module, FLAW_NO_BACKLIGHT) || (has_flaw(module, FLAW_LOW_VBL) && volts < 23.3) ||
                 (has_flaw(module, FLAW_HIGH_VBL) && volts > 24.7);
    return module->applied.enable && !fails && !module->latched;
}

static double duty(const Module *module)
{
    double asked = has_flaw(module, FLAW_DIMMING_STUCK) ? 1 : pwm_duty_percent(&module->applied.dimming) / 100;
    return has_flaw(module, FLAW_DIMMING_REVERSAL) && asked >= 0.2 && asked <= 0.8 ? 1 - asked : asked;
}

double module_brightness(const Module *module)
{
    return module_lit(module) ? duty(module) : 0;
}

bool module_lit(const Module *module)
{
    return backlight_wanted(module) && powered(module, RAIL_VBL);
}

bool module_status_normal(const Module *module)
{
    const Specimen *specimen = &module->specimen;
    return module_lit(module) && !specimen->panel->lacks_status_pin && !(specimen->flaws & FLAW_STATUS_OPEN);
}

static bool locked(const Module *module)
{
    const Panel *panel = module->specimen.panel;
    const Signal *signal = &module->applied.signal;
    return signal->on && signal->pattern.kind != PATTERN_NOSIGNAL && signal->link == (int)panel->link &&
           signal->pixels_per_clock == panel->pixels_per_clock && panel_accepts_timing(panel, &signal->timing, NULL);
}

static bool past_its_margin(const Module *module)
{
    double volts = module->applied.rail_v[RAIL_VLCD];
    const Timing *timing = &module->applied.signal.timing;
    return (has_flaw(module, FLAW_LOW_VLCD) && volts < 11.4) || (has_flaw(module, FLAW_HIGH_VLCD) && volts > 12.6) ||
           (has_flaw(module, FLAW_SLOW_CLOCK) && timing->clock_hz < 72e6) ||
           (has_flaw(module, FLAW_FAST_CLOCK) && timing->clock_hz > 76e6) ||
           (has_flaw(module, FLAW_PAL) && timing->v_total > 1.2 * timing->v_active);
}

static int expected_mapping(const Module *module)
{
    const Panel *panel = module->specimen.panel;
    unsigned pins = module->screen.pins;
    if (panel->link == LINK_LVDS)
        return panel->jeida_only || pins & PIN_LVDS_SELECT ? MAPPING_JEIDA : MAPPING_VESA;
    return MAPPING_MODE1 + (int)(pins & (PIN_DATA_FORMAT_0 | PIN_DATA_FORMAT_1));
}

/* The first three pairs carry six bits of a level, and each further pair two: JEIDA starts from the top, VESA from
 * the bottom. */
static int misread_level(int level, int bits, bool sent_jeida)
{
    if (bits == 8) {
        int byte = level / 4;
        return (sent_jeida ? byte >> 2 | (byte & 3) << 6 : (byte & 63) << 2 | byte >> 6) * FULL_LEVEL / 255;
    }
    if (sent_jeida)
        return level >> 4 | (level >> 2 & 3) << 6 | (level & 3) << 8;
    return (level & 63) << 4 | (level >> 6 & 3) << 2 | level >> 8;
}

static Pattern decode(const Module *module)
{
    static const Pattern scrambled = {PATTERN_FLAT, {620, 310, 730}};
    static const Pattern shuffled = {.kind = PATTERN_SUBPIXEL};
    const Signal *signal = &module->applied.signal;
    bool lvds = signal->link == LINK_LVDS;
    if (past_its_margin(module) || signal->bits != (module->screen.pins & PIN_BIT_SELECT ? 10 : 8) ||
        lvds != (signal->mapping >= MAPPING_JEIDA))
        return scrambled;
    Pattern pattern = signal->pattern;
    if (signal->mapping == expected_mapping(module))
        return pattern;
    /* V-by-One's formats differ in which lane carries which column. */
    if (!lvds)
        return pattern.kind == PATTERN_CHECKER || pattern.kind == PATTERN_MOVING ? shuffled : pattern;
    for (int i = 0; i < pattern_level_count(pattern.kind); i++)
        pattern.values[i] = misread_level(pattern.values[i], signal->bits, signal->mapping == MAPPING_JEIDA);
    return pattern;
}

static void show_picture(Module *module)
{
    static const Pattern self_generated = {.kind = PATTERN_MOVING};
    Pattern next = {.kind = PATTERN_FLAT};
    bool works = powered(module, RAIL_VLCD) && !has_flaw(module, FLAW_NO_PICTURE);
    if (works && locked(module))
        next = decode(module);
    else if (works && module->screen.pins & PIN_AGP)
        next = self_generated;
    module->faithful = works && locked(module) && pattern_equal(&next, &module->applied.signal.pattern);
    if (!pattern_equal(&next, &module->shown)) {
        module->previous = module->shown;
        module->shown = next;
        module->changed_s = loop_now_s();
    }
}

static void follow_link(Module *module)
{
    module->trained &= module->applied.signal.on && powered(module, RAIL_VLCD);
    if (!powered(module, RAIL_VLCD) || !locked(module)) {
        module->locks_at_s = INFINITY;
    } else if (isinf(module->locks_at_s)) {
        module->locks_at_s = loop_now_s() + (module->trained ? RELOCK_S : module->specimen.lock_ms / 1e3);
        module->trained = true;
    }
}

void module_apply(Module *module, const Applied *applied)
{
    if (!module_lit(module)) {
        module->lit_s = loop_now_s();
        module->readings = 0;
    }
    bool dips = module_lit(module) && has_flaw(module, FLAW_DIP) && applied->rail_v[RAIL_VBL] < 20;
    module->latched = applied->enable && (module->latched || dips);
    module->applied = *applied;
    module->screen.pins = (applied->pins | module->specimen.pins_stuck_high) & ~module->specimen.pins_stuck_low;
    follow_link(module);
    show_picture(module);
}

void module_expose(Module *module, Exposure exposure)
{
    module->exposure = exposure;
}

double module_locks_at_s(const Module *module)
{
    return module->locks_at_s;
}

const Pattern *module_picture(const Module *module)
{
    return module->faithful ? &module->shown : NULL;
}

const Pattern *module_shown(const Module *module)
{
    return &module->shown;
}

bool module_reversed(const Module *module)
{
    return screen_reversed(&module->screen);
}

static double logic_a(const Module *module)
{
    const Specimen *specimen = &module->specimen;
    const Pattern *pattern = &module->applied.signal.pattern;
    bool white_draws_most = specimen->panel->white_draws_most;
    double black_a = 0.8 * fmin(specimen->mosaic_a, specimen->worst_a);
    if (!locked(module))
        return black_a;
    if (pattern->kind == PATTERN_SUBPIXEL)
        return white_draws_most ? (specimen->mosaic_a + specimen->worst_a) / 2 : specimen->worst_a;
    if (pattern->kind != PATTERN_FLAT)
        return specimen->mosaic_a;
    double white_a = white_draws_most ? specimen->worst_a : 1.1 * specimen->mosaic_a;
    double drive = (pattern->values[RED] + pattern->values[GREEN] + pattern->values[BLUE]) / (3.0 * FULL_LEVEL);
    return black_a + drive * (white_a - black_a);
}

double module_demand_w(const Module *module, RailId rail)
{
    double backlight_a = backlight_wanted(module) ? module->specimen.backlight_a * duty(module) : 0;
    return rail_nominal_v[rail] * (rail == RAIL_VLCD ? logic_a(module) : backlight_a);
}

/* The picture on its way from one light to another, once or back and forth. */
typedef struct {
    Light from, to;
    Transition forth, back;
    double since_s; /* in the module's time, from the first frame of the new pattern */
    double half_s;  /* of the period; 0 if it goes once */
} Motion;

static int gray_level(const Pattern *pattern)
{
    const int half_open = 767;
    const int *values = pattern->values;
    return pattern->kind == PATTERN_FLAT ? MAX(values[RED], MAX(values[GREEN], values[BLUE])) : half_open;
}

static Transition transition_between(const Module *module, const Pattern *from, const Pattern *to)
{
    Transition transition = response_transition(&module->specimen, gray_level(from), gray_level(to));
    transition.tau_s *= exp(-FASTER_PER_K * module->exposure.warmer_k);
    return transition;
}

static Motion motion_seen(const Module *module, const View *view)
{
    const Timing *timing = &module->applied.signal.timing;
    double frame_s = locked(module) ? (double)timing->h_total * timing->v_total / timing->clock_hz : 0;
    Motion motion = {.since_s = (loop_now_s() - module->changed_s) * module->speed - frame_s};
    Pattern from = module->previous;
    Pattern to = module->shown;
    if (to.kind == PATTERN_ALTERNATE) {
        motion.half_s = to.values[2] * frame_s;
        from = pattern_gray(to.values[1]);
        to = pattern_gray(to.values[0]);
        motion.back = transition_between(module, &to, &from);
    }
    motion.from = motion.to = screen_light(&module->screen, &to, view);
    if (motion.half_s > 0 || motion.since_s < SETTLED_S) {
        motion.from = screen_light(&module->screen, &from, view);
        motion.forth = transition_between(module, &from, &to);
    }
    return motion;
}

/* How far the picture is from `from` towards `to`. */
static double motion_share(const Motion *motion, double later_s)
{
    double since_s = motion->since_s + later_s;
    if (motion->half_s == 0)
        return motion->since_s < SETTLED_S ? transition_progress(motion->forth, since_s) : 1;
    /* Each half starts where the other stopped, which is short of its goal if there are too few frames. */
    double forth_left = 1 - transition_progress(motion->forth, motion->half_s);
    double back_left = 1 - transition_progress(motion->back, motion->half_s);
    double furthest = (1 - forth_left) / (1 - forth_left * back_left);
    double phase_s = fmod(since_s + 2 * motion->half_s, 2 * motion->half_s);
    if (phase_s < motion->half_s)
        return 1 - (1 - furthest * back_left) * (1 - transition_progress(motion->forth, phase_s));
    return furthest * (1 - transition_progress(motion->back, phase_s - motion->half_s));
}

static Light motion_light(const Motion *motion, double later_s)
{
    double share = motion_share(motion, later_s);
    return light_plus(light_scaled(motion->from, 1 - share), share, motion->to);
}

static double fading(const Module *module)
{
    return exp(-module->specimen.fading_per_hour * module->exposure.aged_h);
}

/* Returns the factor on the light while the backlight is on. */
static double backlight_gain(Module *module)
{
    if (!module_lit(module))
        return 0;
    if (has_flaw(module, FLAW_DRIFTING))
        return pow(DRIFT_PER_READING, module->readings++ % DRIFT_READINGS);
    double lit_for_s = (loop_now_s() - module->lit_s) * module->speed;
    double cold = 1 + module->specimen.cold_excess * exp(-lit_for_s / module->specimen.warm_up_s);
    return cold * (1 - DIMMER_PER_K * module->exposure.warmer_k) * fading(module);
}

Light module_read_light(Module *module, const View *view)
{
    Motion motion = motion_seen(module, view);
    Light light = light_scaled(motion_light(&motion, 0), backlight_gain(module) * duty(module));
    light.Z *= pow(fading(module), 0.25);
    return light;
}

/* Returns the backlight's time on, in periods, during the first `periods` of a PWM whose duty is `share`. */
static double periods_on(double periods, double share)
{
    return floor(periods) * share + fmin(periods - floor(periods), share);
}

void module_read_waveform(Module *module, const View *view, double interval_s, size_t count, double cd_m2[])
{
    Motion motion = motion_seen(module, view);
    double gain = backlight_gain(module);
    const Pwm *pwm = &module->applied.dimming;
    double hz = pwm->on ? pwm->frequency_hz : module->specimen.panel->pwm_hz;
    double first_period = fmod((loop_now_s() - module->lit_s) * module->speed * hz, 1);
    double aperture = interval_s * hz;
    for (size_t i = 0; i < count; i++) {
        double period = first_period + (double)i * aperture;
        double chopped = (periods_on(period + aperture, duty(module)) - periods_on(period, duty(module))) / aperture;
        double ripple = 1 + module->specimen.ripple * sin(2 * G_PI * period);
        cd_m2[i] = motion_light(&motion, (double)i * interval_s).Y * gain * chopped * ripple;
    }
}

void module_show(Module *module, const Pattern *pattern)
{
    module->applied =
        (Applied){{rail_nominal_v[RAIL_VLCD], rail_nominal_v[RAIL_VBL]}, .pins = PIN_BIT_SELECT, .enable = true};
    module->screen.pins = module->applied.pins;
    module->shown = *pattern;
    module->changed_s = module->lit_s = -INFINITY;
}
