/* Keeps slow and idle clients from using up the server. A connection that waits on its client is cut at a deadline,
 * and sooner if a newcomer needs its place, so that there is always room for a stop. Thread-safe. */
#pragma once

#include "station/http/server/request.h"

#include <sys/socket.h>

#define CONNECTIONS_MOST 256
/* The time allowed for sending a whole request, from connecting or from the previous answer. */
#define CONNECTIONS_REQUEST_S 10

typedef struct Connection Connection;

Connections *connections_new(void);
void connections_free(Connections *connections);

/* The socket must stay open until connections_remove(). */
Connection *connections_add(Connections *connections, int socket, const struct sockaddr *peer);
void connections_remove(Connections *connections, Connection *connection);
/* Returns the client's IP address. */
const char *connection_peer(const Connection *connection);

/* Gives the client this long to send a request or to take an answer. Meanwhile a newcomer may displace it. */
void connections_await_client(Connections *connections, Connection *connection, double timeout_s);
/* Protects the connection from being displaced while the server works. Returns false if it is already cut. */
bool connections_hold(Connections *connections, Connection *connection, double timeout_s);

typedef struct {
    guint open;
    guint64 too_slow;
    guint64 displaced;
} ConnectionCounts;

ConnectionCounts connections_count(Connections *connections);
