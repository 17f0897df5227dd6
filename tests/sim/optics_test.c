/* Response times, angles, 3D and the option pins, each worked out from raw readings by the datasheets' method. */
#include "tests/sim/rig.h"

#include <math.h>

TestSuite(optics, .fini = test_cleanup);

/* At 1560 Hz a frame is a whole number of samples. */
enum { SAMPLES = 1024, FRAME = 13, HALF_PERIOD = 18 * FRAME, LEVELS = 9 };

static const char *order(Rig *rig, const char *line)
{
    return g_strchomp(text("%s", ask(rig, "waveform", line)));
}

static void read_waveform(Rig *rig, double samples[SAMPLES])
{
    cr_assert_str_eq(order(rig, "M"), "OK:0:M:No errors");
    cr_assert_str_eq(order(rig, "RM TemporalY"), "OK:0:RM TemporalY:1560.0,1024");
    char lines[SAMPLES][sizeof "1.838e+00\r\n" - 1];
    cr_assert(receive_all(rig_socket(rig, "waveform"), lines, sizeof lines));
    for (size_t i = 0; i < SAMPLES; i++)
        samples[i] = g_ascii_strtod(lines[i], NULL);
}

static Rig *lit_for_waveforms(Rig *rig, int sheet)
{
    rig->sheet = &sheets[sheet];
    tell(rig, "handler", text("HAND:LOAD \"M\",\"%s\"", rig->sheet->suffix));
    light_up(rig);
    cr_assert_str_eq(order(rig, "SM Mode 2"), "OK:0:SM Mode:No errors");
    cr_assert_str_eq(order(rig, "SM SamplingRate 1560"), "OK:0:SamplingRate:No errors");
    return rig;
}

/* Where, in samples, a cubic through the four around `index` passes the level on the way to the next. */
static double passing(const double *samples, int index, double level)
{
    const double *y = samples + index;
    double t = 0;
    for (int bit = 1; bit < 16; bit++) {
        double u = t + ldexp(1, -bit);
        double value =
            (u + 1) * (u - 2) * (y[0] * (u - 1) - y[1] * u) / 2 + u * (u - 1) * (y[2] * (u + 1) - y[-1] * (u - 2)) / 6;
        t = (value < level) == (y[0] < level) ? u : t;
    }
    return index + t;
}

static double ten_to_ninety_ms(const double samples[SAMPLES], double from, double to)
{
    double at[2];
    int index = 2 * FRAME;
    for (int end = 0; end < 2; end++) {
        double level = from + (end ? 0.9 : 0.1) * (to - from);
        while ((samples[index] - level) * (to - from) >= 0 || (samples[index + 1] - level) * (to - from) < 0)
            cr_assert_lt(++index, SAMPLES - 3, "no transition from %g to %g", from, to);
        at[end] = passing(samples, index, level);
    }
    return (at[1] - at[0]) / 1.560;
}

/* The mean over the frame that ends at each sample: the trapezoid rule, corrected by the slopes at both ends. */
static void blur(double samples[SAMPLES])
{
    double y[SAMPLES];
    memcpy(y, samples, sizeof y);
    for (int last = FRAME + 1; last < SAMPLES - 1; last++) {
        int first = last - FRAME;
        double sum = (y[first] + y[last]) / 2 - (y[last + 1] - y[last - 1] - y[first + 1] + y[first - 1]) / 24;
        for (int i = first + 1; i < last; i++)
            sum += y[i];
        samples[last] = sum / FRAME;
    }
}

typedef struct {
    double mean_ms, slowest_ms, fastest_ms;
} Times;

