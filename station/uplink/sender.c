#include "station/uplink/sender.h"

#include "common/clock.h"
#include "common/wait.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <unistd.h>

/* Any process may queue a record, so the queue has to be polled. */
#define POLL_PERIOD_S 0.2
#define BUSY_TIMEOUT_S 0.2

struct Sender {
    Arena *arena;
    SenderState state;
    const char *lock_path;
    Cancel *cancel;
    int wakeup;
    pthread_t thread;
};

static bool is_due(const Sender *sender)
{
    const SenderState *state = &sender->state;
    OutboxState outlook;
    if (!outbox_poll(state->database, state->destination->name, clock_wall_ms(), &outlook, NULL))
        return false;
    /* The queue was removed by `uplink forget` while the bench file still names it. Later records must be queued. */
    if (!outlook.is_registered)
        outbox_register(state->database, state->destination->name, state->destination->takes_imported, NULL);
    return outlook.is_due;
}

/* The kernel lets go of the lock of a process that is killed. */
static void deliver_if_unlocked(Sender *sender)
{
    int lock = open(sender->lock_path, O_RDONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0644);
    if (lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) == 0) {
        /* The previous holder of the lock may have just begun a backoff. */
        if (is_due(sender))
            attempt_delivery(&sender->state);
    } else if (errno != EWOULDBLOCK) {
        g_autofree char *trouble = g_strdup_printf("cannot lock %s: %s", sender->lock_path, g_strerror(errno));
        attempt_back_off(&sender->state, trouble, 0);
    }
    if (lock >= 0)
        close(lock);
}

static void *deliver(void *data)
{
    Sender *sender = data;
    wait_swap_scope((WaitScope){sender->cancel, INFINITY});
    do {
        eventfd_read(sender->wakeup, &(eventfd_t){0});
        if (is_due(sender))
            deliver_if_unlocked(sender);
    } while (wait_descriptor(sender->wakeup, POLLIN, clock_now_s() + POLL_PERIOD_S, NULL) != WAIT_INTERRUPTED);
    return NULL;
}

Sender *sender_start(const char *database, const Destination *destination, void (*log)(const char *line),
                     GError **error)
{
    g_autoptr(Database) connection = database_open(database, false, error);
    /* If a power cut loses a receipt, the record is only sent again, so receipts need not wait for the disk. */
    if (!connection || !database_run(connection, "PRAGMA synchronous = NORMAL", NULL, error))
        return NULL;
    database_set_lock_timeout(connection, BUSY_TIMEOUT_S);
    Sender *sender = g_new0(Sender, 1);
    sender->arena = arena_new();
    sender->state = (SenderState){destination_copy(sender->arena, destination), g_steal_pointer(&connection), log,
                                  .busy_since_s = INFINITY};
    /* Two processes may know one database by two names. */
    g_autofree char *real = realpath(database, NULL);
    sender->lock_path = arena_printf(sender->arena, "%s.uplink-%s", real ? real : database, destination->name);
    sender->cancel = cancel_new();
    sender->wakeup = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (pthread_create(&sender->thread, NULL, deliver, sender) != 0)
        g_error("cannot start a thread");
    return sender;
}

void sender_cancel(Sender *sender)
{
    cancel_fire(sender->cancel);
}

/* OpenSSL frees its tables at exit, under a thread that may still use them; the crash would replace a run's verdict. */
static void exit_without_cleaning_up(int status, G_GNUC_UNUSED void *data)
{
    fflush(stdout);
    _exit(status);
}

void sender_stop(Sender *sender)
{
    struct timespec give_up;
    sender_cancel(sender);
    clock_gettime(CLOCK_REALTIME, &give_up);
    give_up.tv_sec++;
    /* libpq's look-up of a name cannot be cut short, nor can the reading of certificates. Such a thread is left behind,
     * and sends nothing more. */
    if (pthread_timedjoin_np(sender->thread, NULL, &give_up) != 0) {
        pthread_detach(sender->thread);
        on_exit(exit_without_cleaning_up, NULL);
        return;
    }
    close(sender->wakeup);
    cancel_free(sender->cancel);
    database_close(sender->state.database);
    g_free(sender->state.logged_error);
    arena_free(sender->arena);
    g_free(sender);
}

const SenderState *sender_state(const Sender *sender)
{
    return &sender->state;
}

void sender_wake(Sender *sender)
{
    eventfd_write(sender->wakeup, 1);
}
