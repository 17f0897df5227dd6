/* The line's handler, which puts the scanned module on the fixture. Its commands are this project's own. */
#include "instruments/sim/protocols/scpi_syntax.h"
#include "instruments/sim/protocols/scpi_values.h"

typedef struct {
    char mark[64];
    char suffix[64];
} Handler;

static void load(ScpiCall *call)
{
    Handler *handler = call->state;
    g_auto(GStrv) strings = scpi_expect_arguments(call, 2, 2) ? scpi_read_strings(call, 0) : NULL;
    if (!strings)
        return;
    const char *mark = strings[0];
    const char *suffix = strings[1];
    const Panel *fixed = call->device->fixture->scenario->panel;
    const Panel *panel = fixed ? fixed : panel_find(suffix, NULL);
    if (!panel || strlen(mark) >= sizeof handler->mark || strlen(suffix) >= sizeof handler->suffix) {
        scpi_fail(call->device, SCPI_ILLEGAL_VALUE);
        return;
    }
    g_strlcpy(handler->mark, mark, sizeof handler->mark);
    g_strlcpy(handler->suffix, suffix, sizeof handler->suffix);
    fixture_mount(call->device->fixture, panel, mark);
}

static void loaded(ScpiCall *call)
{
    const Handler *handler = call->state;
    scpi_append_quoted(call->reply, handler->mark);
    g_string_append_c(call->reply, ',');
    scpi_append_quoted(call->reply, handler->suffix);
}

static const ScpiCommand commands[] = {
    {"HANDler:LOAD", SCPI_EVENT | SCPI_LIST, .handle = load},
    {"HANDler:LOAD", SCPI_QUERY, .handle = loaded},
    {0},
};

static const ScpiDialect dialect = {.identity = "lcmsim,generic-handler,%s,1.0", .commands = {commands}};

const DeviceModel handler_model = {
    .profile = "generic-handler",
    .role = "handler",
    .protocol = &scpi_protocol,
    .dialect = &dialect,
    .state_size = sizeof(Handler),
    .latency_s = 0.002,
};
