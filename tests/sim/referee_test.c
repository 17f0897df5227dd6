/* A busy machine may stretch any gap, so a verdict on a gap is checked against the gap that the log shows. */
#include "tests/sim/rig.h"

#include <signal.h>

TestSuite(referee, .fini = test_cleanup);

static double gap_ms(Rig *rig, const char *first, bool first_on, const char *second, bool second_on)
{
    return 1e3 * (sim_await(rig->sim, second, second_on) - sim_await(rig->sim, first, first_on));
}

static void expect_objection(Rig *rig, bool expected, const char *pattern)
{
    g_auto(GStrv) violations = g_strsplit(logged(rig, "violation"), "\n", -1);
    bool found = false;
    for (char **what = violations; *what; what++)
        found |= g_pattern_match_simple(pattern, *what);
    cr_expect_eq(found, expected, "\"%s\" in:\n%s", pattern, read_file(rig->sim->log));
}

static void expect_clean_cycle(int sheet)
{
    Rig *rig = rig_start(sheet, "");
    power_up(rig);
    power_down(rig);
    bool overran = sheet == ZMA3 && gap_ms(rig, "vlcd", true, "video", true) > 400;
    cr_expect_eq(json_array_size(sim_events(rig->sim, "violation")), overran, "%s", read_file(rig->sim->log));
    cr_expect_str_eq(logged(rig, "pattern"), "FLAT,1023,1023,1023\n");
}

Test(referee, the_datasheets_sequence_is_clean_on_v_by_one)
{
    expect_clean_cycle(FLM2);
    expect_clean_cycle(FJM1);
    expect_clean_cycle(SEF1);
}

Test(referee, the_datasheets_sequence_is_clean_on_lvds)
{
    expect_clean_cycle(ZMA3);
    expect_clean_cycle(SCA1);
}

Test(referee, every_short_gap_is_a_violation)
{
    for (int i = 0; i < SHEETS; i++) {
        Rig *rig = rig_start(i, "");
        const Sheet *sheet = rig->sheet;
        switch_vlcd(rig, true);
        set_outputs(rig, sheet->pins | GATE | PERMIT);
        start_video(rig);
        switch_vbl(rig, true);
        set_outputs(rig, sheet->pins | GATE | PERMIT | ENABLE);
        set_outputs(rig, sheet->pins | GATE | PERMIT);
        tell(rig, "vbl", "OUTP OFF");
        tell(rig, "video", "OUTP OFF");
        switch_vlcd(rig, false);

        expect_objection(rig, gap_ms(rig, "vlcd", true, "video", true) < sheet->video_after_ms,
                         text("video on * after VLCD on; * needs %d ms", sheet->video_after_ms));
        expect_objection(rig, gap_ms(rig, "video", true, "backlight", true) < sheet->enable_after_ms,
                         text("backlight on * after video on; * needs %d ms", sheet->enable_after_ms));
        expect_objection(rig, gap_ms(rig, "vbl", true, "backlight", true) < 500,
                         "backlight on * after VBL on; * needs 500 ms");
        expect_objection(rig, gap_ms(rig, "backlight", false, "vbl", false) < 10,
                         "VBL off * after backlight off; * needs 10 ms");
        expect_objection(rig, gap_ms(rig, "backlight", false, "video", false) < sheet->video_off_after_ms,
                         text("video off * after backlight off; * needs %d ms", sheet->video_off_after_ms));
        expect_objection(rig, gap_ms(rig, "video", false, "vlcd", false) < sheet->vlcd_off_after_ms,
                         text("VLCD off * after video off; * needs %d ms", sheet->vlcd_off_after_ms));
    }
}

Test(referee, nothing_may_reach_a_module_without_vlcd)
{
    Rig *rig = rig_start(FLM2, "");
    switch_vbl(rig, true);
    set_outputs(rig, TEN_BIT | GATE | PERMIT | ENABLE);
    start_video(rig);
    switch_vlcd(rig, true);
    set_outputs(rig, TEN_BIT | AGP | GATE | PERMIT | ENABLE);
    switch_vlcd(rig, false);
    static const char *const objections[] = {
        "VBL on while VLCD is off",        "video on while VLCD is off",      "backlight on while video is off",
        "option pin on while video is on", "VLCD off while video is on",      "VLCD off while VBL is on",
        "VLCD off while backlight is on",  "VLCD off while option pin is on", "option pin on while VLCD is off",
    };
    for (size_t i = 0; i < G_N_ELEMENTS(objections); i++)
        expect_objection(rig, true, objections[i]);
}

Test(referee, zma3_wants_its_video_soon_and_its_pin_high)
{
    Rig *rig = rig_start(ZMA3, "");
    switch_vlcd(rig, true);
    set_outputs(rig, GATE);
    pause_ms(rig, 401);
    start_video(rig);
    expect_objection(rig, true, "video on * ZMA3 allows at most 400 ms");
    expect_objection(rig, true, "video on with local dimming low*");
}

