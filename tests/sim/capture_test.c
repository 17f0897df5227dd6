/* The digitizer, the oscilloscope, the dip and dimming. */
#include "tests/sim/rig.h"

#include <math.h>

TestSuite(capture, .fini = test_cleanup);

enum { MOST_POINTS = 6000, ARMED = 4 + 8 + 32 };

typedef struct {
    size_t count;
    double start_s, interval_s;
    double values[MOST_POINTS];
} Wave;

static double peak(const Wave *wave)
{
    double most = -INFINITY;
    for (size_t i = 0; i < wave->count; i++)
        most = fmax(most, wave->values[i]);
    return most;
}

/* When it first passes the level, either way. */
static double crossing_s(const Wave *wave, double level)
{
    const double *values = wave->values;
    for (size_t i = 1; i < wave->count; i++)
        if ((values[i] > level) != (values[0] > level))
            return wave->start_s + wave->interval_s * ((double)i - (values[i] - level) / (values[i] - values[i - 1]));
    return NAN;
}

static size_t receive_block(int socket, guint8 *bytes, size_t most)
{
    char header[12] = {0};
    cr_assert(receive_all(socket, header, 2) && header[0] == '#' && g_ascii_isdigit(header[1]));
    cr_assert(header[1] > '0' && receive_all(socket, header + 2, (size_t)(header[1] - '0')));
    size_t size = g_ascii_strtoull(header + 2, NULL, 10);
    cr_assert(size <= most && receive_all(socket, bytes, size));
    cr_assert_str_empty(receive_line(socket));
    return size;
}

static const Wave *receive_floats(Rig *rig)
{
    Wave *wave = keep(g_new0(Wave, 1), g_free);
    float numbers[MOST_POINTS];
    wave->count = receive_block(rig_socket(rig, "vlcd"), (guint8 *)numbers, sizeof numbers) / sizeof numbers[0];
    wave->interval_s = 20.48e-6;
    for (size_t i = 0; i < wave->count; i++)
        wave->values[i] = numbers[i];
    return wave;
}

static const Wave *fetch(Rig *rig, const char *quantity)
{
    send_line(rig_socket(rig, "vlcd"), text("FETC:ARR:%s? (@1)", quantity));
    return receive_floats(rig);
}

static void arm_digitizer(Rig *rig)
{
    tell(rig, "vlcd", G_BYTE_ORDER == G_LITTLE_ENDIAN ? "FORM REAL;FORM:BORD SWAP" : "FORM REAL");
    tell(rig, "vlcd", "SENS:FUNC:CURR ON,(@1);:SENS:SWE:TINT 2E-5,(@1);POIN 1000,(@1);OFFS:POIN -200,(@1)");
    tell(rig, "vlcd", "TRIG:ACQ:SOUR VOLT1,(@1);VOLT 1,(@1);:INIT:ACQ (@1)");
    await_answer(rig, "vlcd", "STAT:OPER:COND? (@1)", ARMED, ARMED);
}