static Times time_transitions(Rig *rig, bool moving)
{
    double still[LEVELS];
    int levels[LEVELS];
    for (int i = 0; i < LEVELS; i++) {
        levels[i] = MAX(128 * i - 1, 0);
        still[i] = read_flat(rig, levels[i], levels[i], levels[i]).Y;
    }
    Times times = {.fastest_ms = INFINITY};
    for (int low = 0; low < LEVELS; low++) {
        for (int high = low + 1; high < LEVELS; high++) {
            double samples[SAMPLES];
            show(rig, text("ALTERNATE,%d,%d,%d", levels[low], levels[high], HALF_PERIOD / FRAME));
            read_waveform(rig, samples);
            if (moving)
                blur(samples);
            double up_ms = ten_to_ninety_ms(samples, still[low], still[high]);
            double down_ms = ten_to_ninety_ms(samples, still[high], still[low]);
            times.mean_ms += (up_ms + down_ms) / 72;
            times.slowest_ms = fmax(times.slowest_ms, fmax(up_ms, down_ms));
            times.fastest_ms = fmin(times.fastest_ms, fmin(up_ms, down_ms));
        }
    }
    return times;
}

Test(optics, set_response_times_come_out_of_the_waveforms)
{
    Sim *sim = rig_start(SHEETS, "--noise 0 --fixtures 3 --set A/response.slowest=12.4 "
                                 "--set A/response.overshoot=5 --set B/response.mprt=11 "
                                 "--set B/response.mprt_uniformity=0.9 --set C/response.gtg=14")
                   ->sim;
    Times times = time_transitions(lit_for_waveforms(rig_at(sim, "A"), FJM1), false);
    expect_near(times.mean_ms, 8, 0.008, "FJM1's mean");
    expect_near((times.slowest_ms - 8) / 8, 0.55, 0.0016, "FJM1's published uniformity");
    cr_expect_lt(times.fastest_ms, 7);

    times = time_transitions(lit_for_waveforms(rig_at(sim, "B"), SEF1), true);
    expect_near(times.mean_ms, 11, 0.011, "SEF1's MPRT");
    expect_near(times.slowest_ms, 8 * 1.9, 0.015, "its slowest");

    Rig *rig = lit_for_waveforms(rig_at(sim, "C"), SCA1);
    double samples[SAMPLES];
    show(rig, "ALTERNATE,0,1023,36");
    read_waveform(rig, samples);
    double both_ms = ten_to_ninety_ms(samples, 700.0 / 1100, 700) + ten_to_ninety_ms(samples, 700, 700.0 / 1100);
    expect_near(both_ms / 2, 14, 0.014, "SCA1's black to white and back");
}

static double extreme(Rig *rig, double (*pick)(double, double))
{
    double samples[SAMPLES];
    read_waveform(rig, samples);
    for (size_t i = 1; i < SAMPLES; i++)
        samples[0] = pick(samples[0], samples[i]);
    return samples[0];
}

Test(optics, a_waveform_has_ripple_chopping_and_overshoot)
{
    Sim *sim = rig_start(SHEETS, "--noise 0 --fixtures 2 "
                                 "--set A/backlight.ripple=10 --set B/response.overshoot=10")
                   ->sim;
    Rig *rig = lit_for_waveforms(rig_at(sim, "A"), FLM2);
    expect_near(extreme(rig, fmax), 385, 1.1, "the ripple's crest");
    tell(rig, "pwm", "FREQ 120;DCYC 50;VOLT:HIGH 3.3;:OUTP ON");
    cr_expect_eq(extreme(rig, fmin), 0);

    rig = lit_for_waveforms(rig_at(sim, "B"), FLM2);
    double black = read_flat(rig, 0, 0, 0).Y;
    double gray = read_flat(rig, 511, 511, 511).Y;
    show(rig, "ALTERNATE,0,511,18");
    expect_near(extreme(rig, fmax), gray + 0.1 * (gray - black), 0.05, "the overshoot");
    show(rig, "ALTERNATE,0,1023,1");
    cr_expect_lt(extreme(rig, fmax), 340, "one frame is too short to reach white");

    static const char *const exchanges[][2] = {
        {"RC Model", "OK:0:RC Model:CR-100"},
        {"rc model", "ER:-500:Invalid command:rc model"},
        {"SM SamplingRate 2000\r", "ER:-522:SamplingRate:Invalid value"},
        {"SM Mode 0\r", "OK:0:SM Mode:No errors"},
        {"M", "OK:0:M:No errors"},
        {"RM xy", "OK:0:RM xy:0.2790,0.2920"},
        {"RM XYZ", "OK:0:RM XYZ:3.344e+02,3.500e+02,5.142e+02"},
    };
    show(rig, "FLAT,1023,1023,1023");
    for (size_t i = 0; i < G_N_ELEMENTS(exchanges); i++)
        cr_expect_str_eq(order(rig, exchanges[i][0]), exchanges[i][1]);
    sim_control(sim, "B/cap");
    expect_contains(order(rig, "M"), "ER:-305:M:");
}

