/* An Admesy MSE colorimeter. Its identity, its texts, its sensitivity and its speed are assumed. */
#include "instruments/sim/model/random.h"
#include "instruments/sim/protocols/scpi_values.h"

#include <math.h>

#define FASTEST_S 0.030
#define SLOWEST_S 0.300
enum { STATUS_ERROR = 8 };
enum { FORM_Y, FORM_YXY, FORM_XYZ };

static const Range autorange_cd_m2 = {0.005, 100000};
/* Luminance times integration time, between too noisy and clipped. */
static const Range exposure_cd_s_m2 = {0.01, 10};

typedef struct {
    bool autorange;
    int averages;
    int integration_us;
} Meter;

static void reset(Device *device)
{
    *(Meter *)device->state = (Meter){.averages = 1, .integration_us = 100000};
}

static Light with_noise(Light light, GRand *noise)
{
    light = light_scaled(light, 1 + 3e-4 * random_deviate(noise));
    double *channels[] = {&light.X, &light.Y, &light.Z};
    for (size_t i = 0; i < G_N_ELEMENTS(channels); i++)
        *channels[i] = fmax(*channels[i] + (1e-4 * *channels[i] + 2e-5) * random_deviate(noise), 0);
    return light;
}

static void reply_reading(ScpiCall *call, Light light, bool clipped, bool noisy)
{
    double sum = fmax(light.X + light.Y + light.Z, G_MINDOUBLE);
    if (call->tag == FORM_XYZ)
        g_string_printf(call->reply, "%f,%f,%f", light.X, light.Y, light.Z);
    else if (call->tag == FORM_YXY)
        g_string_printf(call->reply, "%f,%f,%f", light.Y, light.X / sum, light.Y / sum);
    else
        g_string_printf(call->reply, "%f", light.Y);
    g_string_append_printf(call->reply, ",%d,%d", clipped, noisy);
}

static void measure(ScpiCall *call)
{
    const Meter *meter = call->state;
    Light light = fixture_read_light(call->device->fixture);
    if (call->device->noise)
        light = with_noise(light, call->device->noise);

    double integration_s = meter->integration_us / 1e6;
    Range usable = {exposure_cd_s_m2.min / integration_s, exposure_cd_s_m2.max / integration_s};
    if (meter->autorange) {
        usable = autorange_cd_m2;
        integration_s = FASTEST_S + (SLOWEST_S - FASTEST_S) / (1 + light.Y);
    }
    bool clipped = light.Y > usable.max || call->exchange->overrange;
    if (clipped)
        light = (Light){usable.max, usable.max, usable.max};
    reply_reading(call, light, clipped, light.Y < usable.min);
    call->exchange->latency_s = device_measurement_s(call->device, integration_s * meter->averages);
}

static void status_byte(ScpiCall *call)
{
    scpi_reply_integer(call, call->device->status.events ? STATUS_ERROR : 0);
}

static void serial_number(ScpiCall *call)
{
    g_autofree char *serial = device_serial_number(call->device);
    g_string_assign(call->reply, serial);
}

static const ScpiCommand commands[] = {
    {"MEASure:Y", SCPI_EVENT, measure, .tag = FORM_Y},
    {"MEASure:YXY", SCPI_EVENT, measure, .tag = FORM_YXY},
    {"MEASure:XYZ", SCPI_EVENT, measure, .tag = FORM_XYZ},
    {"SENSe:AUTOrange", SCPI_SETTING, scpi_serve_switch, .tag = offsetof(Meter, autorange)},
    {"SENSe:AVERage", SCPI_SETTING, scpi_serve_integer, offsetof(Meter, averages), .range = {1, 200}},
    {"SENSe:INT", SCPI_SETTING, scpi_serve_integer, offsetof(Meter, integration_us), .range = {100, 5e6}},
    {"*STB", SCPI_QUERY, .handle = status_byte},
    {"SYSTem:VERSion", SCPI_QUERY, scpi_serve_text, .text = "1.0-sim"},
    {"EEPROM:READ:SN", SCPI_EVENT, .handle = serial_number},
    {0},
};

static const ScpiDialect dialect = {
    .identity = "Admesy B.V.,MSE (simulated)",
    .commands = {commands},
    .reset = reset,
    .needs_leading_colon = true,
};

const DeviceModel admesy_model = {
    .profile = "admesy",
    .role = "meter",
    .protocol = &scpi_protocol,
    .dialect = &dialect,
    .state_size = sizeof(Meter),
    .latency_s = 0.002,
    .slowest_s = SLOWEST_S,
    .start = reset,
};
