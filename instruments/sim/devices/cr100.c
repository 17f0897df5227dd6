/* A Colorimetry Research CR-100 behind a serial device server. Its speed and its noise are assumed. */
#include "instruments/sim/core/parse.h"
#include "instruments/sim/devices/models.h"
#include "instruments/sim/model/random.h"

#include <math.h>

enum { SAMPLES = 1024, LONGEST_LINE = 256 };
enum { TOO_DIM = -305, TOO_BRIGHT = -306, INVALID_COMMAND = -500 };
typedef enum { MODE, EXPOSURE_MODE, EXPOSURE, SYNC_MODE, SYNC_FREQUENCY, SAMPLING_RATE, SETTINGS } Setting;

static const Range usable_cd_m2 = {0.0007, 5150};

static const struct {
    const char *name;
    Range range;
    bool whole;
    int error;
    double initial;
} settings[SETTINGS] = {
    {"Mode", {0, 2}, true, -560, 0},          {"ExposureMode", {0, 1}, true, -518, 0},
    {"Exposure", {1, 500}, false, -519, 100}, {"SyncMode", {0, 2}, true, -521, 0},
    {"SyncFreq", {10, 500}, false, -522, 60}, {"SamplingRate", {200, 1600}, false, -522, 200},
};

static const char *const constants[][2] = {
    {"RC Model", "CR-100"},
    {"RC Firmware", "1.36"},
    {"RC InstrumentType", "1"},
    {"RC MinExposure", "1.0 msec"},
    {"RC MaxExposure", "500.0 msec"},
    {"RC MinSamplingRate", "200.0 Hz"},
    {"RC MaxSamplingRate", "1600.0 Hz"},
    {"RM Warnings", "0"},
};

typedef struct {
    double settings[SETTINGS];
    /* The results of the last measurement. */
    Light light;
    double exposure_ms, rate_hz;
    size_t sample_count;
    double samples_cd_m2[SAMPLES];
} Meter;

static void reset(Device *device)
{
    Meter *meter = device->state;
    *meter = (Meter){0};
    for (Setting i = 0; i < SETTINGS; i++)
        meter->settings[i] = settings[i].initial;
}

static void take_waveform(Device *device)
{
    Meter *meter = device->state;
    meter->rate_hz = meter->settings[SAMPLING_RATE];
    meter->sample_count = SAMPLES;
    meter->exposure_ms = 1e3 * SAMPLES / meter->rate_hz;
    fixture_read_waveform(device->fixture, 1 / meter->rate_hz, SAMPLES, meter->samples_cd_m2);
    for (size_t i = 0; i < SAMPLES; i++)
        meter->samples_cd_m2[i] += (2e-3 * meter->samples_cd_m2[i] + 5e-3) * random_deviate(device->noise);
}

static void measure(Device *device, Exchange *exchange)
{
    Meter *meter = device->state;
    meter->light = light_scaled(fixture_read_light(device->fixture), 1 + 3e-4 * random_deviate(device->noise));
    meter->exposure_ms =
        meter->settings[EXPOSURE_MODE] > 0 ? meter->settings[EXPOSURE] : 20 + 480 / (1 + meter->light.Y);
    meter->sample_count = 0;
    if (meter->settings[MODE] > 0)
        take_waveform(device);
    exchange->latency_s = device_measurement_s(device, meter->exposure_ms / 1e3);
    if (meter->light.Y > usable_cd_m2.max || exchange->overrange)
        g_string_printf(exchange->reply, "ER:%d:M:Light intensity too high for range", TOO_BRIGHT);
    else if (meter->light.Y < usable_cd_m2.min)
        g_string_printf(exchange->reply, "ER:%d:M:Light intensity too low or unmeasurable", TOO_DIM);
    else
        g_string_assign(exchange->reply, "OK:0:M:No errors");
}

static bool set(Meter *meter, const char *line, GString *reply)
{
    g_auto(GStrv) words = g_strsplit(line, " ", 3);
    for (Setting i = 0; g_strv_length(words) == 3 && g_str_equal(words[0], "SM") && i < SETTINGS; i++) {
        if (!g_str_equal(words[1], settings[i].name))
            continue;
        double value = 0;
        /* The manual's replies name the whole command for some settings, and the key alone for others. */
        const char *prefix = i == MODE ? "SM " : "";
        if (read_number(words[2], settings[i].range.min, settings[i].range.max, &value, NULL) &&
            (!settings[i].whole || value == floor(value))) {
            meter->settings[i] = value;
            g_string_printf(reply, "OK:0:%s%s:No errors", prefix, words[1]);
        } else {
            g_string_printf(reply, "ER:%d:%s%s:Invalid value", settings[i].error, prefix, words[1]);
        }
        return true;
    }
    return false;
}

static bool recall(const Device *device, const char *line, GString *reply)
{
    const Meter *meter = device->state;
    const Light *light = &meter->light;
    double sum = fmax(light->X + light->Y + light->Z, G_MINDOUBLE);
    g_string_printf(reply, "OK:0:%s:", line);
    for (size_t i = 0; i < G_N_ELEMENTS(constants); i++)
        if (g_str_equal(line, constants[i][0]))
            return g_string_append(reply, constants[i][1]);
    if (g_str_equal(line, "RC ID")) {
        g_autofree char *serial = device_serial_number(device);
        g_string_append(reply, serial);
    } else if (g_str_equal(line, "RM XYZ")) {
        g_string_append_printf(reply, "%.3e,%.3e,%.3e", light->X, light->Y, light->Z);
    } else if (g_str_equal(line, "RM xy")) {
        g_string_append_printf(reply, "%.4f,%.4f", light->X / sum, light->Y / sum);
    } else if (g_str_equal(line, "RM Exposure")) {
        g_string_append_printf(reply, "%.3f msec", meter->exposure_ms);
    } else if (g_str_equal(line, "RM TemporalY")) {
        g_string_append_printf(reply, "%.1f,%zu", meter->rate_hz, meter->sample_count);
        for (size_t i = 0; i < meter->sample_count; i++) {
            char sample[32];
            g_snprintf(sample, sizeof sample, "\r\n%.3e", meter->samples_cd_m2[i]);
            g_string_append(reply, sample);
        }
    } else {
        return false;
    }
    return true;
}

/* The LF of a CR LF is taken as the start of the next line. */
static size_t frame(const char *bytes, size_t length)
{
    size_t end = strspn(bytes, "\r\n");
    while (end < length && bytes[end] != '\r' && bytes[end] != '\n')
        end++;
    return end < length ? end + 1 : length > LONGEST_LINE ? FRAME_HOPELESS : 0;
}

static void serve(Device *device, Exchange *exchange)
{
    g_autofree char *line = quote_trimmed(exchange->request);
    if (g_str_equal(line, "M"))
        measure(device, exchange);
    else if (!set(device->state, line, exchange->reply) && !recall(device, line, exchange->reply))
        g_string_printf(exchange->reply, "ER:%d:Invalid command:%s", INVALID_COMMAND, line);
    g_string_append(exchange->reply, "\r\n");
}

static const Protocol protocol = {frame, serve, "~}|{junk!^\r\n", quote_trimmed};

#define CR100_MODEL                                                                                                    \
    .profile = "cr-100", .protocol = &protocol, .state_size = sizeof(Meter), .latency_s = 0.005, .slowest_s = 0.64,    \
    .start = reset

const DeviceModel cr100_waveform_model = {.role = "waveform", CR100_MODEL};
const DeviceModel cr100_meter_model = {.role = "meter", CR100_MODEL};