Test(referee, a_module_keeps_its_off_time)
{
    Rig *rig = rig_start(SHEETS, "");
    static const char *const marks[] = {"550H3A0000001", "550H3A0000002", "550H3A0000001"};
    for (size_t i = 0; i < G_N_ELEMENTS(marks); i++) {
        sim_expect_no_violation(rig->sim);
        tell(rig, "handler", text("HAND:LOAD \"%s\",\"ZMA3\"", marks[i]));
        switch_vlcd(rig, true);
        switch_vlcd(rig, false);
    }
    const json_t *edges = sim_events(rig->sim, "vlcd");
    if (number_at(edges, "4/t") - number_at(edges, "1/t") < 3)
        expect_objection(rig, true, "VLCD on again after an off time of * ZMA3 needs 3000 ms");

    switch_vlcd(rig, true);
    tell(rig, "handler", "HAND:LOAD \"550H3A0000003\",\"ZMA3\"");
    expect_objection(rig, true, "module swapped while VLCD is on");
}

static void settle_rails_at(Rig *rig, double vlcd_v, double vbl_v)
{
    tell(rig, "vlcd", text("VOLT %g,(@1)", vlcd_v));
    tell(rig, "vbl", text("VOLT %g", vbl_v));
    await_answer(rig, "vlcd", "MEAS:VOLT? (@1)", vlcd_v, vlcd_v);
    await_answer(rig, "vbl", "MEAS:VOLT?", vbl_v, vbl_v);
}

Test(referee, rails_keep_to_their_range_and_rise_time)
{
    Rig *rig = rig_start(SCA1, "--noise 0");
    tell(rig, "vlcd", "VOLT:SLEW 300,(@1)");
    switch_vlcd(rig, true);
    switch_vbl(rig, true);
    settle_rails_at(rig, 13.2, 22.8);
    cr_expect_str_eq(logged(rig, "violation"), "VLCD rise time of 32.0 ms is outside 0.5 to 20 ms\n");
    settle_rails_at(rig, 13.3, 22.7);
    pause_ms(rig, 11); /* until then it is a dip */
    expect_objection(rig, true, "over-voltage: VLCD is 13.30 V*");
    expect_objection(rig, true, "under-voltage: VBL is 22.70 V*");
}

Test(referee, a_timing_is_legal_only_if_its_rates_are)
{
    static const struct {
        int sheet;
        const char *timing, *objection;
    } cases[] = {
        {ZMA3, "CLOC 60E6;HTOT 1060", "the line rate in kHz is 56.6"},
        {SCA1, "CLOC 74.3E6;VTOT 1350", NULL},
        {SCA1, "CLOC 74.4E6", "the clock in MHz is 74.4"},
        {SEF1, "VTOT 2700", NULL},
        {SEF1, "VTOT 2500", "the total of lines is 2500"},
        {FLM2, "VTOT 2200", "the frame rate in Hz is 122.7"},
        {FLM2, "HACT 239", "the active area"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        Rig *rig = rig_start(cases[i].sheet, "");
        start_video(rig);
        tell(rig, "video", text("TIM:%s", cases[i].timing));
        set_outputs(rig, GATE);
        const char *objection = cases[i].objection;
        expect_objection(rig, objection != NULL, text("illegal timing: %s*", objection ? objection : ""));
    }
}

Test(referee, a_dead_host_comes_down_in_order)
{
    Rig *rig = rig_start(SEF1, "");
    power_up(rig);
    tell(rig, "vlcd", "OUTP:PROT:WDOG:DEL 4;STAT ON");
    /* A stall across both watchdogs must not bunch the edges up. */
    process_signal(rig->sim->process, SIGSTOP);
    g_usleep(4100000);
    process_signal(rig->sim->process, SIGCONT);
    expect_near(gap_ms(rig, "backlight", false, "vbl", false), 30, 0.01, "the inhibit's delay");
    expect_near(gap_ms(rig, "backlight", false, "video", false), 300, 0.01, "the gate's delay");
    cr_expect_geq(gap_ms(rig, "backlight", true, "vlcd", false), 4000);
    cr_expect_str_eq(logged(rig, "watchdog"), "io\nvlcd\n");
    cr_expect_str_eq(ask(rig, "vlcd", "OUTP? (@1);STAT:QUES:COND? (@1)"), "1;+2048");
    sim_expect_no_violation(rig->sim);
}

Test(referee, a_request_that_waited_out_a_stall_feeds_the_watchdog)
{
    /* The simulator dates the request by the kernel's stamp, which is in real time. */
    use_real_clock();
    Rig *rig = rig_start(SHEETS, "");
    set_outputs(rig, ENABLE);
    process_signal(rig->sim->process, SIGSTOP);
    g_usleep(500000);
    modbus_send(rig, "io", "01 02 0000 0001");
    g_usleep(1700000);
    process_signal(rig->sim->process, SIGCONT);
    cr_expect_geq(gap_ms(rig, "backlight", true, "backlight", false), 2499);
}

Test(referee, an_instruments_own_failure_is_a_trip)
{
    static const char *const failures[][2] = {{"trip vlcd over-temperature", "VLCD off while video is on"},
                                              {"reboot vbl", "VBL off while backlight is on"},
                                              {"reboot video", "video off while backlight is on"}};
    for (size_t i = 0; i < G_N_ELEMENTS(failures); i++) {
        Rig *rig = rig_start(SEF1, "");
        power_up(rig);
        cr_expect_str_eq(sim_control(rig->sim, failures[i][0]), "ok");
        rig_reconnect(rig, "vbl");
        rig_reconnect(rig, "video");
        power_down(rig);
        expect_contains(logged(rig, "trip"), failures[i][1]);
        sim_expect_no_violation(rig->sim);
    }
}
