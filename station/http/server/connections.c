#include "station/http/server/connections.h"

#include "common/clock.h"

#include <arpa/inet.h>

#define WATCH_PERIOD_US (G_USEC_PER_SEC / 2)
/* A browser keeps six connections, so counts are compared in steps of more than that. */
#define FAIR_SHARE 16
#define CUT_BACKLOG 64
#define CUT_BACKLOG_PAUSE_US 5000

struct Connection {
    int socket;
    char peer[INET6_ADDRSTRLEN];
    bool is_held;
    bool is_cut;
    double deadline_s;
};

struct Connections {
    GMutex lock;
    GCond ending;
    bool is_ending;
    GThread *watch;
    GQueue open;        /* of Connection; the one that has waited longest comes first */
    guint ending_count; /* cut, but not yet closed */
    guint64 too_slow;
    guint64 displaced;
};

/* The connection's thread then wakes, reads the end of the stream and closes the socket. */
static void cut(Connections *connections, Connection *connection)
{
    shutdown(connection->socket, SHUT_RDWR);
    connection->is_cut = true;
    connections->ending_count++;
    g_queue_remove(&connections->open, connection);
}

static void *watch_deadlines(void *data)
{
    Connections *connections = data;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&connections->lock);
    while (!connections->is_ending) {
        g_cond_wait_until(&connections->ending, &connections->lock, g_get_monotonic_time() + WATCH_PERIOD_US);
        double now_s = clock_now_s();
        for (GList *link = connections->open.head; link;) {
            Connection *connection = link->data;
            link = link->next;
            if (now_s > connection->deadline_s) {
                cut(connections, connection);
                connections->too_slow++;
            }
        }
    }
    return NULL;
}

Connections *connections_new(void)
{
    Connections *connections = g_new0(Connections, 1);
    connections->watch = g_thread_new("deadlines", watch_deadlines, connections);
    return connections;
}

void connections_free(Connections *connections)
{
    g_mutex_lock(&connections->lock);
    connections->is_ending = true;
    g_cond_signal(&connections->ending);
    g_mutex_unlock(&connections->lock);
    g_thread_join(connections->watch);
    g_free(connections);
}

/* Chooses the oldest waiting connection of the addresses that have the most, so that a flood displaces its own first.
 */
static Connection *choose_victim(const Connections *connections)
{
    g_autoptr(GHashTable) counts = g_hash_table_new(g_str_hash, g_str_equal);
    Connection *chosen = NULL;
    guint most = 0;
    for (const GList *link = connections->open.tail; link; link = link->prev) {
        Connection *connection = link->data;
        if (connection->is_held)
            continue;
        guint count = GPOINTER_TO_UINT(g_hash_table_lookup(counts, connection->peer)) + 1;
        g_hash_table_insert(counts, connection->peer, GUINT_TO_POINTER(count)); // NOLINT(performance-no-int-to-ptr)
        if (count / FAIR_SHARE >= most) {
            most = count / FAIR_SHARE;
            chosen = connection;
        }
    }
    return chosen;
}

Connection *connections_add(Connections *connections, int socket, const struct sockaddr *peer)
{
    Connection *connection = g_new(Connection, 1);
    *connection = (Connection){.socket = socket, .deadline_s = clock_now_s() + CONNECTIONS_REQUEST_S};
    inet_ntop(peer->sa_family,
              peer->sa_family == AF_INET6 ? (const void *)&((const struct sockaddr_in6 *)peer)->sin6_addr
                                          : (const void *)&((const struct sockaddr_in *)peer)->sin_addr,
              connection->peer, sizeof connection->peer);
    g_mutex_lock(&connections->lock);
    Connection *victim = connections->open.length >= CONNECTIONS_MOST ? choose_victim(connections) : NULL;
    if (victim) {
        cut(connections, victim);
        connections->displaced++;
    }
    g_queue_push_tail(&connections->open, connection);
    bool is_behind = connections->ending_count > CUT_BACKLOG;
    g_mutex_unlock(&connections->lock);
    /* Newcomers wait in the kernel meanwhile, rather than meet the library's own limit and be dropped. */
    if (is_behind)
        g_usleep(CUT_BACKLOG_PAUSE_US);
    return connection;
}

void connections_remove(Connections *connections, Connection *connection)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&connections->lock);
    if (connection->is_cut)
        connections->ending_count--;
    else
        g_queue_remove(&connections->open, connection);
    g_free(connection);
}

const char *connection_peer(const Connection *connection)
{
    return connection->peer;
}

bool connections_set_turn(Connections *connections, Connection *connection, Turn turn, double timeout_s)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&connections->lock);
    if (connection->is_cut)
        return false;
    connection->is_held = turn == SERVERS_TURN;
    connection->deadline_s = clock_now_s() + timeout_s;
    g_queue_remove(&connections->open, connection);
    g_queue_push_tail(&connections->open, connection);
    return true;
}

ConnectionCounts connections_count(Connections *connections)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&connections->lock);
    return (ConnectionCounts){connections->open.length, connections->too_slow, connections->displaced};
}