Test(capture, the_digitizer_sees_the_rush_that_the_supply_allows)
{
    static const struct {
        const char *fixture, *settings;
        double peak_a, rise_ms;
    } cases[] = {
        {"A", "CURR 9,(@1)", 7.5, 0.8},
        {"B", "CURR 9,(@1);VOLT:SLEW 2400,(@1)", 7.5 / 2, 4},
        {"C", "CURR 6,(@1)", 6, 0.8},
    };
    Rig *rig = rig_start(FLM2, "--noise 0 --fixtures 3 --set vlcd.inrush=7.5");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        rig = rig_at(rig->sim, cases[i].fixture);
        cr_expect_eq(attempt(rig, "vlcd", "FETC:ARR:CURR? (@1)"), -230);
        tell(rig, "vlcd", text("VOLT 12,(@1);%s", cases[i].settings));
        arm_digitizer(rig);
        cr_expect_eq(attempt(rig, "vlcd", "INIT:ACQ (@1)"), -213);
        tell(rig, "vlcd", "OUTP ON,(@1)");
        /* Asked before the rail has moved, so it has to wait. */
        const Wave *current = fetch(rig, "CURR");
        const Wave *voltage = fetch(rig, "VOLT");
        expect_near(peak(current), cases[i].peak_a, 1e-3 * cases[i].peak_a, "the peak");
        expect_exact(1e3 * (crossing_s(voltage, 10.8) - crossing_s(voltage, 1.2)), cases[i].rise_ms, "the rise");
        expect_near(crossing_s(voltage, 1), 200 * 20.48e-6, 20.48e-6, "the trigger");
        cr_expect_eq(ask_number(rig, "vlcd", "STAT:OPER:COND? (@1)"), 1);
    }

    cr_expect_eq(peak(fetch(rig, "CURR")), 6, "the old capture stays");
    tell(rig, "vlcd", "INIT:ACQ (@1)");
    await_answer(rig, "vlcd", "STAT:OPER:COND? (@1)", 41, 41);
    ask(rig, "vlcd", "MEAS:VOLT? (@1)");
    cr_expect_eq(ask_number(rig, "vlcd", "STAT:OPER:COND? (@1)"), 1, "a measurement cancels an armed capture");
    cr_expect_lt(peak(fetch(rig, "CURR")), 1, "and replaces the data");
    tell(rig, "vlcd", "FORM ASC;:SENS:SWE:POIN 2,(@1)");
    cr_expect_str_eq(ask(rig, "vlcd", "MEAS:ARR:VOLT? (@1)"), "+1.200000E+01,+1.200000E+01");
}

static void await_status(Rig *rig, const char *status)
{
    for (gint64 since = g_get_monotonic_time(); !g_str_equal(ask(rig, "scope", ":TRIG:STAT?"), status);) {
        be_patient(since, status);
        read_inputs(rig);
    }
}

static void arm_scope(Rig *rig, const char *settings)
{
    tell(rig, "scope", ":CHAN2:DISP ON;:CHAN3:DISP ON;:CHAN4:DISP ON;:ACQ:MDEP 3000;:TIM:SCAL 0.05;OFFS 0.29");
    tell(rig, "scope", text("%s;:SING", settings));
    await_status(rig, "WAIT");
}

static const Wave *read_channel(Rig *rig, int channel)
{
    tell(rig, "scope", text(":WAV:SOUR CHAN%d;MODE RAW;FORM BYTE;STAR 1;STOP 3000", channel));
    g_auto(GStrv) fields = g_strsplit(ask(rig, "scope", ":WAV:PRE?"), ",", -1);
    cr_assert_eq(g_strv_length(fields), 10);
    double preamble[10];
    for (size_t i = 0; i < G_N_ELEMENTS(preamble); i++)
        preamble[i] = g_ascii_strtod(fields[i], NULL);
    guint8 bytes[MOST_POINTS];
    send_line(rig_socket(rig, "scope"), ":WAV:DATA?");
    Wave *wave = keep(g_new0(Wave, 1), g_free);
    wave->count = receive_block(rig_socket(rig, "scope"), bytes, sizeof bytes);
    wave->interval_s = preamble[4];
    wave->start_s = preamble[5];
    for (size_t i = 0; i < wave->count; i++)
        wave->values[i] = (bytes[i] - preamble[8] - preamble[9]) * preamble[7];
    return wave;
}

