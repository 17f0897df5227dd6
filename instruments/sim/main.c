/* lcmsim: simulated instruments, wired to a simulated LCD module. */
#include "instruments/sim/control.h"
#include "instruments/sim/core/event_log.h"
#include "instruments/sim/history/history.h"

#include <stdio.h>

enum { EXIT_BAD_USAGE = 2 };

static void announce(const Bench *bench, const Server *control)
{
    json_t *fixtures = bench_ports(bench);
    json_t *ready = json_pack("{s:b, s:O, s:o, s:i}", "ready", true, "roles", json_object_get(fixtures, "A"),
                              "fixtures", fixtures, "control", server_port(control));
    json_dumpf(ready, stdout, JSON_COMPACT);
    json_decref(ready);
    putchar('\n');
    fflush(stdout);
}

static bool simulate(const Options *options, GError **error)
{
    g_autoptr(Bench) bench = bench_new(options, error);
    if (!bench || (options->log_path && !log_open(options->log_path, options->logs_requests, error)) ||
        !bench_write(bench, error))
        return false;
    Server *control = control_open(bench, error);
    if (!control)
        return false;
    announce(bench, control);
    loop_run();
    server_free(control);
    return true;
}

int main(int argc, char **argv)
{
    g_auto(Options) options = {0};
    g_autoptr(GError) error = NULL;
    loop_open();
    bool fine = options_parse(&options, argc, argv, &error);
    if (fine && options.version)
        puts("lcmsim " LCM_VERSION);
    else if (fine && options.history_days)
        history_print(options.scenarios[0]->seed, options.history_days);
    else if (!fine || !simulate(&options, &error))
        fprintf(stderr, "lcmsim: %s\n", error->message);
    log_close();
    loop_close();
    return error ? EXIT_BAD_USAGE : 0;
}
