#include "tests/sim/rig.h"

#include <sys/socket.h>

TestSuite(scpi, .fini = test_cleanup);

Test(scpi, a_header_has_many_spellings)
{
    Rig *rig = rig_start(SHEETS, "");
    tell(rig, "vbl", "VOLT 12.5");
    const char *const spellings[] = {"VOLT?", "voltage?\r", ":Sour:Volt?", "  SOURCE:VOLT:LEV:IMM:AMPL?", "VOLT:AMPL?"};
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++)
        cr_expect_str_eq(ask(rig, "vbl", spellings[i]), "+1.250000E+01", "%s", spellings[i]);
    cr_expect_str_eq(ask(rig, "vbl", "VOLT:PROT? MIN;PROT? maximum"), "+5.000000E+00;+6.600000E+01");
    cr_expect_str_eq(ask(rig, "vbl", "MEAS:VOLT?;*OPC?;:OUTP?") + strlen("+0.000000E+00"), ";1;0");
}

Test(scpi, a_mistake_is_queued_and_not_answered)
{
    static const struct {
        const char *role, *line;
        int code;
    } cases[] = {
        {"vbl", "VOLTA?", -113},
        {"vbl", "VOLT:?", -113},
        {"vbl", "MEAS:VOLT", -113},
        {"vbl", "VOLT:PROT 30;VOLT 1", -113},
        {"vbl", "VOLT:SLEW 100", -113},
        {"vbl", "VOLT", -109},
        {"vbl", "VOLT 1,(@1)", -108},
        {"vbl", "VOLT nan", -104},
        {"vbl", "VOLT 1x", -131},
        {"vbl", "VOLT 70", -222},
        {"vbl", "VOLT 1,", -102},
        {"vbl", "OUTP MAYBE", -224},
        {"vlcd", "VOLT 12", -109},
        {"vlcd", "MEAS:VOLT?", -109},
        {"vlcd", "MEAS:VOLT?(@1)", -113},
        {"vlcd", "VOLT 12,(@2)", 310},
        {"vlcd", "OUTP:PROT:WDOG ON,(@1)", -108},
        {"video", "PATT FLAT,0,0", -109},
        {"video", "PATT FLAT,0,0,1024", -222},
        {"video", "LINK:BITS 9", -224},
        {"meter", "MEAS:Yxy", -102},
        {"meter", ":MEAS:Yxy?", -113},
        {"handler", "HAND:LOAD \"750H3A1234567\",\"XYZ1\"", -224},
        {"handler", "HAND:LOAD \"750H3A1234567\",FLM2", -104},
        {"handler", "HAND:LOAD \"750H3A1234567", -102},
        {"operator", "PROM:ASK? CONFIRM,\"probe.move\",\"\",\"1\"", -224},
    };
    Rig *rig = rig_start(SHEETS, "");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        int code = attempt(rig, cases[i].role, cases[i].line);
        cr_expect_eq(code, cases[i].code, "%s gives %d", cases[i].line, code);
    }
}

Test(scpi, status_follows_the_errors)
{
    Rig *rig = rig_start(SHEETS, "");
    cr_expect_str_eq(ask(rig, "vbl", "*ESR?;*ESR?;*STB?"), "+128;+0;+0");
    send_line(rig_socket(rig, "vbl"), "WHAT\nVOLT 70\n*RST");
    cr_expect_str_eq(ask(rig, "vbl", "*STB?;*ESR?"), "+4;+48");
    cr_expect_str_eq(ask(rig, "vbl", "SYST:ERR?"), "-113,\"Undefined header\"");
    cr_expect_str_eq(ask(rig, "vbl", "*CLS;SYST:ERR?"), "+0,\"No error\"");

    for (int i = 0; i < 30; i++)
        sim_control(rig->sim, "error video");
    for (int i = 0; i < 19; i++)
        cr_expect_eq(ask_number(rig, "video", "SYST:ERR?"), -113);
    cr_expect_eq(ask_number(rig, "video", "SYST:ERR?"), -350);

    cr_expect_eq(attempt(rig, "meter", ":WHAT"), -113);
    cr_expect_str_eq(ask(rig, "meter", ":*STB?"), "8");
    cr_expect_str_eq(ask(rig, "meter", ":*CLS;:*STB?"), "0");
}

