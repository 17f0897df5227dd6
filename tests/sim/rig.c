#include "tests/sim/rig.h"

#include <math.h>
#include <sys/socket.h>

#define UHD "LINK:TYPE VBYONE;PIX 16;MAPP MODE1;:TIM:HACT 240;HTOT 275;VACT 2160;VTOT 2250"

const Sheet sheets[SHEETS] = {
    {"FLM2", UHD, TEN_BIT, 1649.664, 927.936, 200, 800, 100, 0},
    {"ZMA3", "LINK:TYPE LVDS;PIX 2;MAPP JEIDA;:TIM:HACT 960;HTOT 1100;VACT 1080;VTOT 1125",
     TEN_BIT | FORMAT_1 | LOCAL_DIMMING, 1209.6, 680.4, 0, 400, 100, 0},
    {"SCA1", "LINK:TYPE LVDS;PIX 8;MAPP JEIDA;:TIM:HACT 240;HTOT 275;VACT 1080;VTOT 1125", TEN_BIT, 1595.52, 897.48, 0,
     200, 200, 500},
    {"FJM1", UHD, TEN_BIT, 1895.04, 1065.96, 200, 800, 100, 0},
    {"SEF1", UHD, TEN_BIT, 1860.48, 1046.52, 0, 200, 200, 500},
};

Rig *rig_at(Sim *sim, const char *fixture)
{
    Rig *rig = keep(g_new(Rig, 1), g_free);
    GHashTable *sockets = keep(g_hash_table_new(g_str_hash, g_str_equal), (GDestroyNotify)g_hash_table_unref);
    *rig = (Rig){sim, &sheets[FLM2], fixture, sockets};
    return rig;
}

Rig *rig_start(int sheet, const char *flags)
{
    if (sheet == SHEETS)
        return rig_at(sim_start("--speed 1000 %s", flags), "A");
    Rig *rig = rig_at(sim_start("--speed 1000 --panel %s %s", sheets[sheet].suffix, flags), "A");
    rig->sheet = &sheets[sheet];
    return rig;
}

void rig_reconnect(Rig *rig, const char *role)
{
    int port = (int)number_at(rig->sim->ready, text("fixtures/%s/%s/port", rig->fixture, role));
    int *client = keep(g_new(int, 1), g_free);
    *client = loopback_connect(port);
    g_hash_table_insert(rig->sockets, text("%s", role), client);
}

int rig_socket(Rig *rig, const char *role)
{
    if (!g_hash_table_contains(rig->sockets, role))
        rig_reconnect(rig, role);
    return *(int *)g_hash_table_lookup(rig->sockets, role);
}

const char *ask(Rig *rig, const char *role, const char *line)
{
    send_line(rig_socket(rig, role), line);
    return receive_line(rig_socket(rig, role));
}

double ask_number(Rig *rig, const char *role, const char *line)
{
    return g_ascii_strtod(ask(rig, role, line), NULL);
}

int attempt(Rig *rig, const char *role, const char *line)
{
    send_line(rig_socket(rig, role), line);
    return (int)ask_number(rig, role, ":SYST:ERR?");
}

void tell(Rig *rig, const char *role, const char *line)
{
    int code = attempt(rig, role, line);
    cr_assert_eq(code, 0, "%s gives error %d", line, code);
}

void await_answer(Rig *rig, const char *role, const char *line, double least, double most)
{
    for (gint64 since = g_get_monotonic_time();; be_patient(since, line)) {
        double answer = ask_number(rig, role, line);
        if (answer >= least && answer <= most)
            return;
    }
}

void modbus_send(Rig *rig, const char *role, const char *request)
{
    guint8 frame[260] = {0x12, 0x34};
    size_t length = 6;
    for (const char *digit = request; *digit; digit += *digit == ' ' ? 1 : 2)
        if (*digit != ' ')
            frame[length++] = (guint8)(g_ascii_xdigit_value(digit[0]) << 4 | g_ascii_xdigit_value(digit[1]));
    frame[5] = (guint8)(length - 6);
    cr_assert(send(rig_socket(rig, role), frame, length, MSG_NOSIGNAL) > 0);
}

const char *modbus(Rig *rig, const char *role, const char *request)
{
    modbus_send(rig, role, request);
    guint8 header[6];
    guint8 body[255];
    cr_assert(receive_all(rig_socket(rig, role), header, sizeof header), "no reply to %s", request);
    cr_assert_arr_eq(header, "\x12\x34\0\0\0", 5);
    cr_assert(receive_all(rig_socket(rig, role), body, header[5]));
    g_autoptr(GString) reply = g_string_new(NULL);
    for (size_t i = 0; i < header[5]; i++)
        g_string_append_printf(reply, "%02X", body[i]);
    return text("%s", reply->str);
}

