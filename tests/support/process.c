#include "tests/support/process.h"

#include "tests/clock/member.h"
#include "tests/clock/shared.h"
#include "tests/support/postgres.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define CLOCK_LIBRARY BUILD_DIR "/tests/libtest_clock.so"

/* What stands before each command. */
static const char *entrance = "";
/* The file of this test's clock; NULL until its keeper has started. */
static const char *clock_path;
static bool is_clock_chosen;

struct Process {
    GPid id;
    int input;
    const char *out_path;
    const char *err_path;
    bool ended;
    int status;
};

void be_patient(gint64 since_us, const char *awaited)
{
    if (g_get_monotonic_time() - since_us > (gint64)PATIENCE_S * G_USEC_PER_SEC)
        cr_assert_fail("gave up waiting for %s", awaited);
    /* In real time, so that a test reacts as soon as it can however slowly its clock runs. */
    clock_nanosleep(CLOCK_MONOTONIC, 0, &(struct timespec){.tv_nsec = 10 * NS_PER_MS}, NULL);
}

static void leave_clock(G_GNUC_UNUSED void *data)
{
    test_clock_leave();
    clock_path = NULL;
    is_clock_chosen = false;
}

void use_test_clock(void)
{
    if (is_clock_chosen || g_getenv("LCM_REAL_CLOCK"))
        return;
    is_clock_chosen = true;
    const char *path = scratch("test-clock");
    process_first_line(process_start(text("'" BUILD_DIR "/clock_keeper' '%s'", path), ""));
    cr_assert(test_clock_join(path));
    clock_path = path;
    keep(&clock_path, leave_clock);
}

void use_real_clock(void)
{
    cr_assert_null(clock_path, "a program has already been started on the test clock");
    is_clock_chosen = true;
}

const char *preloading(const char *library)
{
    return text("LD_PRELOAD='" CLOCK_LIBRARY ":%s'", library);
}

static void end_with_the_test(G_GNUC_UNUSED void *data)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
}

static bool has_ended(Process *process)
{
    int status = 0;
    if (!process->ended && waitpid(process->id, &status, WNOHANG) == process->id) {
        process->ended = true;
        process->status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    }
    return process->ended;
}

static void process_release(void *data)
{
    Process *process = data;
    if (!process->ended) {
        process_signal(process, SIGTERM);
        process_wait(process);
    }
    if (process->input >= 0)
        close(process->input);
    g_free(process);
}

const char *station_folder(void)
{
    return g_getenv("LCM_STATION_BUILD") ? g_getenv("LCM_STATION_BUILD") : BUILD_DIR;
}

static void choose_database(char **argv)
{
    for (; argv[0] && argv[1]; argv++)
        if (g_str_equal(argv[0], "--db") && g_str_has_suffix(argv[1], "runs.db") && postgres_in_place_of_file()) {
            g_free(argv[1]);
            argv[1] = g_strdup(postgres_in_place_of_file());
        }
}

Process *process_start(const char *command, const char *input)
{
    static int count;
    use_test_clock();
    Process *process = g_new0(Process, 1);
    process->out_path = write_scratch(text("process-%d.out", ++count), "");
    process->err_path = write_scratch(text("process-%d.err", count), "");
    g_auto(GStrv) argv = NULL;
    const char *line = g_str_has_prefix(command, "lcmstation ") ? text("'%s'/%s", station_folder(), command)
                       : g_str_has_prefix(command, "lcm")       ? text("'%s'/%s", BUILD_DIR, command)
                                                                : command;
    cr_assert(g_shell_parse_argv(text("%s%s", entrance, line), NULL, &argv, NULL), "cannot split: %s", command);
    choose_database(argv);
    g_auto(GStrv) environment = g_environ_setenv(g_get_environ(), "LCMSTATION_LOCK_DIR", scratch(""), TRUE);
    /* GLib's own allocator would hide leaks and races from the sanitizers. */
    environment = g_environ_setenv(environment, "G_SLICE", "always-malloc", TRUE);
    if (clock_path) {
        environment = g_environ_setenv(environment, "LD_PRELOAD", CLOCK_LIBRARY, TRUE);
        environment = g_environ_setenv(environment, CLOCK_VARIABLE, clock_path, TRUE);
    }

    int out = open(process->out_path, O_WRONLY | O_CLOEXEC);
    int err = open(process->err_path, O_WRONLY | O_CLOEXEC);
    g_autoptr(GError) error = NULL;
    bool started =
        g_spawn_async_with_pipes_and_fds(scratch(""), (const char *const *)argv, (const char *const *)environment,
                                         G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_SEARCH_PATH, end_with_the_test, NULL, -1,
                                         out, err, NULL, NULL, 0, &process->id, &process->input, NULL, NULL, &error);
    close(out);
    close(err);
    cr_assert(started, "%s", error ? error->message : "");
    if (input) {
        cr_assert(!*input || write(process->input, input, strlen(input)) > 0);
        close(process->input);
        process->input = -1;
    }
    return keep(process, process_release);
}

static char *await_output(Process *process, const char *path, const char *part)
{
    for (gint64 since = g_get_monotonic_time();; be_patient(since, part)) {
        bool ended = has_ended(process);
        char *output = read_file(path);
        if (strstr(output, part))
            return output;
        if (ended)
            cr_assert_fail("ended with %d before printing \"%s\": %s", process->status, part,
                           read_file(process->err_path));
    }
}

const char *process_first_line(Process *process)
{
    char *output = await_output(process, process->out_path, "\n");
    output[strcspn(output, "\n")] = '\0';
    return output;
}

void process_await_stderr(Process *process, const char *part)
{
    await_output(process, process->err_path, part);
}

void process_enter_private_network(void)
{
    Result tried = run_command("unshare --map-root-user --net true");
    if (tried.status != 0)
        cr_skip_test("the kernel allows no user and network namespace: %s", tried.err);
    Process *keeper = process_start("unshare --map-root-user --net sh -ec 'PATH=$PATH:/usr/sbin:/sbin; "
                                    "ip address add 127.0.0.1/8 broadcast + dev lo; ip link set lo up; echo; exec cat'",
                                    NULL);
    process_first_line(keeper);
    entrance = text("nsenter --target %d --user --net --preserve-credentials ", keeper->id);
}

bool process_is_in_private_network(void)
{
    return *entrance;
}

void process_type(const Process *process, const char *input)
{
    cr_assert_gt(write(process->input, input, strlen(input)), 0);
}

int process_id(const Process *process)
{
    return process->id;
}

void process_signal(Process *process, int signal_number)
{
    if (signal_number == SIGSTOP)
        test_clock_overlook(process->id);
    if (!has_ended(process))
        kill(process->id, signal_number);
}

Result process_wait(Process *process)
{
    for (gint64 since = g_get_monotonic_time(); !has_ended(process);)
        be_patient(since, "a program to end");
    Result result = {process->status, read_file(process->out_path), read_file(process->err_path)};
    cr_assert(!strstr(result.err, "Sanitizer") && !strstr(result.err, "runtime error:") && !strstr(result.err, "GLib-"),
              "%s", result.err);
    return result;
}

Result run_command(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *command = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return process_wait(process_start(command, ""));
}

int process_count_entries(const Process *process, const char *kind)
{
    const char *path = text("/proc/%d/%s", process->id, kind);
    g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);
    int count = 0;
    for (const char *name; (name = g_dir_read_name(folder));) {
        g_autofree char *target = g_file_read_link(text("%s/%s", path, name), NULL);
        count += !target || !g_str_has_suffix(target, "/runs.db");
    }
    return count;
}