Test(capture, the_scope_sees_the_backlight_rush_at_the_enable)
{
    static const struct {
        const char *fixture, *channel;
        double volts, peak_a;
    } cases[] = {
        {"A", "SCAL 2;OFFS -8", 21.6, 14.4},
        {"B", "SCAL 2;OFFS -8", 24, 14.4 * 21.6 / 24},
        {"C", "SCAL 2", 21.6, (255 - 127) * 2.0 / 25},
    };
    Rig *rig = rig_start(FLM2, "--noise 0 --fixtures 3 --set vbl.inrush=14.4");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        rig = rig_at(rig->sim, cases[i].fixture);
        arm_scope(rig, text(":CHAN1:%s;:TRIG:EDGE:SOUR CHAN1;LEV 3", cases[i].channel));
        tell(rig, "vbl", text("VOLT %g;CURR 25;OUTP ON", cases[i].volts));
        await_answer(rig, "vbl", "MEAS:VOLT?", cases[i].volts, 25);
        cr_expect_str_eq(ask(rig, "scope", ":TRIG:STAT?"), "WAIT", "the rail's own rise draws little");
        cr_expect_eq(read_channel(rig, 1)->count, 0, "no data while it runs");
        set_outputs(rig, PERMIT | ENABLE);
        await_status(rig, "STOP");
        const Wave *current = read_channel(rig, 1);
        expect_near(peak(current), cases[i].peak_a, 1e-6, "the peak");
        expect_near(current->values[current->count - 1], 8.1 * 24 / cases[i].volts, 2.0 / 25, "the steady current");
        expect_near(crossing_s(current, 3), 0, current->interval_s, "the trigger");
    }
    cr_expect_eq(attempt(rig, "scope", ":ACQ:MDEP 12000"), -224);
    cr_expect_eq(attempt(rig, "scope", ":TRIG:EDGE:LEV 11"), -222);
    cr_expect_eq(attempt(rig, "scope", ":CHAN5:SCAL 1"), -113);
}

Test(capture, lockn_falls_after_the_lock_time)
{
    Rig *rig = rig_start(FJM1, "--set link.lock_time=305");
    switch_vlcd(rig, true);
    set_outputs(rig, TEN_BIT | GATE);
    arm_scope(rig, ":TRIG:EDGE:SOUR CHAN4;LEV 1.5");
    start_video(rig);
    await_status(rig, "STOP");
    double lock_s = crossing_s(read_channel(rig, 3), 1.65) - crossing_s(read_channel(rig, 4), 1.65);
    expect_near(lock_s, 0.305, 0.0003, "the lock time");

    arm_scope(rig, ":TRIG:EDGE:SOUR CHAN4");
    pause_ms(rig, 20);
    cr_expect_str_eq(ask(rig, "scope", ":TRIG:STAT?"), "WAIT", "armed too late, it never triggers");
}

Test(capture, a_dip_is_ridden_out_if_it_is_short_and_the_driver_sound)
{
    static const struct {
        const char *fixture;
        double volts, dwell_s;
        bool stays_lit;
        const char *objection;
    } cases[] = {
        {"A", 19.2, 0.010, true, NULL},
        {"B", 19.2, 0.010, false, NULL},
        {"C", 19.2, 0.011, true, "under-voltage: VBL is 19.20 V"},
        {"D", 19.0, 0.005, true, "under-voltage: VBL is 19.00 V"},
    };
    Rig *rig = rig_start(FLM2, "--noise 0 --fixtures 4 --use vbl=keysight-n7900 --defect B/fails-dip");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        rig = rig_at(rig->sim, cases[i].fixture);
        tell(rig, "vbl", "CURR:LIM 18");
        light_up(rig);
        tell(rig, "vbl", text("LIST:VOLT %g;DWEL %g;:VOLT:MODE LIST;:INIT:TRAN", cases[i].volts, cases[i].dwell_s));
        cr_expect_eq(ask_number(rig, "vbl", "STAT:OPER:COND?"), 1 + 16 + 64);
        tell(rig, "vbl", "*TRG");
        await_answer(rig, "vbl", "STAT:OPER:COND?", 1, 1);
        pause_ms(rig, 1);
        expect_exact(ask_number(rig, "vbl", "MEAS:VOLT?"), 24, "the voltage afterwards");
        expect_exact(ask_number(rig, "vbl", "MEAS:CURR?"), cases[i].stays_lit ? 8.1 : 0, cases[i].fixture);
        expect_exact(read_light(rig).Y, cases[i].stays_lit ? 350 : 0, cases[i].fixture);
        if (cases[i].objection)
            expect_contains(logged(rig, "violation"), cases[i].objection);
        else
            cr_expect_null(strstr(logged(rig, "violation"), "voltage"), "%s", cases[i].fixture);
    }
}

