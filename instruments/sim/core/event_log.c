#include "instruments/sim/core/event_log.h"

#include "instruments/sim/core/loop.h"
#include "instruments/sim/core/parse.h"

#include <errno.h>
#include <jansson.h>
#include <math.h>
#include <stdio.h>

static FILE *file;
static bool takes_requests;

bool log_open(const char *path, bool with_requests, GError **error)
{
    takes_requests = with_requests;
    file = fopen(path, "we");
    return file || refuse(error, "cannot write the log %s: %s", path, g_strerror(errno));
}

void log_close(void)
{
    if (file)
        fclose(file);
    file = NULL;
}

static void write_entry(const char *fixture, const char *event, double value, const char *what)
{
    if (!file)
        return;
    g_autofree char *valid = what ? g_utf8_make_valid(what, -1) : NULL;
    json_t *entry = json_pack("{s:f, s:s, s:s, s:f, s:s*}", "t", round(loop_now_s() * 1e6) / 1e6, "fixture", fixture,
                              "event", event, "value", value, "what", valid);
    json_dumpf(entry, file, JSON_REAL_PRECISION(13));
    json_decref(entry);
    fputc('\n', file);
    fflush(file);
}

void log_level(const char *fixture, const char *event, double value)
{
    write_entry(fixture, event, value, NULL);
}

void log_event(const char *fixture, const char *event, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *what = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    write_entry(fixture, event, 1, what);
}

bool log_takes_requests(void)
{
    return takes_requests;
}

void log_request(const char *fixture, const char *role, const char *request, const char *reply, double latency_s)
{
    g_autofree char *what = g_strdup_printf("%s %.200s -> %.200s", role, request, reply);
    write_entry(fixture, "request", latency_s, what);
}
