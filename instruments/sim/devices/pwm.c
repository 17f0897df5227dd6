/* A PWM source for the dimming pin, with this project's own template commands. */
#include "instruments/sim/protocols/scpi_values.h"

static void send_output(ScpiCall *call)
{
    fixture_set_pwm(call->device->fixture, call->state);
}

static const ScpiCommand commands[] = {
    {"FREQuency", SCPI_SETTING, scpi_serve_real, offsetof(Pwm, frequency_hz), .range = {1, 1e6},
     .changed = send_output},
    {"DCYCle", SCPI_SETTING, scpi_serve_real, offsetof(Pwm, duty_percent), .range = {0, 100}, .changed = send_output},
    {"VOLTage:HIGH", SCPI_SETTING, scpi_serve_real, offsetof(Pwm, high_v), .range = {-10, 10}, .changed = send_output},
    {"VOLTage:LOW", SCPI_SETTING, scpi_serve_real, offsetof(Pwm, low_v), .range = {-10, 10}, .changed = send_output},
    {"OUTPut[:STATe]", SCPI_SETTING, scpi_serve_switch, offsetof(Pwm, on), .changed = send_output},
    {0},
};

/* No module accepts this output, so settings that a restart has lost do not go unnoticed. */
static void reset(Device *device)
{
    *(Pwm *)device->state = (Pwm){.frequency_hz = 1000, .duty_percent = 50, .high_v = 5};
    fixture_set_pwm(device->fixture, device->state);
}

static const ScpiDialect dialect = {
    .identity = "lcmsim,generic-scpi-pwm,%s,1.0", .commands = {commands}, .reset = reset};

const DeviceModel pwm_model = {
    .profile = "generic-scpi-pwm",
    .role = "pwm",
    .protocol = &scpi_protocol,
    .dialect = &dialect,
    .state_size = sizeof(Pwm),
    .latency_s = 0.002,
    .start = reset,
};