static const char *prompt(Rig *rig, const char *kind, const char *topic)
{
    return ask(rig, "operator", text("PROM:ASK? %s,\"%s\",\"Please\"", kind, topic));
}

static void turn(Rig *rig, double right_deg, double up_deg)
{
    ask(rig, "operator", text("PROM:ASK? CONFIRM,\"goniometer.move\",\"Turn\",\"%g\",\"%g\"", right_deg, up_deg));
}

static double contrast(Rig *rig)
{
    double white = read_flat(rig, 1023, 1023, 1023).Y;
    return white / read_flat(rig, 0, 0, 0).Y;
}

static double read_stereo(Rig *rig, int left, int right)
{
    show(rig, text("STEREO,%d,%d", left, right));
    return read_light(rig).Y;
}

static double crosstalk_percent(Rig *rig, bool left)
{
    prompt(rig, "CONFIRM", left ? "eyeglass.left" : "eyeglass.right");
    double black = read_stereo(rig, 0, 0);
    double left_lit = read_stereo(rig, 1023, 0) - black;
    double right_lit = read_stereo(rig, 0, 1023) - black;
    return 100 * (left ? right_lit / left_lit : left_lit / right_lit);
}

Test(optics, set_angles_and_3d_figures_come_out_of_luminances)
{
    static const double bounds[][2] = {{88.5, 0}, {-70, 0}, {0, 60}, {0, -89.5}};
    Rig *rig = rig_start(SEF1, "--noise 0 --set viewing.right=88.5 --set viewing.left=70 "
                               "--set viewing.up=60 --set viewing.down=89.5 --set stereo.luminance=140 "
                               "--set stereo.crosstalk.right=2.5 --set stereo.viewing=25 --set weight=41.25");
    light_up(rig);
    for (size_t i = 0; i < G_N_ELEMENTS(bounds); i++) {
        turn(rig, bounds[i][0], bounds[i][1]);
        expect_exact(contrast(rig), 10, "the contrast at the viewing angle");
    }
    turn(rig, 0, 0);
    modbus(rig, "goniometer", "02 10 6200 0008 10 0001 0000 3A98 0258 0000 0000 0000 0010");
    for (gint64 since = g_get_monotonic_time();
         !g_str_equal(modbus(rig, "goniometer", "02 03 1003 0001"), "0203020072");)
        be_patient(since, "the goniometer");
    expect_exact(contrast(rig), 10, "the contrast at 15000 pulses, which is 60 degrees up");

    turn(rig, 0, 0);
    expect_exact(read_stereo(rig, 1023, 0), (450 + 450.0 / 1600) / 2, "half the lines, without a glass");
    expect_exact(crosstalk_percent(rig, true), 1, "the left eye's crosstalk");
    expect_exact(crosstalk_percent(rig, false), 2.5, "the right eye's");
    expect_exact(read_stereo(rig, 1023, 1023), 140, "the 3D luminance");
    turn(rig, 0, 13.5);
    expect_exact(crosstalk_percent(rig, true), 10, "the crosstalk 13.5 degrees up");
    turn(rig, 0, 13.5 - 25);
    expect_exact(crosstalk_percent(rig, false), 10, "and 25 degrees below that");
    turn(rig, 0, 0);
    prompt(rig, "CONFIRM", "eyeglass.none");
    expect_exact(read_stereo(rig, 1023, 1023), 450, "white");
    cr_expect_str_eq(prompt(rig, "NUMBER", "weight"), "\"41.25\"");
    cr_expect_str_eq(prompt(rig, "NUMBER", "outline.height"), "\"1096\"");
}

