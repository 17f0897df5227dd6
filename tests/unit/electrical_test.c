/* Inrush and margins without a bench: the maths, the timing corners, the recipes, and captures that must be refused. */
#include "instruments/core/scope.h"
#include "instruments/core/supply.h"
#include "station/engine/plan.h"
#include "station/metrology/transient.h"
#include "tests/unit/mock.h"
#include "tests/unit/written.h"

#define SAMPLES 3000
#define INTERVAL_S 1e-4
#define SEEDS 20

TestSuite(electrical, .fini = test_cleanup);

static double ramp(double t)
{
    return 24 * CLAMP(t / 0.08, 0, 1);
}

static double exponential(double t)
{
    return t < 0 ? 0 : 24 * (1 - exp(-t / 0.02));
}

static double half_sine(double t)
{
    return t < 0 || t > 0.2 ? 0 : 16 * sin(G_PI * t / 0.2);
}

static double plateau(double t)
{
    return t < 0 ? 0 : t < 0.2 ? 16 : 8;
}

static double decay(double t)
{
    return t < 0 ? 0 : 16 * exp(-t / 0.1);
}

/* Low for a moment at 50 ms, and for good at 140 ms. */
static double lockn(double t)
{
    return t > 0.14 || (t > 0.05 && t < 0.06) ? 0 : 3.3;
}

static const Transient *sampled(double (*shape)(double), double noise, guint32 seed)
{
    Transient *transient = keep(g_new(Transient, 1), g_free);
    float *samples = keep(g_new(float, SAMPLES), g_free);
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    *transient = (Transient){samples, SAMPLES, -0.05, INTERVAL_S};
    for (int i = 0; i < SAMPLES; i++) {
        double normal = sqrt(-2 * log(1 - g_rand_double(random))) * cos(2 * G_PI * g_rand_double(random));
        samples[i] = (float)(shape(transient->start_s + i * INTERVAL_S) + noise * normal);
    }
    return transient;
}

static void expect_near(double value, double truth, const char *what, guint32 seed)
{
    cr_expect(fabs(value / truth - 1) <= (seed ? 0.02 : 0.002), "%s, seed %u: %g, not %g", what, seed, value, truth);
}

Test(electrical, analytic_waveforms_come_out_within_2_percent)
{
    /* Seed 0 is clean. The others have noise of 1 % of the current, and of 0.5 % of the voltage: one code in 200. */
    for (guint32 seed = 0; seed <= SEEDS; seed++) {
        double volts = seed ? 0.12 : 0;
        double amperes = seed ? 0.16 : 0;
        expect_near(transient_rise_s(sampled(ramp, volts, seed)), 0.8 * 0.08, "ramp", seed);
        expect_near(transient_rise_s(sampled(exponential, volts, seed)), 2.197 * 0.02, "exponential", seed);
        const struct {
            double (*shape)(double);
            double i2t;
        } pulses[] = {{half_sine, 256 * 0.2 / 2}, {plateau, 256 * 0.2}, {decay, 256 * 0.1 / 2 * (1 - exp(-4))}};
        for (size_t i = 0; i < G_N_ELEMENTS(pulses); i++) {
            const Transient *pulse = sampled(pulses[i].shape, amperes, seed);
            expect_near(transient_peak(pulse), 16, text("peak %zu", i), seed);
            expect_near(transient_i2t(pulse, 0, 0.2), pulses[i].i2t, text("I2t %zu", i), seed);
        }
        expect_near(transient_falls_for_good_s(sampled(lockn, volts, seed), 1.65), 0.14, "lock", seed);
    }
}

static double slow_ramp(double t)
{
    return ramp(t / 4);
}

static double early_ramp(double t)
{
    return ramp(t + 0.04);
}

Test(electrical, a_capture_that_lacks_a_figure_gives_none)
{
    cr_expect(isnan(transient_rise_s(sampled(slow_ramp, 0.1, 1))), "it is still rising at the end");
    cr_expect(isnan(transient_rise_s(sampled(early_ramp, 0.1, 1))), "it was rising from the start");
    cr_expect(isnan(transient_rise_s(sampled(lockn, 0.1, 1))), "it falls");
    cr_expect(isnan(transient_i2t(sampled(plateau, 0, 0), 0.1, 0.2)), "the stretch is beyond the end");
    cr_expect(isnan(transient_falls_for_good_s(sampled(ramp, 0, 0), 1.65)), "it ends high");
}