void set_outputs(Rig *rig, unsigned outputs)
{
    const char *request = text("01060020%04X", outputs);
    cr_assert_str_eq(modbus(rig, "io", request), request);
}

unsigned read_inputs(Rig *rig)
{
    return (unsigned)g_ascii_strtoull(modbus(rig, "io", "01 02 0000 0008") + strlen("010201"), NULL, 16);
}

void pause_ms(Rig *rig, int milliseconds)
{
    for (int left_ms = milliseconds; left_ms > 0; left_ms -= 100) {
        g_usleep((gulong)MIN(left_ms, 100) * 1000);
        read_inputs(rig);
    }
}

void switch_vlcd(Rig *rig, bool on)
{
    tell(rig, "vlcd", on ? "VOLT 12,(@1);CURR 15,(@1);OUTP ON,(@1)" : "OUTP OFF,(@1)");
    await_answer(rig, "vlcd", "MEAS:VOLT? (@1)", on ? 11.99 : -1, on ? 13 : 0.5);
}

void switch_vbl(Rig *rig, bool on)
{
    tell(rig, "vbl", on ? "VOLT 24;CURR 25;OUTP ON" : "OUTP OFF");
    await_answer(rig, "vbl", "MEAS:VOLT?", on ? 23.99 : -1, on ? 25 : 1);
}

void start_video(Rig *rig)
{
    tell(rig, "video", text("%s;CLOC 74.25E6;:LINK:BITS 10;:PATT FLAT,1023,1023,1023;OUTP ON", rig->sheet->signal));
}

void power_up(Rig *rig)
{
    switch_vlcd(rig, true);
    set_outputs(rig, rig->sheet->pins | GATE | PERMIT);
    pause_ms(rig, rig->sheet->video_after_ms);
    start_video(rig);
    switch_vbl(rig, true);
    pause_ms(rig, MAX(rig->sheet->enable_after_ms, 500));
    set_outputs(rig, rig->sheet->pins | GATE | PERMIT | ENABLE);
}

void power_down(Rig *rig)
{
    set_outputs(rig, rig->sheet->pins | GATE | PERMIT);
    pause_ms(rig, rig->sheet->video_off_after_ms);
    switch_vbl(rig, false);
    tell(rig, "video", "OUTP OFF");
    set_outputs(rig, 0);
    pause_ms(rig, rig->sheet->vlcd_off_after_ms);
    switch_vlcd(rig, false);
}

void light_up(Rig *rig)
{
    switch_vlcd(rig, true);
    switch_vbl(rig, true);
    start_video(rig);
    tell(rig, "meter", ":SENS:AUTO 1");
    move_probe(rig, 0, 0);
    set_outputs(rig, rig->sheet->pins | GATE | PERMIT | ENABLE);
    pause_ms(rig, 1);
}

void show(Rig *rig, const char *pattern)
{
    tell(rig, "video", text("PATT %s", pattern));
    pause_ms(rig, 1);
}

Reading read_light(Rig *rig)
{
    const char *reply = ask(rig, "meter", ":MEAS:Yxy");
    g_auto(GStrv) fields = g_strsplit(reply, ",", -1);
    cr_assert_eq(g_strv_length(fields), 5, "%s", reply);
    return (Reading){g_ascii_strtod(fields[0], NULL), g_ascii_strtod(fields[1], NULL), g_ascii_strtod(fields[2], NULL),
                     fields[3][0] - '0', fields[4][0] - '0'};
}

Reading read_flat(Rig *rig, int red, int green, int blue)
{
    show(rig, text("FLAT,%d,%d,%d", red, green, blue));
    return read_light(rig);
}

void move_probe(Rig *rig, double x_mm, double y_mm)
{
    const char *prompt = text("PROM:ASK? CONFIRM,\"probe.move\",\"Move it\",\"%.2f\",\"%.2f\"", x_mm, y_mm);
    cr_assert_str_eq(ask(rig, "operator", prompt), "\"ok\"");
}

const char *logged(Rig *rig, const char *event)
{
    const json_t *entries = sim_events(rig->sim, event);
    const char *lines = "";
    for (size_t i = 0; i < json_array_size(entries); i++)
        lines = text("%s%s\n", lines, string_at(json_array_get(entries, i), "what"));
    return lines;
}

void expect_near(double actual, double expected, double tolerance, const char *what)
{
    cr_expect(fabs(actual - expected) <= tolerance, "%s is %.7g, not %.7g +- %g", what, actual, expected, tolerance);
}

void expect_exact(double actual, double expected, const char *what)
{
    expect_near(actual, expected, 2e-4 * fabs(expected), what);
}
