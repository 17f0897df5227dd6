/* Progress and prompts on the terminal. Writing happens on a thread of its own, so that a terminal that is paused,
 * or a pipe that nobody reads, cannot hold up a power sequence. */
#pragma once

#include "station/engine/run.h"

void progress_open(void);
/* Waits until everything is written, and ends the thread. */
void progress_close(void);

/* Queues a line for standard error. Any thread may call this. */
void progress_say(const char *line);

/* Returns the hooks that show a run's steps and read its answers from standard input. */
RunHooks progress_hooks(void);