enum { CLOCK_MHZ, H_TOTAL, V_TOTAL, LINE_KHZ, FRAME_HZ, FIGURES };

static void figures_of(const VideoFormat *video, double figures[FIGURES])
{
    figures[CLOCK_MHZ] = video->clock_hz / 1e6;
    figures[H_TOTAL] = video->h_total;
    figures[V_TOTAL] = video->v_total;
    figures[LINE_KHZ] = video->clock_hz / video->h_total / 1e3;
    figures[FRAME_HZ] = video->clock_hz / video->h_total / video->v_total;
}

Test(electrical, the_corners_are_legal_and_reach_the_ends_of_the_timing_tables)
{
    /* ZMA3's lowest clock is no legal timing: its shortest line at its lowest line rate takes 60.74 MHz. */
    const struct {
        const char *suffix;
        double pal_hz;
        double ends[FIGURES][2];
    } panels[] = {
        {"FLM2", 100, {{67, 78}, {265, 300}, {2200, 2760}, {244, 280}, {95, 122}}},
        {"FJM1", 100, {{67, 78}, {265, 300}, {2200, 2760}, {244, 280}, {95, 122}}},
        {"SEF1", 100, {{67, 78}, {265, 300}, {2200, 2760}, {244, 280}, {95, 122}}},
        {"ZMA3", 50, {{60.738, 78}, {1060, 1200}, {1100, 1380}, {57.3, 70}, {47, 63}}},
        {"SCA1", 200, {{74.25, 74.25}, {275, 275}, {1125, 1350}, {270, 270}, {200, 240}}},
    };
    Catalog *catalog = open_catalog(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(panels); i++) {
        const Panel *panel = &catalog_recipe(catalog, panels[i].suffix, NULL)->panel;
        double lowest[FIGURES];
        double highest[FIGURES];
        double figures[FIGURES];
        figures_of(&panel->video, lowest);
        figures_of(&panel->video, highest);
        for (Corner corner = 0; corner < CORNER_COUNT; corner++) {
            VideoFormat video = panel->video;
            bool moved = timing_move_to(&panel->timing, corner, &video);
            cr_expect_eq(moved, corner == CORNER_PAL || !g_str_equal(panels[i].suffix, "SCA1"));
            figures_of(&video, figures);
            for (int j = 0; j < FIGURES; j++) {
                lowest[j] = fmin(lowest[j], figures[j]);
                highest[j] = fmax(highest[j], figures[j]);
            }
        }
        cr_expect_float_eq(figures[FRAME_HZ], panels[i].pal_hz, 1e-9);
        for (int j = 0; j < FIGURES; j++) {
            const double *ends = panels[i].ends[j];
            cr_expect(lowest[j] >= ends[0] && lowest[j] <= ends[0] * 1.001 && highest[j] <= ends[1] &&
                          highest[j] >= ends[1] * 0.999,
                      "%s, figure %d: %.9g to %.9g", panels[i].suffix, j, lowest[j], highest[j]);
        }
    }
}

#define LIT "plans:\n  test:\n    - {step: power, state: on}\n    - "
#define VARY(round) LIT "{step: variations, picture: $correct_picture, rounds: [" round "]} #!\n"

