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

/* While it is the client's turn, to send a request or to take an answer, a newcomer may displace the connection. */
typedef enum { CLIENTS_TURN, SERVERS_TURN } Turn;
/* Begins a turn, which may last `timeout_s`. Returns false if the connection has been cut already. */
bool connections_set_turn(Connections *connections, Connection *connection, Turn turn, double timeout_s);

typedef struct {
    guint open;
    guint64 too_slow;
    guint64 displaced;
} ConnectionCounts;

ConnectionCounts connections_count(Connections *connections);
