/* A pattern generator with this project's own template commands, which are no maker's. */
#include "instruments/sim/protocols/scpi_values.h"

/* No module accepts this signal, so settings that a restart has lost do not go unnoticed. */
static const Signal power_on_signal = {.link = LINK_LVDS,
                                       .pixels_per_clock = 1,
                                       .bits = 8,
                                       .mapping = MAPPING_VESA,
                                       .timing = {25175000, 640, 800, 480, 525}};

static void send_signal(ScpiCall *call)
{
    fixture_set_signal(call->device->fixture, call->state);
}

static void bits(ScpiCall *call)
{
    int depth = ((Signal *)call->state)->bits;
    if (scpi_integer_setting(call, (Range){8, 10}, &depth) &&
        (depth != 9 || scpi_fail(call->device, SCPI_ILLEGAL_VALUE))) {
        ((Signal *)call->state)->bits = depth;
        send_signal(call);
    }
}

static void set_pattern(ScpiCall *call)
{
    int kind = 0;
    if (!scpi_expect_arguments(call, 1, G_MAXUINT) || !scpi_read_word(call, 0, pattern_names, &kind))
        return;
    Pattern pattern = {.kind = (PatternKind)kind};
    unsigned values = (unsigned)pattern_value_count(pattern.kind);
    unsigned levels = (unsigned)pattern_level_count(pattern.kind);
    Range counts = {1, kind == PATTERN_CHECKER ? 64 : 1023};
    if (!scpi_expect_arguments(call, 1 + values, 1 + values))
        return;
    for (unsigned i = 0; i < values; i++)
        if (!scpi_read_integer(call, 1 + i, i < levels ? (Range){0, FULL_LEVEL} : counts, &pattern.values[i]))
            return;
    ((Signal *)call->state)->pattern = pattern;
    send_signal(call);
}

static void query_pattern(ScpiCall *call)
{
    g_autofree char *text = pattern_text(&((Signal *)call->state)->pattern);
    g_string_assign(call->reply, text);
}

static const ScpiCommand commands[] = {
    {"PATTern", SCPI_EVENT | SCPI_LIST, .handle = set_pattern},
    {"PATTern", SCPI_QUERY, .handle = query_pattern},
    {"OUTPut[:STATe]", SCPI_SETTING, scpi_serve_switch, offsetof(Signal, on), .changed = send_signal},
    {"LINK:TYPE", SCPI_SETTING, scpi_serve_word, offsetof(Signal, link), .text = "VBYONE|LVDS", .changed = send_signal},
    {"LINK:PIXels", SCPI_SETTING, scpi_serve_integer, offsetof(Signal, pixels_per_clock), .range = {1, 65535},
     .changed = send_signal},
    {"LINK:BITS", SCPI_SETTING, .handle = bits},
    {"LINK:MAPPing", SCPI_SETTING, scpi_serve_word, offsetof(Signal, mapping),
     .text = "MODE1|MODE2|MODE3|MODE4|JEIDA|VESA", .changed = send_signal},
    {"TIMing:CLOCk", SCPI_SETTING, scpi_serve_integer, offsetof(Signal, timing.clock_hz), .range = {1e6, 1e9},
     .changed = send_signal},
    {"TIMing:HACTive", SCPI_SETTING, scpi_serve_integer, offsetof(Signal, timing.h_active), .range = {1, 65535},
     .changed = send_signal},
    {"TIMing:HTOTal", SCPI_SETTING, scpi_serve_integer, offsetof(Signal, timing.h_total), .range = {1, 65535},
     .changed = send_signal},
    {"TIMing:VACTive", SCPI_SETTING, scpi_serve_integer, offsetof(Signal, timing.v_active), .range = {1, 65535},
     .changed = send_signal},
    {"TIMing:VTOTal", SCPI_SETTING, scpi_serve_integer, offsetof(Signal, timing.v_total), .range = {1, 65535},
     .changed = send_signal},
    {0},
};

static void reset(Device *device)
{
    *(Signal *)device->state = power_on_signal;
    fixture_set_signal(device->fixture, device->state);
}

static const ScpiDialect dialect = {
    .identity = "lcmsim,generic-scpi-video,%s,1.0",
    .commands = {commands},
    .reset = reset,
};

const DeviceModel video_model = {
    .profile = "generic-scpi-video",
    .role = "video",
    .protocol = &scpi_protocol,
    .dialect = &dialect,
    .state_size = sizeof(Signal),
    .latency_s = 0.002,
    .start = reset,
    .reboot = device_reboot_generator,
};