Test(electrical, a_recipe_cannot_take_a_margin_beyond_the_datasheet)
{
    const Case cases[] = {
        {LIT "{step: dimming, duties: [50 %, 99 %]}\n", NULL},
        {LIT "{step: dimming, duties: [50 %, 99.5 %]} #!\n", "illegal duty: 99.5 %"},
        {LIT "{step: dimming, duties: [50 %, 20 %]} #!\n", "must rise"},
        {VARY("{a: {mapping: vesa}}"), "does not allow the mapping vesa"},
        {VARY("{a: {pins: {reverse: high}}}"), "no pin reverse"},
        {VARY("{a: {timing: pal}, b: {timing: fastest}}"), "need different rounds"},
        {"dimming:\n  allowed: [{min: 1 %, max: 100 %}] #!\n", "not widened"},
        {"dimming:\n  pwm: {ntsc: 1 kHz} #!\n", "fixes the PWM's frequency"},
        {"control_pins: {high: 5 V} #!\n", "fixes the control pins' high level"},
        {"timing:\n  clock: {max: 90 MHz} #!\n", "not widened"},
        {"timing:\n  clock: {max: 76 MHz}\n", NULL},
        {"rails:\n  vbl:\n    dip: {for: 20 ms} #!\n", "no deeper and no longer"},
    };
    expect_checks(EXTENDING("FLM2"), cases, G_N_ELEMENTS(cases));
}

static const Shot SHOT = {{{1, 10, 18}}, 2, false, 0.02, 0.2};

static Instrument *greeted(Mock *mock, const char *profile)
{
    InstrumentConfig *config = NULL;
    Instrument *instrument = mock_driver(mock, profile, &config);
    expect_done(instrument_initialize(instrument, &error));
    return instrument;
}

static void script_shot(Mock *mock, const char *interval, size_t count, char last_code)
{
    char *codes = keep(g_strnfill(count, 'd'), g_free);
    codes[count - 1] = last_code;
    mock_set(mock, ":WAV:PRE", text("0,2,3000,1,%s,-2.0e-02,0,8.0e-02,-72,122", interval));
    mock_script(mock, ":WAV:DATA?", text("#9%09zu%s\n", count, codes));
}

Test(electrical, the_scope_gives_only_the_shot_that_was_armed)
{
    Mock *mock = mock_scpi("RIGOL TECHNOLOGIES,DS1054Z,DS1ZA116171318,00.04.03");
    mock_set(mock, ":SYST:ERR", "0,\"No error\"");
    Instrument *scope = greeted(mock, "rigol-ds1000z");
    Capture captures[2] = {{0}};
    mock_set(mock, ":TRIG", "STOP"); /* the mock leaves out :STAT */
    expect_error(scope_arm(scope, &SHOT, &error), ERROR_READING, "does not wait for its trigger");

    script_shot(mock, "8.0e-05", SAMPLES, '\xff');
    expect_done(scope_collect(scope, &SHOT, captures, &error));
    cr_expect_float_eq(captures[0].samples[0], (100 + 72 - 122) * 0.08, 1e-6, "the guide's formula");
    cr_expect(captures[0].is_clipped);
    capture_clear(&captures[0]);
    script_shot(mock, "8.0e-05", SAMPLES - 1, 'd');
    expect_error(scope_collect(scope, &SHOT, captures, &error), ERROR_READING, "not the shot that was set up");
    script_shot(mock, "2.0e-04", SAMPLES, 'd');
    expect_error(scope_collect(scope, &SHOT, captures, &error), ERROR_READING, "not the shot that was set up");
}

Test(electrical, a_digitizer_that_is_idle_after_arming_has_proved_nothing)
{
    Mock *mock = mock_scpi("Keysight Technologies,N6700C,MY56320259,E.02.09.3271");
    const char *settings[][2] = {{"SYST:CHAN:MOD", "N6763A"},
                                 {"STAT:OPER:COND", "+1"},
                                 {"SENS:SWE:TINT", "2.048E-5"},
                                 {"SENS:SWE:POIN", "1024"},
                                 {"SENS:SWE:OFFS:POIN", "0"}};
    for (size_t i = 0; i < G_N_ELEMENTS(settings); i++)
        mock_set(mock, settings[i][0], settings[i][1]);
    Instrument *supply = greeted(mock, "keysight-n6700");
    Sweep sweep;
    Capture volts = {0};
    Capture amperes = {0};
    expect_error(supply_arm_capture(supply, 1.2, &sweep, &error), ERROR_READING, "does not wait for its trigger");
    mock_set(mock, "STAT:OPER:COND", "+41");
    expect_error(supply_collect_capture(supply, &sweep, &volts, &amperes, &error), ERROR_READING, "was not triggered");
    cr_expect_null(strstr(mock_take_log(mock), "FETC"));
}
