/* The functions that each kind of link implements. Code outside this folder uses link.h instead. */
#pragma once

#include "instruments/link/link.h"

typedef struct {
    int descriptor; /* does not block; -1 until there is one */
    void *state;    /* the transport's own */
} Channel;

/* Each behaves like the link_*() function of the same name. `close` is also called after an `open` that failed. */
typedef struct {
    bool (*open)(Channel *channel, const Address *address, double timeout_s, GError **error);
    void (*close)(Channel *channel);
    bool (*send)(Channel *channel, const char *bytes, size_t count, double until_s, GError **error);
    WaitResult (*receive)(Channel *channel, GString *received, double until_s, GError **error);
} Transport;

extern const Transport SOCKET_TRANSPORT, SERIAL_TRANSPORT, VXI11_TRANSPORT;

const Transport *link_transport(const Address *address);
/* Does what link_open() does, but over the given transport, with `state` as the initial state of its channel. */
Link *link_open_over(const Transport *transport, void *state, const Address *address, double timeout_s, GError **error);
