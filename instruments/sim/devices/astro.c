/* An Astrodesign VG-87x. Its output is always live, and it answers only in terminal mode. Assumed: the code of SVT4,
 * EXPDN4's modes, the end of LVT4's data, that DISM is JEIDA, and that a V-by-One program counts two pixels as a dot.
 */
#include "instruments/sim/devices/optics.h"

#define STX "\x02"
#define ETX "\x03"
#define ACK "\x06"
#define BOOT_S 10.0
enum { ENQ = 5, EOT = 4, LONGEST_FRAME = 1024, MOST_PARAMETERS = 24, DRAWN_WINDOWS = 2 };
enum { FINE = -1, NO_PROGRAM = 1, BAD_CLOCK = 2, BAD_PERIOD = 3, BAD_PARAMETER = 24, BAD_DATA = 25 };
enum { UNIT, REPETITION, CLOCK, PERIOD, H_DISPLAY, H_SYNC, H_BACK_PORCH, H_FIELDS = 9 };
enum { V_TOTAL = 3, V_SYNC, V_BACK_PORCH = 7, V_DISPLAY, V_FIELDS = 19 };
enum { LINK, SPLIT, MAPPING = 6, LVDS_FIELDS = 10 };

typedef struct {
    int number;
    int h[H_FIELDS], v[V_FIELDS], lvds[LVDS_FIELDS];
    /* An option board, which no terminal command sets up: its link, and its dots and pixels to a clock. */
    LinkType board;
    int dots_per_clock, pixels_per_clock;
} Program;

/* The generator starts with the first, which no module accepts. */
static const Program programs[] = {
    {1005, {1, 1, 25175000, 800, 640, 96, 48}, {0, 0, 0, 5250, 20, 0, 0, 330, 480}, .board = LINK_LVDS},
    {11, {1, 1, 594000000, 2200, 1920, 40, 80}, {0, 0, 0, 22500, 100, 0, 0, 720, 2160}, {0}, LINK_VBYONE, 8, 16},
    {12, {1, 1, 594000000, 2200, 1920, 40, 80}, {0, 0, 0, 11250, 50, 0, 0, 360, 1080}, {0}, LINK_LVDS, 8, 8},
};

typedef struct {
    bool in_terminal_mode;
    Program buffer, running;
    const StoredImage *image; /* under the windows */
    Drawing windows;
} Generator;

typedef struct {
    Device *device;
    Generator *generator;
    int values[MOST_PARAMETERS];
    unsigned count;
    GString *data;
} Call;

static void send_signal(void *data)
{
    static const int ports[] = {1, 2, 4, 1, 1, 2, 2};
    Device *device = data;
    Generator *generator = device->state;
    const Program *program = &generator->running;
    int link = program->lvds[LINK];
    int dots = program->dots_per_clock ? program->dots_per_clock : ports[link];
    int pixels = program->dots_per_clock ? program->pixels_per_clock : dots;
    Signal signal = {.on = true,
                     .link = (int)program->board,
                     .pixels_per_clock = pixels,
                     .bits = program->dots_per_clock || link == 2 || link == 3 || link == 5 ? 10 : 8,
                     .mapping = program->board == LINK_VBYONE ? MAPPING_MODE1
                                : program->lvds[MAPPING] == 0 ? MAPPING_JEIDA
                                                              : MAPPING_VESA,
                     .timing = {program->h[CLOCK] / dots, program->h[H_DISPLAY] / dots, program->h[PERIOD] / dots,
                                program->v[V_DISPLAY], program->v[V_TOTAL] / 10}};
    signal.pattern =
        generator->image && !generator->windows.count
            ? generator->image->pattern
            : drawing_pattern(&generator->windows, signal.timing.h_active * pixels, signal.timing.v_active);
    timer_stop(&device->timer);
    fixture_set_signal(device->fixture, &signal);
}

static int write_block(const Call *call, int *block, unsigned count)
{
    if (call->count != 1 + count || call->values[0] != 0)
        return BAD_PARAMETER;
    memcpy(block, call->values + 1, count * sizeof *block);
    return FINE;
}

