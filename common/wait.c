#include "common/wait.h"

#include "common/clock.h"
#include "common/timeline.h"

#include <errno.h>
#include <poll.h>
#include <stdatomic.h>
#include <sys/eventfd.h>
#include <unistd.h>

#define LONGEST_POLL_S 3600.0

struct Cancel {
    int event;
    atomic_bool fired;
};

static _Thread_local WaitScope current = {NULL, INFINITY};

Cancel *cancel_new(void)
{
    Cancel *cancel = g_new0(Cancel, 1);
    cancel->event = eventfd(0, EFD_CLOEXEC);
    if (cancel->event < 0)
        g_error("eventfd: %s", g_strerror(errno));
    return cancel;
}

void cancel_free(Cancel *cancel)
{
    close(cancel->event);
    g_free(cancel);
}

void cancel_fire(Cancel *cancel)
{
    cancel->fired = true;
    eventfd_write(cancel->event, 1);
}

bool cancel_fired(const Cancel *cancel)
{
    Timeline *timeline = timeline_current();
    return timeline ? timeline->has_fired(timeline, cancel) : cancel->fired;
}

WaitScope wait_swap_scope(WaitScope scope)
{
    WaitScope previous = current;
    current = scope;
    return previous;
}

bool wait_check(GError **error)
{
    if (current.cancel && cancel_fired(current.cancel))
        return fail(error, ERROR_CANCELLED, "stopped");
    if (clock_now_s() >= current.deadline_s)
        return fail(error, ERROR_DEADLINE, "out of time");
    return true;
}

WaitResult wait_descriptor(int descriptor, short events, double until_s, GError **error)
{
    struct pollfd polled[] = {{descriptor, events, 0}, {current.cancel ? current.cancel->event : -1, POLLIN, 0}};
    while (wait_check(error)) {
        double now_s = clock_now_s();
        double left_s = CLAMP(fmin(until_s, current.deadline_s) - now_s, 0, LONGEST_POLL_S);
        struct timespec left = {(time_t)left_s, (long)(fmod(left_s, 1) * 1e9)};
        if (ppoll(polled, G_N_ELEMENTS(polled), &left, NULL) > 0 && polled[0].revents)
            return WAIT_READY;
        /* Judged on the time before the poll, so that what arrived during a stall is still seen. */
        if (now_s >= until_s)
            return WAIT_ELAPSED;
    }
    return WAIT_INTERRUPTED;
}

WaitResult wait_read_all(int descriptor, size_t most, double until_s, GString *bytes, GError **error)
{
    char block[16384];
    for (ssize_t count = 1; count != 0 && bytes->len <= most;) {
        WaitResult result = wait_descriptor(descriptor, POLLIN, until_s, error);
        if (result != WAIT_READY)
            return result;
        count = read(descriptor, block, sizeof block);
        if (count < 0 && errno != EINTR) {
            fail(error, ERROR_INPUT, "%s", g_strerror(errno));
            return WAIT_INTERRUPTED;
        }
        g_string_append_len(bytes, block, MAX(count, 0));
    }
    return WAIT_READY;
}

bool wait_until(double time_s, GError **error)
{
    Timeline *timeline = timeline_current();
    return timeline ? timeline->wait_until(timeline, time_s, error)
                    : wait_descriptor(-1, 0, time_s, error) == WAIT_ELAPSED;
}

bool wait_seconds(double seconds, GError **error)
{
    return wait_until(clock_now_s() + seconds, error);
}
