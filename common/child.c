#include "common/child.h"

#include "common/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define EXIT_POLL_S 0.001
#define NO_OUTPUT (-1)

static bool fail_to_start(ChildProgram program, int cause, GError **error)
{
    return fail(error, ERROR_LINK, "cannot start %s, which %s: %s", program.argv[0], program.purpose,
                g_strerror(cause));
}

/* Closes `input` and `output` in this process. A NULL `blocked` leaves the child this thread's signal mask. */
static bool spawn(ChildProgram program, int input, int output, const sigset_t *blocked, GPid *id, GError **error)
{
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    if (blocked) {
        posix_spawnattr_setsigmask(&attributes, blocked);
        posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    }
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    if (output == NO_OUTPUT) {
        posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
        posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
    } else {
        posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    }
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
    int cause = posix_spawn(id, program.argv[0], &actions, &attributes, (char *const *)program.argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    close(input);
    if (output != NO_OUTPUT)
        close(output);
    return !cause || fail_to_start(program, cause, error);
}

static void kill_and_reap(GPid id)
{
    kill(id, SIGKILL);
    while (waitpid(id, NULL, 0) < 0 && errno == EINTR)
        ;
}

/* A program may close its output and go on running, so its exit needs the deadline too. */
static WaitResult await_exit(GPid id, double until_s, int *status, GError **error)
{
    for (*status = 0; waitpid(id, status, WNOHANG) == 0;) {
        if (clock_now_s() >= until_s)
            return WAIT_ELAPSED;
        if (!wait_seconds(EXIT_POLL_S, error))
            return WAIT_INTERRUPTED;
    }
    return WAIT_READY;
}

WaitResult child_run(ChildProgram program, ChildJob job, GString *output, int *status, GError **error)
{
    int ends[2];
    int input = memfd_create("input", MFD_CLOEXEC);
    if (input < 0 || pwrite(input, job.input, job.input_size, 0) != (ssize_t)job.input_size ||
        pipe2(ends, O_CLOEXEC) != 0) {
        fail_to_start(program, errno, error);
        if (input >= 0)
            close(input);
        return WAIT_INTERRUPTED;
    }
    GPid id = 0;
    bool has_started = spawn(program, input, ends[1], NULL, &id, error);
    WaitResult result =
        has_started ? wait_read_all(ends[0], job.most_output, job.until_s, output, error) : WAIT_INTERRUPTED;
    close(ends[0]);
    if (result == WAIT_READY && output->len > job.most_output) {
        fail(error, ERROR_LINK, "%s printed more than %zu bytes", program.argv[0], job.most_output);
        result = WAIT_INTERRUPTED;
    }
    if (result == WAIT_READY)
        result = await_exit(id, job.until_s, status, error);
    if (has_started && result != WAIT_READY)
        kill_and_reap(id);
    return result;
}

bool child_start(ChildProgram program, Child *child, GError **error)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return fail_to_start(program, errno, error);
    child->socket = ends[0];
    fcntl(child->socket, F_SETFL, O_NONBLOCK);
    sigset_t blocked;
    sigfillset(&blocked);
    sigdelset(&blocked, SIGALRM);
    if (spawn(program, ends[1], NO_OUTPUT, &blocked, &child->id, error))
        return true;
    close(child->socket);
    return false;
}

void child_stop(Child child, double grace_s)
{
    shutdown(child.socket, SHUT_WR);
    poll(&(struct pollfd){child.socket, POLLIN, 0}, 1, (int)(grace_s * 1e3));
    kill_and_reap(child.id);
    close(child.socket);
}
