#include "instruments/link/shared_link.h"

#include "common/clock.h"
#include "common/lease.h"
#include "common/timeline.h"
#include "instruments/link/transport.h"

/* The share of its timeout that a reply gets while another session waits, which may be a guard or a power-down. */
#define CONTENDED_TIMEOUT_SHARE 0.25
#define POLL_PERIOD_S 0.02

struct SharedLink {
    char *key;
    int members;
    GMutex lock; /* guards the two ticket counters */
    GCond changed;
    unsigned next_ticket;
    unsigned serving;
    /* The remaining members belong to the session whose ticket is being served. */
    Lease *lease;
    const Transport *transport; /* NULL while there is no connection */
    Channel channel;
    int connection; /* counts the connections; a session's Channel holds this number as its descriptor */
    double sent_s;
    double contended_timeout_s;
    bool is_kept; /* set while a session leaves, so that closing its Link does not disconnect */
};

static GMutex registry_lock;
static GSList *registry;

SharedLink *shared_link_join(const Address *address)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&registry_lock);
    g_autofree char *key = address_key(address);
    SharedLink *shared = NULL;
    for (const GSList *entry = registry; entry; entry = entry->next)
        if (g_str_equal(((SharedLink *)entry->data)->key, key))
            shared = entry->data;
    if (!shared) {
        shared = g_new0(SharedLink, 1);
        shared->key = g_steal_pointer(&key);
        g_mutex_init(&shared->lock);
        g_cond_init(&shared->changed);
        registry = g_slist_prepend(registry, shared);
    }
    shared->members++;
    return shared;
}

static void disconnect(SharedLink *shared)
{
    if (shared->transport)
        OFF_TIMELINE(shared->transport->close(&shared->channel));
    shared->transport = NULL;
    shared->connection++;
}

void shared_link_leave(SharedLink *shared, Link *link)
{
    if (link) {
        shared_link_lock(shared);
        shared->is_kept = true;
        link_close(link);
        shared->is_kept = false;
        shared_link_unlock(shared);
    }
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&registry_lock);
    if (--shared->members > 0)
        return;
    registry = g_slist_remove(registry, shared);
    disconnect(shared);
    g_clear_pointer(&shared->lease, lease_release);
    g_cond_clear(&shared->changed);
    g_mutex_clear(&shared->lock);
    g_free(shared->key);
    g_free(shared);
}

void shared_link_lock(SharedLink *shared)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&shared->lock);
    for (unsigned ticket = shared->next_ticket++; shared->serving != ticket;)
        g_cond_wait(&shared->changed, &shared->lock);
}

void shared_link_unlock(SharedLink *shared)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&shared->lock);
    shared->serving++;
    g_cond_broadcast(&shared->changed);
}

static bool is_wanted(SharedLink *shared)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&shared->lock);
    return shared->next_ticket - shared->serving > 1;
}

static bool keep_other_processes_out(SharedLink *shared, GError **error)
{
    g_autofree char *name = g_strconcat("line-", shared->key, NULL);
    g_autoptr(GError) cause = NULL;
    if (shared->lease || (shared->lease = lease_take_if_free(name, &cause)))
        return true;
    return fail(error, ERROR_LINK, "%s",
                error_is(cause, ERROR_BUSY) ? "another lcmstation is using it, and it takes one at a time: to run "
                                              "these fixtures side by side, use one \"lcmstation serve\""
                                            : cause->message);
}

static bool open_member(Channel *member, const Address *address, double timeout_s, GError **error)
{
    SharedLink *shared = member->state;
    if (!keep_other_processes_out(shared, error))
        return false;
    member->descriptor = shared->connection;
    shared->contended_timeout_s = CONTENDED_TIMEOUT_SHARE * timeout_s;
    if (shared->transport)
        return true;
    shared->transport = link_transport(address);
    shared->channel = (Channel){.descriptor = -1};
    return shared->transport->open(&shared->channel, address, timeout_s, error);
}

static bool is_connected(const Channel *member, GError **error)
{
    return member->descriptor == ((SharedLink *)member->state)->connection ||
           fail(error, ERROR_LINK, "connection lost: another of its channels has hung up");
}

static void close_member(Channel *member)
{
    SharedLink *shared = member->state;
    if (is_connected(member, NULL) && !shared->is_kept)
        disconnect(shared);
}

static bool send_bytes(Channel *member, const char *bytes, size_t count, double until_s, GError **error)
{
    SharedLink *shared = member->state;
    shared->sent_s = clock_now_s();
    return is_connected(member, error) && shared->transport->send(&shared->channel, bytes, count, until_s, error);
}

static WaitResult receive_bytes(Channel *member, GString *received, double until_s, GError **error)
{
    SharedLink *shared = member->state;
    while (is_connected(member, error)) {
        double now_s = clock_now_s();
        double poll_until_s = fmin(until_s, fmax(now_s + POLL_PERIOD_S, shared->sent_s + shared->contended_timeout_s));
        WaitResult result = shared->transport->receive(&shared->channel, received, poll_until_s, error);
        if (result != WAIT_ELAPSED || poll_until_s >= until_s)
            return result;
        if (is_wanted(shared)) {
            fail(error, ERROR_LINK, "no reply within %g s, while another of its channels waited",
                 shared->contended_timeout_s);
            break;
        }
    }
    return WAIT_INTERRUPTED;
}

Link *shared_link_open(SharedLink *shared, const Address *address, double timeout_s, GError **error)
{
    static const Transport MEMBER = {open_member, close_member, send_bytes, receive_bytes};
    return link_open_over(&MEMBER, shared, address, timeout_s, error);
}
