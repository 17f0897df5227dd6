/* A Quantum Data 882 on Telnet, with an HDMI converter in each module's cable. Its identity, its error numbers and its
 * highest pixel rate are assumed. */
#include "instruments/sim/core/parse.h"
#include "instruments/sim/devices/optics.h"

#include <math.h>

#define MOST_PIXEL_RATE_HZ 600e6
/* The converters take 60 frames a second, and repeat each as often as the module needs. */
#define UHD_LINE_RATE_HZ 135e3
#define FULL_HD_LINE_RATE_HZ 67.5e3
#define FAST_LINE_RATE_HZ 270e3
#define NEGOTIATION "\xFF\xFB\x01\xFF\xFB\x03"
#define INVALID "Command invalid"
#define BAD_VALUE "Execution error: 0010"
#define BAD_FORMAT "Execution error: 2071"
#define NOT_FOUND "Execution error: 9480"
enum { LONGEST_LINE = 256, HDMI = 4, DIGITAL_RGB = 10 };

typedef enum { HRAT, HRES, HTOT, HSPD, HSPW, VRES, VTOT, VSPD, VSPW, SCAN, DVST, DVSM, NBPC, XVSI, OUTG, KEYS } Key;
static const char *const keys[KEYS] = {"HRAT", "HRES", "HTOT", "HSPD", "HSPW", "VRES", "VTOT", "VSPD",
                                       "VSPW", "SCAN", "DVST", "DVSM", "NBPC", "XVSI", "OUTG"};

/* A format ends before XVSI. The generator starts with the first, which no module accepts. */
static const struct {
    const char *name;
    double values[XVSI];
} formats[] = {
    {"DMT0660", {31469, 640, 800, 16, 96, 480, 525, 10, 2, 1, DIGITAL_RGB, 0, 8}},
    {"1080p60", {FULL_HD_LINE_RATE_HZ, 1920, 2200, 88, 44, 1080, 1125, 4, 5, 1, DIGITAL_RGB, 0, 8}},
    {"2160p60", {UHD_LINE_RATE_HZ, 3840, 4400, 176, 88, 2160, 2250, 8, 10, 1, DIGITAL_RGB, 0, 8}},
};

typedef struct {
    double buffer[KEYS], hardware[KEYS];
    const StoredImage *loaded, *shown; /* NULL for the black raster */
    Drawing drawing;
    bool has_negotiated;
} Generator;

static void send_signal(Device *device)
{
    const Generator *generator = device->state;
    const double *sent = generator->hardware;
    const Module *module = device->fixture->module;
    const Panel *panel = module ? module_specimen(module)->panel : NULL;
    bool is_lvds = !panel || panel->link == LINK_LVDS;
    int pixels = panel ? panel->pixels_per_clock : 2;
    double repeat = pixels == 2 ? 1 : FAST_LINE_RATE_HZ / (is_lvds ? FULL_HD_LINE_RATE_HZ : UHD_LINE_RATE_HZ);
    Signal signal = {
        generator->buffer[OUTG] == 1 && sent[XVSI] == HDMI && sent[DVST] == DIGITAL_RGB,
        is_lvds ? LINK_LVDS : LINK_VBYONE,
        pixels,
        10,
        is_lvds ? MAPPING_JEIDA : MAPPING_MODE1,
        {(int)lround(repeat * sent[HRAT] * sent[HTOT] / pixels), (int)sent[HRES] / pixels, (int)sent[HTOT] / pixels,
         (int)sent[VRES], (int)sent[VTOT]},
        generator->shown ? generator->shown->pattern
                         : drawing_pattern(&generator->drawing, (int)sent[HRES], (int)sent[VRES]),
    };
    fixture_set_signal(device->fixture, &signal);
}

static const char *use_format(Generator *generator)
{
    const double *wanted = generator->buffer;
    if (wanted[HRAT] * wanted[HTOT] > MOST_PIXEL_RATE_HZ || wanted[SCAN] != 1 || wanted[HSPW] < 1 || wanted[VSPW] < 1 ||
        wanted[HTOT] > G_MAXUINT16 || wanted[VTOT] > G_MAXUINT16 ||
        wanted[HRES] + wanted[HSPD] + wanted[HSPW] > wanted[HTOT] ||
        wanted[VRES] + wanted[VSPD] + wanted[VSPW] > wanted[VTOT])
        return BAD_FORMAT;
    memcpy(generator->hardware, wanted, sizeof generator->hardware);
    for (int i = 0; i < PRIMARIES; i++)
        generator->drawing.colour[i] = FULL_LEVEL;
    return NULL;
}

static const char *use_image(Generator *generator)
{
    generator->shown = generator->loaded;
    generator->drawing.count = 0;
    return NULL;
}

static const char *load_format(Generator *generator, const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        if (g_ascii_strcasecmp(name, formats[i].name) == 0) {
            memcpy(generator->buffer, formats[i].values, sizeof formats[i].values);
            return NULL;
        }
    }
    return NOT_FOUND;
}

static const char *load_image(Generator *generator, const char *name)
{
    if (!stored_image(name) && !g_str_equal(name, "RASTER"))
        return NOT_FOUND;
    generator->loaded = stored_image(name);
    return NULL;
}

static bool read_integers(char **words, int count, int most, int *values)
{
    for (int i = 0; i < count; i++) {
        double value = 0;
        if (!read_number(words[i], 0, most, &value, NULL))
            return false;
        values[i] = (int)value;
    }
    return true;
}

