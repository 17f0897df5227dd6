/* A Konica Minolta CA-410 probe. It was last set to foot-lamberts, and comes up unzeroed. Its speed, its noise and its
 * range are assumed. */
#include "instruments/sim/devices/optics.h"
#include "instruments/sim/model/random.h"

#include <math.h>

#define FOOT_LAMBERT_CD_M2 3.426259
#define ZEROING_S 10.0
#define NO_VALUE "-99999999"
enum { BELOW_RANGE = 4 };

static const Range guaranteed_cd_m2 = {0.001, 5000};

typedef struct {
    bool in_cd_m2; /* outlasts a power cycle */
    bool zeroed;
    char display_mode;
} Meter;

static void restart(Device *device)
{
    Meter *meter = device->state;
    *meter = (Meter){.in_cd_m2 = meter->in_cd_m2, .display_mode = '7'};
}

static void measure(Device *device, Exchange *exchange, const char *line)
{
    const Meter *meter = device->state;
    GString *reply = exchange->reply;
    Light light = light_scaled(fixture_read_light(device->fixture), 1 + 3e-4 * random_deviate(device->noise));
    exchange->latency_s = device_measurement_s(device, light.Y > 2 ? 0.05 : light.Y > 0.15 ? 0.2 : 1);
    if (light.Y > guaranteed_cd_m2.max || exchange->overrange) {
        g_string_assign(reply, "ER22");
        return;
    }
    g_string_printf(reply, "OK%02d,P1", light.Y < guaranteed_cd_m2.min ? BELOW_RANGE : 0);
    light = light_scaled(light, meter->in_cd_m2 ? 1 : 1 / FOOT_LAMBERT_CD_M2);
    double sum = light.X + light.Y + light.Z;
    bool as_xyz = meter->display_mode == '7';
    if (g_str_equal(line, "MES")) {
        if (as_xyz)
            g_string_append_printf(reply, " %#.4g;%#.4g;%#.4g", light.X, light.Y, light.Z);
        else
            g_string_append_printf(reply, " %04.0f;%04.0f;%#.4g", 1e4 * light.X / fmax(sum, G_MINDOUBLE),
                                   1e4 * light.Y / fmax(sum, G_MINDOUBLE), light.Y);
        return;
    }
    g_string_append_printf(reply, ",%c,", meter->display_mode);
    if (as_xyz)
        g_string_append_printf(reply, "%.7f,%.7f,%.7f", light.X, light.Y, light.Z);
    else if (sum > 0)
        g_string_append_printf(reply, "%.7f,%.7f,%.7f", light.X / sum, light.Y / sum, light.Y);
    else
        g_string_append(reply, NO_VALUE "," NO_VALUE ",0.0000000");
    g_string_append(reply, ",+0.00," NO_VALUE);
    if (g_str_equal(line, "MES,2"))
        g_string_append_printf(reply, ",%.7f,%.7f,%.7f", light.X, light.Y, light.Z);
}

static bool matches(const char *pattern, const char *line)
{
    return g_regex_match_simple(pattern, line, G_REGEX_RAW | G_REGEX_DOLLAR_ENDONLY, 0);
}

static void serve(Device *device, Exchange *exchange)
{
    Meter *meter = device->state;
    g_autofree char *line = quote_line(exchange->request);
    g_autofree char *serial = device_serial_number(device);
    GString *reply = g_string_assign(exchange->reply, "OK00");
    if (g_str_equal(line, "IDO,0,1")) {
        g_string_append_printf(reply, ",CA-410,00800,%-16s,Ver.1.80.0002,%s,", "CA-VP427A", serial);
    } else if (matches("^STR,(6|23)$", line)) {
        g_string_append_printf(reply, ",%d", line[4] == '6' ? meter->in_cd_m2 : 2 * meter->zeroed);
    } else if (g_str_equal(line, "ZRC")) {
        meter->zeroed = true;
        exchange->latency_s = device_scaled_s(device, ZEROING_S);
    } else if (matches("^LUS,[01]$", line)) {
        meter->in_cd_m2 = line[4] == '1';
    } else if (matches("^MDS,[07]$", line)) {
        meter->display_mode = line[4];
    } else if (matches("^MES(,[12])?$", line) && meter->zeroed) {
        measure(device, exchange, line);
    } else if (!matches("^(COM,[01]|SCS,([0-3]|[45],[0-9.]+)|FSC,[0-3]|MCH,0|MMS,0|FMS,0)$", line)) {
        g_string_assign(reply, "ER10");
    }
    g_string_append_c(reply, '\r');
}

static const Protocol protocol = {.frame = frame_cr_line, .serve = serve, .junk = "~}|{junk!^\r", .quote = quote_line};

const DeviceModel ca410_model = {
    .profile = "konica-ca410",
    .role = "meter",
    .protocol = &protocol,
    .state_size = sizeof(Meter),
    .latency_s = 0.005,
    .slowest_s = 1,
    .line = "38400 7E2 RTS/CTS",
    .start = restart,
};
