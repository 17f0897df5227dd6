/* A port on loopback, or a pseudo-terminal, that serves each client's requests one after another, as an instrument
 * does. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct Server Server;

#define FRAME_HOPELESS G_MAXSIZE

typedef struct {
    const GString *request;
    GString *reply;   /* left empty for none */
    double latency_s; /* real time until the reply leaves and the client's next request is taken up */
    double late_s;    /* if set, holds this reply, or else the client's next, back for so long */
    bool hang_up;
    bool overrange;  /* asks the instrument for a saturated reading */
    bool unfinished; /* there is no answer yet: the request is to be served again shortly */
    bool repeated;   /* it was unfinished before */
} Exchange;

typedef struct {
    /* Returns the length of the first request in `bytes`, 0 if it is incomplete, or FRAME_HOPELESS to hang up. */
    size_t (*frame)(const char *bytes, size_t length);
    /* Optional. It is called as soon as a request is read, before any timer that fell due meanwhile expires. */
    void (*heard)(void *data, double at_s);
    void (*serve)(void *data, Exchange *exchange);
    void *data;
} Service;

/* Listens on a free TCP port of 127.0.0.1. Like the other constructors, it returns NULL on failure. */
Server *server_new(Service service, GError **error);
/* Listens on the loopback address `host`, in host byte order, and on `port`, or on a free one if that is 0. */
Server *server_new_at(Service service, guint32 host, int port, GError **error);
/* UDP and a pseudo-terminal have no connections: a reply goes to whoever sent last, whoever asked for it. */
Server *server_new_udp(Service service, GError **error);
/* Serves a pseudo-terminal. It ignores input while the port is not set as `line` says, such as "38400 7E2 RTS/CTS". */
Server *server_new_terminal(Service service, const char *line, GError **error);
void server_free(Server *server);
/* Returns 0 for a pseudo-terminal, which has a path instead. */
int server_port(const Server *server);
const char *server_path(const Server *server);
/* Closes every connection, and discards the requests that have not been served. */
void server_hang_up(Server *server);

/* Returns a bound socket of this type, or -1 with errno set. A `port` of 0 is replaced by a free one. */
int server_bind(int type, guint32 host, int *port);

/* Serves as a Service's `frame` for requests that end in LF. */
size_t frame_line(const char *bytes, size_t length);