static const char *draw_box(Drawing *drawing, char **words)
{
    int values[4];
    if (!g_str_equal(words[1], "FOREGROUND") || !g_str_equal(words[6], "GRAYPAT100") ||
        !read_integers(words + 2, 4, G_MAXUINT16, values) || drawing->count == MOST_BOXES)
        return BAD_VALUE;
    drawing->boxes[drawing->count++] = (Box){values[2], values[3], values[0], values[1]};
    return NULL;
}

static const char *set_foreground(Drawing *drawing, char **words)
{
    int bytes[PRIMARIES];
    if (!read_integers(words + 1, PRIMARIES, 255, bytes))
        return BAD_VALUE;
    for (int i = 0; i < PRIMARIES; i++)
        drawing->colour[i] = (int)lround(bytes[i] * FULL_LEVEL / 255.0);
    return NULL;
}

static const char *ask(const Generator *generator, const char *query, GString *data)
{
    g_string_append(data, data->len ? ";" : "");
    if (g_str_equal(query, "*IDN?")) {
        g_string_append(data, "QuantumData,882 (simulated),0,1.0");
        return NULL;
    }
    for (Key key = 0; key < KEYS; key++) {
        if (strlen(query) == 5 && g_str_has_prefix(query, keys[key])) {
            g_string_append_printf(data, key == HRAT ? "%.7E" : "%.0f", generator->buffer[key]);
            return NULL;
        }
    }
    return INVALID;
}

static const char *set(Generator *generator, const char *name, const char *value)
{
    for (Key key = 0; key < KEYS; key++)
        if (g_str_equal(name, keys[key]))
            return read_number(value, 0, key == OUTG ? 1 : 1e6, &generator->buffer[key], NULL) ? NULL : BAD_VALUE;
    if (g_str_equal(name, "FMTL"))
        return load_format(generator, value);
    if (g_str_equal(name, "IMGL"))
        return load_image(generator, value);
    /* Only the full level is modelled. */
    if (g_regex_match_simple("^LEVP(:[RGB])?$", name, G_REGEX_RAW, 0))
        return g_str_equal(value, "100") ? NULL : BAD_VALUE;
    return INVALID;
}

/* Returns the generator's error message, or NULL if the command succeeds. */
static const char *carry_out(Generator *generator, const char *command, GString *data)
{
    g_auto(GStrv) words = g_strsplit(command, " ", -1);
    guint count = g_strv_length(words);
    if (count == 0)
        return NULL;
    if (count == 1 && g_str_has_suffix(command, "?"))
        return ask(generator, command, data);
    if (g_str_equal(command, "FMTN"))
        return load_format(generator, formats[0].name);
    if (g_str_equal(command, "IMGU"))
        return use_image(generator);
    if (g_str_equal(command, "FMTU") || g_str_equal(command, "ALLU")) {
        const char *complaint = use_format(generator);
        return complaint || command[0] == 'F' ? complaint : use_image(generator);
    }
    if (count == 7 && g_str_equal(words[0], "RECT"))
        return draw_box(&generator->drawing, words);
    if (count == 4 && g_str_equal(words[0], "FRGB"))
        return set_foreground(&generator->drawing, words);
    return count == 2 ? set(generator, words[0], words[1]) : INVALID;
}

static void serve(Device *device, Exchange *exchange)
{
    Generator *generator = device->state;
    g_autofree char *line = quote_line(exchange->request);
    g_autofree char *upper = g_ascii_strup(line, -1);
    g_auto(GStrv) commands = g_strsplit(upper, ";", -1);
    g_autoptr(GString) data = g_string_new(NULL);
    const char *complaint = strlen(line) > LONGEST_LINE ? "Buffer overflow" : NULL;
    for (char **command = commands; *command && !complaint; command++)
        complaint = carry_out(generator, g_strstrip(*command), data);
    if (complaint)
        g_string_assign(data, complaint);
    send_signal(device);
    g_string_printf(exchange->reply, "%s%s\r\n%s%s/tffs0>", generator->has_negotiated ? "" : NEGOTIATION, line,
                    data->str, data->len ? "\r\n\r\n" : "");
    generator->has_negotiated = true;
}

/* It starts on its analog output, which leaves the converter without a signal. */
static void start(Device *device)
{
    Generator *generator = device->state;
    *generator = (Generator){.buffer = {[XVSI] = 9, [OUTG] = 1}};
    load_format(generator, formats[0].name);
    use_format(generator);
    send_signal(device);
}

static void describe(const Device *device, GString *yaml)
{
    g_autofree char *images = stored_images_yaml(false);
    g_autofree char *settings =
        g_strconcat("gate: io, allow_8_bit_levels: yes, converters: [{link: lvds, mapping: jeida, pixels_per_clock: 2, "
                    "bits: 10}, {link: lvds, mapping: jeida, pixels_per_clock: 8, bits: 10, frame_repeat: 4}, "
                    "{link: v-by-one, mapping: mode1, pixels_per_clock: 16, bits: 10, frame_repeat: 2}], ",
                    images, NULL);
    device_describe_line(device, yaml, settings);
}

static const Protocol protocol = {
    .frame = frame_cr_line, .serve = serve, .junk = "~}|{junk!^\r\n/tffs0>", .quote = quote_line};

const DeviceModel quantum_model = {
    .profile = "quantum-data",
    .role = "video",
    .protocol = &protocol,
    .state_size = sizeof(Generator),
    .latency_s = 0.005,
    .line = "115200 8N1",
    .start = start,
    .reboot = device_reboot_generator,
    .describe = describe,
};
