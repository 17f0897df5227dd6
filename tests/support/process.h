/* Starts real programs for a test, and ends them with it. They and the test share a clock that does not count the time
 * for which the machine holds them up; tests/clock/shared.h describes it. */
#pragma once

#include "tests/support/scratch.h"

/* How long a test waits for anything before it fails. Only a hang gets near this. */
#define PATIENCE_S 120

typedef struct Process Process;

typedef struct {
    int status; /* the exit code, or 128 + the signal */
    const char *out;
    const char *err;
} Result;

/* Returns the folder that `lcmstation` is taken from: this build's, unless LCM_STATION_BUILD names another. */
const char *station_folder(void);

/* Starts a command line, split as a shell would, in the test's scratch folder. `lcmstation` and `lcmsim` are the ones
 * just built. `input` is the program's whole standard input; NULL leaves that open for process_type(). */
Process *process_start(const char *command, const char *input);
/* Has every later program of this test run in one network of its own, with nothing but loopback, where it may take any
 * port and broadcast. Skips the test if the kernel allows a user no such namespace. */
void process_enter_private_network(void);
bool process_is_in_private_network(void);
/* Waits until standard output holds a whole line, and returns the first. Fails the test if the program ends first. */
const char *process_first_line(Process *process);
/* Waits until standard error contains `part`. Fails the test if the program ends first. */
void process_await_stderr(Process *process, const char *part);
/* Writes to a standard input that was left open. */
void process_type(const Process *process, const char *input);
int process_id(const Process *process);
/* Counts the process's open files for "fd", or its threads for "task". Descriptors of runs.db itself are left out:
 * SQLite keeps a closed connection's for the next one, so their number depends on how many connections have ever
 * overlapped. Each open connection still counts, by its "-wal" file. */
int process_count_entries(const Process *process, const char *kind);
/* Does nothing if the program has ended. After SIGSTOP the test clock runs on without the program. */
void process_signal(Process *process, int signal_number);
/* Waits for the program to end. A sanitizer's report fails the test, as does a program that never ends. */
Result process_wait(Process *process);

/* Runs a command line with an empty standard input, and waits for it as process_wait() does. */
Result run_command(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Pauses for 10 ms in a polling loop. Fails the test, naming `awaited`, once PATIENCE_S have passed since `since_us`,
 * which is a value of g_get_monotonic_time(). */
void be_patient(gint64 since_us, const char *awaited);

/* Puts this test on the test clock. process_start() does so too, so only a test that starts no program needs to call
 * it. It does nothing if LCM_REAL_CLOCK is set in the environment. */
void use_test_clock(void);
/* Keeps this test and its programs on the real clock. Call it before the first program is started. */
void use_real_clock(void);
/* Returns an "LD_PRELOAD=..." for `env` that loads `library` without dropping the test clock. */
const char *preloading(const char *library);
