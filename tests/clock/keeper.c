/* clock_keeper FILE: creates a test clock in FILE, prints an empty line, and keeps the clock until it is killed. */
#include "tests/clock/shared.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* How far the clock may run on after a check. It allows for a next check that comes a little late. */
#define ADVANCE_NS (2 * CLOCK_CHECK_PERIOD_NS)
/* After this long without rest the clock runs again, so that a program in an endless loop meets the test's timeouts. */
#define LONGEST_HOLD_NS (20 * NS_PER_S)

static int64_t real_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return ns_from_timespec(now);
}

/* True if the thread is runnable, waits for the disk, or is stopped. Its stat file begins "ID (NAME) STATE". */
static bool thread_is_held_up(int folder, const char *id)
{
    char path[sizeof((struct dirent){0}.d_name) + sizeof "/stat"];
    char start[64] = "";
    snprintf(path, sizeof path, "%s/stat", id);
    int file = openat(folder, path, O_RDONLY);
    if (file < 0)
        return false;
    const char *name_end = read(file, start, sizeof start - 1) > 0 ? strrchr(start, ')') : NULL;
    close(file);
    return name_end && strchr("RDTt", name_end[2]);
}

static bool process_is_held_up(int id)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/task", id);
    DIR *threads = opendir(path);
    if (!threads)
        return false;
    bool held_up = false;
    for (const struct dirent *entry; !held_up && (entry = readdir(threads));)
        held_up = entry->d_name[0] != '.' && thread_is_held_up(dirfd(threads), entry->d_name);
    closedir(threads);
    return held_up;
}

/* Also frees the places of members that have ended. */
static bool all_are_asleep(SharedClock *clock)
{
    bool asleep = true;
    for (int i = 0; i < CLOCK_MOST_MEMBERS; i++) {
        int id = clock->members[i];
        if (id && kill(id, 0) != 0)
            atomic_compare_exchange_strong(&clock->members[i], &id, 0);
        else if (id)
            asleep = asleep && !process_is_held_up(id);
    }
    return asleep;
}

static void let_run(SharedClock *clock)
{
    int64_t fast_ns = clock_fast_part_ns(real_ns(), clock->skipped_ns);
    int64_t beyond_ns = fast_ns > clock->limit_ns ? fast_ns - clock->limit_ns : 0;
    clock->skipped_ns += beyond_ns;
    clock->limit_ns = fast_ns - beyond_ns + ADVANCE_NS;
}

int main(int count, char **arguments)
{
    int file = count == 2 ? open(arguments[1], O_RDWR | O_CREAT | O_EXCL, 0600) : -1;
    SharedClock *clock = ftruncate(file, sizeof *clock) == 0
                             ? mmap(NULL, sizeof *clock, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                             : MAP_FAILED;
    if (clock == MAP_FAILED) {
        perror("clock_keeper FILE");
        return 2;
    }
    clock->limit_ns = clock_fast_part_ns(real_ns(), clock->skipped_ns);
    puts("");
    fflush(stdout);
    for (int64_t rested_ns = real_ns();;) {
        bool asleep = all_are_asleep(clock);
        if (asleep)
            rested_ns = real_ns();
        if (asleep || real_ns() - rested_ns > LONGEST_HOLD_NS)
            let_run(clock);
        struct timespec next = timespec_from_ns((real_ns() / CLOCK_CHECK_PERIOD_NS + 1) * CLOCK_CHECK_PERIOD_NS);
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &next, NULL);
    }
}
