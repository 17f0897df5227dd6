#include "station/http/server/queues.h"

#include <sys/resource.h>
#include <unistd.h>

#define TIMEOUT_US ((gint64)20 * G_USEC_PER_SEC)
#define BACKGROUND_NICENESS 5

const char *const QUEUE_NAMES[] = {"quick", "query", "export", "events", "stop", "image", "password", NULL};

static const struct {
    guint served;
    guint most; /* with those that wait */
    const char *crowd;
} LIMITS[QUEUE_COUNT] = {
    [QUEUE_QUICK] = {16, 96, "requests"},
    [QUEUE_QUERY] = {2, 32, "queries"},
    [QUEUE_EXPORT] = {4, 4, "exports"},
    [QUEUE_EVENTS] = {48, 48, "event streams"},
    [QUEUE_STOP] = {G_MAXUINT / 4, G_MAXUINT / 4, "stops"},
    [QUEUE_IMAGE] = {2, 4, "images"},
    [QUEUE_PASSWORD] = {1, 20, "logins"},
};

struct Queues {
    GMutex lock;
    struct {
        guint served;
        GQueue waiting;
        GCond moved;
    } of_kind[QUEUE_COUNT];
};

Queues *queues_new(void)
{
    return g_new0(Queues, 1);
}

static bool await_turn(Queues *queues, QueueKind queue)
{
    GQueue *waiting = &queues->of_kind[queue].waiting;
    GList ticket = {0};
    gint64 give_up_us = g_get_monotonic_time() + TIMEOUT_US;
    bool in_time = true;
    g_queue_push_tail_link(waiting, &ticket);
    while (in_time && (waiting->head != &ticket || queues->of_kind[queue].served == LIMITS[queue].served))
        in_time = g_cond_wait_until(&queues->of_kind[queue].moved, &queues->lock, give_up_us);
    g_queue_unlink(waiting, &ticket);
    g_cond_broadcast(&queues->of_kind[queue].moved);
    return in_time;
}

bool queues_enter(Queues *queues, QueueKind queue, AccountRole role, GError **error)
{
    guint share = LIMITS[queue].most / (role == ROLE_PUBLIC ? 4 : role == ROLE_VIEWER ? 2 : 1);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&queues->lock);
    if (queues->of_kind[queue].served + queues->of_kind[queue].waiting.length >= share || !await_turn(queues, queue))
        return fail(error, ERROR_BUSY, "too many %s at once; try again shortly", LIMITS[queue].crowd);
    queues->of_kind[queue].served++;
    return true;
}

void queues_leave(Queues *queues, QueueKind queue)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&queues->lock);
    queues->of_kind[queue].served--;
    g_cond_broadcast(&queues->of_kind[queue].moved);
}

guint queues_count(Queues *queues, QueueKind queue)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&queues->lock);
    return queues->of_kind[queue].served + queues->of_kind[queue].waiting.length;
}

void queues_lower_priority(void)
{
    /* On Linux, each thread has a niceness of its own. */
    id_t thread = (id_t)gettid();
    setpriority(PRIO_PROCESS, thread, getpriority(PRIO_PROCESS, thread) + BACKGROUND_NICENESS);
}

typedef struct {
    GThreadFunc work;
    void *data;
} Job;

static void *run_job(void *data)
{
    const Job *job = data;
    queues_lower_priority();
    return job->work(job->data);
}

/* A thread cannot get its priority back, and the caller's next request may be a stop. */
void *queues_run_in_background(GThreadFunc work, void *data)
{
    Job job = {work, data};
    pthread_t thread;
    void *result = NULL;
    if (pthread_create(&thread, NULL, run_job, &job) != 0)
        return work(data);
    pthread_join(thread, &result);
    return result;
}
