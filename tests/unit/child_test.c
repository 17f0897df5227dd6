/* Child processes, played by the shell and by Python. */
#include "common/child.h"
#include "common/clock.h"
#include "tests/support/scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

TestSuite(child, .fini = test_cleanup);

#define SHELL(...) ((ChildProgram){(const char *[]){"/bin/sh", "-c", __VA_ARGS__, NULL}, "plays a child"})
#define PLENTY ((size_t)1 << 24)
#define NO_INPUT ((ChildJob){"", 0, PLENTY, INFINITY})

typedef struct {
    WaitResult result;
    const char *output;
    int status;
    GError *error;
} Outcome;

static void expect_no_child_left(void)
{
    cr_expect(waitpid(-1, NULL, WNOHANG) < 0 && errno == ECHILD, "a child is running, or was not reaped");
}

static Outcome run(ChildProgram program, ChildJob job)
{
    Outcome outcome = {0};
    GString *output = g_string_new(NULL);
    outcome.result = child_run(program, job, output, &outcome.status, &outcome.error);
    outcome.output = keep(g_string_free(output, FALSE), g_free);
    if (outcome.error)
        keep(outcome.error, (GDestroyNotify)g_error_free);
    cr_assert_eq(outcome.error != NULL, outcome.result == WAIT_INTERRUPTED);
    expect_no_child_left();
    return outcome;
}

Test(child, arguments_arrive_unchanged_and_the_exit_code_comes_back)
{
    Outcome outcome = run(SHELL("printf '<%s>' \"$@\"; exit 3", "sh", "two words", "", "$HOME;*"), NO_INPUT);
    cr_expect_eq(outcome.result, WAIT_READY);
    cr_expect_str_eq(outcome.output, "<two words><><$HOME;*>");
    cr_expect(WIFEXITED(outcome.status) && WEXITSTATUS(outcome.status) == 3);
}

Test(child, more_than_a_pipe_holds_passes_both_ways_up_to_the_limit)
{
    const size_t size = 1000000;
    const char *input = keep(g_strnfill(size, 'x'), g_free);
    Outcome outcome = run(SHELL("exec cat"), (ChildJob){input, size, size, INFINITY});
    cr_expect(outcome.result == WAIT_READY && outcome.status == 0 && g_str_equal(outcome.output, input));
    outcome = run(SHELL("exec cat"), (ChildJob){input, size, size - 1, INFINITY});
    cr_assert(error_is(outcome.error, ERROR_LINK));
    cr_expect_str_eq(outcome.error->message, "/bin/sh printed more than 999999 bytes");
}

Test(child, a_child_that_hangs_is_killed_with_its_output_open_or_closed)
{
    const char *const scripts[] = {"exec sleep 1000", "exec sleep 1000 >&-"};
    for (size_t i = 0; i < G_N_ELEMENTS(scripts); i++) {
        cr_expect_eq(run(SHELL(scripts[i]), (ChildJob){"", 0, PLENTY, clock_now_s() + 0.1}).result, WAIT_ELAPSED);
        WaitScope outer = wait_swap_scope((WaitScope){NULL, clock_now_s() + 0.1});
        cr_expect(error_is(run(SHELL(scripts[i]), NO_INPUT).error, ERROR_DEADLINE));
        wait_swap_scope(outer);
    }
}

Test(child, a_cancelled_scope_kills_the_child)
{
    Cancel *cancel = keep(cancel_new(), (GDestroyNotify)cancel_free);
    cancel_fire(cancel);
    WaitScope outer = wait_swap_scope((WaitScope){cancel, INFINITY});
    cr_expect(error_is(run(SHELL("exec sleep 1000"), NO_INPUT).error, ERROR_CANCELLED));
    wait_swap_scope(outer);
}

Test(child, no_other_descriptor_is_inherited)
{
    int inheritable = open(write_scratch("private", ""), O_RDONLY);
    cr_assert_gt(inheritable, STDERR_FILENO);
    const char *script = text("for n in 0 %d; do test -e /dev/fd/$n && echo $n; done", inheritable);
    cr_expect_str_eq(run(SHELL(script), NO_INPUT).output, "0\n");
    close(inheritable);
}

Test(child, a_missing_program_is_named_with_its_purpose)
{
    const ChildProgram missing = {(const char *[]){scratch("absent"), NULL}, "reads labels"};
    const char *expected = text("cannot start %s, which reads labels: No such file or directory", scratch("absent"));
    Outcome outcome = run(missing, NO_INPUT);
    cr_assert(error_is(outcome.error, ERROR_LINK));
    cr_expect_str_eq(outcome.error->message, expected);
    g_autoptr(GError) error = NULL;
    cr_assert_not(child_start(missing, &(Child){0}, &error));
    cr_expect_str_eq(error->message, expected);
}

Test(child, a_started_child_answers_after_ctrl_c_and_is_killed_by_the_stop)
{
    const char *script = "import os, time; os.write(0, os.read(0, 4).upper()); time.sleep(1000)";
    const ChildProgram echo = {(const char *[]){"/usr/bin/python3", "-c", script, NULL}, "echoes"};
    Child child;
    cr_assert(child_start(echo, &child, NULL));
    kill(child.id, SIGINT);
    kill(child.id, SIGTERM);
    char reply[5] = "";
    cr_assert_eq(write(child.socket, "ping", 4), 4);
    cr_assert_eq(wait_descriptor(child.socket, POLLIN, INFINITY, NULL), WAIT_READY);
    cr_expect_eq(read(child.socket, reply, 4), 4);
    cr_expect_str_eq(reply, "PING");
    child_stop(child, 0);
    expect_no_child_left();
}

Test(child, the_stop_lets_a_child_finish_within_its_grace)
{
    Child child;
    cr_assert(child_start(SHELL("read -r line; echo done >\"$0\"", scratch("farewell")), &child, NULL));
    child_stop(child, 1000);
    cr_expect_str_eq(read_file(scratch("farewell")), "done\n");
    expect_no_child_left();
}
