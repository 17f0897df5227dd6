#include "station/service/supervisor.h"

#include "common/wait.h"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

/* Three feeds may come late before the watchdog bites. */
#define FEEDS_PER_TIMEOUT 4

struct Supervisor {
    Dispatcher *dispatcher;
    double period_s;
    Cancel *stop;
    GThread *feeder; /* NULL without a watchdog */
};

static void notify(const char *state)
{
    const char *name = g_getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (!name || (*name != '/' && *name != '@') ||
        g_strlcpy(address.sun_path, name, sizeof address.sun_path) >= sizeof address.sun_path)
        return;
    if (*name == '@')
        address.sun_path[0] = '\0';
    int sender = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (sender < 0)
        return;
    sendto(sender, state, strlen(state), MSG_NOSIGNAL | MSG_DONTWAIT, (struct sockaddr *)&address,
           (socklen_t)(offsetof(struct sockaddr_un, sun_path) + strlen(name)));
    close(sender);
}

/* 0 if there is no watchdog, or it is another process's. */
static double watchdog_timeout_s(void)
{
    const char *microseconds = g_getenv("WATCHDOG_USEC");
    const char *process = g_getenv("WATCHDOG_PID");
    if (!microseconds || (process && g_ascii_strtoll(process, NULL, 10) != getpid()))
        return 0;
    return (double)g_ascii_strtoull(microseconds, NULL, 10) / 1e6;
}

static void *feed_watchdog(void *data)
{
    const Supervisor *supervisor = data;
    wait_swap_scope((WaitScope){supervisor->stop, INFINITY});
    while (wait_seconds(supervisor->period_s, NULL)) {
        if (supervisor->dispatcher)
            json_decref(dispatcher_status(supervisor->dispatcher, NULL));
        notify("WATCHDOG=1");
    }
    return NULL;
}

Supervisor *supervisor_ready(Dispatcher *dispatcher)
{
    Supervisor *supervisor = g_new(Supervisor, 1);
    *supervisor = (Supervisor){dispatcher, watchdog_timeout_s() / FEEDS_PER_TIMEOUT, cancel_new(), NULL};
    notify("READY=1");
    if (supervisor->period_s > 0)
        supervisor->feeder = g_thread_new("watchdog", feed_watchdog, supervisor);
    return supervisor;
}

void supervisor_stopping(Supervisor *supervisor)
{
    cancel_fire(supervisor->stop);
    if (supervisor->feeder)
        g_thread_join(supervisor->feeder);
    notify("STOPPING=1");
    cancel_free(supervisor->stop);
    g_free(supervisor);
}
