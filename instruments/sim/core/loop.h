/* The simulator's one thread: its clock, timers and sockets.
 *
 * The clock steps from one timer's due time to the next, never ahead of real time. A simulator that the machine
 * has stalled therefore catches up with every edge at its scheduled time, and gaps keep their true length. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef void (*Callback)(void *data);

/* A timer is embedded in the struct that owns it, which must stop it before it is freed. */
typedef struct {
    Callback expired;
    void *data;
    double due_s;
    GList link; /* its data is set while the timer runs */
} Timer;

typedef struct {
    int socket;
    Callback ready; /* may end its own watch, but no other */
    void *data;
} Watch;

/* Starts the clock, and blocks SIGINT and SIGTERM so that loop_run() receives them. */
void loop_open(void);
/* Serves sockets and timers until SIGINT or SIGTERM arrives. */
void loop_run(void);
void loop_close(void);

/* Returns the time of the event that is being handled, in seconds since loop_open(). */
double loop_now_s(void);
/* Returns the real time in seconds since loop_open(), which is ahead of loop_now_s() after a stall. */
double loop_real_s(void);

Timer timer_for(Callback expired, void *data);
/* These start or restart a timer. Timers that are due together expire in the order in which they were started. */
void timer_start_at(Timer *timer, double due_s);
void timer_start(Timer *timer, double delay_s);
void timer_stop(Timer *timer);
bool timer_running(const Timer *timer);

/* Chooses whether `ready` is called when the socket is readable or writable. With both false, the watch ends. */
void watch_set(Watch *watch, bool readable, bool writable);