static int read_block(const Call *call, const int *block, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        g_string_append_printf(call->data, i ? ",%d" : "%d", block[i]);
    return call->count == 1 && call->values[0] == 0 ? FINE : BAD_PARAMETER;
}

static int write_link(const Call *call)
{
    Program *buffer = &call->generator->buffer;
    const int *data = call->values + 1;
    if (data[LINK] > 6 || data[SPLIT] > 2 || data[MAPPING] > 5 || write_block(call, buffer->lvds, LVDS_FIELDS) != FINE)
        return BAD_PARAMETER;
    buffer->board = LINK_LVDS;
    buffer->dots_per_clock = 0;
    return FINE;
}

static int run_buffer(const Call *call)
{
    const Program *buffer = &call->generator->buffer;
    if (buffer->h[CLOCK] < 100000)
        return BAD_CLOCK;
    if ((gint64)buffer->h[H_DISPLAY] + buffer->h[H_SYNC] + buffer->h[H_BACK_PORCH] > buffer->h[PERIOD])
        return BAD_PERIOD;
    if (buffer->h[PERIOD] > G_MAXUINT16 || buffer->v[V_TOTAL] > 99995 ||
        10 * (gint64)buffer->v[V_DISPLAY] + buffer->v[V_SYNC] + buffer->v[V_BACK_PORCH] > buffer->v[V_TOTAL])
        return BAD_DATA;
    call->generator->running = *buffer;
    send_signal(call->device);
    return FINE;
}

/* Mode 1 takes only the timing and mode 2 only the pattern. An image's own timing is the first program's. */
static int execute(const Call *call)
{
    Generator *generator = call->generator;
    g_autofree char *number = g_strdup_printf("%d", call->values[0]);
    const StoredImage *image = stored_image(number);
    const Program *program = image ? &programs[0] : NULL;
    int mode = call->values[1];
    for (size_t i = 0; i < G_N_ELEMENTS(programs); i++)
        if (programs[i].number == call->values[0])
            program = &programs[i];
    if (call->count != 2 || mode > 2)
        return BAD_PARAMETER;
    if (call->values[0] != 0 && !program)
        return NO_PROGRAM;
    if (program && mode != 2)
        generator->buffer = *program;
    if (program && mode != 1)
        generator->image = image;
    return run_buffer(call);
}

static int add_window(const Call *call)
{
    Drawing *windows = &call->generator->windows;
    const int *corners = call->values;
    if (call->count != 4 || corners[2] < corners[0] || corners[3] < corners[1])
        return BAD_PARAMETER;
    if (windows->count < DRAWN_WINDOWS)
        windows->boxes[windows->count++] =
            (Box){corners[0], corners[1], corners[2] - corners[0] + 1, corners[3] - corners[1] + 1};
    return FINE;
}

static int colour_windows(const Call *call)
{
    int bits = call->values[PRIMARIES];
    if (call->count != 4 || bits < 8 || bits > 16 || (call->values[0] | call->values[1] | call->values[2]) >> bits)
        return BAD_PARAMETER;
    for (int i = 0; i < PRIMARIES; i++)
        call->generator->windows.colour[i] = call->values[i] * FULL_LEVEL / ((1 << bits) - 1);
    send_signal(call->device);
    return FINE;
}

static int clear(const Call *call, bool all_planes)
{
    call->generator->windows.count = 0;
    if (all_planes)
        call->generator->image = NULL;
    send_signal(call->device);
    return FINE;
}

static int carry_out(const Call *call, unsigned code)
{
    Program *buffer = &call->generator->buffer;
    switch (code) {
    case 0x2020:
        return write_block(call, buffer->h, H_FIELDS);
    case 0x2021:
        return read_block(call, buffer->h, H_FIELDS);
    case 0x2022:
        return write_block(call, buffer->v, V_FIELDS);
    case 0x2023:
        return read_block(call, buffer->v, V_FIELDS);
    case 0x2025:
        return read_block(call, (const int[]){0, 0, 2990, 5870, 1140}, 5);
    case 0x2028:
        return write_link(call);
    case 0x2029:
        return read_block(call, buffer->lvds, LVDS_FIELDS);
    case 0x204B:
        g_string_printf(call->data, "6,%-20s", "BUFFER");
        return FINE;
    case 0x2420:
        return execute(call);
    case 0x2422:
        return run_buffer(call);
    case 0x2860:
    case 0x2863:
        return clear(call, code == 0x2860);
    case 0x2861:
        return add_window(call);
    case 0x2862:
        return colour_windows(call);
    default:
        return BAD_PARAMETER;
    }
}

