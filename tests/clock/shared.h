/* The test clock: a monotonic clock that all programs of one test share, and that does not count the time for which the
 * machine holds one of them up. This is its state, which each of them maps from one file.
 *
 * It runs in real time while every thread of every member is asleep. While one computes, or waits for a core or the
 * disk, or is stopped, it runs CLOCK_SLOWDOWN times slower. So a timeout, a watchdog or a gap with a maximum runs out
 * when a program waits for too long, and not when the machine is slow. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>
#include <time.h>

/* The environment variable that names the file. */
#define CLOCK_VARIABLE "LCM_TEST_CLOCK"
/* The clock never quite stops, so that a later event always has a later time. */
#define CLOCK_SLOWDOWN 32
#define CLOCK_MOST_MEMBERS 1000

#define NS_PER_MS ((int64_t)1000000)
#define NS_PER_S (1000 * NS_PER_MS)
/* The keeper checks the members whenever the real monotonic clock reaches a multiple of this. */
#define CLOCK_CHECK_PERIOD_NS (10 * NS_PER_MS)

/* The time is the sum of a slow part, which always runs, and a fast part, which stops at `limit_ns`. The keeper raises
 * the limit for as long as it finds the members asleep, so the clock also slows down when the keeper is held up. */
typedef struct {
    _Atomic int64_t limit_ns;
    _Atomic int64_t skipped_ns; /* how long the fast part has stood at its limit; stored before the limit */
    _Atomic int members[CLOCK_MOST_MEMBERS]; /* process ids; 0 is a free place */
} SharedClock;

static inline int64_t clock_slow_part_ns(int64_t real_ns)
{
    return real_ns / CLOCK_SLOWDOWN;
}

/* Returns what the fast part would be without its limit. */
static inline int64_t clock_fast_part_ns(int64_t real_ns, int64_t skipped_ns)
{
    return real_ns - clock_slow_part_ns(real_ns) - skipped_ns;
}

static inline int64_t ns_from_timespec(struct timespec time)
{
    return time.tv_sec * NS_PER_S + time.tv_nsec;
}

static inline struct timespec timespec_from_ns(int64_t time_ns)
{
    return (struct timespec){time_ns / NS_PER_S, time_ns % NS_PER_S};
}