Test(capture, dimming_scales_the_light_and_is_judged)
{
    static const char *const illegal[][2] = {
        {"DCYC 99.5", "duty in % is 99.5"},      {"DCYC 0.5", "duty in % is 0.5"},
        {"FREQ 253", "frequency in Hz is 253"},  {"FREQ 99", "frequency in Hz is 99"},
        {"VOLT:HIGH 5", "high level in V is 5"},
    };
    static const double duties[] = {0, 1, 50, 99, 100};
    Rig *rig = rig_start(FLM2, "--noise 0 --fixtures 2 --defect B/dimming-reversal");
    light_up(rig);
    for (size_t i = 0; i < G_N_ELEMENTS(duties); i++) {
        tell(rig, "pwm", text("FREQ 120;DCYC %g;VOLT:HIGH 3.3;:OUTP ON", duties[i]));
        expect_exact(read_light(rig).Y, 3.5 * duties[i], "the dimmed white");
    }
    cr_expect_null(strstr(logged(rig, "violation"), "dimming"));
    for (size_t i = 0; i < G_N_ELEMENTS(illegal); i++) {
        tell(rig, "pwm", text("%s;:FREQ 100;DCYC 40;VOLT:HIGH 3.3", illegal[i][0]));
        expect_contains(logged(rig, "violation"), illegal[i][1]);
    }
    tell(rig, "pwm", "OUTP OFF");
    expect_exact(read_light(rig).Y, 350, "white with the pin open");

    rig = rig_at(rig->sim, "B");
    tell(rig, "pwm", "FREQ 120;DCYC 70;VOLT:HIGH 3.3;:OUTP ON");
    cr_expect_null(strstr(logged(rig, "violation"), "dimming on"), "the buffer holds it back");
    set_outputs(rig, GATE | PERMIT);
    expect_contains(logged(rig, "violation"), "dimming on while VLCD is off");
    light_up(rig);
    expect_exact(read_light(rig).Y, 350 * 0.3, "a reversed curve");
}

Test(capture, each_margin_defect_shows_at_its_corner_only)
{
    static const struct {
        const char *defect, *role, *corner, *nominal;
    } cases[] = {
        {"fails-low-vlcd", "vlcd", "VOLT 10.8,(@1)", "VOLT 12,(@1)"},
        {"fails-high-vlcd", "vlcd", "VOLT 13.2,(@1)", "VOLT 12,(@1)"},
        {"fails-low-vbl", "vbl", "VOLT 22.8", "VOLT 24"},
        {"fails-high-vbl", "vbl", "VOLT 25.2", "VOLT 24"},
        {"fails-slow-clock", "video", "TIM:CLOC 68E6", "TIM:CLOC 74.25E6"},
        {"fails-fast-clock", "video", "TIM:HTOT 290;CLOC 78E6", "TIM:CLOC 74.25E6;HTOT 275"},
        {"fails-pal", "video", "TIM:VTOT 2700", "TIM:VTOT 2250"},
    };
    const char *flags = "--noise 0";
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        flags = text("%s --defect %s@M%zu", flags, cases[i].defect, i);
    Rig *rig = rig_start(FLM2, flags);
    light_up(rig);
    for (size_t corner = 0; corner < G_N_ELEMENTS(cases); corner++) {
        tell(rig, cases[corner].role, cases[corner].corner);
        pause_ms(rig, 15);
        for (size_t module = 0; module < G_N_ELEMENTS(cases); module++) {
            tell(rig, "handler", text("HAND:LOAD \"M%zu\",\"FLM2\"", module));
            pause_ms(rig, 1);
            cr_expect_eq(read_light(rig).Y < 349, module == corner, "%s at %s", cases[module].defect,
                         cases[corner].corner);
        }
        tell(rig, cases[corner].role, cases[corner].nominal);
    }
}
