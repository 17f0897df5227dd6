/* The signals that ask a process to end, taken in an ordinary thread so that the module can be powered down first. */
#pragma once

/* Blocks those signals in this thread and in the threads that it starts later. Suspending from the keyboard is turned
 * off too. */
void signals_hold(void);
/* Waits for one of the signals, and returns its name. */
const char *signals_wait(void);

typedef struct SignalWatch SignalWatch;

/* Starts a thread that calls `handler` for each signal. */
SignalWatch *signals_watch(void (*handler)(void *data, const char *name), void *data);
void signals_unwatch(SignalWatch *watch);
