#include "instruments/sim/core/loop.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/signalfd.h>
#include <time.h>
#include <unistd.h>

enum { MOST_READY = 1024 };

static struct {
    int sockets;
    int signals;
    gint64 origin_us;
    double now_s;
    GQueue timers; /* the earliest first */
} loop;

void loop_open(void)
{
    sigset_t endings;
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    sigprocmask(SIG_BLOCK, &endings, NULL);
    signal(SIGPIPE, SIG_IGN);
    loop.signals = signalfd(-1, &endings, SFD_CLOEXEC);
    loop.sockets = epoll_create1(EPOLL_CLOEXEC);
    loop.origin_us = g_get_monotonic_time();
}

void loop_close(void)
{
    close(loop.signals);
    close(loop.sockets);
}

double loop_now_s(void)
{
    return loop.now_s;
}

double loop_real_s(void)
{
    return (double)(g_get_monotonic_time() - loop.origin_us) / G_USEC_PER_SEC;
}

Timer timer_for(Callback expired, void *data)
{
    return (Timer){.expired = expired, .data = data};
}

bool timer_running(const Timer *timer)
{
    return timer->link.data != NULL;
}

void timer_stop(Timer *timer)
{
    if (timer_running(timer))
        g_queue_unlink(&loop.timers, &timer->link);
    timer->link.data = NULL;
}

void timer_start_at(Timer *timer, double due_s)
{
    timer_stop(timer);
    timer->due_s = fmax(due_s, loop.now_s);
    timer->link.data = timer;
    GList *later = loop.timers.head;
    while (later && ((Timer *)later->data)->due_s <= timer->due_s)
        later = later->next;
    g_queue_insert_before_link(&loop.timers, later, &timer->link);
}

void timer_start(Timer *timer, double delay_s)
{
    timer_start_at(timer, loop.now_s + delay_s);
}

void watch_set(Watch *watch, bool readable, bool writable)
{
    struct epoll_event event = {.events = (readable ? EPOLLIN : 0) | (writable ? EPOLLOUT : 0), .data.ptr = watch};
    if (!event.events)
        epoll_ctl(loop.sockets, EPOLL_CTL_DEL, watch->socket, NULL);
    else if (epoll_ctl(loop.sockets, EPOLL_CTL_MOD, watch->socket, &event) < 0 && errno == ENOENT)
        epoll_ctl(loop.sockets, EPOLL_CTL_ADD, watch->socket, &event);
}

/* Waits for a socket or the next timer. Returns false if SIGINT or SIGTERM has arrived. */
static bool sleep_until_needed(void)
{
    const Timer *next = g_queue_peek_head(&loop.timers);
    double wait_s = next ? fmax(next->due_s - loop_real_s(), 0) : 0;
    struct timespec wait = {.tv_sec = (time_t)wait_s, .tv_nsec = (long)(fmod(wait_s, 1) * 1e9)};
    struct pollfd sources[] = {{.fd = loop.signals, .events = POLLIN}, {.fd = loop.sockets, .events = POLLIN}};
    ppoll(sources, G_N_ELEMENTS(sources), next ? &wait : NULL, NULL);
    return !sources[0].revents;
}

static void read_sockets(void)
{
    static struct epoll_event events[MOST_READY];
    int count = epoll_wait(loop.sockets, events, MOST_READY, 0);
    for (int i = 0; i < count; i++) {
        const Watch *watch = events[i].data.ptr;
        watch->ready(watch->data);
    }
}

static void advance_to(double until_s)
{
    for (Timer *next; (next = g_queue_peek_head(&loop.timers)) && next->due_s <= until_s;) {
        loop.now_s = next->due_s;
        timer_stop(next);
        next->expired(next->data);
    }
    loop.now_s = until_s;
}

void loop_run(void)
{
    while (sleep_until_needed()) {
        /* Sockets are read first, so that a request which arrived before a timer was due is seen before it expires. */
        double until_s = loop_real_s();
        read_sockets();
        advance_to(until_s);
    }
}
