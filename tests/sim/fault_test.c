#include "tests/sim/rig.h"

TestSuite(fault, .fini = test_cleanup);

static void expect_hung_up(Rig *rig, const char *role)
{
    cr_expect_not(receive_all(rig_socket(rig, role), &(char){0}, 1));
    rig_reconnect(rig, role);
}

Test(fault, timeout_and_drop_carry_nothing_out)
{
    Rig *rig = rig_start(FLM2, "--fault vbl:timeout@1 --fault vbl:drop@3");
    cr_expect_eq(ask_number(rig, "vbl", "VOLT 5;VOLT?\nVOLT?"), 0);
    send_line(rig_socket(rig, "vbl"), "VOLT 6");
    expect_hung_up(rig, "vbl");
    cr_expect_eq(ask_number(rig, "vbl", "VOLT?"), 0);
    cr_expect_str_eq(logged(rig, "fault"), "vbl:timeout@1 at VOLT 5;VOLT?\nvbl:drop@3 at VOLT 6\n");
}

Test(fault, a_late_reply_keeps_its_place_in_line)
{
    Rig *rig = rig_start(FLM2, "--fault vbl:late@1 --fault vbl:late@3");
    gint64 start_us = g_get_monotonic_time();
    cr_expect_eq(ask_number(rig, "vbl", "VOLT:PROT?\n*OPC?"), 66);
    cr_expect_str_eq(receive_line(rig_socket(rig, "vbl")), "1");
    cr_expect_geq(g_get_monotonic_time() - start_us, 699000);
    cr_expect_eq(ask_number(rig, "vbl", "VOLT 5\nVOLT?"), 5);
    cr_expect_geq(g_get_monotonic_time() - start_us, 1399000);
}

Test(fault, garbage_replaces_the_reply_but_not_the_deed)
{
    Rig *rig = rig_start(FLM2, "--fault vbl:garbage@1 --fault io:garbage@1");
    cr_expect_null(strpbrk(ask(rig, "vbl", "VOLT 5"), "0123456789"));
    cr_expect_eq(ask_number(rig, "vbl", "VOLT?"), 5);

    modbus_send(rig, "io", "01 06 0020 0001");
    char header[4];
    cr_assert(receive_all(rig_socket(rig, "io"), header, sizeof header));
    cr_expect_arr_neq(header, "\x12\x34\0\0", 4);
    sim_await(rig->sim, "backlight", true);
}

Test(fault, overrange_saturates_numbers_only)
{
    Rig *rig = rig_start(FLM2, "--fault vbl:overrange@1 --fault vbl:overrange@2 --fault meter:overrange@1 "
                               "--fault ambient:overrange@1 --fault io:overrange@1");
    cr_expect_eq(ask_number(rig, "vbl", "MEAS:CURR?"), 9.9e37);
    expect_contains(ask(rig, "vbl", "*IDN?"), "N5767A");
    cr_expect_eq(read_light(rig).clip, 1);
    cr_expect_eq(read_light(rig).clip, 0);
    cr_expect_str_eq(modbus(rig, "ambient", "01 04 0001 0002"), "0104047FFF7FFF");
    cr_expect_eq(read_inputs(rig), 3);
}

Test(fault, a_dead_instrument_leaves_its_output_to_its_watchdog)
{
    Rig *rig = rig_start(FLM2, "--fault vlcd:dead@p1");
    switch_vlcd(rig, false);
    send_line(rig_socket(rig, "vlcd"), "VOLT 12,(@1);CURR 5,(@1);OUTP ON,(@1);OUTP:PROT:WDOG:DEL 1;STAT ON\n"
                                       "STAT:QUES:COND? (@1)\nOUTP OFF,(@1)");
    for (gint64 since = g_get_monotonic_time(); !*logged(rig, "watchdog"); be_patient(since, "the watchdog"))
        send_line(rig_socket(rig, "vlcd"), "*IDN?");
    sim_await(rig->sim, "vlcd", true);
    sim_control(rig->sim, "revive vlcd");
    rig_reconnect(rig, "vlcd");
    cr_expect_str_eq(ask(rig, "vlcd", "OUTP? (@1)"), "1");
}

Test(fault, a_reboot_loses_connections_and_settings)
{
    Rig *rig = rig_start(FLM2, "--fault vbl:reboot@3");
    cr_expect_str_eq(ask(rig, "vbl", "*CLS;VOLT 24;OUTP ON;*OPC?"), "1");
    int other = rig_socket(rig, "vbl");
    rig_reconnect(rig, "vbl");
    cr_expect_eq(ask_number(rig, "vbl", "VOLT?"), 24);
    send_line(other, "VOLT?");
    expect_hung_up(rig, "vbl");
    cr_expect_str_eq(ask(rig, "vbl", "VOLT?;OUTP?;*ESR?"), "+0.000000E+00;0;+128");

    set_outputs(rig, 0xFF);
    sim_control(rig->sim, "reboot io");
    expect_hung_up(rig, "io");
    cr_expect_str_eq(modbus(rig, "io", "01 03 0020 0001"), "0103020000");
}

Test(fault, polling_is_not_counted)
{
    Rig *rig = rig_start(FLM2, "--fault ambient:overrange@p2");
    read_inputs(rig);
    modbus(rig, "ambient", "01 04 0001 0001");
    /* Three requests, however long the wait: the command, its error check, and the voltage readings. */
    switch_vlcd(rig, true);
    for (int i = 1; i <= 3; i++) {
        read_inputs(rig);
        ask(rig, "vlcd", ":status:questionable:condition? (@1)");
        ask(rig, "vlcd", "MEAS:VOLT? (@1)");
        cr_expect_str_eq(modbus(rig, "ambient", "01 04 0001 0001"), i == 2 ? "0104027FFF" : "01040200FA");
        modbus(rig, "probe", "01 03 1003 0001");
        modbus(rig, "probe", "02 03 1003 0001");
    }
    cr_expect_str_eq(sim_control(rig->sim, "count io"), "1");
    cr_expect_str_eq(sim_control(rig->sim, "count ambient"), "1");
    cr_expect_str_eq(sim_control(rig->sim, "count probe"), "2");
    cr_expect_str_eq(sim_control(rig->sim, "count vlcd"), "3");
    ask(rig, "vlcd", "MEAS:CURR? (@1)");
    ask(rig, "vlcd", "MEAS:VOLT? (@1)");
    ask(rig, "vlcd", "MEAS:VOLT? (@1)");
    cr_expect_str_eq(sim_control(rig->sim, "count vlcd"), "6");
}
