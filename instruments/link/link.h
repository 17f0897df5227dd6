/* A stream of bytes to one instrument. Times are on clock_now_s()'s scale; every call obeys the wait scope. */
#pragma once

#include "common/wait.h"
#include "instruments/link/address.h"

#define LINK_PORT_IS_GONE "the port is gone; plug its adapter in again"

typedef struct Link Link;

/* Connects within `timeout_s`. Returns NULL on failure. */
Link *link_open(const Address *address, double timeout_s, GError **error);
void link_close(Link *link);

/* Returns the descriptor of a TCP or serial link, for a library that does its own I/O. The link still owns it. */
int link_descriptor(const Link *link);

/* Turns on TCP keep-alive, so that a link that only listens notices a vanished peer within about ten seconds. */
void link_keep_alive(Link *link);

/* Sends at once, as one write or datagram: some instruments drop the second of two commands in one TCP segment. */
bool link_send(Link *link, const char *bytes, size_t count, double until_s, GError **error);

/* Waits until `until_s` for bytes and appends them. WAIT_INTERRUPTED, which sets the error, includes a lost link. */
WaitResult link_receive(Link *link, GString *received, double until_s, GError **error);
