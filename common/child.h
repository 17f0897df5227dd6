/* Runs other programs as child processes. Nothing here calls fork(), which would stall the threads that time a power
 * sequence. A child inherits no descriptor above its standard error. */
#pragma once

#include "common/wait.h"

typedef struct {
    const char *const *argv; /* ended by NULL; argv[0] is the program's path, and PATH is not searched */
    const char *purpose;     /* completes the ERROR_LINK "cannot start PATH, which ...", as "decodes images" does */
} ChildProgram;

typedef struct {
    const char *input; /* the child's standard input, which it gets as a seekable file */
    size_t input_size;
    size_t most_output; /* in bytes; a child that prints more is killed, and the call fails with ERROR_LINK */
    double until_s;     /* on clock_now_s()'s scale */
} ChildJob;

/* Runs a program to its end, appends its standard output to `output`, and sets `*status` as waitpid(2) does. The child
 * is killed at `until_s` (WAIT_ELAPSED), or on a failure or the end of the wait scope (WAIT_INTERRUPTED, with an
 * error). */
WaitResult child_run(ChildProgram program, ChildJob job, GString *output, int *status, GError **error);

typedef struct {
    GPid id;
    int socket; /* the non-blocking end of a stream socket whose other end is the child's standard input */
} Child;

/* Starts a program that serves requests until child_stop(), and discards its output. It has all signals but SIGALRM
 * blocked, because Ctrl-C and systemd signal the children too, just when the station needs them to power off. */
bool child_start(ChildProgram program, Child *child, GError **error);
/* Ends the child's input, gives it `grace_s` to exit whatever the wait scope says, and then kills it. */
void child_stop(Child child, double grace_s);
