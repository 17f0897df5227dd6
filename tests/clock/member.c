#include "tests/clock/member.h"

#include "tests/clock/shared.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

/* The function that this library's one of the same name hides. */
#define NEXT(name)                                                                                                     \
    ({                                                                                                                 \
        static void *_Atomic next;                                                                                     \
        if (!next)                                                                                                     \
            next = dlsym(RTLD_NEXT, #name);                                                                            \
        (__typeof__(&(name)))atomic_load(&next);                                                                       \
    })

/* A thread that waits for a slowed clock wakes this long after each check, so that it sleeps again by the next. */
#define WAKE_AFTER_CHECK_NS (CLOCK_CHECK_PERIOD_NS / 3)

/* NULL while this process is on the real clock. */
static SharedClock *_Atomic shared;

static SharedClock *become_member(const char *path)
{
    int file = open(path, O_RDWR | O_CLOEXEC);
    if (file < 0)
        return NULL;
    SharedClock *clock = mmap(NULL, sizeof *clock, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    for (int i = 0; clock != MAP_FAILED && i < CLOCK_MOST_MEMBERS; i++)
        if (clock->members[i] == getpid() || atomic_compare_exchange_strong(&clock->members[i], &(int){0}, getpid()))
            return clock;
    return NULL;
}

bool test_clock_join(const char *path)
{
    SharedClock *clock = become_member(path);
    shared = clock;
    return clock != NULL;
}

/* The file stays mapped, since another thread may be reading it. */
void test_clock_leave(void)
{
    shared = NULL;
}

void test_clock_overlook(int id)
{
    SharedClock *clock = shared;
    for (int i = 0; clock && i < CLOCK_MOST_MEMBERS; i++)
        atomic_compare_exchange_strong(&clock->members[i], &(int){id}, 0);
}

/* The clock waits for every program, but only the project's own read it: Node and Python have waits that this library
 * does not replace. */
__attribute__((constructor)) static void join_when_preloaded(void)
{
    const char *path = getenv(CLOCK_VARIABLE);
    SharedClock *clock = path ? become_member(path) : NULL;
    if (strncmp(program_invocation_short_name, "lcm", strlen("lcm")) == 0)
        shared = clock;
}

static int64_t real_ns(void)
{
    struct timespec now;
    NEXT(clock_gettime)(CLOCK_MONOTONIC, &now);
    return ns_from_timespec(now);
}

/* `is_slowed` may be NULL. */
static int64_t now_ns(bool *is_slowed)
{
    const SharedClock *clock = shared;
    if (!clock)
        return real_ns();
    /* Read in this order, they never give a time that goes backwards, whatever the keeper does in between. */
    int64_t limit_ns = clock->limit_ns;
    int64_t skipped_ns = clock->skipped_ns;
    int64_t at_ns = real_ns();
    int64_t fast_ns = clock_fast_part_ns(at_ns, skipped_ns);
    if (is_slowed)
        *is_slowed = fast_ns > limit_ns;
    return clock_slow_part_ns(at_ns) + MIN(fast_ns, limit_ns);
}

/* Returns how much real time to sleep before looking again whether the test clock has reached `end_ns`. */
static int64_t sleep_ns(int64_t end_ns)
{
    bool is_slowed = false;
    int64_t left_ns = end_ns - now_ns(&is_slowed);
    if (!is_slowed || left_ns <= 0)
        return MAX(left_ns, 0);
    int64_t wake_ns = real_ns() + left_ns;
    int64_t rounding_ns = CLOCK_CHECK_PERIOD_NS - (wake_ns - WAKE_AFTER_CHECK_NS) % CLOCK_CHECK_PERIOD_NS;
    return MIN(left_ns + rounding_ns, MIN(left_ns, INT64_MAX / CLOCK_SLOWDOWN) * CLOCK_SLOWDOWN);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
int clock_gettime(clockid_t kind, struct timespec *now)
{
    if (!shared || (kind != CLOCK_MONOTONIC && kind != CLOCK_MONOTONIC_COARSE && kind != CLOCK_MONOTONIC_RAW))
        return NEXT(clock_gettime)(kind, now);
    *now = timespec_from_ns(now_ns(NULL));
    return 0;
}

int ppoll(struct pollfd *polled, nfds_t count, const struct timespec *timeout, const sigset_t *mask)
{
    if (!shared || !timeout)
        return NEXT(ppoll)(polled, count, timeout, mask);
    for (int64_t end_ns = now_ns(NULL) + ns_from_timespec(*timeout);;) {
        struct timespec part = timespec_from_ns(sleep_ns(end_ns));
        int ready = NEXT(ppoll)(polled, count, &part, mask);
        if (ready != 0 || now_ns(NULL) >= end_ns)
            return ready;
    }
}

int poll(struct pollfd *polled, nfds_t count, int timeout_ms)
{
    struct timespec timeout = timespec_from_ns(timeout_ms * NS_PER_MS);
    return shared && timeout_ms > 0 ? ppoll(polled, count, &timeout, NULL) : NEXT(poll)(polled, count, timeout_ms);
}

int nanosleep(const struct timespec *duration, struct timespec *left)
{
    if (!shared)
        return NEXT(nanosleep)(duration, left);
    int64_t end_ns = now_ns(NULL) + ns_from_timespec(*duration);
    int result = ppoll(NULL, 0, duration, NULL);
    int64_t left_ns = end_ns - now_ns(NULL);
    if (left)
        *left = timespec_from_ns(MAX(left_ns, 0));
    return result;
}

/* Like Linux, it leaves the time that is left in `timeout`, on which libmodbus relies. */
int select(int count, fd_set *readable, fd_set *writable, fd_set *failed, struct timeval *timeout)
{
    if (!shared || !timeout)
        return NEXT(select)(count, readable, writable, failed, timeout);
    fd_set *const sets[] = {readable, writable, failed};
    fd_set asked[G_N_ELEMENTS(sets)];
    for (size_t i = 0; i < G_N_ELEMENTS(sets); i++)
        asked[i] = sets[i] ? *sets[i] : (fd_set){0};
    for (int64_t end_ns = now_ns(NULL) + timeout->tv_sec * NS_PER_S + timeout->tv_usec * 1000;;) {
        struct timespec part = timespec_from_ns(sleep_ns(end_ns));
        int ready = pselect(count, readable, writable, failed, &part, NULL);
        int64_t left_ns = end_ns - now_ns(NULL);
        struct timespec left = timespec_from_ns(MAX(left_ns, 0));
        TIMESPEC_TO_TIMEVAL(timeout, &left);
        if (ready != 0 || left_ns <= 0)
            return ready;
        for (size_t i = 0; i < G_N_ELEMENTS(sets); i++)
            if (sets[i])
                *sets[i] = asked[i];
    }
}

/* GLib waits in real time for what is left, and may then be too early. */
gboolean g_cond_wait_until(GCond *condition, GMutex *mutex, gint64 end_us)
{
    for (int64_t end_ns = MIN(end_us, INT64_MAX / 2000) * 1000;;) {
        if (NEXT(g_cond_wait_until)(condition, mutex, (now_ns(NULL) + sleep_ns(end_ns)) / 1000 + 1))
            return TRUE;
        if (now_ns(NULL) >= end_ns)
            return FALSE;
    }
}

/* The kernel would stamp requests in real time. Without stamps, the simulator dates each when it reads it. */
int setsockopt(int socket, int level, int option, const void *value, socklen_t size)
{
    bool asks_for_stamps = level == SOL_SOCKET && option == SO_TIMESTAMP;
    return shared && asks_for_stamps ? 0 : NEXT(setsockopt)(socket, level, option, value, size);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

/* AddressSanitizer refuses to start behind a preloaded library unless it is told otherwise. */
const char *__asan_default_options(void) /* NOLINT(*-reserved-identifier,cert-dcl*) */
{
    return "verify_asan_link_order=0";
}