Test(optics, angles_and_weights_are_inside_their_limits_with_noise)
{
    static const double heaviest_kg[SHEETS] = {36.4, 16.5, INFINITY, 35.8, INFINITY};
    static const double directions[][2] = {{89, 0}, {-89, 0}, {0, 89}, {0, -89}};
    Rig *rig = rig_start(SHEETS, "");
    for (int sheet = 0; sheet < SHEETS; sheet++) {
        rig->sheet = &sheets[sheet];
        light_up(rig);
        for (int module = 0; module < 2; module++) {
            tell(rig, "handler", text("HAND:LOAD \"M%d%d\",\"%s\"", sheet, module, rig->sheet->suffix));
            for (size_t i = 0; i < G_N_ELEMENTS(directions); i++) {
                turn(rig, directions[i][0], directions[i][1]);
                cr_expect_gt(contrast(rig), 11, "%s", rig->sheet->suffix);
            }
            double weight_kg = g_ascii_strtod(prompt(rig, "NUMBER", "weight") + 1, NULL);
            cr_expect(weight_kg > 10 && weight_kg < heaviest_kg[sheet]);
        }
    }
}

Test(optics, room_light_and_a_zero_offset_spoil_the_black)
{
    Rig *rig = rig_start(FLM2, "--noise 0 --defect stray-light --set meter.offset=0.02");
    tell(rig, "meter", ":SENS:AUTO 1");
    expect_exact(read_light(rig).Y, 0.52, "the unlit screen");
    prompt(rig, "CONFIRM", "meter.cap");
    expect_exact(read_light(rig).Y, 0.02, "the capped meter");
    prompt(rig, "CONFIRM", "meter.uncap");
    sim_control(rig->sim, "light 0.1");
    light_up(rig);
    expect_exact(read_flat(rig, 0, 0, 0).Y, 350.0 / 1200 + 0.12, "black");
}

Test(optics, a_stuck_pin_loses_its_effect)
{
    static const struct {
        const char *defect;
        int sheet;
        unsigned pins;
        const char *video;
    } cases[] = {
        {"stuck-data-format-0", FLM2, TEN_BIT | FORMAT_0, "LINK:MAPP MODE2;:PATT CHECKER,2,1"},
        {"stuck-data-format-1", FLM2, TEN_BIT | FORMAT_0 | FORMAT_1, "LINK:MAPP MODE4;:PATT CHECKER,2,1"},
        {"stuck-bit-select", FLM2, 0, "LINK:BITS 8"},
        {"stuck-local-dimming", FLM2, TEN_BIT | LOCAL_DIMMING, "PATT FLAT,0,0,0"},
        {"stuck-agp", FLM2, TEN_BIT, "PATT NOSIGNAL"},
        {"no-agp", FLM2, TEN_BIT | AGP, "PATT NOSIGNAL"},
        {"stuck-lvds-select", ZMA3, TEN_BIT | LOCAL_DIMMING, "LINK:MAPP VESA;:PATT FLAT,511,511,511"},
        {"stuck-reverse", ZMA3, TEN_BIT | LOCAL_DIMMING | FORMAT_1 | FORMAT_0, "PATT CHECKER,2,1"},
    };
    static const double sound_cd_m2[] = {350, 350, 350, 35.0 / 1200, 350.0 / 1200, 175.146, 151.2, 700.0 / 1200};
    const char *flags = "--noise 0";
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        flags = text("%s --defect %s@M%zu", flags, cases[i].defect, i);
    Rig *rig = rig_start(SHEETS, flags);
    light_up(rig);
    move_probe(rig, -1, 0);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        rig->sheet = &sheets[cases[i].sheet];
        start_video(rig);
        tell(rig, "video", cases[i].video);
        set_outputs(rig, cases[i].pins | GATE | PERMIT | ENABLE);
        for (int sound = 0; sound < 2; sound++) {
            tell(rig, "handler", text("HAND:LOAD \"%s%zu\",\"%s\"", sound ? "S" : "M", i, rig->sheet->suffix));
            pause_ms(rig, 1);
            double luminance = read_light(rig).Y;
            cr_expect_eq(fabs(luminance / sound_cd_m2[i] - 1) < 0.002, sound, "%s: %g", cases[i].defect, luminance);
        }
    }
}