Test(scpi, instruments_identify_themselves)
{
    Rig *rig = rig_start(SHEETS, "");
    expect_contains(ask(rig, "vlcd", "*IDN?"), "Keysight Technologies,N6700C,");
    cr_expect_str_eq(ask(rig, "vlcd", "SYST:CHAN:MOD? (@1)"), "N6763A");
    cr_expect(g_pattern_match_simple("Agilent Technologies,N5767A,*,*,*", ask(rig, "vbl", "*IDN?")));
    cr_expect_str_eq(ask(rig, "meter", ":*IDN?"), "Admesy B.V.,MSE (simulated)");
    cr_expect_str_not_empty(ask(rig, "meter", ":EEPROM:READ:SN"));
    cr_expect(g_pattern_match_simple("lcmsim,generic-scpi-video,*,1.0", ask(rig, "video", "*IDN?")));
}

Test(scpi, the_generator_reads_back_its_settings)
{
    Rig *rig = rig_start(SCA1, "");
    start_video(rig);
    cr_expect_str_eq(ask(rig, "video", "LINK:TYPE?;PIX?;BITS?;MAPP?;:TIM:CLOC?;HACT?;HTOT?;VACT?;VTOT?;:OUTP?"),
                     "LVDS;8;10;JEIDA;74250000;240;275;1080;1125;1");
    cr_expect_str_eq(ask(rig, "video", "patt checker, 8, 6;PATT?;PATT SUBPIXEL;PATT?"), "CHECKER,8,6;SUBPIXEL");
    cr_expect_str_eq(ask(rig, "video", "*RST;OUTP?;PATT?"), "0;FLAT,0,0,0");
}

Test(scpi, requests_may_be_split_piled_up_or_left_behind)
{
    Rig *rig = rig_start(SHEETS, "");
    int first = rig_socket(rig, "video");
    send(first, "*OP", 3, 0);
    rig_reconnect(rig, "video");
    cr_expect_str_eq(ask(rig, "video", "*OPC?"), "1");
    send_line(first, "C?");
    cr_expect_str_eq(receive_line(first), "1");

    g_autoptr(GString) pile = g_string_new(NULL);
    for (int i = 1; i <= 6000; i++)
        g_string_append_printf(pile, "TIM:VTOT %d\n", i);
    send_line(first, pile->str);
    shutdown(first, SHUT_WR);
    await_answer(rig, "video", "TIM:VTOT?", 6000, 6000);
}

Test(scpi, an_endless_line_is_hung_up_on)
{
    Rig *rig = rig_start(SHEETS, "");
    const char *endless = text("%070000d", 0);
    send(rig_socket(rig, "video"), endless, strlen(endless), MSG_NOSIGNAL);
    cr_expect_not(receive_all(rig_socket(rig, "video"), &(char){0}, 1));
    rig_reconnect(rig, "video");
    cr_expect_str_eq(ask(rig, "video", "*OPC?"), "1");
}

Test(scpi, replies_take_their_time_at_speed_1)
{
    Rig *rig = rig_at(sim_start("--panel FLM2"), "A");
    tell(rig, "meter", ":SENS:AUTO 1");
    gint64 start_us = g_get_monotonic_time();
    ask(rig, "vbl", "VOLT 1\nVOLT?");
    ask(rig, "vlcd", "MEAS:VOLT? (@1)");
    ask(rig, "meter", ":MEAS:Y");
    cr_expect_geq(g_get_monotonic_time() - start_us, (2 * 55 + 25 + 299) * 1000L);

    rig = rig_start(FLM2, "");
    sim_control(rig->sim, "slow meter 0.3");
    start_us = g_get_monotonic_time();
    ask(rig, "meter", ":MEAS:Y");
    cr_expect_geq(g_get_monotonic_time() - start_us, 299000);
}