static bool read_parameters(const GString *request, Call *call)
{
    g_autofree char *text = g_strndup(request->str + 4, request->len - 5);
    g_auto(GStrv) parts = g_strsplit(text, ",", -1);
    for (guint64 value = 0; parts[call->count]; call->values[call->count++] = (int)value)
        if (call->count == MOST_PARAMETERS ||
            !g_ascii_string_to_unsigned(parts[call->count], 10, 0, 999999999, &value, NULL))
            return false;
    return true;
}

static void serve(Device *device, Exchange *exchange)
{
    Generator *generator = device->state;
    const GString *request = exchange->request;
    const guint8 *bytes = (const guint8 *)request->str;
    if (bytes[0] == ENQ || bytes[0] == EOT)
        generator->in_terminal_mode = bytes[0] == ENQ;
    if (bytes[0] == ENQ)
        g_string_assign(exchange->reply, ACK);
    if (!generator->in_terminal_mode || request->len == 1)
        return;
    g_autoptr(GString) data = g_string_new(NULL);
    Call call = {device, generator, .data = data};
    bool is_sound = request->len >= 5 && bytes[1] == 0xFD && read_parameters(request, &call);
    int status = is_sound ? carry_out(&call, (unsigned)bytes[2] << 8 | bytes[3]) : BAD_PARAMETER;
    if (status != FINE)
        g_string_printf(exchange->reply, STX "\x11%02d" ETX, status);
    else
        g_string_printf(exchange->reply, data->len ? ACK STX "\x10%s" ETX : ACK "%s", data->str);
}

static size_t frame(const char *bytes, size_t length)
{
    if (length == 0 || bytes[0] != STX[0])
        return MIN(length, 1);
    const char *end = memchr(bytes, ETX[0], length);
    return end ? (size_t)(end - bytes) + 1 : length > LONGEST_FRAME ? FRAME_HOPELESS : 0;
}

static char *quote(const GString *request)
{
    return g_strescape(request->str, NULL);
}

static void reset(Device *device)
{
    *(Generator *)device->state = (Generator){.buffer = programs[0], .running = programs[0]};
}

static void start(Device *device)
{
    reset(device);
    send_signal(device);
}

/* Its output is dead for a while, and then comes back by itself. */
static void reboot(Device *device)
{
    reset(device);
    referee_excuse_video(device->fixture->referee);
    fixture_set_signal(device->fixture, &(Signal){0});
    timer_start(&device->timer, BOOT_S);
}

static void describe(const Device *device, GString *yaml)
{
    g_autofree char *images = stored_images_yaml(true);
    g_autofree char *settings = g_strconcat(
        "gate: io, programs: [{program: 11, link: v-by-one, mapping: mode1, pixels_per_clock: 16, bits: 10, "
        "clock: 74.25 MHz, h_total: 275, v_total: 2250}, {program: 12, link: lvds, mapping: jeida, "
        "pixels_per_clock: 8, bits: 10, clock: 74.25 MHz, h_total: 275, v_total: 1125}], ",
        images, NULL);
    device_describe_line(device, yaml, settings);
}

static const Protocol protocol = {.frame = frame, .serve = serve, .junk = "~}|{junk!^", .quote = quote};

const DeviceModel astro_model = {
    .profile = "astro-vg870",
    .role = "video",
    .protocol = &protocol,
    .state_size = sizeof(Generator),
    .latency_s = 0.005,
    .link = LINK_UDP,
    .line = "38400 8N1",
    .start = start,
    .reboot = reboot,
    .expired = send_signal,
    .describe = describe,
};
